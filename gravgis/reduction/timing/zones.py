"""The zone of the books: which holds where the user and a meter disagree, and how times are shown in it."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, timedelta, timezone, tzinfo
from pathlib import Path

import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats
from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined, name_some
from gravgis.reduction.stays import stay_numbers
from gravgis.standards.verdicts import judged

_WORKING_DAY_H = 5.5, 20.5  # in solar time
TELLING_SHARE = 0.2  # of the set-ups, which one zone puts into the night and the other does not


@dataclass(frozen=True)
class ZoneConflict:
    """Files that state a zone other than the one given. Their times need `shift_h` added to be in the given one."""

    meter: str
    files: tuple[str, ...]
    stated_h: float
    shift_h: float
    given_suits_daylight: bool
    is_applied: bool


def settle_zones(
    readings: pd.DataFrame, zone: tzinfo | None, offset_meters: Collection[str]
) -> tuple[pd.DataFrame, list[ZoneConflict]]:
    """The readings in the zone that holds for each, and every conflict.

    A meter's zone setting is often left as it came. It yields to `zone` where only that puts the work in daylight,
    unless the user has given that meter an offset. What a format or a book states is kept.
    """
    if zone is None:
        return readings, []
    shift_h = readings["utc_offset_h"] - offsets_h(readings["time_utc"], zone)
    disagrees = (readings["zone_source"] != "option") & (shift_h.abs() > 1e-6)
    if (readings["zone_source"] == "option").any():  # the zone was given for those books
        disagrees &= readings["zone_source"] != "book"
    conflicts, is_moved = [], pd.Series(False, readings.index)
    for (meter, stated_h, source), own in readings[disagrees].groupby(["meter", "utc_offset_h", "zone_source"]):
        arrivals = own[~stay_numbers(own).duplicated()]
        own_shift_h, given_h = float(shift_h[own.index[0]]), stated_h - shift_h[own.index[0]]
        lon_deg = own["lon"].median() if own["lon"].notna().any() else 15 * given_h or np.nan
        as_stated, as_given = (night_share(arrivals["time_utc"], lon_deg, hours) for hours in (0, own_shift_h))
        suits = as_stated - as_given >= TELLING_SHARE
        is_moved[own.index] = is_applied = suits and source == "meter" and meter not in offset_meters
        files = tuple(Path(file).name for file in own["file"].unique())
        conflicts.append(ZoneConflict(meter, files, stated_h, own_shift_h, suits, is_applied))
    moved_h = shift_h.where(is_moved, 0.0)
    settled = readings.assign(
        time_utc=readings["time_utc"] + pd.to_timedelta(moved_h, unit="h").dt.round("s"),
        utc_offset_h=readings["utc_offset_h"] - moved_h,
        zone_shift_h=readings["zone_shift_h"].mask(is_moved, moved_h),
    )
    return in_order(settled) if is_moved.any() else settled, conflicts


def in_order(readings: pd.DataFrame) -> pd.DataFrame:
    return readings.sort_values(["meter", "time_utc"], kind="stable", ignore_index=True)


def check_zones(conflicts: Sequence[ZoneConflict]) -> Iterator[Finding]:
    """One finding for all the meters that are in the same plight."""
    alike: dict[tuple[float, float, bool, bool], list[ZoneConflict]] = {}
    for each in conflicts:
        alike.setdefault((each.stated_h, each.shift_h, each.given_suits_daylight, each.is_applied), []).append(each)
    for (stated_h, shift_h, suits, is_applied), found in alike.items():
        files, meters = name_some((f for each in found for f in each.files), 4), name_some(each.meter for each in found)
        stated, given = offset_name(stated_h), offset_name(stated_h - shift_h)
        if is_applied:
            message = Text(
                f"In {files}, the meter's zone is set to {stated}, by which the work fell at night. `timezone` "
                f"({given}) was used instead. If the setting was right, give {meters} a clock_offset_h of 0 in the "
                "meters table.",
                f"{files} 中仪器的时区设为 {stated}，按此观测将在夜间，故改用 `timezone`（{given}）。"
                f"若仪器设置无误，请在仪器表中将 {meters} 的 clock_offset_h 设为 0。",
            )
            yield judged("timezone_overrides", "noted", meters, message, shift_h, unit="h")
            continue
        message = joined(
            Text(
                f"`timezone` ({given}) was not applied to {files}, where the times are in {stated}.",
                f"{files} 的时间为 {stated}，未按 `timezone`（{given}）换算。",
            ),
            Text("By that, the work fell at night.", "按此，观测是在夜间进行的。") if suits else "",
            Text(
                f"If the clock really showed {given}, give {meters} a clock_offset_h of {shift_h:+g} in the meters "
                "table.",
                f"若时钟实为 {given}，请在仪器表中将 {meters} 的 clock_offset_h 设为 {shift_h:+g}。",
            ),
        )
        yield judged("timezone_not_applied", "noted", meters, message, shift_h, unit="h")


def zone_of_books(readings: pd.DataFrame, given: tzinfo | None) -> tzinfo:
    """The one given, or else the local time in which most readings were written down, if any were."""
    local_h = readings["utc_offset_h"][readings["utc_offset_h"].fillna(0).abs().between(0, 14, inclusive="right")]
    return given or (timezone(timedelta(minutes=round(60 * local_h.mode()[0]))) if len(local_h) else UTC)


def solar_hours(time_utc: pd.Series, lon_deg: Floats | float) -> Floats:
    return np.asarray(((time_utc - time_utc.dt.floor("D")) / pd.Timedelta(hours=1) + lon_deg / 15) % 24)


def night_share(time_utc: pd.Series, lon_deg: Floats | float, shift_h: float) -> float:
    """Of the times, once shifted. Without a longitude there is no night."""
    hours = (solar_hours(time_utc, lon_deg) + shift_h) % 24
    return float(((hours < _WORKING_DAY_H[0]) | (hours > _WORKING_DAY_H[1])).mean())


def offsets_h(time_utc: pd.Series, zone: tzinfo) -> pd.Series:
    return (time_utc.dt.tz_convert(zone).dt.tz_localize(None) - time_utc.dt.tz_localize(None)) / pd.Timedelta(hours=1)


def offset_name(offset_h: float) -> str:
    hours, minutes = divmod(round(60 * abs(offset_h)), 60)
    return f"{'-' if offset_h < 0 else '+'}{hours:02d}:{minutes:02d}" if offset_h else "UTC"


def local_days(time_utc: pd.Series, zone: tzinfo) -> pd.Series:
    return time_utc.dt.tz_convert(zone).dt.tz_localize(None).dt.normalize()


def local_time(moment: pd.Timestamp, zone: tzinfo) -> str:
    """For people. It states its zone, so it can be typed into any table as it stands."""
    local = moment.tz_convert(zone)
    return f"{local:%Y-%m-%d %H:%M} {offset_name(local.utcoffset() / timedelta(hours=1))}"


def local_times(time_utc: pd.Series, zone: tzinfo) -> pd.Series:
    """`local_time` of each."""
    clock = np.datetime_as_string(time_utc.dt.tz_convert(zone).dt.tz_localize(None).to_numpy(), "m")
    offset_h = offsets_h(time_utc, zone)
    names = offset_h.map({hours: f" {offset_name(hours)}" for hours in offset_h.unique()}).astype("str")
    return pd.Series(clock, time_utc.index, "str").str.replace("T", " ") + names
