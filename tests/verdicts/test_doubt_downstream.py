"""A failed check reaches all that is computed from it: tables, cells, rasters, maps and exit codes."""

import json
from dataclasses import replace

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import rasterio
from PIL import Image

import gravgis
from gravgis.core.findings import Finding
from gravgis.core.text import Text
from tests.released.releases import RELEASES
from tests.support import found
from tests.support.commands import command
from tests.support.doubts import CULPRIT, MAGENTA, MISREAD, doubtful_stations, doubtful_survey, plateau


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return plateau(tmp_path_factory.mktemp("dem"))


def grid(stations, dem, **options):
    return gravgis.grid_anomalies(stations, dem=dem, surface_pixel=0, **options)


def sound_stations():
    return doubtful_stations().drop(columns=["is_doubtful", "doubt"])


def doubts(table):
    doubtful = table[table["is_doubtful"]]
    return dict(zip(doubtful["station"], doubtful["doubt"], strict=True))


def test_a_sound_survey_has_both_columns_and_no_doubt(dem):
    result = grid(sound_stations(), dem, at=sound_stations()[:2])
    changes = gravgis.compare_campaigns(sound_stations(), sound_stations()).changes
    for table in (result.stations, result.cells, result.predictions, changes):
        assert not table["is_doubtful"].any() and (table["doubt"] == "").all()
    assert result.cells["passes"].all() and found(result, "cell_error", "pass")
    assert not found(result, "source_failed") and not result.stations.attrs["failures"]


@pytest.mark.parametrize("suffix", ["", ".csv", ".gpkg"])
def test_a_doubtful_station_stays_so_and_fails_the_job(tmp_path, suffix):
    source = stations = doubtful_stations()
    if suffix == ".csv":
        stations.to_csv(source := tmp_path / "stations.csv", index=False)
    elif suffix:
        points = gpd.points_from_xy(stations["lon"], stations["lat"], crs="EPSG:4490")
        gpd.GeoDataFrame(stations, geometry=points).to_file(source := tmp_path / "stations.gpkg")
    result = gravgis.compute_anomalies(source)
    assert doubts(result.stations) == {CULPRIT: MISREAD}
    (failure,) = found(result, "source_failed", "fail")
    assert MISREAD in failure.message and not failure.clause
    assert suffix or doubts(result.stations)[CULPRIT].zh == MISREAD.zh


def test_the_flag_decides_and_needs_no_reason():
    stations = doubtful_stations()
    result = gravgis.compute_anomalies(stations.assign(is_doubtful=stations["station"] == "S0"))
    assert {name: why.zh for name, why in doubts(result.stations).items()} == {"S0": "原表标记为存疑"}


def test_a_station_that_fails_here_is_doubtful_too():
    stations = sound_stations().assign(height_sd_m=0.1, position_sd_m=1.0)
    stations.loc[0, "height_sd_m"], stations.loc[1, "position_sd_m"] = 5, 500
    stations.loc[2, "gravity_mgal"] += 900
    result = gravgis.compute_anomalies(stations)
    assert {name: why.split()[0] for name, why in doubts(result.stations).items()} == {
        "S0": "height's",
        "S1": "position's",
        "S2": "anomaly",
    }
    assert not found(result, "source_failed")


def test_a_doubtful_height_reaches_only_the_station_that_takes_it():
    marks = pd.DataFrame({"station": ["S0", "S1", "BM"], "height_m": 2000.0, "doubt": ["", MISREAD, MISREAD]})
    result = gravgis.compute_anomalies(sound_stations(), heights=marks)
    assert doubts(result.stations) == {"S1": f"height: {MISREAD}"}
    assert found(result, "source_failed", "fail")
    assert not found(gravgis.compute_anomalies(sound_stations(), heights=marks.drop(index=1)), "source_failed")


@pytest.mark.parametrize("cell", [5, 10])
def test_the_doubtful_cells_and_points_are_those_that_the_station_can_move(dem, cell):
    stations = doubtful_stations()
    at = pd.DataFrame({"lon": np.linspace(100.1, 100.4, 40), "lat": 0.21, "height_m": 2000.0})
    marked = grid(stations, dem, cell=cell, at=at)
    # A nudge too small to change the covariance shows each weight, and so what 10 mGal would do.
    nudged = sound_stations().assign(gravity_mgal=stations["gravity_mgal"] + 0.01 * stations["is_doubtful"])
    nudged = grid(nudged, dem, cell=cell, at=at)
    for table in ("cells", "predictions"):
        ours = getattr(marked, table)
        shift_mgal = 1000 * (getattr(nudged, table)["free_air_mgal"] - ours["free_air_mgal"]).abs()
        assert (shift_mgal > 0.55).any() and ours["is_doubtful"][shift_mgal > 0.55].all()
        assert (shift_mgal < 0.45).any() and not ours["is_doubtful"][shift_mgal < 0.45].any()
    assert marked.cells["passes"].tolist() == (~marked.cells["is_doubtful"]).tolist()
    assert [finding.outcome for finding in marked.findings if finding.code == "cell_error"] == ["unchecked"]


