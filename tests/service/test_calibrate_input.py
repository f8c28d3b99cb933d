import pandas as pd
import pytest

from tests.support.books import book
from tests.support.servers import text_file


@pytest.mark.slow
@pytest.mark.parametrize("names", ["447, G 3", [447, "G 3"]])
def test_several_meters_can_be_named(service, names):
    table = pd.concat([book("ACFCA", meter) for meter in ("M1", "0447", "G 3")])
    answer = service.run("network", files=text_file("book.csv", table.to_csv(index=False)), calibrate=names).json()
    (message,) = (finding["message"] for finding in answer["findings"] if finding["code"] == "meter_terms")
    assert "estimated for 0447 1.0" in message and ", G 3 1.0" in message and "held for M1" in message
