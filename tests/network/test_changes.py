import numpy as np
import pandas as pd
import pytest

import gravgis
from tests.support import found
from tests.support.books import GRAVITY, adjust, book


def campaign(random, change=0.0, **options):
    gravity = GRAVITY | {"C": GRAVITY["C"] + change}
    books = [book("ABCDEDCBA", f"M{n}", gravity=gravity) for n in range(4)]
    noisy = [some.assign(reading=some["reading"] + random.normal(0, 0.005, len(some))) for some in books]
    return adjust(*noisy, method="joint", **options)


@pytest.mark.slow
def test_a_change_is_found_with_an_error_that_holds(tmp_path):
    random, scores = np.random.default_rng(0), []
    for _ in range(25):
        earlier, later = campaign(random), campaign(random, 0.05)
        changes = gravgis.compare_campaigns(earlier.stations, later.stations).changes.set_index("station")
        assert changes.loc["C", "is_significant"] and changes.loc["A", "is_significant"] is pd.NA
        scores += list(((changes["change_mgal"] - 0.05 * (changes.index == "C")) / changes["change_sd_mgal"]).drop("A"))
    assert np.sqrt(np.mean(np.square(scores))) == pytest.approx(1, abs=0.25)

    earlier.write(tmp_path / "2025")
    later.write(tmp_path / "2026")
    result = gravgis.compare_campaigns(tmp_path / "2025", tmp_path / "2026" / "network.gpkg")
    np.testing.assert_allclose(result.changes["change_mgal"], changes["change_mgal"])
    assert not result.findings and [file.name for file in result.write(tmp_path)] == ["compare.gpkg", "compare.png"]


def test_campaigns_on_different_datums_do_not_pass_for_change():
    random = np.random.default_rng(1)
    tied, free = campaign(random).stations, campaign(random, known="").stations
    with pytest.raises(gravgis.InputError, match="one datum"):
        gravgis.compare_campaigns(tied, free)
    with pytest.raises(gravgis.InputError, match="one datum"):
        gravgis.compare_campaigns(free, adjust(book("CBABC"), known="").stations)
    assert len(gravgis.compare_campaigns(free, free).changes) == 5
    assert found(gravgis.compare_campaigns(tied, campaign(random, known="E").stations), "datum_differs", "warning")
    potsdam = tied[["station"]].assign(gravity_mgal=tied["gravity_mgal"] + 14)[:4]
    codes = {(finding.code, finding.severity) for finding in gravgis.compare_campaigns(potsdam, tied).findings}
    assert codes == {
        ("datum_differs", "fail"),
        ("change_without_error", "warning"),
        ("station_not_compared", "warning"),
    }
    assert found(gravgis.compare_campaigns(tied, tied.assign(height_m=tied["height_m"] + 0.3)), "station_moved")