def test_a_gross_error_casts_doubt_as_far_as_it_reaches_unless_it_is_dropped(dem):
    wrong = doubtful_stations()
    wrong["gravity_mgal"] += 300 * wrong["is_doubtful"]
    kept, truth = grid(wrong, dem).cells, grid(sound_stations(), dem).cells
    assert kept["is_doubtful"][(kept["free_air_mgal"] - truth["free_air_mgal"]).abs() > 2].all()
    assert not grid(wrong, dem, drop_suspects=True).cells["is_doubtful"].any()


def test_a_change_is_doubtful_if_either_campaign_is_or_the_datums_differ():
    result = gravgis.compare_campaigns(sound_stations(), doubtful_stations())
    assert doubts(result.changes) == {CULPRIT: f"later: {MISREAD}"}
    assert found(result, "source_failed", "fail")
    potsdam = sound_stations().eval("gravity_mgal = gravity_mgal + 14")
    assert gravgis.compare_campaigns(potsdam, sound_stations()).changes["is_doubtful"].all()


def test_a_data_frames_failures_are_handed_down_a_chain_and_said_once(dem):
    cause = Finding("loop_misclosure", "fail", "L1", Text("Loop L1 does not close.", "闭合环 L1 超限。"))
    stations = sound_stations()
    stations.attrs["failures"] = (cause, replace(cause, subject="L2", message=Text("Nor does L2.", "L2 亦超限。")))
    anomalies = gravgis.compute_anomalies(stations)
    (failure,) = found(anomalies, "source_failed", "fail")
    assert cause.message in failure.message and cause.message.zh in failure.message.zh and "L2" not in failure.message
    assert found(grid(anomalies.stations, dem), "source_failed") == [failure]
    assert failure.cause == cause.label


def test_a_plans_existing_stations_are_not_concerned(dem):
    assert not found(gravgis.plan_stations(dem, cell=30, existing=doubtful_stations()[38:46]), "source_failed")


@pytest.mark.slow
def test_a_failed_network_of_the_first_release_fails_all_that_is_made_from_it(tmp_path):
    stored = RELEASES[0].unpack(tmp_path / "stored")
    failed, sound = stored / "results" / "network.gpkg", tmp_path / "sound" / "anomalies.gpkg"
    gravgis.compute_anomalies(gpd.read_file(failed, layer="stations")).write(sound.parent)
    cause = gpd.read_file(failed, layer="findings").query("severity == 'fail'")["message_en"].iloc[0]
    assert command("anomalies", failed, "--out", tmp_path / "a", "--strict").returncode == 3
    chained = gravgis.grid_anomalies(tmp_path / "a" / "anomalies.gpkg", surface_pixel=0)
    assert cause in found(chained, "source_failed", "fail")[0].message
    assert not chained.stations["is_doubtful"].any()
    assert command("compare", sound, failed.parent, "--out", tmp_path / "c", "--strict").returncode == 3
    assert not found(gravgis.compute_anomalies(sound), "source_failed")
    levelled = gravgis.compute_anomalies(sound, heights=stored / "results" / "levelling.gpkg")
    assert [finding.subject for finding in found(levelled, "source_failed", "fail")] == ["levelling.gpkg"]


@pytest.mark.slow
@pytest.mark.parametrize("is_doubtful", [True, False])
def test_doubt_shows_in_every_file(tmp_path, is_doubtful):
    survey = gravgis.run_survey(doubtful_survey(tmp_path, is_doubtful))
    survey.write(out := tmp_path / "out", lang="zh")
    cells = survey.grid.cells[survey.grid.cells["is_doubtful"]]
    figures = {figure.key: figure.value for figure in survey.summary()}
    assert figures["grid.cells_doubtful"] == len(cells) and bool(len(cells)) == is_doubtful
    assert [figures[f"{job}.stations_doubtful"] for job in ("anomalies", "grid", "compare")] == [is_doubtful] * 3
    for name in ("free_air_5min", "error_5min", "surface_bouguer"):
        with rasterio.open(out / f"{name}.tif") as raster:
            tags = raster.tags()
        assert json.loads(tags["is_doubtful"]) == ("含存疑测点" in tags.get("doubt", "")) == is_doubtful
        assert tags.get("doubtful_cells", "") == ", ".join(cells["cell_id"])
    for name in ("anomalies", "grid", "compare"):
        assert (np.array(Image.open(out / f"{name}.png"))[..., :3] == MAGENTA).all(axis=2).any() == is_doubtful
    assert ("含存疑测点" in set(gpd.read_file(out / "grid.gpkg", layer="cells")["doubt"])) == is_doubtful
    report = (out / "report.html").read_text("utf-8")
    assert ("含存疑测点" in report, f"后期：{MISREAD}" in report) == (is_doubtful, is_doubtful)
    book = openpyxl.load_workbook(out / "results.xlsx")
    for sheet, reason in (("格网平均异常", "含存疑测点"), ("重力变化", f"后期：{MISREAD}")):
        assert any(reason in row for row in book[sheet].values) == is_doubtful
