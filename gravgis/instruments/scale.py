"""Scale factors from stations of known gravity (GB/T 17944-2018 eq. 4; GB/T 20256-2006 eq. 14)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.instruments.rounds import Rounds, by_meter, closed_rounds
from gravgis.reduction.left_out import with_left_out
from gravgis.reduction.meters import Meter
from gravgis.reduction.observations import Observed
from gravgis.reduction.segments import one_way_lines

_LEAST_LEG_MGAL = 1.0


@dataclass(frozen=True, eq=False)
class Course:
    """What was measured over the known stations: each line's value on them, its one difference, and their means."""

    known: pd.DataFrame
    differences: pd.DataFrame
    legs: pd.DataFrame
    is_one_way: pd.Series  # by line

    def of(self, meter: str) -> Course:
        known, differences, legs = (each[each["meter"] == meter] for each in (self.known, self.differences, self.legs))
        return Course(known, differences, legs, self.is_one_way[differences["line"]])


@dataclass(frozen=True, eq=False)
class Scale:
    """One meter's factor, from its own `course`. `misfit_mgal` is what it leaves at each of the course's `known`."""

    meter: str
    course: Course
    given: float
    found: float
    sd: float
    misfit_mgal: pd.Series
    model: str  # of a LaCoste & Romberg
    unit_mgal: float  # of the meter's reading


def measure_course(setups: pd.DataFrame, left_out: pd.DataFrame, rounds: Rounds, control: pd.DataFrame) -> Course:
    """`rounds` are those of `setups`, after any rejections. `left_out` are the readings that the files switch off."""
    known = _at_known(rounds, control)
    differences = _line_differences(known).join(rounds.lines.set_index("line")["duration_h"], on="line")
    everything = differences
    if rounds.matches or len(left_out):
        made = with_left_out(setups, left_out).assign(reading=0.0) if len(left_out) else setups
        everything = _line_differences(_at_known(closed_rounds(made), control))
    return Course(known, differences, _legs_of(differences, everything, control), one_way_lines(rounds.sheets))


def find_scales(
    setups: pd.DataFrame, course: Course, control: pd.DataFrame, meters: Mapping[str, Meter], is_recheck: bool
) -> list[Scale]:
    scales = []
    for name, own_setups in setups.groupby("meter"):
        meter, own = meters.get(name, Meter()), course.of(name)
        if own.known.empty:
            raise InputError(
                Text(
                    f"meter {name} closes no line over two known stations.",
                    f"仪器 {name} 没有经过两个已知点的闭合测线。",
                )
            )
        if is_recheck and meter.scale is None:
            raise InputError(
                Text(
                    f"a re-check needs the scale factor of {name} in `meters`.",
                    f"检测需要在 `meters` 中给出仪器 {name} 的比例因子。",
                )
            )
        given, unit_mgal = meter.scale or 1.0, np.ptp(own_setups["scaled_mgal"]) / np.ptp(own_setups["reading"])
        found, sd, misfit_mgal = _scale_of(own.legs, own.known, control, given)
        scales.append(Scale(name, own, given, found, sd, misfit_mgal, meter.lacoste_model(name), unit_mgal))
    return scales


def _at_known(observed: Observed, control: pd.DataFrame) -> pd.DataFrame:
    """Each line's mean value on each known station, from the lowest gravity up."""
    visits = observed.sheets.join(observed.setups.set_index("setup")["reading"], on="setup")
    means = visits.groupby(["meter", "line", "station"], sort=False)[["reading", "corrected_mgal"]].mean().reset_index()
    means = means.join(control[["gravity_mgal"]], on="station", how="inner").sort_values(["line", "gravity_mgal"])
    return means[means.groupby("line")["gravity_mgal"].transform(np.ptp) >= _LEAST_LEG_MGAL]


def _line_differences(known: pd.DataFrame) -> pd.DataFrame:
    """One from each line: between the known stations on it that are furthest apart in gravity."""
    if known.empty:
        cause = Text(
            "no closed line has two stations of the control table on it. Check their ids.",
            "没有任何闭合测线经过控制点表中的两个点，请核对点号。",
        )
        raise InputError(cause, file="`control`")
    low, high = known.groupby("line").first(), known.groupby("line").last()
    ends = {"meter": low["meter"], "from_station": low["station"], "to_station": high["station"]}
    return pd.DataFrame(ends | {"difference_mgal": high["corrected_mgal"] - low["corrected_mgal"]}).reset_index()


def _legs_of(differences: pd.DataFrame, everything: pd.DataFrame, control: pd.DataFrame) -> pd.DataFrame:
    """`everything` includes the rejected differences."""
    legs, gravity_mgal = by_meter(differences), control["gravity_mgal"]
    legs["known_mgal"] = legs["to_station"].map(gravity_mgal) - legs["from_station"].map(gravity_mgal)
    if (legs["difference_mgal"] <= 0).any():
        name = legs["difference_mgal"].idxmin()
        cause = Text(
            f"{name}: the readings fall where the known gravity rises. Check the ids.",
            f"{name}：读数的增减与已知重力值相反，请核对点号。",
        )
        raise InputError(cause, file="`control`")
    rejected = by_meter(everything)["differences"].reindex(legs.index).fillna(0) - legs["differences"]
    return legs.assign(rejected=rejected.clip(lower=0).astype(int))


def _scale_of(
    legs: pd.DataFrame, known: pd.DataFrame, control: pd.DataFrame, given: float
) -> tuple[float, float, pd.Series]:
    """One meter's C, its error, and what C leaves at each of `known`.

    Legs are summed, so a chain of them is eq. 4 between its ends. A leg with one difference takes its error from
    the known stations on the way, if there are any.
    """
    ratio = legs["known_mgal"].sum() / legs["difference_mgal"].sum()
    misfit_mgal = known["gravity_mgal"] - ratio * known["corrected_mgal"]
    misfit_mgal -= misfit_mgal.groupby(known["line"]).transform("mean")
    freedom = len(known) - known["line"].nunique() - 1
    single_mgal = np.sqrt(2 * (misfit_mgal**2).sum() / freedom) if freedom > 0 else np.nan
    uses = legs["to_station"].value_counts().sub(legs["from_station"].value_counts(), fill_value=0)
    variance = (legs["error_mgal"].fillna(single_mgal) ** 2).sum(skipna=False)
    variance += ((uses * control["gravity_sd_mgal"].reindex(uses.index)) ** 2).sum()
    return given * ratio, given * ratio * np.sqrt(variance) / legs["known_mgal"].sum(), misfit_mgal


def scales_table(scales: Sequence[Scale], passes: Sequence[bool]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "meter": scale.meter,
            "given_scale": scale.given,
            "scale": scale.found,
            "scale_sd": scale.sd,
            "least_reading": scale.course.known["reading"].min(),
            "greatest_reading": scale.course.known["reading"].max(),
            "passes": passing,
        }
        for scale, passing in zip(scales, passes, strict=True)
    )


def with_misfits(known: pd.DataFrame, scales: Sequence[Scale]) -> pd.DataFrame:
    return known.assign(residual_mgal=pd.concat(scale.misfit_mgal for scale in scales)).reset_index(drop=True)
