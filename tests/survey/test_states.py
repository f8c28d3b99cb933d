"""Each step's state and its reason, and what a run then redoes."""

import json
import os
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest

import gravgis
from tests.support.commands import command, events
from tests.support.snapshots import digests, replace_in


def due(campaign, **options):
    states = gravgis.survey_status(campaign.survey, **options).states
    return {step: state.reason for step, state in states.items() if state.state in ("stale", "missing")}


def test_a_copy_is_as_up_to_date_as_the_original_and_a_run_touches_nothing(two_days):
    states = gravgis.survey_status(two_days.survey).states
    assert [f"{step} {state.state}" for step, state in states.items()][:2] == ["plan passed", "network failed"]
    assert two_days.misread in states["network"].reason and due(two_days) == {}
    times = {file: file.stat().st_mtime_ns for file in two_days.folder.rglob("*")}
    update = gravgis.update_survey(two_days.survey)
    assert update.steps_run == () and update.findings[0].code == "suspect_setup"
    assert two_days.folder / "results" / "grid.gpkg" in update.files
    assert times == {file: file.stat().st_mtime_ns for file in two_days.folder.rglob("*")}


AFTER_NETWORK = ["network", "progress", "grid", "papers"]
EDITS = {
    "changed: meters.csv": (lambda f: replace_in(f / "meters.csv", "M1,1", "M1,2"), AFTER_NETWORK),
    "new: books/day03.csv": (lambda f: (f / "books" / "day03.csv").touch(), AFTER_NETWORK),
    "gone: books/day02.csv": (lambda f: (f / "books" / "day02.csv").unlink(), AFTER_NETWORK),
    "gone: stations.csv": (lambda f: (f / "stations.csv").unlink(), AFTER_NETWORK),
    "new: exclusions.csv": (lambda f: (f / "exclusions.csv").touch(), AFTER_NETWORK),
    "settings changed: tide": (lambda f: replace_in(f / "survey.toml", "tide = false", ""), AFTER_NETWORK),
    "settings changed: surface_pixel": (lambda f: replace_in(f / "survey.toml", "l = 0", "l = 1"), ["grid", "papers"]),
    "changed: dem.tif": (lambda f: (f / "dem.tif.aux.xml").write_text("<x/>"), ["plan", "progress", "grid", "papers"]),
    "settings changed: target_error": (
        lambda f: replace_in(f / "survey.toml", "2.5", "3"),
        ["plan", "progress", "papers"],
    ),
    "changed: survey.toml": (lambda f: replace_in(f / "survey.toml", "simulated", "made-up"), ["papers"]),
    "results are gone: network.png": (lambda f: (f / "results" / "network.png").unlink(), ["network", "papers"]),
    "results were altered: plan.cache": (lambda f: (f / "results" / "plan.cache").write_text("x"), ["plan", "papers"]),
}


@pytest.mark.parametrize("reason", EDITS)
def test_an_edit_makes_just_the_steps_after_it_stale_and_is_named(two_days, reason):
    edit, steps = EDITS[reason]
    edit(two_days.folder)
    reasons = due(two_days)
    assert list(reasons) == steps
    assert reasons[steps[0]] == reason


@pytest.mark.parametrize("sidecar", ["dem.tif.msk", "dem.tif.ovr", "dem.prj", "dem.TFW"])
def test_each_sidecar_of_a_dem_counts(two_days, sidecar):
    (two_days.folder / sidecar).write_text("1")
    assert due(two_days)["plan"] == "changed: dem.tif"


def test_a_book_is_found_in_any_letter_case_and_one_that_no_pattern_takes_is_named(two_days):
    for name in ("DAY03.CSV", "day04.xlsx", "~$day04.xlsx"):
        (two_days.folder / "books" / name).touch()
    status = gravgis.survey_status(two_days.folder)
    assert status.states["network"].reason == "new: books/DAY03.CSV"
    assert [(finding.code, finding.subject) for finding in status.findings] == [("file_unread", "books/day04.xlsx")]


def test_so_is_one_in_a_folder_among_the_books(two_days):
    (two_days.folder / "books" / "0512").mkdir()
    (two_days.folder / "books" / "0512" / "day03.csv").touch()
    assert [finding.subject for finding in gravgis.survey_status(two_days.folder).findings] == ["books/0512/day03.csv"]


@pytest.mark.slow
def test_a_plan_that_changes_under_the_crew_is_said_and_their_notes_are_kept(two_days):
    (two_days.folder / "results" / "plan_field_sheet.csv").write_text("ticked off")
    replace_in(two_days.survey, "2.5", "4")
    assert {"plan_replaced", "result_edited"} <= {f.code for f in gravgis.update_survey(two_days.survey).findings}
    assert (two_days.folder / "results" / "plan_field_sheet_edited_1.csv").read_text() == "ticked off"


def test_before_the_fieldwork_a_draft_has_routes_and_a_network_that_waits(two_days):
    for name in ("survey.toml", "stations.csv", "books/day01.csv", "books/day02.csv"):
        (two_days.folder / name).unlink()
    sections = gravgis.start_survey(two_days.folder).sections
    assert sections["plan"]["control"] == "control.csv" and sections["network"]["files"] == ["books/*"]
    assert due(two_days)["network"] == "no field data have come yet"


def test_a_damaged_cache_is_not_opened(two_days):
    cache = two_days.folder / "results" / "progress.cache"
    cache.write_bytes((data := cache.read_bytes())[:60] + b"\xff\xff" + data[62:])
    status = gravgis.survey_status(two_days.survey)
    assert (status.states["progress"].state, status.progress) == ("stale", {})


