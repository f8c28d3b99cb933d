import numpy as np
import pandas as pd
import pytest

import gravgis
from gravgis.io.places.control import read_control
from gravgis.io.tables.intake import Intake
from tests.support import found
from tests.support.dumps import BURRIS, CG5_HEADER, CG5_POSITIONS, CG5_STATIONS, CG6, REPORT, cg5_row

CG5 = CG5_HEADER + CG5_STATIONS + cg5_row()


@pytest.fixture
def read(tmp_path):
    def read(*texts, timezone=None):
        files = [tmp_path / f"file{number}" for number in range(len(texts))]
        for file, text in zip(files, texts, strict=True):
            file.write_text(text, encoding="utf-8")
        return gravgis.read_readings(files, timezone=timezone)

    return read


def test_every_real_meter_file_gives_a_reading_for_each_distinct_data_row(reference_data):
    files = [*(reference_data / "scintrex").rglob("*.dat"), *(reference_data / "scintrex").rglob("*.txt")]
    files += (reference_data / "usgs_burris").glob("B*.txt")
    assert len(files) == 36
    for file in files:
        rows = {
            line
            for line in file.read_text("latin-1").splitlines()
            if line.strip() and not line.startswith(("/", "#", "Line"))
        }
        result = gravgis.read_readings(file, timezone="UTC")
        assert len(result.readings) == len(rows), file.name
        assert not [f for f in result.findings if f.code in ("clock_error", "meter_tide", "gmt_diff_sign")], file.name


@pytest.mark.parametrize(("book", "count"), [("okataina_lcr/book.csv", 653), ("north_china_2015/QSCW201604.570", 89)])
def test_real_lcr_books(reference_data, book, count):
    assert len(gravgis.read_readings(reference_data / book, timezone="UTC").readings) == count


def test_formats_mix_and_meters_in_the_same_second_stay_apart(reference_data):
    readings = gravgis.read_readings(sorted((reference_data / "scintrex" / "cg5_beside_cg6").iterdir())).readings
    assert readings.groupby("meter").size().tolist() == [180] * 5


@pytest.mark.parametrize(
    ("text", "reading"),
    [
        (CG5, 4000.05),
        (CG5.replace("Correction:    YES", "Correction:     NO"), 4000.1),
        (CG5.replace("Corr.:       NO", "Corr.:      YES"), 3999.85),
        (CG5_HEADER + cg5_row(), 4000.05),
        (CG5.replace("TEMP---TIDE", "TIDE---TEMP").replace("0.50 0.050", "0.050 0.50"), 4000.05),
        (CG6, 4000.05),
        (CG6.replace("/Station", "Station"), 4000.05),
        (CG6.replace("11011", "11001"), 4000.1),
        (CG6.replace("11011", "11"), 4000.05),
        (CG6.replace("drift-temp-na-tide-tilt", "drift-temp-tide-na-tilt"), 4000.1),
        (CG6.replace("11011", "--"), 4000.05),
        (CG6.replace("11011", "--").replace("4000.1000", "4000.0500"), 4000.05),
        (CG6.replace("\t", ","), 4000.05),
        (BURRIS, 2500.05),
        (BURRIS.replace(" OP", ""), 2500.05),
        (BURRIS.replace(" ", ",").replace("\n", ",96,0.003,120,a note\n"), 2500.05),
        (
            "Station ID,Serial Number,Date,Time,Earthtide Correction,ObsG,Note\nP "
            "1,B-7,2024/03/01,08:00:05,0.05,2500.1\n",
            2500.05,
        ),
    ],
)
def test_the_meters_own_tide_comes_out_only_where_it_is_in(read, text, reading):
    (row,) = read(text, timezone="UTC").readings.itertuples()
    assert (row.reading, row.meter_tide_mgal) == pytest.approx((reading, 0.05), abs=1e-9)


