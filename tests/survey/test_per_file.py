"""Column mappings and coordinate systems for single inputs."""

import geopandas as gpd
import pandas as pd
import pytest
from pyproj import Transformer

import gravgis
from tests.support.fields import write_dem
from tests.support.snapshots import replace_in

UTM = "EPSG:32647"


def add(campaign, text):
    campaign.survey.write_text(f"{campaign.survey.read_text()}\n{text}\n", "utf-8")


@pytest.mark.slow
def test_each_input_is_read_as_its_own_section_says(two_days):
    before = two_days.layer("network", "stations"), two_days.layer("grid", "cells"), two_days.layer("plan", "points")
    stations = pd.read_csv(two_days.folder / "stations.csv")
    east, north = Transformer.from_crs(4490, UTM, always_xy=True).transform(stations.pop("lon"), stations.pop("lat"))
    stations.assign(easting=east, northing=north).to_csv(two_days.folder / "stations.csv", index=False)
    # The same heading means one thing in one book and another in the other.
    replace_in(two_days.folder / "books" / "day01.csv", "station,time,reading", "甲,time,乙")
    replace_in(two_days.folder / "books" / "day02.csv", "station,time,reading", "乙,time,甲")
    write_dem(two_days.folder / "dem.tif", two_days.field.height, crs=None)
    add(
        two_days,
        f"""[inputs]
        "stations.csv".crs = "{UTM}"
        "dem.tif".crs = "EPSG:4490"
        "books/*.csv".columns = "station=甲,reading=乙"
        "books/day02.csv".columns = {{ station = "乙", reading = "甲" }}""",
    )
    gravgis.update_survey(two_days.survey)
    after = two_days.layer("network", "stations"), two_days.layer("grid", "cells"), two_days.layer("plan", "points")
    for old, new, column in zip(before, after, ("gravity_mgal", "free_air_mgal", "lon"), strict=True):
        assert new[column].tolist() == pytest.approx(old[column].tolist(), abs=1e-3)
    assert after[0]["lon"].tolist() == pytest.approx(before[0]["lon"].tolist(), abs=1e-7)
    assert len(gravgis.recheck_plan(two_days.folder / "results" / "plan.gpkg").points) == len(after[2])


@pytest.mark.slow
def test_the_order_of_the_sections_counts(two_days):
    text, sections = (
        two_days.survey.read_text(),
        [f'[inputs."{n}"]\npacked_dms = false\n' for n in ("s*", "stations.csv")],
    )
    two_days.survey.write_text(text + "".join(sections))
    gravgis.update_survey(two_days.survey)
    two_days.survey.write_text(text + "".join(reversed(sections)))
    assert gravgis.survey_status(two_days.survey).states["network"].reason == "settings changed: [inputs]"


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ('[inputs."station.csv"]\ncrs = "EPSG:4490"', r"\[inputs\]: no step reads .*station.csv"),
        ('[inputs."stations.csv"]\ncolums = "a=b"', "'colums' is not known here. Did you mean: columns"),
        ('[inputs."stations.csv"]\npacked_dms = "no"', "'no' cannot be its 'packed_dms'"),
        ('[inputs."stations.csv"]\ncolumns = "station=Mark"', "no table has a heading 'Mark'"),
        ('[inputs.stations.csv]\ncrs = "EPSG:4490"', "quotation marks"),
        ('[inputs]\ncrs = "EPSG:4490"', "a section of its own"),
        (f'[inputs."dem.tif"]\ncrs = "{UTM}"', "but states China Geodetic Coordinate System 2000 itself"),
    ],
)
def test_a_setting_that_cannot_take_effect_is_refused(two_days, section, message):
    add(two_days, section)
    with pytest.raises(gravgis.InputError, match=message):
        gravgis.update_survey(two_days.survey)


def test_a_single_job_takes_them_too_and_a_layers_own_system_is_not_overruled(tmp_path):
    table = pd.DataFrame({"lon": [110.3], "lat": 30.3, "height_m": 100.0, "G0": 979_300.0})
    table.to_csv(file := tmp_path / "a.csv", index=False)
    own = {str(file): {"packed_dms": True, "columns": {"gravity_mgal": "G0"}}}
    assert gravgis.compute_anomalies(file, per_file=own).stations["lon"].tolist() == pytest.approx([110.5])
    gpd.GeoDataFrame(table, geometry=gpd.points_from_xy([110], [30]), crs=4490).to_file(layer := tmp_path / "a.gpkg")
    with pytest.raises(gravgis.InputError, match="states China"):
        gravgis.compute_anomalies(layer, per_file={str(layer): {"crs": UTM}})
    with pytest.raises(gravgis.InputError, match="is not read here"):
        gravgis.compute_anomalies(layer, columns="gravity_mgal=G0", per_file={str(file): {"crs": UTM}})
