"""The limits of a calibration and of a re-check, from just inside and just outside."""

from typing import NamedTuple

import pandas as pd
import pytest

import gravgis
from tests.support import found
from tests.support.meter_limits import (
    INSIDE,
    OUTSIDE,
    START,
    broken,
    clauses,
    passing,
    rounds,
    with_error,
    with_spread,
)

LEG_CODES = "scale_differences", "scale_error", "scale_rejections"


class Leg(NamedTuple):
    """One meter's differences, with the code and limit that it breaks. `rejected` more are observed and dropped."""

    differences_mgal: list[float]
    breaks: tuple[str, float] | None = None
    round_h: float = 1  # of the last round: after legs of 8 h or more, the next round is not told apart
    rejected: int = 0


def judge(known_mgal, legs, kind="LCR-G", unit_mgal=1.0, **options):
    """Each leg is a meter of its own, and must break what it says and nothing else."""
    book, rejections = [], []
    for name, leg in legs.items():
        observed_mgal = [known_mgal] * leg.rejected + [*leg.differences_mgal]
        book.append(rounds(name, observed_mgal, [1] * (len(observed_mgal) - 1) + [leg.round_h]))
        rejections += [("line", name, START + pd.Timedelta(days=3 * n, minutes=9), "jolt") for n in range(leg.rejected)]
    result = gravgis.calibrate_scale(
        pd.concat(book).assign(reading=lambda table: table["reading"] / unit_mgal),
        meters=pd.DataFrame({"meter": list(legs), "type": kind, "scale": unit_mgal}),
        control=pd.DataFrame({"station": ["S0", "S1"], "gravity_mgal": [979_000, 979_000 + known_mgal]}),
        rejections=pd.DataFrame(rejections, columns=["kind", "meter", "time_utc", "reason"]) if rejections else None,
        **options,
    )
    seen = {(subject.split()[0].split("-")[0], code, most) for code, subject, most in broken(result, *LEG_CODES)}
    seen |= {(subject, code, most) for code, subject, most in broken(result, "scale_recheck")}
    assert seen == {(name, *leg.breaks) for name, leg in legs.items() if leg.breaks}
    assert passing(result.meters) == {name for name, leg in legs.items() if not leg.breaks}
    return result


@pytest.mark.parametrize(("difficult", "closing_h"), [(False, 24), (True, 48)])  # 6.4.4
def test_a_calibration_has_two_differences_within_20_ugal_and_closes_in_time(difficult, closing_h):
    legs = {  # GB/T 17944-2018 6.4.3
        "good": Leg(with_error(200, 2, 0.020 * INSIDE), round_h=closing_h * INSIDE),
        "few": Leg([200], ("scale_differences", 2)),
        "unsteady": Leg(with_error(200, 2, 0.020 * OUTSIDE), ("scale_error", 0.020)),
        "slow": Leg([200] * 2, ("scale_error", closing_h), round_h=closing_h * OUTSIDE),
    }
    result = judge(200, legs, difficult=difficult)
    assert clauses(result, *LEG_CODES) == {"GB/T 17944-2018 6.4.3", "GB/T 17944-2018 6.4.4"}


def test_at_most_a_third_of_a_calibration_is_rejected():
    legs = {  # GB/T 17944-2018 6.4.9 b
        "third": Leg([200] * 2, rejected=1),
        "more": Leg([200] * 7, ("scale_rejections", 0.333333), rejected=4),
    }
    judge(200, legs)


@pytest.mark.parametrize(("order", "difficult"), [("dense", False), ("second", True)])
def test_a_recheck_has_four_differences_within_5_ugal_and_always_closes_in_a_day(order, difficult):
    legs = {  # GB/T 17944-2018 6.4.7
        "good": Leg(with_error(200, 4, 0.005 * INSIDE), round_h=24 * INSIDE),
        "few": Leg([200] * 3, ("scale_differences", 4)),
        "unsteady": Leg(with_error(200, 4, 0.005 * OUTSIDE), ("scale_error", 0.005)),
        "slow": Leg([200] * 4, ("scale_error", 24), round_h=24 * OUTSIDE),
    }
    result = judge(200, legs, recheck=True, order=order, difficult=difficult)
    assert clauses(result, *LEG_CODES) == {"GB/T 17944-2018 6.4.7"}


@pytest.mark.parametrize(("edition", "clause"), [(2018, "GB/T 17944-2018 6.4.5"), (2000, "GB/T 17944-2000 4.3.3")])
@pytest.mark.parametrize("change", [2e-4, -2e-4])
def test_a_recheck_has_four_differences_and_agrees_with_the_scale_factor(edition, clause, change):
    legs = {
        "same": Leg([200 / (1 + change * INSIDE)] * 4),
        "changed": Leg([200 / (1 + change * OUTSIDE)] * 4, ("scale_recheck", 2e-4)),
        "few": Leg([200] * 3, ("scale_differences", 4)),  # 6.4.7; table 4 of the 2000 edition
    }
    assert clauses(judge(200, legs, recheck=True, edition=edition), "scale_recheck") == {clause}