def test_neither_a_files_date_nor_a_spelt_out_default_makes_a_step_stale(two_days):
    os.utime(two_days.folder / "dem.tif", (0, 0))
    replace_in(two_days.survey, "tide = false", 'order = "Dense"\ntide = false')
    assert list(due(two_days)) == ["papers"]


@pytest.mark.slow
def test_a_file_that_only_a_table_names_is_watched_too(two_days):
    rows = "".join(f"{n},{n},1\n" for n in range(0, 7000, 1000))
    (two_days.folder / "lcr.csv").write_text(f"counter_reading,value_mgal,interval_factor\n{rows}")
    (two_days.folder / "meters.csv").write_text("meter,scale,table\nM1,1,lcr.csv\n")
    gravgis.update_survey(two_days.survey)
    assert due(two_days) == {}
    replace_in(two_days.folder / "lcr.csv", "0,0,1", "0,0,1.0")
    assert due(two_days)["network"] == "changed: lcr.csv"


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda manifest: manifest.update(program="earlier"), "another version"),
        (lambda manifest: manifest.pop("steps"), "nothing records"),
        (lambda manifest: manifest.clear(), "nothing records"),
    ],
)
def test_results_that_nothing_vouches_for_are_stale(two_days, change, reason):
    file = two_days.folder / "results" / "manifest.json"
    change(manifest := json.loads(file.read_text("utf-8")))
    file.write_text(json.dumps(manifest))
    assert [reason in said for said in due(two_days).values()] == [True] * 5


def test_the_results_of_a_later_gravgis_are_left_alone(two_days):
    (two_days.folder / "results" / "manifest.json").write_text('{"format_version": 2}')
    with pytest.raises(gravgis.InputError, match="Upgrade"):
        gravgis.update_survey(two_days.survey)


@pytest.mark.slow
def test_a_line_that_may_still_be_closed_is_judged_again_when_its_time_is_up(two_days, monkeypatch):
    start = pd.Timestamp.now("Asia/Shanghai").tz_localize(None).floor("min") - pd.Timedelta(hours=3)
    book = two_days.faulty_book[:6]
    book.assign(time=book["time"] - book["time"][0] + start).to_csv(two_days.folder / "books" / "now.csv", index=False)
    assert [line["verdict"] for line in gravgis.update_survey(two_days.survey).as_json("en")["day"]] == ["open"]
    assert due(two_days) == {}

    class InThreeDays(datetime):
        @classmethod
        def now(cls, zone):
            return datetime.now(UTC) + timedelta(days=3)

    monkeypatch.setattr("gravgis.survey.states.datetime", InThreeDays)
    assert list(due(two_days)) == AFTER_NETWORK and "date" in due(two_days)["network"]


@pytest.mark.slow
def test_a_failed_or_cancelled_run_changes_nothing(two_days):
    two_days.switch_off(two_days.faulty_book, two_days.misread)
    before = digests(two_days.folder / "results")

    def cancel_at_the_end(fraction, stage):
        if fraction == 1:
            raise gravgis.Cancelled

    with pytest.raises(gravgis.Cancelled):
        gravgis.update_survey(two_days.survey, progress=cancel_at_the_end)
    replace_in(two_days.survey, "surface_pixel = 0", 'at = "absent.csv"')
    with pytest.raises(gravgis.InputError, match=r"\[grid\].*absent.csv"):
        gravgis.update_survey(two_days.survey)
    assert digests(two_days.folder / "results") == before


def test_a_step_that_leaves_the_file_takes_its_results_along(two_days):
    two_days.survey.write_text("progress = false\n" + two_days.survey.read_text().partition("[grid]")[0])
    assert gravgis.update_survey(two_days.survey).steps_run == ()
    stems = {file.name.partition(".")[0].partition("_")[0] for file in (two_days.folder / "results").iterdir()}
    assert stems == {"plan", "network", "report", "results", "manifest"}


@pytest.mark.slow
def test_the_summary_opens_with_the_lines_that_are_new_even_if_they_come_late(two_days):
    late = (two_days.folder / "books" / "day01.csv").rename(two_days.folder / "late.csv")
    gravgis.update_survey(two_days.survey)
    late.rename(two_days.folder / "books" / "day01.csv")
    finished = command("run", two_days.survey, "--strict")
    title, line, others, *_ = finished.stdout.splitlines()
    assert title == "The lines of 2025-06-02, within the whole campaign"
    assert "M1-01" in line and "K1 → K1, 13 set-ups" in line and "FAIL" not in line
    assert others.strip() == "Other lines that fail: M1-02."
    assert finished.returncode == 3 and "Kept as they were: [plan]." in finished.stdout


@pytest.mark.slow
def test_a_grid_waits_for_its_first_stations(two_days):
    for book in (two_days.folder / "books").iterdir():
        book.unlink()
    two_days.observe(two_days.next_work(3)[1:])
    assert gravgis.update_survey(two_days.survey).steps_run == ("network", "progress")
    assert "at least 5 places" in due(two_days)["grid"] and not (two_days.folder / "results" / "grid.gpkg").exists()
    assert gravgis.update_survey(two_days.survey).steps_run == ()


@pytest.mark.parametrize("job", ["status", "run"])
def test_status_and_an_idle_run_load_none_of_the_geo_stack(two_days, job):
    line = [sys.executable, "-X", "importtime", "-m", "gravgis", job, two_days.survey, "--json"]
    finished = subprocess.run(line, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in finished.stderr.splitlines()}
    assert "typer" in imported and not imported & {"numpy", "pandas", "shapely", "pyproj", "rasterio", "matplotlib"}
    (summary,) = events(finished)
    assert summary["summary"]["progress.points_reobserve"] == 1
    assert summary["steps"]["network"]["state"] == "failed" if job == "status" else summary["steps_run"] == []
