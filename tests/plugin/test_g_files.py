import pandas as pd
import pytest

from tests.support.micro_g import PIER_MGAL, blq_text, g_sets, write_g


def test_a_set_file_finds_its_project_through_qgis(qgis, tmp_path):
    (blq := tmp_path / "xa.blq").write_text(blq_text(("XA", 108.94, 34.26, 2, 0)))
    given = {"DROPS": write_g(tmp_path, g_sets()), "STATION": "XA", "OCEAN_LOADING": blq}
    finished = qgis().process("gravgis:absolute", **given, OUTPUT=tmp_path / "out")
    assert finished.returncode == 0, finished.stdout + finished.stderr
    control = pd.read_csv(tmp_path / "out" / "absolute_control.csv")
    assert control["gravity_mgal"][0] == pytest.approx(PIER_MGAL, abs=1e-4)
