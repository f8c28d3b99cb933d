import pandas as pd
import pytest

import gravgis
from gravgis.symbology.fields import FIELD_TITLES
from tests.support.commands import command, events
from tests.support.instruments import write_survey


@pytest.mark.slow
def test_a_survey_reports_them_all(tmp_path):
    steps = write_survey(tmp_path)
    survey = gravgis.run_survey(tmp_path / "survey.toml")
    survey.write(tmp_path / "out", lang="zh")
    assert [step.job for step in survey.steps()] == list(steps)
    assert {
        column for step in survey.steps() for name in step.titles for column in getattr(step, name)
    } <= FIELD_TITLES.keys()
    report = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "未提供静态试验资料" not in report and "未提供动态试验资料" not in report
    assert report.count("<img") == 7
    sheets = pd.read_excel(tmp_path / "out" / "results.xlsx", sheet_name=None)
    assert sheets["绝对重力成果"]["重力值（mGal）"][0] == round(survey.absolute.result["gravity_mgal"][0], 3)


@pytest.mark.slow
def test_the_meter_commands(tmp_path):
    write_survey(tmp_path)
    finished = command(
        "meter", "register", "meters.csv", "--on", "2032-01-01", "--out", "out", "--json", "--strict", cwd=tmp_path
    )
    assert (finished.returncode, events(finished)[-1]["summary"]["meters_ready"]) == (3, 0)
