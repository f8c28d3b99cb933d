from datetime import UTC, date, time, timedelta, timezone
from zoneinfo import ZoneInfo

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_all, names_in
from gravgis.io.outputs.cache_files import packed, unpacked
from gravgis.report.workbook import Row


def again(value, *records):
    return unpacked(packed({"part": value}), "part", records)


@pytest.mark.parametrize("rows", [slice(None), slice(1, None), slice(0)])
def test_a_table_comes_back_to_the_last_bit(rows):
    table = gpd.GeoDataFrame(
        {
            "value": [0.1 + 0.2, np.nan],
            "flag": [True, False],
            "rank": pd.array([None, 3], "Int64"),
            "name": pd.array(["测点", None], "string"),
            "id": pd.array(["01", None], str),
            "mixed": pd.Series([Text("en", "中"), 2], dtype=object),
            "time": pd.to_datetime(["2025-01-01T00:00:00.000001Z", None]),
        },
        geometry=[shapely.Point(1 / 3, 2 / 3), None],
        crs=4490,
    )[rows]
    assert_geodataframe_equal(back := again(table), table, check_index_type=False)
    assert back["value"].to_numpy().tobytes() == table["value"].to_numpy().tobytes()
    assert [getattr(cell, "zh", None) for cell in back["mixed"]] == ["中", None][rows]


@pytest.mark.parametrize(
    "value",
    [ZoneInfo("Asia/Shanghai"), UTC, timezone(timedelta(hours=8), "+08:00"), date(2025, 1, 2), time(3, 4), (1, [b"x"])],
)
def test_so_do_zones_dates_and_plain_values(value):
    assert (again(value), str(again(value))) == (value, str(value))


def test_a_finding_keeps_its_languages_and_all_the_names_of_its_subject():
    back = again(Finding("code", "fail", name_all(range(600)), Text("en", "中"), cause="why"))
    assert (len(names_in(back.subject)), back.message.zh, back.cause) == (600, "中", "why")


def test_only_the_records_that_the_reader_names_are_made():
    assert again(Row([1]), Row) == Row([1])
    with pytest.raises(KeyError):
        again(Row([1]))
