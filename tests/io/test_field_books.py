import pandas as pd
import pytest

import gravgis
from tests.support import found
from tests.support.real import north_china

HAND_BOOK = """   ai   CAR
  C098 GCYM 1508211134 0101 4424.250  1000.0  29.0
55555
  C098 GCYM 1508220800 0101 4424.300   998.0  20.0
  C098 GCYM 1508220915 0102 4348.927
99999
"""


def read_text(tmp_path, text, timezone="+08:00"):
    (tmp_path / "book.txt").write_text(text, encoding="utf-8")
    return gravgis.read_readings(tmp_path / "book.txt", timezone=timezone).readings


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("time", "2016-01-12 09:02"),
        ("time", "2016.1.12 9:02:00"),
        ("时间", "2016年1月12日 9时02分"),
        ("time", "201601120902"),
        ("time", "2016-01-11T20:02:00-05:00"),
        ("time_utc", "2016/1/12 1:02"),
        ("date,time", "2016/1/12,9:02"),
        ("day,month,year,hour,minute", "12,1,2016,9,2"),
    ],
)
@pytest.mark.parametrize("timezone", ["+08:00", "Asia/Shanghai"])
def test_times_become_utc(tmp_path, header, cells, timezone):
    readings = read_text(tmp_path, f"meter,station,reading,{header}\nM,A,1.5,{cells}\n", timezone)
    assert readings["time_utc"][0] == pd.Timestamp("2016-01-12T01:02Z")


@pytest.mark.parametrize(
    ("time", "timezone", "message"),
    [
        ("2016-01-12 09:02", None, "`timezone`"),
        ("01/02/2016 09:02", "UTC", "never guessed"),
        ("2016-01-12", "UTC", "not a date and time"),
        ("2016-02-30 09:02", "UTC", "no such time"),
        ("2016-10-30 02:30", "Europe/Berlin", "summer time"),
        ("2016-01-12 09:02", "Peking", "not a time zone"),
    ],
)
def test_times_are_never_guessed(tmp_path, time, timezone, message):
    with pytest.raises(gravgis.InputError, match=message):
        read_text(tmp_path, f"meter,station,reading,time\nM,A,1.5,{time}\n", timezone)


def test_a_hand_book(tmp_path):
    readings = read_text(tmp_path, HAND_BOOK)
    assert readings[["station", "reading", "after_break"]].to_numpy().tolist() == [
        ["0101", 4424.25, False], ["0101", 4424.3, True], ["0102", 4348.927, False],
    ]  # fmt: skip
    assert readings["time_utc"][0] == pd.Timestamp("2015-08-21T03:34Z")


@pytest.mark.parametrize(
    ("old", "new"), [("4424.300", "4424.3OO"), ("1508220800", "150822080"), ("1508220800", "1513220800")]
)
def test_a_damaged_hand_book_row_is_named(tmp_path, old, new):
    with pytest.raises(gravgis.InputError, match=r"book\.txt, row 4"):
        read_text(tmp_path, HAND_BOOK.replace(old, new))


def test_a_book_without_readings_is_an_error(tmp_path):
    with pytest.raises(gravgis.InputError, match="no readings"):
        read_text(tmp_path, "meter,station,time,reading\n")


def test_a_file_given_twice_counts_once(tmp_path):
    files = [tmp_path / "a.txt", tmp_path / "copy.txt", tmp_path / "a.txt"]
    for file in files:
        file.write_text(HAND_BOOK)
    result = gravgis.read_readings(files, timezone="UTC")
    assert len(result.readings) == 3
    assert found(result, "duplicate_readings")


def test_the_readings_table_gives_the_same_network_as_the_books(reference_data, tmp_path):
    result = gravgis.read_readings(sorted((reference_data / "north_china_2015").glob("*.09?")), timezone="+08:00")
    assert len(result.readings) == 548
    table = result.write(tmp_path / "all.csv")
    pd.testing.assert_frame_equal(
        north_china(reference_data, table, timezone=None).stations, north_china(reference_data).stations
    )
