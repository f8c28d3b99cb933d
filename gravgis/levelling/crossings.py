"""River crossings (GB 12898-91 ch. 7)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats
from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.levelling.runs import Run
from gravgis.standards.levelling import EARTH_RADIUS_M, crossing_limits
from gravgis.standards.verdicts import Check

METHODS = {
    "ordinary": "一般方法",
    "direct": "直接读尺法",
    "target": "微动觇板法",
    "angles": "经纬仪倾角法 测距三角高程法",
}


@dataclass(frozen=True, eq=False)
class Crossing:
    """The run is the mean of the rounds, and as long as the longest sight."""

    run: Run
    method: str
    rounds_m: Floats


def _likely_gap_m(sight_m: float) -> float:
    """Between the banks: twice what the greatest i angle and the Earth's curvature put into each, and a decimetre."""
    return 0.1 + 2 * (1e-4 * sight_m + sight_m**2 / (2 * EARTH_RADIUS_M))


def reduce_crossing(halves: pd.DataFrame) -> Crossing:
    """Of one crossing. The nth half from one bank and the nth from the other are a round (eq. 1)."""
    first, sight_km = halves.iloc[0], halves["sight_m"].max() / 1000
    is_out, name = halves["from_station"] == first["from_station"], f"{first['from_station']} → {first['to_station']}"
    rounds_m = halves["difference_m"].where(is_out, -halves["difference_m"]).to_numpy()
    if first["method"] != "ordinary":
        if 2 * is_out.sum() != len(halves):
            cause = Text(
                f"{name} needs as many half rounds from one bank as from the other.", f"{name} 两岸的半测回数应相等。"
            )
            raise InputError(cause, file=first["file"], row=first["row"])
        if np.abs(rounds_m[is_out] - rounds_m[~is_out]).max() > _likely_gap_m(1000 * sight_km):
            cause = Text(
                f"the two banks of {name} disagree. Write each half as observed: their signs are opposite.",
                f"{name} 两岸的半测回高差不符。请按实测填写，二者符号应相反。",
            )
            raise InputError(cause, file=first["file"], row=first["row"])
        rounds_m = (rounds_m[is_out] + rounds_m[~is_out]) / 2
    source = (first["order"], first["file"], first["row"])
    run = Run(first["from_station"], first["to_station"], float(rounds_m.mean()), sight_km, *source, "river")
    return Crossing(run, first["method"], rounds_m)


def check_crossing(crossing: Crossing) -> Iterator[Finding]:
    run, rounds_m = crossing.run, crossing.rounds_m
    longest_km, least, spread_mm = crossing_limits(crossing.method, run.order, run.length_km)

    def check(demand: Text, limit: float, unit: str = "") -> Check:
        variant, again = (
            ".ordinary" * (crossing.method == "ordinary"),
            Text("Observe the crossing again.", "请重新观测。"),
        )
        return Check("river_crossing" + variant, demand, again, limit, unit, under=run.order)

    demand = Text(f"This method crosses {longest_km:g} km at most.", f"该方法的最大视线长度为 {longest_km:g} km。")
    yield from check(demand, longest_km, "km").at_most(pd.Series({run.name: run.length_km}))
    demand = Text(f"It takes {least} rounds.", f"应观测 {least} 个测回。")
    yield from check(demand, least).at_least(pd.Series({run.name: len(rounds_m)}))
    if len(rounds_m) > 1:
        demand = Text(f"The rounds agree within {spread_mm:.1f} mm.", f"测回高差互差不应大于 {spread_mm:.1f} mm。")
        yield from check(demand, spread_mm, "mm").at_most(pd.Series({run.name: 1000 * np.ptp(rounds_m)}))
