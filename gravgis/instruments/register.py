"""Findings from the meters' histories: on one day, or on each day of a survey."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined, name_all
from gravgis.instruments.history import NOTICE_DAYS, State, state_on
from gravgis.instruments.scales_used import matters
from gravgis.reduction.meters import Meter
from gravgis.standards import meters as standard
from gravgis.standards.orders import Limits
from gravgis.standards.verdicts import Check, judged, source_of

_DRIFTED_SHARE = 0.01  # of a calibrated range: so far, drift and tide may carry a reading beyond its end
_CALIBRATE = Text(
    "Calibrate or re-check the meter, or complete the meters table.", "请标定或检测该仪器，或补全仪器表。"
)
_TEST_AGAIN = Text("Test it again.", "请重新试验。")
_UNDATED = Text("Give the dates in the meters table.", "请在仪器表中给出日期。")


class Use(NamedTuple):
    """One meter on some days. `recorded` are the kinds of event that its history has."""

    meter: str
    states: dict[str, State]  # by the name that a finding gives each
    recorded: set[str]
    span_mgal: float = np.nan
    beyond_range: float = np.nan  # of its calibration, in its own units; NaN if that is not known
    range_width: float = np.nan


def register(meters: Mapping[str, Meter], day: date, limits: Limits) -> pd.DataFrame:
    rows = []
    for name, meter in meters.items():
        state = state_on(meter, day, limits)
        is_fit = not state.has_failed_test and not (state.has_old_test and _is_tested_yearly(limits))
        rows.append(
            {
                "meter": name,
                "scale": meter.on(day).scale or np.nan,
                "calibrated_on": state.calibration and state.calibration.day,
                "valid_until": state.valid_until,
                "is_valid": state.is_valid,
                "checked_on": state.checked_on,
                "check_due": state.check_due,
                "is_fit": is_fit,
                "passes": is_fit and state.is_valid and state.is_checked,
            }
        )
    dates = dict.fromkeys(("calibrated_on", "valid_until", "checked_on", "check_due"), "datetime64[s]")
    return pd.DataFrame(rows).astype(dates)


def check_register(meters: Mapping[str, Meter], day: date, limits: Limits) -> Iterator[Finding]:
    states = {name: state_on(meter, day, limits) for name, meter in meters.items()}
    uses = [Use(name, {name: states[name]}, {event.kind for event in meters[name].history}) for name in meters]
    for check, is_broken in _dated_rules(uses, limits):
        yield from check.never(is_broken)
        if is_broken.isna().all():
            message = joined(check.demand, Text("Not checked.", "未检查。"), _UNDATED)
            yield judged(check.key, "unchecked", name_all(meters), message, under=limits)
    demand = Text(f"A scale factor has {NOTICE_DAYS} days left.", f"比例因子的有效期宜尚余 {NOTICE_DAYS} 天以上。")
    check = Check("calibration_due", demand, Text("Arrange its re-check.", "请安排检测。"), NOTICE_DAYS, "days")
    left = {
        name: (state.valid_until - day).days for name, state in states.items() if state.valid_until and state.is_valid
    }
    yield from check.at_least(pd.Series(left, dtype=float))


def meter_uses(readings: pd.DataFrame, days: pd.Series, meters: Mapping[str, Meter], limits: Limits) -> list[Use]:
    uses = []
    for name, rows in readings.groupby("meter").indices.items():
        meter, used = meters.get(name, Meter()), sorted(day.date() for day in days.iloc[rows].unique())
        states = {f"{name} {day}": state_on(meter, day, limits) for day in used}
        (least, greatest), values = meter.on(used[0]).calibrated_range, readings["reading"].iloc[rows]
        beyond, span_mgal = (
            np.maximum(least - values.min(), values.max() - greatest),
            np.ptp(readings["scaled_mgal"].iloc[rows]),
        )
        uses.append(Use(name, states, {event.kind for event in meter.history}, span_mgal, beyond, greatest - least))
    return uses


def check_uses(uses: Sequence[Use], limits: Limits) -> Iterator[Finding]:
    """Of a rule for which the meters table has nothing on any meter, nothing is said."""
    for check, is_broken in _dated_rules(uses, limits):
        yield from check.never(is_broken)
    yield from _check_changes(uses, limits)
    yield from check_ranges(uses, limits)


def _is_tested_yearly(limits: Limits) -> bool:
    return source_of("meter_unfit.yearly", limits) is not None


def _flags(uses: Sequence[Use], kinds: set[str], breaks: Callable[[State], bool | None]) -> pd.Series:
    """By meter and day, or NaN where that is not known; by meter if its history has none of these kinds of event."""
    flags: dict[str, bool | None] = {}
    for use in uses:
        is_known = use.recorded & kinds
        flags |= {name: breaks(state) for name, state in use.states.items()} if is_known else {use.meter: None}
    return pd.Series(flags, dtype=float)


def _dated_rules(uses: Sequence[Use], limits: Limits) -> Iterator[tuple[Check, pd.Series]]:
    def check(key: str, en: str, zh: str, remedy: Text) -> Check:
        return Check(key, Text(en, zh), remedy, under=limits, lacking=_UNDATED)

    yield _validity(uses, limits)
    remedy = Text("Check it, or complete the meters table.", "请进行检验，或补全仪器表。")
    yield (
        check("check_overdue", "Each meter was checked in the month before.", "仪器应每月检验与调整一次。", remedy),
        _flags(uses, {"check"}, lambda state: not state.is_checked),
    )
    yield (
        check("meter_unfit", "Each meter passed its last test before.", "仪器的性能试验合格后方可使用。", _TEST_AGAIN),
        _flags(uses, {"test"}, lambda state: state.has_failed_test if state.test else None),
    )
    if _is_tested_yearly(limits):
        yield (
            check(
                "meter_unfit.yearly",
                "Each meter was tested in the year before.",
                "每年作业前应进行性能试验。",
                _TEST_AGAIN,
            ),
            _flags(uses, {"test"}, lambda state: state.has_old_test if state.test else None),
        )


def _validity(uses: Sequence[Use], limits: Limits) -> tuple[Check, pd.Series]:
    """GB/T 20256 names no term, so there an old calibration only suggests a breach."""
    kinds = {"calibration", "repair"}
    demand = Text("Each meter has a valid scale factor on the day.", "仪器的比例因子在当日应处于有效期内。")
    check = Check("meter_out_of_date", demand, _CALIBRATE, under=limits, lacking=_UNDATED)
    is_invalid = _flags(uses, kinds, lambda state: not state.is_valid)
    if not limits.is_national or not is_invalid.any():
        return check, is_invalid
    if (is_lacking := _flags(uses, kinds, lambda state: state.calibration is None or state.is_ended)).any():
        return check, is_lacking
    years = standard.calibration_years(limits)
    remedy = Text(
        f"The calibration is over {years} years old, so it was hardly made for this work. Calibrate the meter.",
        f"标定已超过 {years} 年，难以视为本次作业前的标定。请重新标定。",
    )
    return replace(check, remedy=remedy, is_sure=False), is_invalid


def _check_changes(uses: Sequence[Use], limits: Limits) -> Iterator[Finding]:
    """A network takes one factor for a meter: that of its first day."""
    is_stale = {}
    for use in uses:
        first, *later = dict.fromkeys(
            state.calibration.scale for state in use.states.values() if state.calibration
        ) or [1]
        if later:
            is_stale[use.meter] = any(matters(first, scale, use.span_mgal, limits) for scale in later)
    demand = Text("A meter's readings take the factor of their day.", "观测值应采用当时有效的比例因子。")
    remedy = Text(
        "It was calibrated during the survey: give it another name from then on.",
        "该仪器在作业期间重新标定，此后的观测请另用一个仪器号。",
    )
    return Check("meter_out_of_date.changed", demand, remedy, under=limits).never(pd.Series(is_stale, dtype=bool))


def check_ranges(uses: Sequence[Use], limits: Limits) -> Iterator[Finding]:
    demand = Text("The readings lie within the calibrated range.", "标定范围覆盖测区的读数范围。")
    remedy = Text("The scale factor is extrapolated by that much.", "比例因子被外推，括号内为超出量。")
    lacking = Text(
        "Give least_reading and greatest_reading in the meters table.", "请在仪器表中给出最小读数和最大读数。"
    )
    is_sure = any(use.beyond_range > _DRIFTED_SHARE * use.range_width for use in uses)
    check = Check("scale_extrapolated", demand, remedy, 0, under=limits, is_sure=is_sure, lacking=lacking)
    return check.at_most(pd.Series({use.meter: use.beyond_range for use in uses}, dtype=float))