def test_times_are_utc_by_each_formats_own_rule(read):
    times = read(CG5, CG6, BURRIS, timezone="+05:00").readings.set_index("meter")["time_utc"].dt.strftime("%d %T")
    assert times.to_dict() == {"24010001": "01 23:59:30", "40001": "01 00:00:30", "B7": "01 03:00:05"}
    with pytest.raises(gravgis.InputError, match=r"row 1.*`timezone`"):
        read(BURRIS)


def test_one_station_however_many_decimals_and_however_long(read):
    rows = cg5_row(second="123456789012.0000000", time="08:10:00") + cg5_row(second="1001.5000000", time="08:20:00")
    book = "meter,station,time,reading\nM,1001.0,2024-03-01T08:00Z,1\n"
    assert read(CG5 + rows, CG6, book).readings["station"].tolist() == [
        "1001",
        "1001",
        "123456789012",
        "1001.5",
        "1001",
    ]


def test_cg5_notes_give_station_height_and_pressure(read):
    here = {"first": "34.2000001", "second": "108.9000001"}
    text = CG5_HEADER + CG5_POSITIONS + "/\tNote:\t1-02 47.5 -11\n" + cg5_row(**here) + "/\tNote:\t965\n"
    text += "/\tNote:\t500 40\n" + "# " + cg5_row(**here, time="08:05:00") + cg5_row(**here, time="08:10:00")
    result = read(text)
    assert result.readings["station"].tolist() == ["1-02", "500"]
    np.testing.assert_allclose(result.readings[["instrument_height_m", "pressure_hpa"]], [[-0.11, 965], [0.4, np.nan]])
    assert found(result, "rows_ignored")[0].measured == 1


def test_a_new_drift_setting_breaks_the_run(read):
    text = CG5 + CG5_HEADER + cg5_row(time="09:00:00") + CG5_HEADER.replace("0.500", "0.600") + cg5_row(time="10:00:00")
    assert read(text).readings["after_break"].tolist() == [False, False, True]


@pytest.mark.parametrize("enabled", [True, False])
def test_the_tablets_layout(read, enabled):
    names = "Year Month DayOfMonth Hour Minute Second MilliSec TidalCorr(mGals) CorrGravity(mGals) InstHeight(cm)"
    text = (
        f"/ Meter: 007\n/ Tidal Correction: {'Enabled' if enabled else 'Disabled'}\n/ Station: a1\n/ Column Headers:\n"
    )
    text += "".join(f"/ {name}\n" for name in names.split()) + "/\n2024 3 1 0 9 6 50 0.05 1500.1 -12.5\n"
    (row,) = read(text).readings.itertuples()
    assert (row.reading, row.instrument_height_m) == pytest.approx((1500.05 if enabled else 1500.1, -0.125))
    assert row.time_utc == pd.Timestamp("2024-03-01T00:09:06.050Z")


def test_appendix_b_has_four_readings_a_row_in_the_standards_units(read):
    text = """点号,点名,年,月,日,时间,读数,气压,仪器高,高程,仪器号,经度,纬度,测静,\
读数1,读数2,读数3,读数4,时间1,时间2,时间3,时间4
SHXA,西安,2016,1,12,23:59,1234.560,97200,212,405,G796,108.9,34.2,,1234.561,.590,1234.560,.560,23:57,23:58,23:59,0:00
SHXA,西安,2016,1,13,0:40,1234.570,97200,212,405,G796,108.9,34.2,是,,,,,,,,
"""
    readings = read(text, timezone="+08:00").readings
    np.testing.assert_allclose(readings["reading"], [1234.561, 1234.590, 1234.560, 1234.560, 1234.570])
    assert readings["time_utc"].dt.strftime("%d %H:%M").tolist() == [
        "12 15:57",
        "12 15:58",
        "12 15:59",
        "12 16:00",
        "12 16:40",
    ]
    np.testing.assert_allclose(readings.loc[0, ["pressure_hpa", "instrument_height_m"]].astype(float), [972, 0.212])
    assert readings["after_break"].tolist() == [False] * 4 + [True]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CG5_HEADER + CG5_STATIONS, "no readings"),
        (CG6.rpartition("1001")[0], "no readings"),
        (REPORT, "no readings"),
        (CG5[:-30], "row 17.*cut off"),
        (CG5.replace("4000.100", "4000.1OO"), "row 17.*not a number"),
        (CG5_HEADER + CG5_POSITIONS + cg5_row(), "no Note"),
        (CG6.replace("11011", "--").replace("4000.1000", "4000.3000"), "whether CorrGrav includes the tide"),
        (BURRIS + BURRIS[:40], "row 2.*cut off"),
        (BURRIS.replace("P1", "P 1"), "without spaces"),
        (BURRIS.replace("2024/03/01", "03/01/2024"), "never guessed"),
    ],
)
def test_faulty_files_are_named(read, text, message):
    with pytest.raises(gravgis.InputError, match=f"file0.*{message}"):
        read(text, timezone="UTC")


