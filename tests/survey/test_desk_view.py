"""What the dock is told of a survey, and its remedies."""

import sqlite3
from contextlib import closing

import pandas as pd
import pyogrio
import pytest

import gravgis
from gravgis.core.text import Text
from gravgis.survey.desk.words import Words
from tests.support.books import GRAVITY
from tests.support.clocks import days
from tests.support.desk import Desk, latin_words, remedies, write_tables
from tests.support.surveys import Survey

KNOWN = pd.DataFrame({"station": ["A"], "gravity_mgal": GRAVITY["A"]})


def test_the_verdict_is_the_reports_and_the_findings_are_those_of_all_steps(two_days):
    view = Desk(two_days.folder)()
    assert view["verdict"] in (two_days.folder / "results" / "report.html").read_text("utf-8")
    failures = [found for found in view["findings"] if found["severity"] == "fail"]
    assert f"{len(failures)} fault" in view["verdict"] and view["findings"][: len(failures)] == failures
    assert {"network", "progress"} <= {f["step"] for found in view["findings"] for f in (found, *found["effects"])}


def test_a_survey_that_cannot_run_has_its_problem_and_no_verdict_but_keeps_its_other_states(two_days):
    view = Desk(two_days.folder, "zh")("add_step", step="level")
    assert view["problem"]["step"] == "level" and not latin_words(view["problem"]["message"].replace("GSI", ""))
    states = [view["steps"][step]["state"] for step in ("plan", "level", "network", "papers")]
    assert states == ["passed", "missing", "failed", "missing"] and view["findings"] and not view["verdict"]
    assert Desk(two_days.folder)("remove_step", step="level")["steps"]["plan"]["state"] == "passed"


def test_several_settings_are_saved_together_or_not_at_all(two_days):
    desk, before = Desk(two_days.folder), two_days.survey.read_bytes()
    with pytest.raises(gravgis.InputError, match="'steep' cannot be used"):
        desk.set("plan", cell=30, max_slope="steep")
    assert two_days.survey.read_bytes() == before


def test_the_edition_is_set_for_all_steps(two_days):
    gravgis.edit_survey(two_days.survey, "plan.edition", 2018)
    view = Desk(two_days.folder, "zh").set("network", edition=2000)
    assert view["problem"] is None and view["settings"]["edition"] == 2000
    assert view["steps"]["plan"]["reason"] == "设置已改动：“GB/T 17944 版本”"


def test_progress_stays_away_once_removed_and_can_be_added_again(two_days):
    desk = Desk(two_days.folder)
    assert "progress" not in desk("remove_step", step="progress")["steps"]
    assert desk.set("progress", replan=True)["settings"]["progress"] == {"replan": True}


@pytest.mark.parametrize(
    ("fast_h", "meters"),
    [
        ({2: -8}, None),
        ({1: 8}, "meter,scale,date\nM1,1,2024-05-08\n"),
        (dict.fromkeys(range(5), 8), "仪器号,比例因子,钟差(min)\nM1,1,\n"),
        (dict.fromkeys(range(5), 8), "meter,scale,date,clock_offset_h\nM1,1,2024-01-01,-3\n"),
    ],
)
def test_shifting_the_clock_gives_the_values_of_a_right_one(tmp_path, fast_h, meters):
    def gravity_mgal(name, books):
        desk = Desk(write_tables(tmp_path / name, book=books.drop(columns=["day", "own_tide"]), control=KNOWN), "zh")
        if meters and name == "wrong":
            (desk.folder / "meters.csv").write_text(meters, "utf-8")
        desk("new")
        desk.set("network", timezone="+08:00")
        view = desk("update")
        assert not latin_words(" ".join(found["message"] for found in view["findings"]))
        shifts = remedies(view, "shift_clock")
        assert len(shifts) == (name == "wrong") and not remedies(view, "switch_off")
        for shift in shifts * 2:  # a second press changes nothing
            desk("shift_clock", rows=shift["rows"], step="network")
        assert not remedies(desk("update"), "shift_clock")
        return pyogrio.read_dataframe(desk.folder / "results" / "network.gpkg", layer="stations")["gravity_mgal"]

    assert gravity_mgal("wrong", days(fast_h=fast_h)).tolist() == pytest.approx(gravity_mgal("right", days()), abs=1e-9)


@pytest.mark.parametrize("visits", [1, 3])
def test_a_misreading_is_offered_for_switching_off_only_without_rivals(tmp_path, visits):
    work = Survey("dense", setup_sd_mgal=0.005).line("K A B C B A K", errors={2: 10})
    for _ in range(visits - 1):
        work.line("K A B C B A K")
    tables = work.tables()
    desk = Desk(write_tables(tmp_path, book=tables.pop("files"), **tables))
    desk("new")
    offered = remedies(desk("update"), "switch_off")
    assert len(offered) == (visits > 1)
    for remedy in offered:
        write_tables(tmp_path, exclusions=pd.DataFrame(remedy["rows"]).assign(reason="misread"))
        assert desk("update")["steps"]["network"]["state"] == "passed"


@pytest.mark.parametrize(
    ("message", "en", "zh"),
    [
        (
            Text("Use replan = true in [progress].", "请在 [progress] 中使用 replan = true。"),
            "Use “Plan the rest anew: yes” in “Progress against the plan”.",
            "请在“观测进度”中使用“重新设计未测点位：是”。",
        ),
        (
            Text("No 'height_m' in day_one.csv of G_obs.", "day_one.csv 的 G_obs 缺少“height_m”列。"),
            "No 'height_m' in day_one.csv of G_obs.",
            "day_one.csv 的 G_obs 缺少“高程（m）”列。",
        ),
    ],
)
def test_our_own_names_are_put_into_words_and_the_users_are_not(tmp_path, message, en, zh):
    assert Words("en", tmp_path)(message, "network") == en
    assert Words("zh", tmp_path)(message, "network") == zh


def test_what_qgis_leaves_by_showing_a_file_outdates_nothing_but_an_edit_does(two_days):
    def due():
        return [step for step, state in gravgis.survey_status(two_days.survey).states.items() if state.is_due]

    result, sidecar = two_days.folder / "results" / "network.gpkg", two_days.folder / "dem.tif.aux.xml"
    before, band = result.read_bytes(), '<PAMDataset>\n  <PAMRasterBand band="1">{}</PAMRasterBand>\n</PAMDataset>\n'
    with closing(sqlite3.connect(result)) as database:
        database.executescript("PRAGMA journal_mode = WAL; PRAGMA journal_mode = DELETE")
    sidecar.write_text(band.format('<Metadata>\n<MDI key="STATISTICS_MEAN">2500</MDI>\n</Metadata>'))
    assert result.read_bytes() != before and due() == []
    assert set(gravgis.verify_results(two_days.folder).files.query("role == 'output'")["state"]) == {"unchanged"}

    with closing(sqlite3.connect(result)) as database, database:
        database.execute("UPDATE meters SET scale = 2")
    assert due()[0] == "network"
    sidecar.write_text(band.format("<NoDataValue>2500</NoDataValue>"))
    assert due()[0] == "plan"
