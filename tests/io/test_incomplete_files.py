"""CG-3 dumps, and files that leave out their header, their meter or their stations."""

import numpy as np
import pandas as pd
import pytest

import gravgis
from gravgis.core.progress import silent
from gravgis.io.field.meters import read_field_files
from gravgis.io.tables.intake import Intake
from gravgis.reduction.tide import tide_correction_mgal
from tests.support.dumps import (
    CG3_HEADER,
    CG5_HEADER,
    CG5_POSITIONS,
    CG5_STATIONS,
    CG6,
    CG6_ROW,
    TABLET_ROW,
    cg3_row,
    cg5_row,
)


@pytest.fixture
def read(tmp_path):
    """The readings, and the messages by code."""

    def read(*texts, timezone="UTC", meters=None, **named):
        files = {tmp_path / f"{name}.txt": text for name, text in (dict(enumerate(texts)) | named).items()}
        for file, text in files.items():
            file.write_text(text, encoding="utf-8")
        intake, table = Intake(), meters and pd.DataFrame({"meter": meters, "scale": 1.001})
        readings = read_field_files(list(files), timezone, intake, silent, table).readings
        return readings, {finding.code: finding.message for finding in intake.findings}

    return read


def local_times(readings):
    return readings["time_utc"].dt.tz_convert("+08:00").dt.strftime("%d %H:%M").tolist()


def test_a_cg3_counts_zone_and_longitude_west(read):
    readings, said = read(CG3_HEADER + cg3_row(-15) + cg3_row(-15, "08:02:00").replace("*", " "))
    first = readings.iloc[0]
    assert first[["meter", "station", "meter_line", "lon", "lat"]].tolist() == ["300017", "-15", "12", 108.9, 34.2]
    assert first[["meter_sd_mgal", "tilt_y_arcsec", "rejected_samples", "utc_offset_h"]].tolist() == [0.02, -4, 2, 8]
    assert first["time_utc"] == pd.Timestamp("1998-03-01T00:00:30Z")
    assert readings["reading"].tolist() == [4000.05] * 2
    assert not said


def test_each_cg3_block_has_its_own_line_date_and_drift(read):
    later = CG3_HEADER.replace("12.  Grid", "13.  Grid").replace("98/03/01", "98/03/04")
    text = CG3_HEADER + cg3_row() + later + cg3_row() + later.replace("0.31", "0.35") + cg3_row(time="09:00:00")
    readings, _ = read(text)
    assert local_times(readings) == ["01 08:00", "04 08:00", "04 09:00"]
    assert readings[["meter_line", "after_break"]].to_numpy().tolist() == [["12", False], ["13", False], ["13", True]]


@pytest.mark.parametrize(
    ("visits", "has_tide"),
    [
        ([(1, "01 23:50"), (1, "02 00:10"), (1, "02 23:00"), (1, "03 00:05")], False),
        ([(1, "01 23:50"), (2, "02 00:10")], False),
        ([(1, "01 08:00"), (1, "01 17:00"), (2, "01 09:00")], False),  # sorted by station
        ([(1, "01 08:00"), (2, "01 17:00"), (3, "02 08:00")], True),  # only looks so
        ([(1, "01 23:00"), (1, "02 08:00"), (2, "01 23:30"), (3, "02 02:00")], True),  # sorted, across midnight
    ],
)
def test_a_cg3s_rows_get_their_dates(read, visits, has_tide):
    times = pd.Series(pd.to_datetime([f"1998-03-{time}+08:00" for _, time in visits], utc=True))
    tides = has_tide * tide_correction_mgal(np.full(len(times), 108.9), np.full(len(times), 34.2), times)
    rows = (cg3_row(station, f"{time[3:]}:00", tide=tide) for (station, time), tide in zip(visits, tides, strict=True))
    assert local_times(read(CG3_HEADER + "".join(rows))[0]) == sorted(time for _, time in visits)


@pytest.mark.parametrize("is_applied", [True, False])
@pytest.mark.parametrize(("header", "row"), [("", cg5_row), (CG3_HEADER, cg3_row)], ids=["CG-5", "CG-3"])
def test_repeats_show_whether_the_tide_is_in(read, header, row, is_applied):
    hours = np.arange(10)
    tides = (0.1 * np.sin(hours / 2)).round(3)
    sensed = 4000 + 0.02 * hours - tides
    rows = (row(time=f"{h:02}:00:00", grav=sensed[h] + is_applied * tides[h], tide=tides[h]) for h in hours)
    readings, said = read(header + "".join(rows))
    np.testing.assert_allclose(readings["reading"], sensed, rtol=0, atol=1e-6)
    assert ("does not include" in said.get("header_missing", "")) != is_applied


