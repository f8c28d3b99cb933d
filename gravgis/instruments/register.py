"""What each meter's history says of a day: whether its scale factor held, and its check was due."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.rules import Rule
from gravgis.core.text import Text
from gravgis.reduction.meters import Event, Meter
from gravgis.standards import meters as standard
from gravgis.standards.orders import CONTROL_STANDARD, Limits

CHARTED = ("scale", "drift_mgal_h")

_NOTICE_DAYS = 90
_LEAST_CHARTED = 5
_LIMIT_IN_MEDIAN_RANGES = 3.145  # three standard deviations, on a chart of single values
_CALIBRATE = Text(
    "Calibrate or re-check the meter, or complete the meters table.", "请标定或检测该仪器，或补全仪器表。"
)


class State(NamedTuple):
    calibration: Event | None
    valid_until: date | None
    checked_on: date | None
    is_fit: bool  # it did not fail its last test

    def is_valid(self, day: date) -> bool:
        return self.valid_until is not None and day <= self.valid_until

    @property
    def check_due(self) -> date | None:
        return self.checked_on and self.checked_on + timedelta(standard.CHECK_INTERVAL_DAYS)


def state_on(meter: Meter, day: date, limits: Limits) -> State:
    """A repair ends a calibration and a check. A failed re-check ends a calibration until another is passed."""
    calibration, term, ended, checked, is_fit = None, None, None, None, True
    years, is_repaired = standard.calibration_years(limits), False
    for event in (event for event in meter.history if event.day <= day):
        eve = event.day - timedelta(1)
        if event.kind == "calibration" and event.passes:
            calibration, term, ended, is_repaired = event, _after(event.day, years), None, False
        elif event.kind == "check":
            checked = event.day if event.passes else None
        elif event.kind == "test":
            is_fit = event.passes
        elif event.kind == "repair":
            ended, checked, is_repaired = ended or eve, None, True
        elif event.kind == "recheck" and calibration and term and not is_repaired:
            differs = abs(event.scale / calibration.scale - 1) > standard.RECHECK_AGREEMENT + 1e-12
            if differs or (not event.passes and np.isnan(event.scale)):
                ended = ended or eve
            elif event.passes and limits.edition.year == 2000:
                term, ended = _after(event.day, standard.RECHECK_YEARS), None
            elif event.passes:  # two years more, if it was not made long before they begin
                longest = _after(calibration.day, years + standard.RECHECK_YEARS)
                from_today = _after(event.day + timedelta(_NOTICE_DAYS), standard.RECHECK_YEARS)
                term, ended = max(term, min(longest, from_today)), None
    return State(calibration, term and min(term, ended or term), checked, is_fit)


def _after(day: date, years: int) -> date:
    return date.fromisoformat(f"{pd.Timestamp(day) + pd.DateOffset(years=years):%Y-%m-%d}")


def register(meters: Mapping[str, Meter], day: date, limits: Limits) -> pd.DataFrame:
    rows = []
    for name, meter in meters.items():
        state = state_on(meter, day, limits)
        rows.append(
            {
                "meter": name,
                "scale": meter.on(day).scale or np.nan,
                "calibrated_on": state.calibration and state.calibration.day,
                "valid_until": state.valid_until,
                "is_valid": state.is_valid(day),
                "checked_on": state.checked_on,
                "check_due": state.check_due,
                "is_fit": state.is_fit,
                "passes": state.is_fit and state.is_valid(day) and day <= (state.check_due or date.min),
            }
        )
    dates = dict.fromkeys(("calibrated_on", "valid_until", "checked_on", "check_due"), "datetime64[s]")
    return pd.DataFrame(rows).astype(dates)


def check_register(table: pd.DataFrame, day: date, limits: Limits) -> Iterator[Finding]:
    named, today = table.set_index("meter"), pd.Timestamp(day)
    yield from _validity(limits).never(~named["is_valid"])
    yield from _fitness().never(~named["is_fit"])
    yield from _checks(limits).never(~(named["check_due"] >= today))
    demand = Text(f"A scale factor has {_NOTICE_DAYS} days left.", f"比例因子的有效期宜尚余 {_NOTICE_DAYS} 天以上。")
    rule = Rule(
        "calibration_due", "", demand, Text("Arrange its re-check.", "请安排检测。"), _NOTICE_DAYS, "days", "warning"
    )
    yield from rule.at_least((named["valid_until"][named["is_valid"]] - today).dt.days)


def _validity(limits: Limits) -> Rule:
    demand = Text("Each meter has a valid scale factor on the day.", "仪器的比例因子在当日应处于有效期内。")
    return Rule("meter_out_of_date", standard.cite("scale", limits), demand, _CALIBRATE)


def _fitness() -> Rule:
    demand = Text("No meter has failed its last test.", "仪器的性能试验合格后方可使用。")
    return Rule("meter_unfit", f"{CONTROL_STANDARD} 7.3.4", demand, Text("Test it again.", "请重新试验。"))


def _checks(limits: Limits) -> Rule:
    demand = Text("Each meter was checked in the month before.", "仪器应每月检验与调整一次。")
    remedy = Text("Check it, or complete the meters table.", "请进行检验，或补全仪器表。")
    return Rule("check_overdue", standard.cite("checks", limits), demand, remedy)


class Use(NamedTuple):
    """One meter in a survey. `recorded` are the kinds of event that its history has."""

    meter: str
    states: dict[date, State]
    recorded: set[str]
    beyond_range: float  # of its calibration, in its own units; NaN if that is not known


def meter_uses(readings: pd.DataFrame, days: pd.Series, meters: Mapping[str, Meter], limits: Limits) -> list[Use]:
    uses = []
    for name, rows in readings.groupby("meter").indices.items():
        meter, used = meters.get(name, Meter()), sorted(day.date() for day in days.iloc[rows].unique())
        states, kinds = {day: state_on(meter, day, limits) for day in used}, {event.kind for event in meter.history}
        (least, greatest), values = meter.on(used[0]).calibrated_range, readings["reading"].iloc[rows]
        uses.append(Use(name, states, kinds, np.fmax(least - values.min(), values.max() - greatest)))
    return uses


def check_uses(uses: Sequence[Use], limits: Limits) -> Iterator[Finding]:
    """For whatever the meters table has dates or ranges for."""
    expired, overdue, changed = dict[str, bool](), dict[str, bool](), dict[str, bool]()
    for name, states, recorded, _ in uses:
        if recorded & {"calibration", "recheck", "repair"}:
            expired |= {f"{name} {day}": not state.is_valid(day) for day, state in states.items()}
            if len({state.calibration and state.calibration.day for state in states.values()} - {None}) > 1:
                changed[name] = True
        if "test" in recorded:
            yield from _fitness().never(pd.Series({f"{name} {day}": not state.is_fit for day, state in states.items()}))
        if "check" in recorded:
            overdue |= {f"{name} {day}": day > (state.check_due or date.min) for day, state in states.items()}
    yield from _validity(limits).never(pd.Series(expired, dtype=bool))
    yield from _checks(limits).never(pd.Series(overdue, dtype=bool))
    clause, demand = (
        standard.cite("scale", limits),
        Text("A meter keeps one scale factor.", "一台仪器只能采用一个比例因子。"),
    )
    remedy = Text(
        "It was calibrated during the survey: give it another name from then on.",
        "该仪器在作业期间重新标定，此后的观测请另用一个仪器号。",
    )
    yield from Rule("meter_out_of_date", clause, demand, remedy).never(pd.Series(changed, dtype=bool))
    demand = Text("The readings lie within the calibrated range.", "读数宜在标定的读数范围之内。")
    remedy = Text("The scale factor is extrapolated by that much.", "比例因子被外推，括号内为超出量。")
    yield from Rule("scale_extrapolated", clause, demand, remedy, 0, "", "warning").at_most(
        pd.Series({use.meter: use.beyond_range for use in uses}, dtype=float)
    )


def control_chart(meters: Mapping[str, Meter], day: date) -> pd.DataFrame:
    """Each recorded scale and drift, with limits from the median moving range once there are five values.

    A repair starts a new series.
    """
    rows = [
        (
            name,
            term,
            sum(e.kind == "repair" and e.day <= event.day for e in meter.history),
            event.day,
            getattr(event, term),
        )
        for name, meter in meters.items()
        for term in CHARTED
        for event in meter.history
        if event.day <= day
    ]
    chart = pd.DataFrame(rows, columns=["meter", "term", "repairs", "date", "recorded"])
    chart = chart.astype({"date": "datetime64[s]", "recorded": float}).dropna().reset_index(drop=True)
    series = chart.groupby(["meter", "term", "repairs"])["recorded"]
    reach = _LIMIT_IN_MEDIAN_RANGES * series.transform(lambda values: values.diff().abs().median())
    reach, centre = reach.where((series.transform("size") >= _LEAST_CHARTED) & (reach > 0)), series.transform("median")
    is_in = ((chart["recorded"] - centre).abs() <= reach).astype("boolean").where(reach.notna())
    return chart.assign(lower_limit=centre - reach, upper_limit=centre + reach, passes=is_in)


def check_chart(chart: pd.DataFrame) -> Iterator[Finding]:
    judged = chart.dropna(subset="passes")
    names = [f"{row.meter} {row.term} {row.date:%Y-%m-%d}" for row in judged.itertuples()]
    demand = Text("Scale and drift stay within their control limits.", "比例因子和零漂率宜处于控制限内。")
    remedy = Text("Find the cause, and shorten the time between checks.", "请查明原因，并缩短确认间隔。")
    yield from Rule("meter_unstable", "GB/T 19022 7.1.2", demand, remedy, severity="warning").never(
        ~judged["passes"].set_axis(names)
    )
