"""Wrong clocks and zones, caught from the tide that a meter computed for itself, or from its zone setting."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats
from gravgis.core.findings import Finding, with_remedy
from gravgis.core.text import Text, joined, name_some
from gravgis.reduction.stays import stay_numbers
from gravgis.reduction.tide import shifted_tides_mgal
from gravgis.reduction.timing.clock_offsets import clock_remedy, how_to_mend, which_readings, whole_clock_remedy
from gravgis.reduction.timing.zones import TELLING_SHARE, night_share
from gravgis.standards.verdicts import judged

_SHIFTS_H = np.arange(-24, 24.5, 0.5)

_SAME_TIDE_MGAL = 0.008  # rms; meters use Longman's formula, which differs from ours by up to 0.006
_MOST_SAMPLES = 200
_FAR_FROM_SOLAR_TIME_H = 3.5  # no civil time is further; China's far west comes nearest
_HALF_A_DAY_H = 11.5, 13.0  # after which the tide nearly repeats

BETWEEN_WORKING_DAYS = pd.Timedelta(hours=4)  # a wrong clock can shorten a night to this


@dataclass(frozen=True, eq=False)
class TideMismatch:
    """Readings whose own tide is not ours. `shift_h` is the change of their times that explains this, if one does.

    `twin_h` is one half a day from it that does so too.
    """

    meter: str
    rows: pd.Index
    misfit_mgal: float
    shift_h: float | None
    twin_h: float | None = None
    setting_off_h: float | None = None  # in place of a shift that would move the work into the night


def without_mended(findings: Sequence[Finding], readings: pd.DataFrame) -> list[Finding]:
    """A wrong GMT DIFF, or a zone that was not applied, is no fault once the times have the shift that it asks for.

    Nor is the first named beside a shift that the tide shows, which is the better evidence.
    """
    shifted = {finding.subject for finding in findings if finding.code == "clock_error"}

    def is_mended(finding: Finding) -> bool:
        if finding.code not in ("gmt_diff_sign", "timezone_not_applied"):
            return False
        own, shift_h = readings[readings["meter"].isin(finding.subject.split(", "))], finding.measured or 0
        if finding.code == "gmt_diff_sign":
            if finding.subject in shifted:
                return True
            own = own[np.isclose(own["utc_offset_h"] + own["zone_shift_h"].fillna(0.0), shift_h / 2)]
        return bool(len(own)) and bool(((_shifted_by_h(own) - shift_h).abs() <= 0.5).all())

    return [finding for finding in findings if not is_mended(finding)]


def _shifted_by_h(readings: pd.DataFrame) -> pd.Series:
    """From the time that the meter took it to be."""
    return readings["clock_offset_h"] + readings["zone_shift_h"].fillna(0.0)


def check_zone_sign(meter: str, file: str, west_h: float, lon_deg: float) -> Iterator[Finding]:
    """A CG-5 with the wrong sign computes its own tide for the wrong time too, so only its place can tell."""
    as_set, reversed_h = (abs((zone_h - lon_deg / 15 + 12) % 24 - 12) for zone_h in (-west_h, west_h))
    if west_h and as_set > _FAR_FROM_SOLAR_TIME_H > reversed_h:
        shift_h = -2 * west_h
        message = Text(
            f"{file}: GMT DIFF is {west_h:+g} at longitude {lon_deg:.0f}°, but it counts west, so {-west_h:+g} was "
            f"surely meant. The times of {meter} need {shift_h:+g} h: give that as its clock_offset_h in the "
            "meters table.",
            f"{file}：经度 {lon_deg:.0f}° 处的 GMT DIFF 为 {west_h:+g}，但该值以西为正，应为 {-west_h:+g}。"
            f"{meter} 的时间需加 {shift_h:+g} h，请在仪器表的 clock_offset_h 中给出。",
        )
        finding = judged("gmt_diff_sign", "broken", meter, message, shift_h, unit="h")
        yield with_remedy(finding, whole_clock_remedy(meter, shift_h))


def compare_meter_tides(readings: pd.DataFrame) -> list[TideMismatch]:
    """Compare each file's own tide with ours, for readings that have `lon` and `lat`.

    A file that no one shift explains is taken day by day. Each day's tide is then compared by itself.
    """
    mismatches = []
    usable = readings.dropna(subset=["meter_tide_mgal", "lon", "lat"])
    for _, own in usable.groupby(["meter", "file", _shifted_by_h(usable)]):
        if not own["meter_tide_mgal"].any():
            continue
        days = [day for _, day in own.groupby((own["time_utc"].diff() >= BETWEEN_WORKING_DAYS).cumsum())]
        if not any(map(_misfit_as_given_mgal, days)):
            continue
        whole = _explained(own)
        by_day = [_explained(day) for day in days if _misfit_as_given_mgal(day)] if len(days) > 1 else [whole]
        # Any few hours fit some shift, so days count only where they agree on it, or the others are right.
        shifts_h = {day.shift_h for day in by_day}
        is_by_day = whole.shift_h is None and None not in shifts_h and (len(by_day) < len(days) or len(shifts_h) <= 2)
        mismatches += by_day if is_by_day else [whole]
    return mismatches


def _misfits_mgal(own: pd.DataFrame, shifts_h: Floats) -> Floats:
    own = own.iloc[:: -(-len(own) // _MOST_SAMPLES)]
    ours = shifted_tides_mgal(own["lon"].to_numpy(), own["lat"].to_numpy(), own["time_utc"], shifts_h)
    return np.asarray(np.sqrt(((ours - own["meter_tide_mgal"].to_numpy()[:, None]) ** 2).mean(axis=0)))


def _misfit_as_given_mgal(own: pd.DataFrame) -> float:
    """0 if it is the same tide. A meter whose times have been shifted computed its own by the clock that it had."""
    misfit_mgal = float(_misfits_mgal(own, np.array([0, -_shifted_by_h(own).iloc[0]])).min())
    return misfit_mgal if misfit_mgal > _SAME_TIDE_MGAL else 0.0


def _explained(own: pd.DataFrame) -> TideMismatch:
    meter, misfit = own["meter"].iloc[0], _misfits_mgal(own, _SHIFTS_H)
    as_given = float(misfit[_SHIFTS_H == 0][0])
    is_stuck = own["meter_tide_mgal"].nunique() == 1 and np.ptp(own["time_utc"]) >= pd.Timedelta(hours=2)
    fits = (misfit < min(_SAME_TIDE_MGAL, as_given / 2)) & (not is_stuck)
    # Of shifts that fit alike, a whole and small one is the likeliest.
    cost = np.where(fits, misfit + 0.002 * (_SHIFTS_H % 1 > 0) + 2e-5 * np.abs(_SHIFTS_H), np.inf)
    if not fits.any():
        return TideMismatch(meter, own.index, as_given, None)
    best_h = float(_SHIFTS_H[cost.argmin()])
    twin_h = twin_of(best_h, _SHIFTS_H, cost, 0.002)
    if twin_h is not None and abs(twin_h) < abs(best_h):
        best_h, twin_h = twin_h, best_h
    arrivals = own[~stay_numbers(own).duplicated()]
    before, after = (night_share(arrivals["time_utc"], arrivals["lon"].to_numpy(), hours) for hours in (0, best_h))
    if before == 0 and after >= TELLING_SHARE and twin_h is None:
        return TideMismatch(meter, own.index, as_given, None, setting_off_h=best_h)
    return TideMismatch(meter, own.index, as_given, best_h, twin_h)


def twin_of(shift_h: float, shifts_h: Floats, costs: Floats, margin: float) -> float | None:
    """The best of the shifts half a day from this one, if it costs no more than `margin` over it."""
    apart_h = np.abs(shifts_h - shift_h)
    twins = np.where((apart_h >= _HALF_A_DAY_H[0]) & (apart_h <= _HALF_A_DAY_H[1]), costs, np.inf)
    return float(shifts_h[twins.argmin()]) if twins.min() <= costs[shifts_h == shift_h][0] + margin else None


def or_the_twin(twin_h: float | None) -> str:
    if twin_h is None:
        return ""
    return Text(
        f"A shift of {twin_h:+g} h fits too, as the tide nearly repeats after half a day: see which suits the hours of "
        "work.",
        f"因固体潮约半日重复一次，加 {twin_h:+g} h 也能相符，请按实际作业时间判断。",
    )


def check_meter_tides(mismatches: Sequence[TideMismatch], readings: pd.DataFrame) -> Iterator[Finding]:
    """One finding for all of a meter's readings that need the same shift."""
    alike: dict[tuple[str, float | None], list[TideMismatch]] = {}
    for mismatch in mismatches:
        alike.setdefault((mismatch.meter, mismatch.shift_h), []).append(mismatch)
    for (meter, shift_h), found in alike.items():
        own = readings[readings["meter"] == meter]
        is_wrong = pd.Series(own.index.isin(np.concatenate([each.rows for each in found])), own.index)
        if shift_h is None:
            names = name_some(Path(file).name for file in own["file"][is_wrong].unique())
            worst = max(each.misfit_mgal for each in found)
            message = Text(
                f"In {names}, the tide that {meter} computed is {worst:.3f} mGal from ours, and no change of zone "
                "explains it. Ours was used: check the date and the stations' positions.",
                f"{names} 中 {meter} 自行计算的固体潮与本程序相差 {worst:.3f} mGal，且不能用时区解释。"
                "已采用本程序的值，请核对日期和测点坐标。",
            )
            if off_h := next((each.setting_off_h for each in found if each.setting_off_h), None):
                message = Text(
                    f"In {names}, {meter} computed its tide for times {off_h:+g} h from those given. That would put "
                    "the work at night, so the meter's zone setting was taken to be wrong, and our tide was used. If "
                    f"the work was at night, add {off_h:+g} to its clock_offset_h in the meters table.",
                    f"{names} 中 {meter} 计算固体潮所用的时间与所给时间相差 {off_h:+g} h。按此观测将在夜间，"
                    "故认为是仪器的时区设置有误，已采用本程序的固体潮。"
                    f"若确为夜间作业，请在仪器表中将其 clock_offset_h 加上 {off_h:+g}。",
                )
            yield judged("meter_tide", "broken", meter, message, worst, _SAME_TIDE_MGAL, "mGal")
            continue
        which, twins_h = which_readings(own, is_wrong), {each.twin_h for each in found}
        fault = Text(
            f"The tide that {meter} computed{which} matches ours only if its times are moved by {shift_h:+g} h: the "
            "clock or the zone is wrong.",
            f"{meter} {which.zh}自行计算的固体潮，只有将时间加 {shift_h:+g} h 才与本程序相符：时钟或时区有误。",
        )
        twin = or_the_twin(twins_h.pop() if len(twins_h) == 1 else None)
        remedy = clock_remedy(own, is_wrong, shift_h)
        message = joined(fault, twin, how_to_mend(remedy))
        yield with_remedy(judged("clock_error", "broken", meter, message, shift_h, unit="h"), remedy)
