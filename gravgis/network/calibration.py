"""Which meters to trust: whose scale and periodic terms are estimated, whose are held, and why."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from gravgis.adjustment.least_squares import LeastSquares
from gravgis.core.arrays import Flags, Integers
from gravgis.core.errors import InputError
from gravgis.core.text import Text, name_all
from gravgis.network.equations import picker, steps
from gravgis.network.model import GREATEST_TERM_COFACTOR, PROBING_WEIGHT
from gravgis.reduction.meters import Meter

# Nearer than this, the fit gains more by shrinking every difference than the control values cost it.
LEAST_CONTROL_SPAN_MGAL = 10.0

Reason = Literal["named", "not_given", "all_given", "not_named", "given", "sets_scale", "no_screw"]
_ESTIMATED = ("named", "not_given", "all_given")


@dataclass(frozen=True)
class Calibration:
    """Why each meter's scale and periodic terms are estimated or held. A kind that nobody asked for is empty."""

    scales: dict[str, Reason] = field(default_factory=dict)
    periodic: dict[str, Reason] = field(default_factory=dict)
    has_control_span: bool = False
    unchecked: frozenset[str] = frozenset()  # the meters in whose scale no further error could show

    @property
    def scaled_meters(self) -> list[str]:
        return _estimated(self.scales)

    @property
    def periodic_meters(self) -> list[str]:
        return _estimated(self.periodic)


class _Footing(NamedTuple):
    """How well a meter's given scale is founded, the weightiest ground first."""

    reads_mgal: bool  # an LCR without its counter table may be per cents out
    is_dated: bool
    is_real_factor: bool  # 1 may be a placeholder
    is_scintrex: bool
    is_given: bool
    differences: int


def plan_calibration(
    named: Sequence[str],
    for_scale: bool,
    for_periods: bool,
    meters: Mapping[str, Meter],
    differences: pd.DataFrame,
    known_mgal: pd.Series,
    parts: Integers,
) -> Calibration:
    """The `named` meters are estimated; else those without a given scale; else, so that asking does something, all."""
    if not (for_scale or for_periods):
        return Calibration()
    counts = differences["meter"].value_counts().sort_index()
    in_use = {name: meters.get(name, Meter()) for name in counts.index}
    named = [_as_in_use(name, in_use) for name in named]
    periodic: dict[str, Reason] = {}
    if for_periods:
        screws = {name: meter for name, meter in in_use.items() if not _is_scintrex(name, meter)}
        periodic = _reasons(named, screws) | dict.fromkeys((name for name in in_use if name not in screws), "no_screw")
    if not for_scale:
        return Calibration(periodic=periodic)
    by_part = known_mgal.groupby(parts)
    spanned = (by_part.transform("max") - by_part.transform("min") >= LEAST_CONTROL_SPAN_MGAL).to_numpy()
    scales, normal = _reasons(named, in_use), _scale_normal(differences, known_mgal, parts, spanned)
    while loose := _loose(normal, _estimated(scales)):
        scales[max(loose, key=lambda name: _footing(name, in_use[name], counts[name]))] = "sets_scale"
    estimated = _estimated(scales)
    unchecked = [name for name in in_use if estimated and (name in estimated or _loose(normal, [*estimated, name]))]
    return Calibration(scales, periodic, bool(spanned.any()), frozenset(unchecked))


def typed_by_readings(meters: Mapping[str, Meter], readings: pd.DataFrame) -> dict[str, Meter]:
    """A meter of no stated type that logs its tilts in arcseconds is a Scintrex: no other make's format has them."""
    logging = readings["meter"][readings["tilt_x_arcsec"].notna()].unique()
    return dict(meters) | {
        name: replace(meter, type="Scintrex CG")
        for name in logging
        if not ((meter := meters.get(name, Meter())).type or meter.is_lacoste(name))
    }


def _as_in_use(name: str, in_use: Collection[str]) -> str:
    """Serial numbers come with and without leading zeros."""
    if name in in_use:
        return name
    if len(alike := [other for other in in_use if other.lstrip("0") == name.lstrip("0")]) == 1:
        return alike[0]
    cause = Text(
        f"the network has no meter {name}. Its meters are: {name_all(in_use)}.",
        f"重力网中没有仪器 {name}。网中的仪器有：{name_all(in_use)}。",
    )
    raise InputError(cause, file="`calibrate`")


def _reasons(named: Collection[str], meters: Mapping[str, Meter]) -> dict[str, Reason]:
    if named:
        return {name: "named" if name in named else "not_named" for name in meters}
    if all(meter.scale is not None for meter in meters.values()):
        return dict.fromkeys(meters, "all_given")
    return {name: "not_given" if meter.scale is None else "given" for name, meter in meters.items()}


def _estimated(reasons: Mapping[str, Reason]) -> list[str]:
    return [name for name, reason in reasons.items() if reason in _ESTIMATED]


def _is_scintrex(name: str, meter: Meter) -> bool:
    """By its type, else by a name such as CG5."""
    return replace(meter, type=meter.type or name).is_scintrex


def _footing(name: str, meter: Meter, differences: int) -> _Footing:
    return _Footing(
        not meter.lacks_counter_table(name),
        any(event.kind == "calibration" and event.passes for event in meter.history),
        meter.scale not in (None, 1),
        _is_scintrex(name, meter),
        meter.scale is not None,
        differences,
    )


def _scale_normal(differences: pd.DataFrame, known_mgal: pd.Series, parts: Integers, spanned: Flags) -> pd.DataFrame:
    """The normal matrix of the meters' scales, each as its effect over half its range, with the stations eliminated.

    It is made from differences that agree exactly. In real ones a blunder would seem to tell a scale, as
    shrinking the meter's readings to nothing removes it.
    """
    names, meters = known_mgal.index, pd.Index(differences["meter"].unique())
    part = pd.Series(parts, index=names)
    differences = differences[differences["from_station"].map(part) == differences["to_station"].map(part)]
    ties, weights, is_first = steps(differences, names, "station"), differences["weight"].to_numpy(), ~part.duplicated()
    gravity_mgal = pd.Series(0.0, index=names)
    free = ties[:, ~is_first.to_numpy()]
    gravity_mgal[~is_first] = LeastSquares(free, weights).unknowns(differences["difference_mgal"].to_numpy())
    ends = differences.melt("meter", ["from_station", "to_station"])
    by_meter = ends["value"].map(gravity_mgal).groupby(ends["meter"])
    half_range_mgal = differences["meter"].map((by_meter.max() - by_meter.min()) / 2).clip(lower=1.0).to_numpy()
    columns = sparse.diags_array(ties @ gravity_mgal.to_numpy() / half_range_mgal) @ picker(
        meters, differences["meter"]
    )
    system = LeastSquares(ties[:, ~np.where(spanned, known_mgal.notna(), is_first)], weights)
    left = system.residuals(columns.toarray())
    return pd.DataFrame((left.T * weights) @ left, index=meters, columns=meters)


def _loose(normal: pd.DataFrame, meters: list[str]) -> list[str]:
    """Those whose scale stays unknown when all of these are estimated."""
    cofactors = np.linalg.inv(normal.loc[meters, meters].to_numpy() + PROBING_WEIGHT * np.eye(len(meters))).diagonal()
    return [name for name, cofactor in zip(meters, cofactors, strict=True) if cofactor > GREATEST_TERM_COFACTOR]