@pytest.mark.parametrize(
    ("text", "model", "station"),
    [
        (cg5_row(), "CG-5", "1001"),
        (cg5_row("2.5000000", "10.5000000"), "CG-5", "10.5"),
        (cg5_row("34.2000100", "108.9000000"), "CG-5", "N34.20001E108.90000"),
        (cg5_row("", "20.000"), "CG-5", "20"),
        (",".join(cg5_row().split()), "CG-5", "1001"),
        (CG5_STATIONS + cg5_row(), "CG-5", "1001"),
        (CG5_STATIONS.replace("-", " ").strip("/") + cg5_row(), "CG-5", "1001"),
        (CG5_HEADER.replace("Tide Correction", "Other") + cg5_row(), "CG-5", "1001"),
        (CG6_ROW, "CG-6", "1"),
        (CG6_ROW.replace("\t", " "), "CG-6", "1"),
        (CG6.partition("/Station")[0] + CG6_ROW.replace("\t", ","), "CG-6", "1"),
        ("/ Station: 5\n/ Tidal Correction: Enabled\n" + TABLET_ROW, "CG-6 tablet", "5"),
    ],
)
def test_rows_without_their_header_are_read_and_called_what_they_are(read, text, model, station):
    readings, said = read(text)
    assert readings[["station", "reading"]].to_numpy().tolist() == [[station, 4000.05]]
    assert f"as {model} rows" in said["header_missing"]


def test_a_later_header_serves_the_rows_before_it(read):
    header = CG5_HEADER.replace("YES", "NO") + CG5_STATIONS
    readings, said = read(cg5_row() + header + cg5_row(time="09:00:00"), CG6_ROW + CG6, timezone=None)
    assert readings["meter"].tolist() == ["24010001"] * 2 + ["40001"] * 2
    assert readings["reading"].tolist()[2:] == [4000.1] * 2
    assert not readings["after_break"].any()
    assert "meter_assumed" not in said


def test_early_cg5_rows_count_their_days_from_the_header(read):
    rows = [cg5_row(date=""), cg5_row(time="07:00:00", date="").replace("45000.", "45003.")]
    readings, said = read(CG5_HEADER + "/ Date: 2019/ 8/16\n" + CG5_STATIONS.replace("---DATE", "") + "".join(rows))
    assert local_times(readings) == ["16 08:00", "19 07:00"]
    assert "no DATE" in said["header_missing"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (cg5_row(), "CG-5 rows.*`timezone`.*GMT DIFF"),
        (cg5_row(date=""), "CG-5 row.*Date:"),
        (cg3_row(), "CG-3 row.*Date:"),
        (CG6_ROW.replace("\t11011", ""), "CG-6 row.*Station Date"),
        ("Day two\n" + CG6_ROW, "CG-6 row.*Station Date"),
        (TABLET_ROW, "CG-6 tablet row.*Station:"),
        (CG5_HEADER + CG5_POSITIONS + cg5_row("0", "0"), "CG-5 row.*Note: P12"),
    ],
)
def test_what_cannot_be_known_is_asked_for_under_the_formats_name(read, text, message):
    with pytest.raises(gravgis.InputError, match=message):
        read(text, timezone=None)


def gps_dump(*visits, day=1):
    """Each visit is a Line, metres north and mGal."""
    blocks = (
        f"Line\t{line:8.3f}N\n{CG5_POSITIONS}"
        + cg5_row(f"{34.2 + north_m / 110_930:.7f}", "108.9", f"08:{9 * n:02}:00", f"2024/03/0{day}", 4000 + mgal)
        for n, (line, north_m, mgal) in enumerate(visits)
    )
    return CG5_HEADER + "".join(blocks)


