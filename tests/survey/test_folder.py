"""The survey's folder stands alone."""

import json
import shutil
import sqlite3
from contextlib import closing

import pyogrio
import pytest

import gravgis
from tests.released.releases import RELEASES
from tests.support import found
from tests.support.snapshots import digests, naming, replace_in


def fails(survey):
    return any(finding.code == "suspect_setup" for finding in survey.findings)


@pytest.mark.parametrize("place", ["", "results"])
@pytest.mark.slow
def test_exclusions_hold_wherever_a_run_writes(two_days, tmp_path, place):
    two_days.switch_off(two_days.faulty_book, two_days.misread, two_days.folder / place)
    before = (two_days.folder / place / "exclusions.csv").read_bytes()
    update = gravgis.update_survey(two_days.survey, out=tmp_path / "elsewhere")
    assert not fails(update) and len(found(update, "exclusions_elsewhere")) == bool(place)
    assert not fails(gravgis.update_survey(two_days.survey))
    assert (two_days.folder / place / "exclusions.csv").read_bytes() == before


def test_two_lists_both_count_and_a_row_in_both_counts_once(two_days):
    two_days.switch_off(two_days.faulty_book, two_days.misread, two_days.folder / "results")
    own = shutil.copy(two_days.folder / "results" / "exclusions.csv", two_days.folder / "exclusions.csv")
    with (two_days.folder / "results" / "exclusions.csv").open("a") as older:
        older.write("line,M1,,2025-06-02T08:00+08:00,rain\nline,M9,,2025-06-02T08:00Z,nobody's\n")
    network = gravgis.run_survey(two_days.survey).network
    assert [finding.subject for finding in found(network, "excluded")] == [two_days.misread, "M1-01"]
    assert "row 4 of the exclusions (results/exclusions.csv)" in found(network, "exclusion_unmatched")[0].message
    assert own.read_text().count("\n") == 2


@pytest.mark.parametrize(("name", "is_used"), [("Exclusions.CSV", True), ("exclusions.csv.txt", False)])
def test_exclusions_count_in_any_letter_case_and_a_misnamed_list_is_named(two_days, name, is_used):
    two_days.switch_off(two_days.faulty_book, two_days.misread)
    (two_days.folder / "exclusions.csv").rename(two_days.folder / name)
    status = gravgis.survey_status(two_days.folder)
    assert (status.states["network"].state == "stale") == is_used
    assert [finding.subject for finding in found(status, "exclusions_elsewhere")] == [name] * (not is_used)


def test_a_list_for_one_run_joins_the_surveys_own_and_one_in_the_file_replaces_it(two_days):
    two_days.switch_off(two_days.faulty_book, two_days.misread)
    (other := two_days.folder / "other.csv").write_text("kind,meter,station,time_utc,reason\n")
    assert not fails(gravgis.run_survey(two_days.survey, exclusions=other))
    replace_in(two_days.survey, "tide = false", 'tide = false\nexclusions = "other.csv"')
    survey = gravgis.run_survey(two_days.survey)
    assert fails(survey) and "exclusions.csv is not used" in found(survey, "exclusions_elsewhere")[0].message


@pytest.mark.slow
def test_no_result_of_any_step_names_the_place_of_its_survey_and_a_moved_one_is_not_stale(tmp_path):
    (home := tmp_path / "somewhere").mkdir()
    survey = RELEASES[-1].unpack(home) / "every_section.toml"
    inputs = digests(home / "inputs")
    assert len(gravgis.update_survey(survey).steps_run) == 16
    assert naming(home / "results", "somewhere") == [] and digests(home / "inputs") == inputs
    whole, home = digests(home / "results"), home.rename(tmp_path / "moved")
    for step in ("absolute", "network", "progress", "grid"):  # each then takes what the others have kept
        (home / "results" / f"{step}.gpkg").unlink()
    assert gravgis.update_survey(home / survey.name).steps_run == ("absolute", "network", "progress", "grid")
    assert digests(home / "results") == whole


@pytest.mark.slow
def test_only_an_input_that_is_named_in_full_and_lies_outside_keeps_its_full_path(two_days, tmp_path):
    shared = shutil.move(two_days.folder / "dem.tif", tmp_path / "shared.tif")
    replace_in(two_days.survey, '"dem.tif"', json.dumps(str(shared)))
    replace_in(two_days.survey, '"dem.tif"', json.dumps(str(shared)))
    gravgis.update_survey(two_days.survey)
    manifest = json.loads((two_days.folder / "results" / "manifest.json").read_text("utf-8"))
    assert [entry["path"] for entry in manifest["inputs"] if not entry["path"].startswith("../")] == [str(shared)]
    (tmp_path / "deeper").mkdir()
    assert gravgis.update_survey(two_days.folder.rename(tmp_path / "deeper" / "x") / "survey.toml").steps_run == ()


