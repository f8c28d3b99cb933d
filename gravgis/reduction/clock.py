"""Wrong clocks and zones, caught from the tide that a meter computed for itself."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

import numpy as np
import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_some
from gravgis.reduction.meters import Meter
from gravgis.reduction.tide import shifted_tides_mgal

_SHIFTS_H = np.arange(-24, 24.5, 0.5)

_SAME_TIDE_MGAL = 0.008  # rms; meters use Longman's formula, which differs from ours by up to 0.006
_MOST_SAMPLES = 200
_FAR_FROM_SOLAR_TIME_H = 3.5  # no civil time is further; China's far west comes nearest


@dataclass(frozen=True)
class TideMismatch:
    """A file whose own tide is not ours. `shift_h` is the change of its times that explains this, if one does."""

    meter: str
    file: str
    misfit_mgal: float
    shift_h: float | None


def with_clock_offsets(readings: pd.DataFrame, meters: Mapping[str, Meter]) -> pd.DataFrame:
    offset_h = readings["meter"].map({name: meter.clock_offset_h for name, meter in meters.items()})
    return readings.assign(time_utc=readings["time_utc"] + pd.to_timedelta(offset_h.astype(float).fillna(0), unit="h"))


def local_days(time_utc: pd.Series, zone: tzinfo) -> pd.Series:
    return time_utc.dt.tz_convert(zone).dt.tz_localize(None).dt.normalize()


def without_mended(findings: Sequence[Finding], meters: Mapping[str, Meter]) -> list[Finding]:
    """A wrong GMT DIFF is no longer a fault once its meter has the offset that makes up for it.

    Nor is it named beside a shift that the tide shows, which is the better evidence.
    """
    shifted = {finding.subject for finding in findings if finding.code == "clock_error"}
    findings = [f for f in findings if not (f.code == "gmt_diff_sign" and f.subject in shifted)]
    mended = {(name, round(meter.clock_offset_h)) for name, meter in meters.items()}
    return [f for f in findings if not (f.code == "gmt_diff_sign" and (f.subject, round(f.measured or 0)) in mended)]


def how_to_mend(meter: str, shift_h: float) -> Text:
    return Text(
        f"Correct `timezone` or the meter's setting, or add {shift_h:+g} to clock_offset_h of {meter} in the "
        "meters table.",
        f"请改正 `timezone` 或仪器的时区设置，或在仪器表中将 {meter} 的 clock_offset_h 加上 {shift_h:+g}。",
    )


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
        yield Finding("gmt_diff_sign", "fail", meter, message, shift_h, unit="h")


def compare_meter_tides(readings: pd.DataFrame, meters: Mapping[str, Meter]) -> list[TideMismatch]:
    """Compare each file's own tide with ours, for readings that have `lon` and `lat`."""
    mismatches = []
    usable = readings.dropna(subset=["meter_tide_mgal", "lon", "lat"])
    for (meter, file), own in usable.groupby(["meter", "file"]):
        own = own.iloc[:: -(-len(own) // _MOST_SAMPLES)]
        if not own["meter_tide_mgal"].any():
            continue
        # A meter whose clock was wrong, and has been given its offset, computed its tide by that clock.
        shifts_h = np.append(_SHIFTS_H, -meters.get(meter, Meter()).clock_offset_h)
        ours = shifted_tides_mgal(own["lon"].to_numpy(), own["lat"].to_numpy(), own["time_utc"], shifts_h)
        misfit = np.sqrt(((ours - own["meter_tide_mgal"].to_numpy()[:, None]) ** 2).mean(axis=0))
        as_given, misfit = float(min(misfit[shifts_h == 0][0], misfit[-1])), misfit[:-1]
        if as_given > _SAME_TIDE_MGAL:
            # Of shifts that fit alike, a whole and small one is the likeliest.
            best = int((misfit + 0.002 * (_SHIFTS_H % 1 > 0) + 2e-5 * np.abs(_SHIFTS_H)).argmin())
            explained = misfit[best] < min(_SAME_TIDE_MGAL, as_given / 2)
            shift_h = float(_SHIFTS_H[best]) if explained else None
            mismatches.append(TideMismatch(meter, Path(file).name, as_given, shift_h))
    return mismatches


def check_meter_tides(mismatches: Iterable[TideMismatch]) -> Iterator[Finding]:
    """One finding for all of a meter's files that need the same shift."""
    alike: dict[tuple[str, float | None], list[TideMismatch]] = {}
    for mismatch in mismatches:
        alike.setdefault((mismatch.meter, mismatch.shift_h), []).append(mismatch)
    for (meter, shift_h), found in alike.items():
        names, worst = name_some(each.file for each in found), max(each.misfit_mgal for each in found)
        if shift_h is None:
            message = Text(
                f"In {names}, the tide that {meter} computed is {worst:.3f} mGal from ours, and no change of zone "
                "explains it. Ours was used: check the date and the stations' positions.",
                f"{names} 中 {meter} 自行计算的固体潮与本程序相差 {worst:.3f} mGal，且不能用时区解释。"
                "已采用本程序的值，请核对日期和测点坐标。",
            )
            yield Finding("meter_tide", "warning", meter, message, worst, _SAME_TIDE_MGAL, "mGal")
        else:
            advice = how_to_mend(meter, shift_h)
            message = Text(
                f"In {names}, the tide that {meter} computed matches ours only if its times are moved by "
                f"{shift_h:+g} h: the clock or the zone is wrong. {advice}",
                f"{names} 中 {meter} 自行计算的固体潮，只有将时间加 {shift_h:+g} h 才与本程序相符：时钟或时区有误。"
                f"{advice.zh}",
            )
            yield Finding("clock_error", "fail", meter, message, shift_h, unit="h")
