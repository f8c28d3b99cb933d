"""What was stored with an earlier release opens whole, also after it has moved to another folder."""

import csv
import json

import pandas as pd
import pyogrio
import pytest

import gravgis
from tests.released.probes.commands import invoke

# A figure of each step that its section's settings bear on. The tolerances leave room for better methods.
FIGURES = [
    ("plan", "plan", "cells", "target_error_mgal", 0),
    ("meter_static", "meter_static", "meters", "drift_mgal_h", 1e-3),
    ("meter_dynamic", "meter_dynamic", "segments", "difference_mgal", 0.01),
    ("meter_scale", "meter_scale", "meters", "scale", 1e-5),
    ("meter_lcr", "meter_lcr", "checks", "value", 0.01),
    ("meter_register", "meter_register", "meters", "scale", 0),
    ("meter_baseline", "meter_baseline", "segments", "difference_mgal", 0.01),
    ("gradient", "gradient", "gradient", "gradient_mgal_m", 1e-3),
    ("absolute", "absolute", "result", "gravity_mgal", 1e-3),
    ("levelcheck", "levelcheck", "checks", "value", 0.01),
    ("level", "levelling", "benchmarks", "height_m", 1e-3),
    ("network", "network", "stations", "gravity_mgal", 0.01),
    ("anomalies", "anomalies", "stations", "complete_bouguer_mgal", 0.1),
    ("grid", "grid", "predictions", "free_air_mgal", 1),
    ("compare", "compare", "changes", "change_mgal", 0.01),
]


def layer(file, name):
    return pyogrio.read_dataframe(file, layer=name)


def by_station(table, column):
    return dict(zip(table["station"], table[column], strict=True))


@pytest.mark.parametrize(("step", "file", "table", "column", "tolerance"), FIGURES, ids=[row[0] for row in FIGURES])
def test_each_section_of_a_survey_gives_what_it_gave(stored, whole_survey, step, file, table, column, tolerance):
    then, now = layer(stored / "results" / f"{file}.gpkg", table), getattr(getattr(whole_survey, step), table)
    assert then[column].notna().any()
    assert sorted(now[column]) == pytest.approx(sorted(then[column]), abs=tolerance)


def test_a_survey_that_init_started_runs_all_its_steps(stored):
    survey = gravgis.run_survey(stored / "from_init" / "survey.toml")
    stations = set(pd.read_csv(stored / "from_init" / "stations.csv")["station"])
    for step in (survey.network, survey.anomalies, survey.grid):
        assert set(step.stations["station"]) == stations
    assert len(survey.plan.cells) == len(survey.grid.cells) == 4  # the bounds that were filled in
    assert survey.level is None


def test_the_panels_exclusions_take_effect_from_the_results_folder(release, tmp_path):
    results = release.unpack(tmp_path) / "closed"
    then = {name: layer(results / "network.gpkg", name) for name in ("setups", "lines")}
    gravity = by_station(layer(results / "network.gpkg", "stations"), "gravity_mgal")
    tables = " ".join(f"--{name} inputs/{name}.csv" for name in ("stations", "control", "meters"))
    assert invoke(f"network inputs/book.csv {tables} --timezone UTC --out closed", tmp_path)[0] == 0
    for name, rows in then.items():
        now = layer(results / "network.gpkg", name)
        assert now["exclusion_row"].any()
        assert now["exclusion_row"].tolist() == rows["exclusion_row"].tolist()
    assert by_station(layer(results / "network.gpkg", "stations"), "gravity_mgal") == pytest.approx(gravity, abs=0.01)


def test_the_reasons_for_exclusions_come_through(stored, whole_survey):
    rows = csv.DictReader((stored / "closed" / "exclusions.csv").read_text("utf-8-sig").splitlines())
    reasons = [row["reason"].removeprefix("'") for row in rows]
    said = " ".join(finding.message for finding in whole_survey.network.findings)
    assert [reason in said for reason in reasons] == [True, True]


def test_a_plan_is_rechecked_with_its_points_roads_and_settings(stored):
    file = stored / "results" / "plan.gpkg"
    plan = gravgis.recheck_plan(file, dem=stored / "inputs" / "dem.tif")
    for name, column in (("points", "lon"), ("points", "site"), ("existing", "lat"), ("control", "lon")):
        assert by_station(getattr(plan, name), column) == by_station(layer(file, name), column)
    cells, routes = layer(file, "cells"), layer(file, "routes")
    assert len(routes) and len(layer(file, "surrounding"))
    for column in ("cell_id", "points_existing", "points_planned", "target_error_mgal"):
        assert plan.cells[column].tolist() == cells[column].tolist()
    # These need what the plan keeps for itself: the covariance, the surrounding stations, the roads and the speed.
    assert plan.cells["predicted_error_mgal"].tolist() == pytest.approx(
        cells["predicted_error_mgal"].tolist(), rel=0.02
    )
    for column in ("length_km", "duration_h"):
        assert plan.routes[column].sum() == pytest.approx(routes[column].sum(), rel=0.05)


@pytest.mark.parametrize("file", ["network.gpkg", "anomalies.gpkg", "grid.gpkg"])
@pytest.mark.parametrize("job", ["compute_anomalies", "grid_anomalies"])
def test_stored_stations_feed_anomalies_and_grids(stored, file, job):
    then = layer(stored / "results" / file, "stations")
    now = getattr(gravgis, job)(stored / "results" / file).stations
    for column in ("gravity_mgal", "gravity_sd_mgal", "height_m", "geometry"):
        assert by_station(now, column) == by_station(then, column)


def test_stored_networks_are_compared(stored):
    files = [stored / folder / "network.gpkg" for folder in ("closed", "results")]
    changes = gravgis.compare_campaigns(*files).changes
    for column, file in zip(("earlier_mgal", "later_mgal"), files, strict=True):
        assert by_station(changes, column) == by_station(layer(file, "stations"), "gravity_mgal")


def test_stored_levelling_gives_its_heights_and_their_errors(stored):
    file = stored / "results" / "levelling.gpkg"
    stations = gravgis.compute_anomalies(stored / "results" / "network.gpkg", heights=file).stations
    for column in ("height_m", "height_sd_m"):
        assert by_station(stations, column).items() <= by_station(layer(file, "benchmarks"), column).items()


def test_a_manifest_vouches_for_every_file_that_it_lists(release, tmp_path):
    stored = release.unpack(tmp_path)  # afresh: GDAL leaves sidecar files beside what other tests read
    manifest = json.loads((stored / "closed" / "manifest.json").read_text("utf-8"))
    files = gravgis.verify_results(stored / "closed").files
    assert set(files["state"]) == {"unchanged"}
    assert files["role"].value_counts().to_dict() == {role: len(manifest[f"{role}s"]) for role in ("input", "output")}


@pytest.mark.parametrize("name", ["closed/report.html", "closed/inputs/book.csv", "closed.toml"])
def test_a_manifest_still_shows_a_change(release, tmp_path, name):
    (release.unpack(tmp_path) / name).write_text("changed")
    files = gravgis.verify_results(tmp_path / "closed").files
    (changed,) = files["file"][files["state"] == "changed"]
    assert changed.endswith(name.rpartition("/")[2])
    assert invoke("verify closed", tmp_path)[0] == 3
