import numpy as np
import pandas as pd
import pytest

import gravgis
from gravgis.reduction.tide import tide_correction_mgal
from tests.support import SAMPLE, found
from tests.support.dumps import CG5_HEADER, CG5_STATIONS, cg5_row
from tests.support.real import north_china


def shifts(result, code="clock_error"):
    return [finding.measured for finding in found(result, code, "fail")]


@pytest.mark.parametrize(("timezone", "shift_h"), [("-07:00", -7), ("+01:00", 1), ("+05:30", 5.5)])
def test_a_wrong_zone_is_named_from_the_meters_own_tide(reference_data, timezone, shift_h):
    file = reference_data / "usgs_burris" / "B44_2017-12-05.txt"
    assert shifts(gravgis.read_readings(file, timezone=timezone)) == [shift_h]
    meters = pd.DataFrame({"meter": ["B44"], "clock_offset_h": shift_h})
    mended, right = (
        gravgis.adjust_network(file, timezone=timezone, meters=meters),
        gravgis.adjust_network(file, timezone="UTC"),
    )
    assert not shifts(mended)
    pd.testing.assert_frame_equal(mended.stations, right.stations)


@pytest.mark.parametrize(("timezone", "shift_h"), [("UTC", [-8, -8]), ("-08:00", [-16, -16]), ("+08:00", [])])
def test_a_wrong_zone_is_named_from_the_readings_alone(reference_data, timezone, shift_h):
    assert shifts(north_china(reference_data, timezone=timezone)) == shift_h


def cg5_day(gmt_diff):
    """A day in Beijing time, with the tide that the meter computes from its own setting."""
    local = pd.Series(pd.date_range("2024-03-10 19:00", periods=9, freq="45min", tz="UTC"))
    true, believed = (
        tide_correction_mgal(np.full(9, 108.9), np.full(9, 34.2), local + pd.Timedelta(hours=h)) for h in (-8, gmt_diff)
    )
    rows = (
        cg5_row(
            second=f"{station}.0000000",
            time=f"{time:%T}",
            date=f"{time:%Y/%m/%d}",
            grav=4000 + station - real + own,
            tide=own,
        )
        for station, time, real, own in zip([1, 2, 3, 4, 5, 4, 3, 2, 1], local, true, believed, strict=True)
    )
    return CG5_HEADER.replace("-8.0", f"{gmt_diff:.1f}") + CG5_STATIONS + "".join(rows)


@pytest.mark.parametrize(("gmt_diff", "offset_h", "named"), [(-8, 0, []), (8, 0, [-16]), (8, -16, [])])
def test_a_wrong_gmt_diff_sign_is_named_and_can_be_mended(tmp_path, gmt_diff, offset_h, named):
    (tmp_path / "day.txt").write_text(cg5_day(gmt_diff))
    network = gravgis.adjust_network(
        tmp_path / "day.txt", meters=pd.DataFrame({"meter": ["040001"], "钟差(min)": 60 * offset_h})
    )
    assert shifts(network, "gmt_diff_sign") == named
    assert not shifts(network)
    assert network.lines["kind"].tolist() == ["closed"], "the line crosses midnight"
    assert ((network.stations["gravity_mgal"] - np.arange(5)).abs().max() < 0.002) == (not named)


def test_a_tide_that_no_zone_explains_is_a_warning(tmp_path):
    (tmp_path / "day.txt").write_text(cg5_day(-8).replace("2024/03/1", "2024/08/1"))
    assert found(gravgis.read_readings(tmp_path / "day.txt"), "meter_tide", "warning")


def test_readings_that_hold_a_tide_already_are_noticed(sample_survey):
    setups = sample_survey.network.setups.query("meter == 'A101'")  # the one without the misreading
    book = setups[["meter", "station", "time_utc"]].assign(reading=setups["reduced_mgal"])
    assert found(gravgis.adjust_network(book, stations=SAMPLE / "stations.csv"), "tide_applied_twice", "fail")
    assert not found(gravgis.adjust_network(book, stations=SAMPLE / "stations.csv", tide=False), "tide_applied_twice")
