import pandas as pd
import pytest

import gravgis
from tests.support import SAMPLE, TRUTH, found
from tests.support.books import START, adjust, book, errors_mgal
from tests.support.commands import command, events


def off(kind, hours, station="", meter="M1", **more):
    row = {"kind": kind, "meter": meter, "station": station, "time_utc": START + pd.Timedelta(hours=hours)}
    return pd.DataFrame([row | {"reason": "knocked"} | more])


def test_a_switched_off_set_up_leaves_the_adjustment_but_stays_on_record():
    network = adjust(book("ABCDCBA", drift=0.02, errors={4: 3.0}), exclusions=off("setup", 4.05, "C"))
    assert errors_mgal(network).abs().max() < 1e-8
    assert network.setups["exclusion_row"].tolist() == [0, 0, 0, 0, 1, 0, 0]
    assert "knocked" in found(network, "excluded")[0].message


def test_a_switched_off_line_keeps_its_end_for_its_neighbours_and_lends_no_drift():
    readings = book("ABACDAEF", drift=0.02, errors=dict.fromkeys(range(4, 8), 3.0))
    network = adjust(readings, exclusions=off("line", 3.5))
    assert network.lines["exclusion_row"].tolist() == [0, 1, 0]
    assert errors_mgal(network).abs().max() < 1e-8
    assert found(network, "station_lost")[0].subject == "C, D"


@pytest.mark.parametrize("hours", [2, 14])
def test_half_a_rest_does_not_carry_its_jump_into_the_line(hours):
    readings = book("ABCCBA", hours=[0, 1, 2, 14, 15, 16], errors=dict.fromkeys([3, 4, 5], 0.5))
    assert errors_mgal(adjust(readings, exclusions=off("setup", hours, "C"))).abs().max() < 1e-8


@pytest.mark.parametrize(
    "exclusion", [off("setup", 9, "B"), off("setup", 1, "A"), off("line", 9), off("line", 1, meter="M2")]
)
def test_an_exclusion_that_finds_nothing_is_reported(exclusion):
    network = adjust(book("ABA"), exclusions=exclusion)
    assert found(network, "exclusion_unmatched")
    assert not network.setups["exclusion_row"].any()


@pytest.mark.parametrize(
    ("exclusion", "message"),
    [
        (off("setup", 1, "B", reason=""), "column 'reason': the value is missing"),
        (off("setup", 1), "column 'station': the value is missing"),
        (off("loop", 1), "not setup, line or tare"),
        (off("line", 1, format_version=2), "Upgrade"),
        (off("line", 1), "no network"),
    ],
)
def test_faulty_exclusions_are_refused(exclusion, message):
    with pytest.raises(gravgis.InputError, match=message):
        adjust(book("ABA"), exclusions=exclusion)


@pytest.mark.slow
def test_the_command_line_honours_the_file_beside_the_results(tmp_path):
    fault = pd.read_csv(TRUTH / "fault.csv").iloc[0]
    row = f"setup,{fault.meter},{fault.station},{fault.time}+08:00,读数错误,1"
    (tmp_path / "exclusions.csv").write_text(f"kind,meter,station,time_utc,reason,format_version\n{row}\n", "gb18030")
    finished = command("run", SAMPLE / "survey.toml", "--json", "--strict", "--out", tmp_path)
    assert finished.returncode == 0
    assert events(finished)[-1]["summary"]["network.loops_failed"] == 0
