"""The vertical gradient above a pier (GB/T 20256-2006 6.6)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.instruments.figures import in_words
from gravgis.reduction.corrections import Reduced
from gravgis.reduction.positions import Located
from gravgis.standards import meters as standard
from gravgis.standards.verdicts import Check, judged

_ONE_PIER_MGAL = 10.0  # more than a meter drifts in days
_LEAST_STEP_M = 0.2
_LONGEST_LINE_H = 2.0
_SAME_LEVEL_M = 0.05
_TALLEST_METER_M = 0.7  # on its own tripod
_LIKELY_MGAL_M = (0.17, 0.5)
_SITE = "pier"
_OWN_WORDS = (Text(_SITE, "观测墩"),)


@dataclass(frozen=True, eq=False)
class PierGradient:
    """`whole` is `mean_gradient` of all `lines`, and each row of `meters` that of one meter's."""

    whole: dict[str, float]
    meters: pd.DataFrame
    lines: pd.DataFrame


def require_one_pier(readings: pd.DataFrame, located: Located) -> None:
    if readings.groupby("meter")["reduced_mgal"].agg(np.ptp).max() > _ONE_PIER_MGAL or len(located.astray):
        raise InputError(
            Text(
                "the field data are from more than one place. Give one pier at a time.",
                "外业数据来自不同地点，请每次只给出一个墩的数据。",
            )
        )


def with_levels(reduced: Reduced, plate_m: float | None) -> pd.DataFrame:
    """Reduced readings left where they were taken, with their height above the pier as `instrument_height_m`."""
    readings = reduced.readings
    height_m = pd.Series(reduced.heights.height_m, readings.index)
    reduced_mgal = readings["reduced_mgal"] - readings["instrument_height_mgal"]
    level = readings["station"]
    if plate_m is not None:
        if (
            level.nunique() != 2
            or level.groupby(readings["meter"]).nunique().max() != 2
            or np.ptp(height_m) > plate_m / 2
        ):
            cause = Text(
                "it needs a meter on two station ids, the pier and the plate, with its height above each of them.",
                "墩面和平板应各用一个点号，仪器高分别自墩面和平板面量起。",
            )
            raise InputError(cause, file="`plate_height`")
        rises = reduced_mgal.groupby(readings["meter"]).diff()[level != level.shift()]
        height_m = height_m + plate_m * (level == rises.groupby(level).median().idxmin())
    elif level.nunique() == 1:
        steps = np.sort(height_m.unique())
        level = np.searchsorted(steps[1:][np.diff(steps) >= _LEAST_STEP_M], height_m, side="right").astype(str)
    return readings.assign(station=level, instrument_height_m=height_m, reduced_mgal=reduced_mgal)


def line_differences(setups: pd.DataFrame) -> pd.DataFrame:
    """Low less high, from each low-high-low or high-low-high. Successive lines share one set-up at most."""
    rows = []
    for meter, own in setups.groupby("meter", sort=False):
        levels, first = own["station"].tolist(), 0
        hours, values = own["hours"].to_numpy(), own[["reduced_mgal", "instrument_height_m"]].to_numpy()
        while first + 2 < len(own):
            span_h = hours[first + 2] - hours[first]
            if levels[first] == levels[first + 2] != levels[first + 1] and 0 < span_h <= _LONGEST_LINE_H:
                late = (hours[first + 1] - hours[first]) / span_h
                fall_mgal, fall_m = (1 - late) * values[first] + late * values[first + 2] - values[first + 1]
                up = -1 if fall_m > 0 else 1
                rows.append(
                    (
                        meter,
                        own["time_utc"].iloc[first],
                        *levels[first : first + 2][::up],
                        1000 * up * fall_mgal,
                        abs(fall_m),
                    )
                )
                first += 1
            first += 1
    lines = pd.DataFrame(
        rows, columns=["meter", "start_utc", "from_station", "to_station", "difference_ugal", "rise_m"]
    )
    if len(lines) < 2 or (lines["rise_m"] < _LEAST_STEP_M).any():
        cause = Text(
            f"a gradient needs two lines of low, high, low, on levels at least {_LEAST_STEP_M} m apart. Give each "
            "set-up's instrument height above the pier, or `plate_height`.",
            f"测定梯度至少需要两条“低—高—低”测线，且高差不小于 {_LEAST_STEP_M} m。请给出仪器距墩面的高度，或 "
            "`plate_height`。",
        )
        raise InputError(cause)
    return lines


