"""A survey's absolute station takes the gradient that was measured there, unless the survey file gives one."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding, worst_first
from gravgis.core.text import Text, joined
from gravgis.geodesy.ellipsoid import distance_km
from gravgis.jobs.common.results import Result
from gravgis.standards.verdicts import judged

_SAME_PIER_KM = 0.5  # a meter's own position is rough
_AGREES_SD = 3
_ROUNDING_MGAL_M = 5e-4


def absolute_with_gradient(compute: Callable[..., Any], given: Mapping[str, Any], gradient: Any) -> Result:
    """`compute` runs the absolute job with these options, and with those `given` in the survey file, which win."""
    measured, station = gradient.gradient.iloc[0], str(given["station"])
    value, sd = float(measured["gradient_mgal_m"]), float(np.nan_to_num(measured["gradient_sd_mgal_m"]))
    offered = {"gradient": round(value, 6)} | ({"gradient_sd": round(sd, 6)} if sd else {})
    lead = Text(f"[gradient] found {value:.4f} mGal/m.", f"[gradient] 测得 {value:.4f} mGal/m。")
    absolute, is_notable = compute(**{} if "gradient" in given else offered), False
    if elsewhere := _elsewhere(measured, absolute.entries.iloc[0]):
        try:
            absolute, is_notable, use = compute(), True, elsewhere
        except InputError as error:
            raise InputError(joined(error.message, lead, elsewhere)) from None
    elif "gradient" in given:
        used = absolute.provenance.given["gradient"]
        is_notable = abs(used - value) > _AGREES_SD * sd + _ROUNDING_MGAL_M
        use = Text(f"The survey file's {used:.4f} is used.", f"已采用测量项目文件中的 {used:.4f}。")
    else:
        absolute, use = _doubted_with(absolute, gradient), Text("It is used.", "已采用该值。")
    finding = judged("gradient_found", "noted" if is_notable else "met", station, joined(lead, use))
    result: Result = replace(absolute, findings=worst_first([*absolute.findings, finding]))
    return result


def _elsewhere(measured: Any, pier: Any) -> Text | None:
    """A gradient holds above its own pier alone (GB/T 20256-2006 6.6.1). Its levels may be XA-low and XA-high."""
    own, names = str(pier["station"]), str(measured["station"])
    if not all(re.fullmatch(rf"{re.escape(own)}([\W_].*)?", name, re.IGNORECASE) for name in names.split(", ")):
        return Text(
            f"That was at {names} and not {own}, so it is not used.", f"其点号为 {names} 而非 {own}，未予采用。"
        )
    if (away_km := float(distance_km(pier["lon"], pier["lat"], measured["lon"], measured["lat"]))) > _SAME_PIER_KM:
        return Text(f"That was {away_km:.1f} km away, so it is not used.", f"该处距本点 {away_km:.1f} km，未予采用。")
    return None


def _doubted_with(absolute: Any, gradient: Result) -> Any:
    failure: Finding | None = next((f for f in gradient.findings if f.severity == "fail"), None)
    if failure is None:
        return absolute
    message = Text(
        "[gradient] failed its own checks, and the value at the pier rests on it.",
        "[gradient] 自身检查不合格，而墩面重力值依据其成果。",
    )
    finding = replace(judged("source_failed", "broken", "[gradient]", message), cause=failure.cause or failure.label)
    entries = absolute.entries.assign(order="", is_doubtful=True)
    return replace(absolute, entries=entries, findings=(finding, *absolute.findings))