@pytest.mark.parametrize(
    ("order", "by_air", "spread_mgal", "difficult", "closing_h"),
    [("basic", True, 0.040, False, 24), ("first", False, 0.020, True, 48)],  # GB/T 20256-2006 7.4 c; 7.5.1 g
)
def test_a_national_calibration_has_two_results_that_agree(order, by_air, spread_mgal, difficult, closing_h):
    legs = {
        "good": Leg(with_spread(900, 2, spread_mgal * INSIDE), round_h=closing_h * INSIDE),
        "few": Leg([900], ("scale_differences", 2)),
        "apart": Leg(with_spread(900, 2, spread_mgal * OUTSIDE), ("scale_error", spread_mgal)),
        "slow": Leg([900] * 2, ("scale_error", closing_h), round_h=closing_h * OUTSIDE),
    }
    result = judge(900, legs, order=order, by_air=by_air, difficult=difficult)
    assert clauses(result, *LEG_CODES) == {"GB/T 20256-2006 7.4 c", "GB/T 20256-2006 7.5.1 g"}


# GB/T 17944-2000 table 4. The spread of a G is in mGal, and the others' in units of their readings.
TABLE_4 = pytest.mark.parametrize(
    ("kind", "unit_mgal", "count", "spread_mgal", "relative_error", "replaced"),
    [
        ("LCR-G", 1.05, 2, 0.04, 5e-5, 0),
        ("LCR-D", 0.5, 6, 0.04 * 0.5, 1e-4, 2),
        ("Worden", 0.1, 8, 2 * 0.1, 6e-4, 2),
    ],
)


@TABLE_4
def test_table_4_limits_the_number_spread_and_replacement_of_differences(
    kind, unit_mgal, count, spread_mgal, relative_error, replaced
):
    legs = {
        "good": Leg(with_spread(500, count, spread_mgal * INSIDE), rejected=replaced),
        "few": Leg([500] * (count - 1), ("scale_differences", count)),
        "apart": Leg(with_spread(500, count, spread_mgal * OUTSIDE), ("scale_error", spread_mgal)),
        "replaced": Leg([500] * count, ("scale_rejections", replaced), rejected=replaced + 1),
    }
    assert clauses(judge(500, legs, kind, unit_mgal, edition=2000), *LEG_CODES) == {"GB/T 17944-2000 table 4"}


@TABLE_4
def test_table_4_limits_the_relative_error(kind, unit_mgal, count, spread_mgal, relative_error, replaced):
    legs = {  # eq. 3, on a leg so short that the spread is well inside
        "good": Leg(with_error(20, count, 20 * relative_error * INSIDE)),
        "unsteady": Leg(with_error(20, count, 20 * relative_error * OUTSIDE), ("scale_error", relative_error)),
    }
    judge(20, legs, kind, unit_mgal, edition=2000)


@pytest.mark.parametrize(
    ("options", "kind", "lowest", "next_lower", "verdict"),
    [
        ({"order": "basic"}, "CG-6", "basic", "first", ("fail", "GB/T 20256-2006 7.4 a")),
        ({"order": "dense"}, "CG-6", "basic", "first", ("fail", "GB/T 17944-2018 6.4.2")),
        ({"edition": 2000}, "LCR-G", "basic", "first", ("fail", "GB/T 17944-2000 4.3.2")),
        # These name a national baseline and no order. That its stations are at least of first order is our reading.
        ({"edition": 2000}, "Worden", "first", "second", ("warning", "GB/T 17944-2000 4.3.2")),
        ({"recheck": True}, "CG-6", "first", "second", ("warning", "GB/T 17944-2018 6.4.6")),
        ({"recheck": True, "edition": 2000}, "LCR-G", "first", "second", ("fail", "GB/T 17944-2000 4.3.3")),
    ],
)
def test_the_known_stations_are_of_a_high_order(options, kind, lowest, next_lower, verdict):
    def seen(order):
        result = gravgis.calibrate_scale(
            rounds("M1", [200] * 8),
            meters=pd.DataFrame({"meter": ["M1"], "type": kind, "scale": 1}),
            control=pd.DataFrame({"station": ["S0", "S1"], "gravity_mgal": [0, 200], "order": ["datum", order]}),
            **options,
        )
        return {(f.outcome, f.subject, f.severity, f.clause) for f in found(result, "scale_control")}

    assert seen(lowest) == set()
    assert seen(next_lower) == {("broken", "S1", *verdict)}
    assert seen("") == {("unchecked", "S1", "warning", verdict[1])}
