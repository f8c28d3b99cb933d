"""Every way of leaving data out counts as a rejection (GB/T 17944-2018 7.1.3, 6.4.9 b)."""

import numpy as np
import pandas as pd
import pytest

import gravgis
from tests.support import found
from tests.support.books import START, adjust, book, control, sites

LINES = [book("ABA", start=24 * day) for day in range(5)]


def excluding(kind, days, hour=1):
    times = [START + pd.Timedelta(hours=24 * day + hour) for day in days]
    return pd.DataFrame({"kind": kind, "meter": "M1", "station": "B", "time_utc": times, "reason": "wind"})


def inactive(days, active=(0, 0, 0)):
    return [line.assign(active=list(active) if day in days else 1) for day, line in enumerate(LINES)]


WAYS = {
    "lines switched off": lambda days: adjust(*LINES, exclusions=excluding("line", days)),
    "set-ups switched off": lambda days: adjust(*LINES, exclusions=excluding("setup", days)),
    "inactive lines": lambda days: adjust(*inactive(days)),
    "inactive set-ups": lambda days: adjust(*inactive(days, (1, 0, 1))),
    "both kinds": lambda days: adjust(
        *inactive(days[:1]), exclusions=excluding("line", days[1:]) if days[1:] else None
    ),
    "under a clock offset": lambda days: adjust(
        *inactive(days), meters=pd.DataFrame({"meter": ["M1"], "scale": 1.0, "clock_offset_h": 23.5})
    ),
}


@pytest.mark.parametrize("way", WAYS)
def test_three_of_five_are_too_many_and_one_is_not(way):
    (finding,) = found(WAYS[way]([1, 2, 3]), "rejected_share", "fail")
    assert (finding.subject, finding.measured) == ("A → B", pytest.approx(3 / 5))
    assert found(WAYS[way]([2]), "rejected_share", "pass")[0].measured == pytest.approx(1 / 5)


def test_rows_that_are_commented_out_of_a_meters_file_count_too(tmp_path):
    def network(days):
        rows = [
            f"{'#' * (day in days)}{station} crew B44 2024/03/0{day + 1} 0{hour}:00:00 "
            f"{3000 + 7 * (station == 'B')}.000 3000 0.0 0.0 0.0 0.0 0.0 0.0 400.0 34.2 108.9"
            for day in range(5)
            for hour, station in enumerate("ABA")
        ]
        (tmp_path / "burris.txt").write_text("\n".join([*rows, "# checked on 2024/03/09"]))
        return gravgis.adjust_network(tmp_path / "burris.txt", timezone="UTC", tide=False)

    assert found(network([1, 2, 3]), "rejected_share", "fail")[0].measured == pytest.approx(3 / 5)
    assert not found(network([2]), "rejected_share")


def test_one_inactive_reading_of_a_set_up_rejects_no_difference():
    readings = book("AABBAA", hours=np.repeat([0, 1, 2], 2) + np.tile([0, 0.02], 3), active=[1, 0, 0, 1, 1, 1])
    assert found(adjust(readings), "rejected_share", "pass")[0].measured == 0


def test_a_segment_that_is_dropped_whole_leaves_nothing_void_in_use():
    network = adjust(book("ABCA"), exclusions=excluding("setup", [0]))
    assert not found(network, "rejected_share")
    assert found(network, "station_lost")[0].subject == "B"


def test_the_national_orders_have_no_such_share_so_it_only_warns_there():
    (finding,) = found(adjust(*inactive([1, 2, 3]), order="first"), "rejected_share")
    assert (finding.severity, finding.clause) == ("warning", "")


@pytest.mark.parametrize("left_out", [("M1", "M2"), ("M2", "M3")])
def test_meters_that_travel_together_do_not_begin_afresh(left_out):
    books = [book("ABA", name, start=n / 60) for n, name in enumerate(("M1", "M2", "M3"))]
    network = adjust(*(each.assign(active=1 - each["meter"].isin(left_out)) for each in books))
    assert [finding.measured for finding in found(network, "rejected_share", "fail")] == [pytest.approx(2 / 3)]


@pytest.mark.parametrize(("days", "rejected"), [([1, 2, 3], 3), ([4], 1), ([0, 1, 2], 3)])
def test_a_calibration_counts_inactive_lines_too(days, rejected):
    scales = gravgis.calibrate_scale(pd.concat(inactive(days)), control=control("AB"), stations=sites(), timezone="UTC")
    assert scales.legs["rejected"].tolist() == [rejected]
    assert bool(found(scales, "scale_rejections", "fail")) == (rejected == 3)
