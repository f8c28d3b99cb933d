"""What Scintrex's formats share: grid numbers, the zone, and making do without a header."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime, timedelta, timezone, tzinfo
from pathlib import Path

import numpy as np
import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined, say
from gravgis.io.field.meters.fields import Fields, number_from
from gravgis.io.field.meters.readings import Reading
from gravgis.io.tables.times import in_zone
from gravgis.standards.verdicts import judged

USUAL_ORDER = Text("the columns were taken in their usual order", "各列已按通常的顺序读取")

_LEAST_REDUNDANCY = 5
_CLEARLY_WORSE, _RESOLUTION_MGAL = 2.0, 0.001


def grid_number(text: str) -> str:
    """A line or station without the meter's padding: 12.500N is 12.5N, and 3. is 3."""
    found = re.fullmatch(r"(-?\d+)(?:[.,](\d*?)0*)? ?([NSEW]?)", text[:40])
    if not found:
        return text
    number = f"{found[1]}.{found[2]}" if found[2] else found[1]
    return number + found[3] if float(number) else "0"


def by_gmt_difference(written: datetime, setting: str, zone: tzinfo | None, model: str, example: str) -> datetime:
    """The setting counts west: it is what the clock's time needs added to be UTC."""
    if setting:
        west_h = number_from(setting, "GMT DIFF")
        if abs(west_h) >= 24:
            raise InputError(Text(f"GMT DIFF {west_h:g} is not a time zone.", f"GMT DIFF {west_h:g} 不是有效的时区。"))
        return written.replace(tzinfo=timezone(timedelta(hours=-west_h)))
    if zone is None:
        raise InputError(
            Text(
                f"these are {model} rows, but no header gives their zone. Give `timezone`, or put a line such as "
                f"'{example}' (Beijing time) above them.",
                f"这是 {say(model, 'zh')} 的数据行，但没有文件头注明时区。请用 `timezone` 指定，"
                f"或在数据前加一行“{example}”（北京时间）。",
            )
        )
    return in_zone(written, zone)


def with_figures(reading: Reading, fields: Fields) -> Reading:
    """Those of a CG-3's or CG-5's row."""
    return reading._replace(
        meter_sd_mgal=fields.figure("sd"),
        tilt_x_arcsec=fields.figure("tiltx"),
        tilt_y_arcsec=fields.figure("tilty"),
        rejected_samples=fields.figure("rej"),
        duration_s=fields.figure("dur"),
    )


def without_unstated_tide(readings: list[Reading]) -> tuple[list[Reading], bool | None]:
    """For readings as the meter shows them. Also whether they prove to include its tide; if they cannot, they do."""
    is_applied = _shows_tide_applied(pd.DataFrame(readings)) if readings else None
    if is_applied is False:
        return readings, False
    return [r._replace(reading=round(r.reading - r.meter_tide_mgal, 6)) for r in readings], is_applied


def _shows_tide_applied(table: pd.DataFrame) -> bool | None:
    """A day's repeats of a point differ only by drift once they are corrected for the tide, and just once."""
    table["hours"] = (table["time_utc"] - table["time_utc"].min()) / pd.Timedelta(hours=1)
    day = ((table["hours"].diff().abs() > 6) | table["after_break"]).cumsum()
    points = table.groupby([day, "meter_line", "station", "lon", "lat"], dropna=False)
    names = ["hours", "reading", "meter_tide_mgal"]
    about_mean = table[names] - points[names].transform("mean")
    redundancy, hours = len(table) - points.ngroups - day.nunique(), about_mean["hours"]
    if redundancy < _LEAST_REDUNDANCY:
        return None

    def scatter_mgal(values: pd.Series) -> float:
        rate = (values * hours).groupby(day).transform("sum") / (hours**2).groupby(day).transform("sum")
        return float(np.sqrt(((values - rate.fillna(0) * hours) ** 2).sum() / redundancy)) + _RESOLUTION_MGAL

    as_shown = scatter_mgal(about_mean["reading"])
    with_tide = scatter_mgal(about_mean["reading"] + about_mean["meter_tide_mgal"])
    return None if max(as_shown, with_tide) < _CLEARLY_WORSE * min(as_shown, with_tide) else as_shown < with_tide


def note_assumed(path: Path, model: str, assumptions: Sequence[Text], findings: list[Finding]) -> None:
    if assumptions:
        listed = joined(*assumptions, en="; ", zh="；")
        message = Text(
            f"{path.name} was read as {model} rows whose header does not say everything: {listed.rstrip('.')}.",
            f"{path.name} 按 {say(model, 'zh')} 数据行读取，其文件头信息不全：{listed.zh}。",
        )
        findings.append(judged("header_missing", "noted", path.name, message))
