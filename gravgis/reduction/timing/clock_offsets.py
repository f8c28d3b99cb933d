"""The shifts that the meters table gives to a meter's times, and how to ask for one in a finding."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import PureWindowsPath

import numpy as np
import pandas as pd

from gravgis.core.findings import Finding, Remedy
from gravgis.core.text import Text, joined, name_some
from gravgis.reduction.meters import ClockShift, Meter
from gravgis.reduction.timing.zones import in_order
from gravgis.standards.verdicts import judged

_MOST_ROWS_SPELT_OUT = 6


def with_clock_offsets(readings: pd.DataFrame, meters: Mapping[str, Meter]) -> tuple[pd.DataFrame, list[ClockShift]]:
    """The shifted readings, with their `clock_offset_h` and their time as it was `written`; and the doubtful rows.

    Where several shifts cover a reading, the one that covers the fewest holds.
    """
    own_h = pd.to_timedelta(readings["utc_offset_h"].fillna(0.0), unit="h").dt.round("s")
    readings = readings.assign(written=readings["time_utc"].dt.tz_localize(None) + own_h)
    offset_h = readings["meter"].map({name: meter.clock_offset_h for name, meter in meters.items()})
    offset_h = offset_h.astype(float).fillna(0.0)
    covered = [
        (shift, (readings["meter"] == name) & _covers(shift, readings))
        for name, meter in meters.items()
        for shift in meter.clock_shifts
    ]
    for shift, rows in sorted(covered, key=lambda pair: -pair[1].sum()):
        offset_h[rows] = offset_h[rows] if shift.is_meters_own else shift.offset_h
    moved = pd.to_timedelta(offset_h, unit="h")
    shifted = readings.assign(time_utc=readings["time_utc"] + moved, clock_offset_h=offset_h)
    return in_order(shifted) if covered else shifted, [s for s, rows in covered if rows.any() == s.is_meters_own]


def _covers(shift: ClockShift, readings: pd.DataFrame) -> pd.Series:
    """A file is named by the end of its path, in any letter case, as on Windows."""
    minutes = readings["written"].dt.floor("min")
    rows = minutes.between(pd.Timestamp(shift.first or minutes.min()).floor("min"), shift.last or minutes.max())
    if not shift.file:
        return rows
    parts = PureWindowsPath(shift.file.lower()).parts
    named = [file for file in readings["file"].unique() if PureWindowsPath(file.lower()).parts[-len(parts) :] == parts]
    return rows & readings["file"].isin(named)


def check_shifts(doubtful: Sequence[ClockShift]) -> Iterator[Finding]:
    """Rows that shift nothing, and those that may have been meant for their own day only."""
    if rows := name_some(shift.row for shift in doubtful if shift.is_meters_own):
        message = Text(
            f"The clock_offset_h in row {rows} of the meters table stands beside a calibration or check, so it shifted "
            "all of that meter's times. To shift only that day, give it a row of its own, without a scale.",
            f"仪器表第 {rows} 行的钟差与标定或检验写在同一行，已用于该仪器的全部时间。"
            "若只改当天，请另起一行且不填比例因子。",
        )
        yield judged("clock_offset_dated", "noted", rows, message)
    if rows := name_some(shift.row for shift in doubtful if not shift.is_meters_own):
        message = Text(
            f"These rows of the meters table shift no reading: {rows}. Give the date as the book has it, and the "
            "file's whole name.",
            f"仪器表第 {rows} 行的钟差未对应任何读数。日期请按手簿原记录填写，文件名请写全。",
        )
        yield judged("clock_offset_unused", "noted", rows, message)


def clock_remedy(own: pd.DataFrame, is_wrong: pd.Series, shift_h: float) -> Remedy:
    """The rows of the meters table that shift just the wrong ones among a meter's readings."""
    meter = own["meter"].iloc[0]
    if is_wrong.all() and own["clock_offset_h"].nunique() == 1:
        # An offset takes the place of a zone that overrode the meter's setting.
        overridden_h = own["zone_shift_h"].where(own["zone_source"] == "meter").fillna(0.0).iloc[0]
        return whole_clock_remedy(meter, own["clock_offset_h"].iloc[0] + overridden_h + shift_h)
    rows = (
        {"meter": meter, **cells, "clock_offset_h": f"{offset_h + shift_h:+g}"}
        for offset_h in own["clock_offset_h"][is_wrong].unique()
        for cells in _selections(own, is_wrong & (own["clock_offset_h"] == offset_h))
    )
    return Remedy("shift_clock", tuple(rows))


def whole_clock_remedy(meter: str, total_h: float) -> Remedy:
    return Remedy("shift_clock", ({"meter": meter, "clock_offset_h": f"{total_h:+g}"},))


def how_to_mend(remedy: Remedy) -> Text:
    if (first := remedy.rows[0]).keys() == {"meter", "clock_offset_h"}:
        meter, total_h = first["meter"], first["clock_offset_h"]
        return Text(
            f"Correct `timezone` or the meter's setting, or set clock_offset_h of {meter} to {total_h} in the "
            "meters table.",
            f"请改正 `timezone` 或仪器的时区设置，或在仪器表中将 {meter} 的 clock_offset_h 设为 {total_h}。",
        )
    rows = [", ".join(map("=".join, row.items())) for row in remedy.rows]
    listed = "; ".join(rows[:_MOST_ROWS_SPELT_OUT])
    more = len(rows) - _MOST_ROWS_SPELT_OUT
    return joined(
        Text(f"To shift just those, add to the meters table: {listed}.", f"只改这些时间，请在仪器表中增加：{listed}。"),
        Text(f"The next run names {more} more.", f"其余 {more} 处将在再次计算时列出。") if more > 0 else "",
    )


def which_readings(own: pd.DataFrame, is_wrong: pd.Series) -> Text:
    """To follow "the readings of a meter"."""
    if is_wrong.all():
        return Text("", "")
    wrong = own[is_wrong]
    files, days = name_some(map(_file_name, wrong["file"].unique()), 4), name_some(wrong["written"].dt.date.unique(), 4)
    return Text(f" on {days} ({files})", f"于 {days}（{files}）")


def _selections(own: pd.DataFrame, is_wrong: pd.Series) -> Iterator[dict[str, str]]:
    """The cells of each row that is needed: whole files, then whole days, and only then times."""
    names = own["file"].map({file: _file_name(file) for file in own["file"].unique()})
    in_wrong_file = is_wrong.groupby(names).transform("all")
    yield from ({"file": name} for name in names[in_wrong_file].unique())
    is_left, written = is_wrong & ~in_wrong_file, own["written"]
    on_wrong_day = is_wrong.groupby(written.dt.normalize()).transform("all")
    for _, stretch in written[is_left].groupby(np.cumsum(~is_left)[is_left]):
        first, last = stretch.min(), stretch.max()
        if on_wrong_day[stretch.index].all():
            yield {"date": f"{first:%Y-%m-%d}"} | ({"until": f"{last:%Y-%m-%d}"} if last.date() > first.date() else {})
        else:
            until = last.ceil("min") + _past_midnight(last)
            yield {"date": f"{first:%Y-%m-%d %H:%M}", "until": f"{until:%Y-%m-%d %H:%M}"}


def _past_midnight(last: pd.Timestamp) -> pd.Timedelta:
    """An `until` of 00:00 would stand for its whole day."""
    return pd.Timedelta(minutes=int(last.ceil("min") == last.ceil("min").normalize()))


def _file_name(file: str) -> str:
    return PureWindowsPath(file).name