def mean_gradient(lines: pd.DataFrame) -> dict[str, float]:
    """Eq. 8 to 11. Where the lines rise by different heights, a residual is taken from the gradient's own share."""
    difference_ugal, rise_m = lines["difference_ugal"].mean(), lines["rise_m"].mean()
    error_ugal = (lines["difference_ugal"] - difference_ugal / rise_m * lines["rise_m"]).sem()
    return {
        "differences": len(lines),
        "difference_ugal": difference_ugal,
        "error_ugal": error_ugal,
        "rise_m": rise_m,
        "gradient_mgal_m": difference_ugal / rise_m / 1000,
        "gradient_sd_mgal_m": error_ugal / rise_m / 1000,
    }


def find_gradient(setups: pd.DataFrame) -> PierGradient:
    """From the set-ups of `with_levels`."""
    lines = line_differences(setups)
    whole = mean_gradient(lines)
    meters = pd.DataFrame({"meter": meter} | mean_gradient(own) for meter, own in lines.groupby("meter"))
    residual_ugal = lines["difference_ugal"] - 1000 * whole["gradient_mgal_m"] * lines["rise_m"]
    return PierGradient(whole, meters, lines.assign(residual_ugal=residual_ugal))


def check_gradient(found: PierGradient, setups: pd.DataFrame) -> Iterator[Finding]:
    yield from _check_amount(found.meters, found.whole["error_ugal"])
    yield from _check_heights(found.lines, setups, found.whole["gradient_mgal_m"])


def _check_amount(meters: pd.DataFrame, error_ugal: float) -> Iterator[Finding]:
    more = Text("Observe more lines.", "请补测。")
    least = standard.GRADIENT_METERS
    demand = Text(f"{in_words(least).capitalize()} meters or more are used.", f"仪器不得少于 {least} 台。")
    yield from Check("gradient_count.meters", demand, more, least, own_words=_OWN_WORDS).at_least(
        pd.Series({_SITE: len(meters)})
    )
    least = standard.GRADIENT_RESULTS
    demand = Text(f"Each meter gives {in_words(least)} differences.", f"每台仪器的合格成果不得少于 {least} 个。")
    yield from Check("gradient_count", demand, more, least).at_least(meters.set_index("meter")["differences"])
    most = standard.GRADIENT_ERROR_UGAL
    demand = Text(f"The mean difference has an error within {most} µGal.", f"段差平均值中误差不应超过 {most} µGal。")
    yield from Check("gradient_error", demand, more, most, "µGal", own_words=_OWN_WORDS).at_most(
        pd.Series({_SITE: error_ugal})
    )


def _check_heights(lines: pd.DataFrame, setups: pd.DataFrame, gradient_mgal_m: float) -> Iterator[Finding]:
    demand = Text(
        f"A line's rise departs from {standard.REFERENCE_HEIGHT_M} m by {_SAME_LEVEL_M} m at most.",
        f"高低点的高差与 {standard.REFERENCE_HEIGHT_M} m 之差应在 {_SAME_LEVEL_M} m 以内。",
    )
    remedy = Text("The gradient holds between the levels observed.", "所得梯度只适用于所观测的高度范围。")
    off_m = (lines["rise_m"] - standard.REFERENCE_HEIGHT_M).abs().groupby(lines["meter"]).max()
    yield from Check("gradient_heights", demand, remedy, _SAME_LEVEL_M, "m").at_most(off_m)
    demand = Text(
        f"The low level is the pier: the meter is at most {_TALLEST_METER_M} m above it.",
        f"低点应为墩面，仪器高不超过 {_TALLEST_METER_M} m。",
    )
    lowest_m = setups.groupby("meter")["instrument_height_m"].min()
    yield from Check("gradient_heights", demand, remedy, _TALLEST_METER_M, "m").at_most(lowest_m)
    demand = Text(
        f"A level keeps its height within {_SAME_LEVEL_M} m.", f"同一位置的仪器高变化宜在 {_SAME_LEVEL_M} m 以内。"
    )
    spread_m = setups.groupby(setups["meter"] + " " + setups["station"])["instrument_height_m"].agg(np.ptp)
    remedy = Text("Look for a mistyped height.", "请检查仪器高是否输错。")
    yield from Check("gradient_heights.steady", demand, remedy, _SAME_LEVEL_M, "m").at_most(spread_m)
    if not _LIKELY_MGAL_M[0] <= gradient_mgal_m <= _LIKELY_MGAL_M[1]:
        message = Text(
            f"A gradient of {gradient_mgal_m:.3f} mGal/m is unlikely. Check the heights and the scale factors.",
            f"梯度 {gradient_mgal_m:.3f} mGal/m 不合常理，请核对高度和比例因子。",
        )
        yield judged("gradient_heights.likely", "broken", _SITE, message, gradient_mgal_m, unit="mGal/m")