def test_repeated_rows_count_once_but_equal_readings_of_one_minute_are_real(read):
    assert len(read(CG5 + cg5_row()).readings) == 1
    rows = ["M,A,2024-03-01T08:00Z,1.5\n"] * 2 + ["M,B,2024-03-01T09:00Z,2.5\n"]
    result = read("meter,station,time,reading\n" + "".join(rows * 2))
    assert len(result.readings) == found(result, "duplicate_readings")[0].measured == 3


@pytest.mark.parametrize(("old", "new"), [("1001.", "1002."), ("4000.100", "4000.200")])
def test_an_edited_file_beside_its_original_is_refused(read, old, new):
    with pytest.raises(gravgis.InputError, match=r"file1.*file0, row 17.*Keep one"):
        read(CG5, CG5.replace(old, new))


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8", "utf-16"])
def test_a_report_is_reduced_to_the_mark(tmp_path, encoding):
    (tmp_path / "k1.txt").write_text(REPORT, encoding)
    assert read_control([tmp_path / "k1.txt"], Intake()).loc["K1"].tolist() == pytest.approx(
        [979_000.325, 0.0021, "datum", False]
    )


def test_reports_that_disagree_or_lack_a_value_are_refused(tmp_path):
    texts = {"a": REPORT, "b": REPORT.replace("000000.00", "000004.00"), "c": REPORT.replace("000000.00", "000050.00")}
    for name, text in (texts | {"d": REPORT.replace("130.00 cm", "")}).items():
        (tmp_path / name).write_text(text, "latin-1")
    assert read_control([tmp_path / "a", tmp_path / "b"], Intake())["gravity_mgal"].iloc[0] == pytest.approx(
        979_000.327, abs=1e-6
    )
    with pytest.raises(gravgis.InputError, match=r"differ by 0\.050"):
        read_control([tmp_path / "a", tmp_path / "c"], Intake())
    with pytest.raises(gravgis.InputError, match="Transfer Height"):
        read_control([tmp_path / "d"], Intake())


def test_an_unknown_word_for_the_tide_switch_is_never_taken_for_off(read):
    assert read(CG5.replace("YES", "ON")).readings["reading"][0] == pytest.approx(4000.05)
    with pytest.raises(gravgis.InputError, match="neither on nor off"):
        read(CG5.replace("YES", "JA"))


def test_a_lone_word_in_a_note_is_judged_by_how_stations_are_noted(read):
    def dump(*notes):
        rows = (f"/\tNote:\t{note}\n" + cg5_row("34.2", "108.9", f"08:0{n}:00") for n, note in enumerate(notes))
        return CG5_HEADER + CG5_POSITIONS + "".join(rows)

    assert read(dump("1000", "1001")).readings["station"].tolist() == ["1000", "1001"]
    assert read(dump("1000 40 41", "1001")).readings["pressure_hpa"].tolist() == [1001, 1001]
    with pytest.raises(gravgis.InputError, match="Put # before a remark"):
        read(dump("P1 40 41", "windy"))