def test_a_copy_that_would_read_the_originals_books_says_so(two_days, tmp_path):
    replace_in(two_days.survey, '"books/*.csv"', json.dumps(str(two_days.folder / "books" / "*.csv")))
    copy = shutil.copytree(two_days.folder, tmp_path / "copy")
    (own,), (other,) = (found(gravgis.survey_status(folder), "path_absolute") for folder in (two_days.folder, copy))
    assert "a copy of this folder would read" in own.message
    assert "is read, not this folder's own books/*.csv" in other.message


def test_a_copys_plan_is_rechecked_on_its_own_dem_and_reading_leaves_no_trace(two_days):
    before, results = digests(two_days.folder), two_days.folder / "results"
    plan = gravgis.recheck_plan(results / "plan.gpkg")
    assert two_days.folder / "dem.tif" in plan.provenance.hashes
    gravgis.track_progress(results / "plan.gpkg", stations=results / "network.gpkg")
    gravgis.grid_anomalies(results / "network.gpkg", dem=two_days.folder / "dem.tif", at=results / "plan.gpkg")
    gravgis.compare_campaigns(results, results / "network.gpkg")
    gravgis.verify_results(results)
    gravgis.inspect_files(two_days.folder)
    assert digests(two_days.folder) == before


def test_a_single_job_names_inputs_beside_its_results_by_relative_paths(two_days):
    books = sorted((two_days.folder / "books").iterdir())
    gravgis.adjust_network(books, timezone="+08:00", tide=False).write(two_days.folder / "out")
    assert naming(two_days.folder / "out", str(two_days.folder.parent)) == []
    readings = pyogrio.read_dataframe(two_days.folder / "out" / "network.gpkg", layer="readings")
    assert set(readings["file"]) == {"books/day01.csv", "books/day02.csv"}


def test_verify_sees_subfolders_and_takes_the_surveys_folder(two_days):
    (two_days.folder / "results" / "extra" / "deep").mkdir(parents=True)
    (two_days.folder / "results" / "extra" / "deep" / "note.txt").touch()
    (two_days.folder / "meters.csv").unlink()  # the original's is no stand-in
    files = gravgis.verify_results(two_days.folder).files.query("state != 'unchanged'")
    assert files.values.tolist() == [
        [str(two_days.folder / "meters.csv"), "input", "missing"],
        ["extra/deep/note.txt", "other", "added"],
    ]


@pytest.mark.parametrize(
    ("edit", "copies"), [("DELETE FROM points WHERE fid > 12", 1), ("PRAGMA user_version=10300", 0)]
)
@pytest.mark.slow
def test_points_that_were_edited_in_the_results_are_not_lost(two_days, edit, copies):
    with closing(sqlite3.connect(two_days.folder / "results" / "plan.gpkg")) as database, database:
        database.execute(edit)
    assert len(found(gravgis.update_survey(two_days.survey), "result_edited")) == copies
    for copy in (two_days.folder / "results").glob("plan_edited*"):
        copy.rename(two_days.folder / "ours.gpkg")
        gravgis.edit_survey(two_days.survey, "progress.plan", "ours.gpkg")
        assert found(gravgis.update_survey(two_days.survey), "step_overruled")
        assert (two_days.layer("progress", "points")["purpose"] != "unplanned").sum() == 12
    assert (two_days.folder / "ours.gpkg").exists() == bool(copies)


@pytest.mark.slow
@pytest.mark.parametrize("mishap", ["still open", "no manifest", "no plan"])
def test_nor_are_they_lost_in_any_of_these_ways(two_days, mishap):
    results = two_days.folder / "results"
    with closing(sqlite3.connect(results / "plan.gpkg", isolation_level=None)) as database:
        database.execute(f"PRAGMA journal_mode={'WAL' if mishap == 'still open' else 'DELETE'}")
        database.execute("DELETE FROM points WHERE fid > 12")
        if mishap == "no manifest":
            (results / "manifest.json").unlink()
        if mishap == "no plan":
            gravgis.edit_survey(two_days.survey, "plan", None)
        gravgis.update_survey(two_days.survey)
    assert [file.name for file in results.glob("plan_edited*")] == ["plan_edited_1.gpkg"]
    assert len(pyogrio.read_dataframe(results / "plan_edited_1.gpkg", layer="points")) == 12


@pytest.mark.slow
def test_a_layer_or_a_column_that_was_added_to_a_result_is_not_lost(two_days):
    results = two_days.folder / "results"
    pyogrio.write_dataframe(two_days.layer("plan", "points")[:2], results / "plan.gpkg", layer="notes")
    for name, edit in (("network", "ALTER TABLE stations ADD note TEXT"), ("progress", "PRAGMA user_version=10300")):
        with closing(sqlite3.connect(results / f"{name}.gpkg")) as database, database:
            database.execute(edit)
    kept = found(gravgis.update_survey(two_days.survey), "result_edited")
    assert sorted(finding.subject for finding in kept) == ["network_edited_1.gpkg", "plan_edited_1.gpkg"]
    assert len(pyogrio.read_dataframe(results / "plan_edited_1.gpkg", layer="notes")) == 2
    assert "note" in pyogrio.read_dataframe(results / "network_edited_1.gpkg", layer="stations")