@pytest.mark.parametrize(
    ("visits", "places", "how"),
    [
        ([(9, 0, 0), (1, 500, 1), (2, 900, 2), (9, 12, 0)], [0, 1, 2, 0], "Line"),
        ([(9, 0, 0), (1, 0, 1), (2, 0, 2), (9, 0, 0)], [0, 1, 2, 0], "Line"),  # the position was never renewed
        ([(1, 0, 0), (1, 500, 1), (1, 900, 2), (1, 25, 0)], [0, 1, 2, 0], "positions"),
        ([(1, 0, 0), (2, 500, 1), (3, 900, 2), (4, 12, 0)], [0, 1, 2, 0], "positions"),  # Line counts set-ups
        ([(1, 0, 0), (1, 20, 0), (1, 40, 0), (2, 60, 0), (2, 3, 0)], [0, 1, 2, 3, 0], "within 10 m"),
    ],
)
def test_stations_without_notes_are_told_apart(read, visits, places, how):
    readings, said = read(gps_dump(*visits))
    assert pd.factorize(readings["station"])[0].tolist() == places
    assert how in said["stations_assumed"]


def test_a_place_has_one_name_in_all_files_whatever_their_lines(read):
    days = gps_dump((9, 0, 0), (1, 500, 1)), gps_dump((9, 8, 0), (1, 2000, 3), day=2)
    assert read(*days)[0]["station"].tolist() == read(*days[::-1])[0]["station"].tolist()
    assert pd.factorize(read(*days)[0]["station"])[0].tolist() == [0, 1, 0, 2]


def test_stations_that_nothing_tells_apart_are_refused(read):
    with pytest.raises(gravgis.InputError, match="neither its Line nor its position"):
        read(gps_dump((1, 0, 0), (1, 0, 1)))


def book(day=1, minute=0, level=3000):
    rows = (f"{s},2024-03-0{day} {8 + n:02}:{minute:02},{level + 10 * (s == 'B')}\n" for n, s in enumerate("ABA"))
    return "station,time,reading\n" + "".join(rows)


@pytest.mark.parametrize(
    ("files", "meters", "names"),
    [
        ({"day1": book(), "day2": book(2)}, None, ["day1"]),
        ({"day1": book(), "copy": book()}, None, ["copy"]),
        ({"li": book(), "wang": book(1, 5, 2000)}, None, ["li", "wang"]),
        ({"day1": "观测手簿\n仪器号：,G-796,日期：2024\n" + book()}, None, ["G-796"]),
        ({"day1": "Gravimeter G796, heights in meter 2\n" + book()}, None, ["G796"]),
        ({"day1": book(), "day2": book(2)}, ["G7"], ["G7"]),
        ({"a_G796": book(), "b_G570": book(2)}, ["G570", "G796", "G800"], ["G570", "G796"]),
        ({"a": book(), "b": CG6}, ["G7", "024010001"], ["24010001", "G7"]),
        ({"a": book(), "b": cg5_row(date="2024/03/02")}, None, ["a", "b"]),
    ],
)
def test_a_book_without_a_meter_is_told_its_name(read, files, meters, names):
    readings, said = read(meters=meters, **files)
    assert readings["meter"].unique().tolist() == names
    assert "meter_assumed" in said


def test_the_sheets_of_a_workbook_are_one_meters(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as workbook:
        for day in (1, 2):
            rows = [line.split(",") for line in book(day).splitlines()]
            pd.DataFrame(rows).to_excel(workbook, sheet_name=f"day {day}", header=False, index=False)
    assert gravgis.read_readings(tmp_path / "book.xlsx", timezone="UTC").readings["meter"].tolist() == ["book"] * 6


@pytest.mark.parametrize(
    ("text", "meters", "message"),
    [
        (book(), ["G570", "G796"], "names no meter.*G570, G796"),
        (book().replace("\n", ",Meter No.\n", 1).replace("0\n", "0,7\n"), None, "no column 'meter'"),
        (book() + book(1, 5, 2000).partition("\n")[2], None, "several meters"),
    ],
)
def test_a_meter_is_not_guessed_where_there_may_be_several(read, text, meters, message):
    with pytest.raises(gravgis.InputError, match=message):
        read(text, meters=meters)


def test_real_dumps_give_the_same_readings_without_their_headers(reference_data, read):
    for file in (reference_data / "scintrex" / "cg5_beside_cg6").iterdir():
        rows = [line for line in file.read_text().splitlines() if not line.startswith(("/", "Line"))]
        columns = ["station", "time_utc", "reading", "meter_line"]
        pd.testing.assert_frame_equal(read("\n".join(rows))[0][columns], read(file.read_text())[0][columns])
