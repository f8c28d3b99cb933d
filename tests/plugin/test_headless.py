import geopandas as gpd
import pandas as pd
import pyogrio
import shapely

from gravgis.survey.catalogue import JOBS
from tests.support import SAMPLE
from tests.support.instruments import write_survey
from tests.support.levelling import I_ANGLE, write_net

BOOKS = sorted(SAMPLE.glob("book_*.csv"))


def test_every_algorithm_runs_in_qgis_process(qgis, tmp_path, sample_survey):
    out, dem = tmp_path / "成果 1", SAMPLE / "dem.tif"
    tables = {name.upper(): SAMPLE / f"{name}.csv" for name in ("stations", "control", "meters")}
    roads = gpd.GeoSeries([shapely.LineString([(103, lat), (104, lat)]) for lat in (30.6, 30.9)], crs=4490)
    roads.to_crs(4544).to_file(tmp_path / "roads.gpkg", layer="道路")
    plan = {"DEM": dem, "CELL": 30, "ACCESS": 2, "BOUNDS": "103,104,30.5,31 [EPSG:4490]", "TARGET_ERROR": 2.5}
    plan |= {"ROADS": f"{tmp_path / 'roads.gpkg'}|layername=道路", "WALK": 12, "CONTROL": tables["CONTROL"]}
    runs = {
        "plan": (plan, "plan.gpx"),
        "recheck": ({"PLAN": out / "plan.gpkg", "OUTPUT": out / "again"}, "again/plan.gpkg"),
        "read": ({"FILES": BOOKS, "TIMEZONE": "+08:00"}, "readings.csv"),
        "network": ({"FILES": out / "readings.csv", **tables}, "network.gpkg"),
        "anomalies": ({"STATIONS": out / "network.gpkg", "DEM": dem, "TERRAIN_RADIUS": 5}, "anomalies.gpkg"),
        "grid": ({"STATIONS": f"{out / 'network.gpkg'}|layername=stations", "DEM": dem}, "free_air_5min.tif"),
        "run": ({"SURVEY": SAMPLE / "survey.toml", "OUTPUT": out / "all"}, "all/report.html"),
        "status": ({"SURVEY": SAMPLE / "survey.toml", "OUT": out / "all"}, "all/manifest.json"),
        "inspect": ({"FILES": BOOKS}, "readings.csv"),
        "progress": ({"PLAN": out / "plan.gpkg", "STATIONS": out / "network.gpkg"}, "progress.gpx"),
        "verify": ({"FOLDER": out / "all"}, "all/manifest.json"),
        "compare": ({"EARLIER": out / "network.gpkg", "LATER": out / "all" / "network.gpkg"}, "compare.gpkg"),
    }
    for job, given in write_survey(tmp_path / "meters").items():
        runs[job] = ({name.upper(): value for name, value in given.items()}, f"{job}.gpkg")
    (tmp_path / "checks.csv").write_text(I_ANGLE)
    runs["levelcheck"] = ({"BOOK": tmp_path / "checks.csv"}, "levelcheck.xlsx")
    runs["level"] = ({name.upper(): file for name, file in write_net(tmp_path).items()}, "levelling.gpkg")
    assert runs.keys() == JOBS.keys()
    program = qgis()
    for job, (parameters, result) in runs.items():
        finished = program.process(f"gravgis:{job}", **{"OUTPUT": out} | parameters)
        assert finished.returncode == 0 and (out / result).is_file(), finished.stdout + finished.stderr
    assert len(pyogrio.read_dataframe(out / "again" / "plan.gpkg", layer="cells")) == 2
    assert pyogrio.read_dataframe(out / "again" / "plan.gpkg", layer="cells")["target_error_mgal"].tolist() == [2.5] * 2
    assert len(pyogrio.read_dataframe(out / "again" / "plan.gpkg", layer="roads")) == 2
    assert len(pyogrio.read_dataframe(out / "plan.gpkg", layer="routes"))
    assert pyogrio.read_dataframe(out / "anomalies.gpkg", layer="stations")["terrain_mgal"].max() > 1
    pd.testing.assert_series_equal(
        pyogrio.read_dataframe(out / "grid.gpkg", layer="cells")["free_air_mgal"],
        sample_survey.grid.cells["free_air_mgal"],
        atol=1e-3,
    )


def test_the_librarys_error_comes_through_in_the_dialogs_words(qgis, tmp_path):
    finished = qgis().process("gravgis:network", FILES=BOOKS, OUTPUT=tmp_path / "out")
    assert "book_A101.csv, row 2, column 'time': the times state no zone. Give “Time zone" in finished.stderr
    assert not (tmp_path / "out").exists()


def test_without_the_library_the_error_says_how_to_set_it_up(qgis, tmp_path):
    finished = qgis(python="/usr/bin/python3").process(
        "gravgis:run", SURVEY=SAMPLE / "survey.toml", OUTPUT=tmp_path / "out"
    )
    assert "Set up" in finished.stderr
    assert "/usr/bin/python3 has no working gravgis" in finished.stderr
