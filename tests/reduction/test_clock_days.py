"""Clocks that were wrong for part of a survey, and zones that disagree."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import gravgis
from gravgis.reduction.tide import tide_correction_mgal
from tests.support import found
from tests.support.books import errors_mgal
from tests.support.clocks import OUT_AND_BACK, adjust, days
from tests.support.dumps import CG5_HEADER, CG5_STATIONS, CG6, cg5_row

LOOPS = ("ABCDEFA", "AGHIJKA", "ALMBNOA", "APCGLDA")


def advised(finding):
    """The rows of the meters table that a finding spells out."""
    rows = re.findall(r"meter=.*?clock_offset_h=[+-]\d+", finding.message)
    return pd.DataFrame([dict(cell.split("=") for cell in row.split(", ")) for row in rows])


def assert_advice_mends(books, finding, right):
    mended = adjust(books, meters=advised(finding))
    assert not found(mended, "clock_error")
    assert not found(mended, "clock_offset_unused")
    assert (errors_mgal(mended) - errors_mgal(right)).abs().max() < 1e-9


@pytest.mark.parametrize(
    ("fast_h", "cells"),
    [
        ({2: -8}, {"date": "2024-05-09"}),
        ({3: -8, 4: -8}, {"date": "2024-05-10", "until": "2024-05-11"}),
        ({1: 8}, None),  # it runs past midnight, into the date of the next day's work
    ],
)
def test_wrong_days_are_named_and_the_advice_mends_just_those(fast_h, cells):
    books = days(fast_h=fast_h)
    (finding,) = found(adjust(books), "clock_error", "fail")
    assert finding.measured == -next(iter(fast_h.values()))
    assert cells is None or advised(finding).iloc[0].drop(["meter", "clock_offset_h"]).to_dict() == cells
    assert_advice_mends(books, finding, adjust(days()))


def test_a_wrong_day_that_runs_into_the_next_is_shifted_alone_and_not_onto_it():
    routes = ("ABCDEFDCBA", "AFGHIJHGFA", "AJKLMNLKJA", "ANOPBCPONA")
    books = days(routes, fast_h={1: 10})
    assert books["time"].diff()[books["day"] == 2].iloc[0] < pd.Timedelta(hours=4)
    (finding,) = found(adjust(books), "clock_error")
    assert finding.measured == -10
    assert_advice_mends(books, finding, adjust(days(routes)))


def test_a_wrong_file_is_named(tmp_path):
    books = days(fast_h={0: -8, 1: -8})
    files = [tmp_path / "early.csv", tmp_path / "late.csv"]
    for file, is_in in zip(files, (books["day"] < 2, books["day"] >= 2), strict=True):
        books[is_in].to_csv(file, index=False)
    (finding,) = found(adjust(files), "clock_error", "fail")
    assert advised(finding).to_dict("records") == [{"meter": "M1", "file": "early.csv", "clock_offset_h": "+8"}]
    assert_advice_mends(files, finding, adjust(days()))


def test_a_meters_own_tide_shows_a_wrong_day_in_one_file():
    books = days(LOOPS, fast_h={2: -3}).rename(columns={"own_tide": "meter_tide_mgal"})
    (finding,) = found(gravgis.read_readings(books, timezone="+08:00"), "clock_error", "fail")
    assert advised(finding).to_dict("records") == [{"meter": "M1", "date": "2024-05-09", "clock_offset_h": "+3"}]
    assert_advice_mends(books, finding, adjust(days(LOOPS)))


def test_one_meters_wrong_clock_does_not_hide_anothers():
    first = days(fast_h=dict.fromkeys(range(5), 3)).rename(columns={"own_tide": "meter_tide_mgal"})
    second = days(fast_h=dict.fromkeys(range(5), -8), meter="M2", seed=1)
    assert [(f.subject, f.measured) for f in found(adjust([first, second]), "clock_error")] == [("M1", -3), ("M2", 8)]


def test_of_two_shifts_half_a_day_apart_the_smaller_is_advised_and_both_are_named():
    """On the equator the tide has no daily wave. Its main one repeats after 12.4 h."""
    books = days(OUT_AND_BACK[:1] * 4, dict.fromkeys(range(4), 2), noise_mgal=0.01, lat=0.0)
    (finding,) = found(adjust(books), "clock_error", "fail")
    assert finding.measured == -2
    assert re.search(r"A shift of (-14|-15|\+10|\+11) h fits too", finding.message)


def test_a_tare_is_no_wrong_clock():
    books = days()
    books.loc[17:, "reading"] += 0.2
    assert not found(adjust(books), "clock_error")


@pytest.mark.slow
def test_sound_surveys_seldom_get_a_word_on_their_clocks_and_wrong_days_do():
    def speaks(seed, **options):
        first = f"{pd.Timestamp('2024-01-01') + pd.Timedelta(days=9 * seed):%Y-%m-%d}"
        books = days((OUT_AND_BACK, LOOPS)[seed % 2], first=first, seed=seed, **options)
        return [finding.measured for finding in found(adjust(books), "clock_error")]

    assert np.mean([bool(speaks(seed, noise_mgal=0.008, drift_sd=0.015)) for seed in range(40)]) < 1 / 20
    assert np.mean([speaks(seed, fast_h={2: 8}) == [-8] for seed in range(40)]) >= 0.9


@pytest.mark.parametrize(
    ("table", "expected_h"),
    [
        ("meter,date,clock_offset_h\nM1,2024-05-08,2", [0, 2, 0]),
        ("仪器号,日期,截止日期,钟差\nM1,2024年5月8日,2024年5月9日,2", [0, 2, 2]),
        ("meter,scale,date,clock_offset_h\nM1,1,,1\nM1,,2024-05-08,0", [1, 0, 1]),
        ("meter,scale,date,clock_offset_h\nM1,1,,0\nM1,1,2024-05-08,2", [0, 2, 0]),
        ("meter,date,until,clock_offset_h\nM1,2024-05-08,,3\nM1,2024-05-07,2024-05-09,1", [1, 3, 1]),
        ("meter,scale,date,until,clock_offset_h\nM1,1,,,\nM1,1,2024-05-08,2024-05-08,2", [0, 2, 0]),
        ("meter,scale,file,clock_offset_h\nM1,1,certificate.pdf,2", [2, 2, 2]),
        ("meter,scale,file,clock_offset_h\nM1,1,another.csv,2", [0, 0, 0]),
        ("meter,scale,date,clock_offset_h\nM1,1,2024-05-08,2", [2, 2, 2]),  # beside a calibration, the meter's own
    ],
)
def test_rows_of_the_meters_table_shift_their_own_days(table, expected_h):
    books = days(OUT_AND_BACK[:3])
    network = adjust(books, meters=pd.read_csv(io.StringIO(table), dtype=str))
    written = books["time"].dt.tz_localize("+08:00")
    moved_h = (network.readings["time_utc"] - written) / pd.Timedelta(hours=1)
    assert moved_h.groupby(books["day"]).mean().tolist() == expected_h
    assert bool(found(network, "clock_offset_dated")) == (table.endswith("2024-05-08,2") and expected_h == [2, 2, 2])
    assert bool(found(network, "meter_uncalibrated")) == ("scale" not in table)


def test_a_row_that_shifts_nothing_is_named_and_one_that_ends_too_soon_is_refused():
    meters = pd.DataFrame({"meter": "M1", "date": ["2023-05-08"], "clock_offset_h": 8})
    assert found(adjust(days(OUT_AND_BACK[:1]), meters=meters), "clock_offset_unused", "warning")
    with pytest.raises(gravgis.InputError, match="before the row's date"):
        adjust(days(OUT_AND_BACK[:1]), meters=meters.assign(until="2023-05-07"))


def cg5_loop(path, clock_offset_h, gmt_diff=0.0):
    """From 08:00 to 16:00 in Beijing, by a clock that is so far ahead of UTC."""
    utc = pd.Series(pd.date_range("2024-05-08 00:00", periods=9, freq="1h", tz="UTC"))
    clock = utc + pd.Timedelta(hours=clock_offset_h)
    true, believed = (
        tide_correction_mgal(np.full(9, 108.9), np.full(9, 34.2), times)
        for times in (utc, clock + pd.Timedelta(hours=gmt_diff))
    )
    rows = (
        cg5_row(second=f"{n % 8}.0", time=f"{at:%T}", date=f"{at:%Y/%m/%d}", grav=4000 + n % 8 - real + own, tide=own)
        for n, (at, real, own) in enumerate(zip(clock, true, believed, strict=True))
    )
    path.write_text(CG5_HEADER.replace("-8.0", f"{gmt_diff:.1f}") + CG5_STATIONS + "".join(rows))
    return path


def zone_codes(result):
    return [f.code for f in result.findings if f.code.startswith(("timezone", "clock", "gmt", "meter_tide"))]


@pytest.mark.parametrize(
    ("clock_offset_h", "gmt_diff", "codes"),
    [
        (8, 0, ["timezone_overrides"]),
        (8, 8, ["timezone_overrides"]),
        (0, 0, ["timezone_not_applied"]),
        (8, -8, []),
    ],
)
def test_a_zone_given_for_a_cg5_holds_where_daylight_speaks_for_it(tmp_path, clock_offset_h, gmt_diff, codes):
    dump = cg5_loop(tmp_path / "dump.txt", clock_offset_h, gmt_diff)
    network = gravgis.adjust_network(dump, timezone="+08:00")
    assert zone_codes(network) == codes
    assert network.stations["gravity_mgal"].to_numpy() == pytest.approx(np.arange(8), abs=0.002)
    read = gravgis.read_readings(dump, timezone="+08:00")
    assert zone_codes(read) == codes
    again = gravgis.adjust_network(read.write(tmp_path / "readings.csv"))
    assert zone_codes(again) == []
    assert again.stations["gravity_mgal"].tolist() == pytest.approx(network.stations["gravity_mgal"].tolist())


@pytest.mark.parametrize(("gmt_diff", "offset_h"), [(0, -8), (8, -16)])
def test_a_zone_and_an_offset_that_mend_the_same_fault_do_not_add_up(tmp_path, gmt_diff, offset_h):
    meters = pd.DataFrame({"meter": ["40001"], "clock_offset_h": offset_h})
    network = gravgis.adjust_network(cg5_loop(tmp_path / "dump.txt", 8, gmt_diff), timezone="+08:00", meters=meters)
    assert zone_codes(network) == []
    assert network.stations["gravity_mgal"].to_numpy() == pytest.approx(np.arange(8), abs=0.002)


@pytest.mark.parametrize("time_utc", ["2024-05-08T11:00:30Z", "2024-05-08T03:00:30Z"])
def test_an_exclusion_holds_whether_it_was_noted_by_the_meters_zone_or_by_the_one_given(tmp_path, time_utc):
    off = pd.DataFrame({"kind": ["setup"], "meter": "40001", "station": "3", "time_utc": time_utc, "reason": "wind"})
    network = gravgis.adjust_network(cg5_loop(tmp_path / "dump.txt", 8), timezone="+08:00", exclusions=off)
    assert "2024-05-08 11:00 +08:00" in found(network, "excluded")[0].message
    assert "3" not in network.stations["station"].tolist()


def test_a_tide_computed_for_the_night_blames_the_meters_setting_and_not_the_zone_given():
    books = days(LOOPS[:1])
    believed = books["time"].dt.tz_localize("UTC")
    books["meter_tide_mgal"] = tide_correction_mgal(books["lon"].to_numpy(), books["lat"].to_numpy(), believed)
    network = adjust(books)
    assert zone_codes(network) == ["meter_tide"]
    assert "+8 h" in found(network, "meter_tide", "warning")[0].message


def test_a_cg6_keeps_utc_and_says_how_to_change_that(tmp_path):
    (tmp_path / "night.dat").write_text(CG6.replace("23:59:30", "16:00:00"))
    read = gravgis.read_readings(tmp_path / "night.dat", timezone="+08:00")
    assert read.readings["time_utc"][0].hour == 16
    (finding,) = found(read, "timezone_not_applied", "warning")
    assert (finding.measured, "night" in finding.message.replace("night.dat", "")) == (-8, True)


@pytest.mark.parametrize("stated_by", ["option", "heading"])
def test_times_are_shown_in_the_books_zone(stated_by):
    books = days(OUT_AND_BACK[:1] * 3)
    books.loc[9, "reading"] += 1
    expected = f"{books['time'][9]:%Y-%m-%d %H:%M} +08:00"
    off = {"kind": "setup", "meter": "M1", "station": ["C"], "time_utc": expected, "reason": "misread"}
    options = {} if stated_by == "option" else {"timezone": None}
    books = books if stated_by == "option" else books.rename(columns={"time": "时间(北京时间)"})
    network = adjust(books, **options)
    assert network.setups["time_local"][9] == network.readings["time_local"][9] == expected
    assert expected in found(network, "suspect_setup")[0].message
    assert expected in found(adjust(books, exclusions=pd.DataFrame(off), **options), "excluded")[0].message
