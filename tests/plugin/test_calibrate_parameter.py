import pandas as pd
import pyogrio
import pytest

from tests.support.books import book


@pytest.mark.parametrize("names", ["447, G 3", ["447", "G 3"]])
def test_several_meters_can_be_named(qgis, tmp_path, names):
    pd.concat([book("ACFCA", meter) for meter in ("M1", "0447", "G 3")]).to_csv(tmp_path / "book.csv", index=False)
    finished = qgis().process("gravgis:network", FILES=tmp_path / "book.csv", CALIBRATE=names, OUTPUT=tmp_path / "out")
    assert finished.returncode == 0, finished.stdout + finished.stderr
    meters = pyogrio.read_dataframe(tmp_path / "out" / "network.gpkg", layer="meters")
    assert meters.dropna(subset="scale_sd")["meter"].tolist() == ["0447", "G 3"]
