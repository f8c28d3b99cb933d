"""What a survey's meter tests found stands when its network is adjusted again, in real QGIS."""

import numpy as np
import pytest

import gravgis
from tests.support.surveys import Survey

pytestmark = pytest.mark.slow

SURVEY = """
[meter_static]
files = ["static.csv"]
stations = "stations.csv"
[network]
files = ["files.csv"]
stations = "stations.csv"
control = "control.csv"
meters = "meters.csv"
"""


@pytest.mark.parametrize(("out", "exclusions_folder"), [("survey/results", "survey"), ("elsewhere", "elsewhere")])
def test_adjusting_again_does_not_pass_a_meter_that_failed_its_test(qgis, tmp_path, out, exclusions_folder):
    too_short = Survey("dense", truth={"K": (108.9, 34.2, 979_500)}).line("K " * 9, hours=np.arange(9) / 2)
    work = Survey("dense", truth=too_short.truth, day=5).line("K A B A K").line("K B K")
    (folder := tmp_path / "survey").mkdir()
    for name, table in (work.tables() | {"static": too_short.tables()["files"]}).items():
        table.to_csv(folder / f"{name}.csv", index=False)
    (survey := folder / "survey.toml").write_text(SURVEY)
    exclusions = tmp_path / exclusions_folder / "exclusions.csv"
    if not exclusions.parent.exists():
        exclusions.parent.mkdir()
        exclusions.write_text("kind,meter,station,time_utc,reason\n")
    gravgis.update_survey(survey, out=tmp_path / out)
    qgis().desktop("meter_verdict", survey=survey, network=tmp_path / out / "network.gpkg", exclusions=exclusions)
