"""The stages of the reduction, each by itself."""

from datetime import UTC

import numpy as np
import pandas as pd
import pytest

from gravgis.reduction.corrections import instrument_heights, pressure_corrections
from gravgis.reduction.exclusions import Exclusion, check_exclusions
from gravgis.reduction.observations import observe
from gravgis.reduction.positions import locate_stations
from gravgis.reduction.timing.clock import TideMismatch, check_meter_tides, compare_meter_tides
from gravgis.reduction.timing.clock_offsets import with_clock_offsets
from tests.support.books import START
from tests.support.instruments import tide_mgal
from tests.support.setups import setups


def off(kind, hours, station="", row=1):
    return Exclusion(kind, "M1", station, START + pd.Timedelta(hours=hours), "knocked", row)


def test_a_missing_height_comes_from_its_stay_or_else_is_the_meters_usual_one():
    heights_m = [np.nan, 0.2, 0.2, np.nan, 0.3]
    heights = instrument_heights(
        pd.DataFrame({"meter": "M1", "station": list("AABCA"), "instrument_height_m": heights_m})
    )
    assert heights.height_m.tolist() == [0.2, 0.2, 0.2, 0.2, 0.3]
    assert heights.is_assumed.tolist() == [False, False, False, True, False]


def test_pressure_is_corrected_only_where_it_is_believable():
    """At sea level the normal pressure is 1013.25 hPa, and each hPa more is worth 0.3 µGal."""
    pressures_hpa = [1023.25, 700, np.nan, 1000, 1000, 1000]
    books = {"meter": "M1", "file": list("aaabbb"), "station": list("ABCABC"), "pressure_hpa": pressures_hpa}
    pressures = pressure_corrections(pd.DataFrame(books), np.zeros(6))
    assert pressures.correction_mgal == pytest.approx([0.003, 0, 0, 0, 0, 0])
    assert np.flatnonzero(pressures.is_unusable).tolist() == [1]
    assert np.flatnonzero(pressures.is_placeholder).tolist() == [3, 4, 5]


def test_a_visit_a_minute_of_latitude_from_its_station_is_astray_by_a_nautical_mile():
    listed = pd.DataFrame({"lon": [108.0], "lat": [45.0]}, index=["A"])
    visits = {"meter": "M1", "station": list("ABA"), "lon": 108.0, "lat": [45, 46, 45 + 1 / 60]}
    located = locate_stations(listed, pd.DataFrame(visits).assign(file="book.csv", rough_position=False))
    assert located.sites["lat"].to_dict() == {"A": 45, "B": 46}
    assert located.astray["away_km"].tolist() == pytest.approx([1.852], abs=0.005)


def own_tides(late_h=0, **columns):
    times = START + pd.to_timedelta(np.arange(12), unit="h")
    book = {
        "meter": "M1",
        "file": "day.dat",
        "station": "A",
        "lon": 108.94,
        "lat": 34.26,
        "meter_tide_mgal": tide_mgal(times),
    }
    clock = {"time_utc": times + pd.Timedelta(hours=late_h), "utc_offset_h": 0.0, "zone_shift_h": 0.0}
    return with_clock_offsets(pd.DataFrame(book | clock | columns), {})[0]


def test_a_meters_own_tide_shows_how_far_its_times_are_off():
    assert compare_meter_tides(own_tides()) == []
    (mismatch,) = compare_meter_tides(own_tides(late_h=8))
    assert mismatch.shift_h == -8


def test_files_that_need_the_same_shift_share_a_finding():
    readings = own_tides(file=np.repeat(list("abc"), 4))
    mismatches = [TideMismatch("M1", readings.index[4 * n : 4 * n + 4], 0.1, h) for n, h in enumerate((8, None, 8))]
    shift, other = check_meter_tides(mismatches, readings)
    assert (shift.code, other.code) == ("clock_error", "meter_tide")
    assert "file=a, clock_offset_h=+8; meter=M1, file=c, clock_offset_h=+8" in shift.message


def test_each_exclusion_is_matched_with_what_it_means_or_with_nothing():
    exclusions = [off("tare", 5.5), off("tare", -1), off("setup", 1.05, "B"), off("setup", 1.5, "B"), off("line", 9)]
    matches = observe(setups("ABCACADA"), {}, exclusions).matches
    assert [match.place for match in matches] == [6, None, 1, None, None]
    found = [finding.subject for finding in check_exclusions(matches, UTC) if finding.code == "excluded"]
    assert found == ["D", "B"]
