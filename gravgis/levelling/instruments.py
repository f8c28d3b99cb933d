"""The checks of levels, staffs and theodolites (GB 12898-91 Appendix B, table 5).

Each takes its rows, with the columns `group`, `distance_m`, `a`, `b`, `c` and `angle_deg`, and the order.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from gravgis.core.text import Text
from gravgis.standards import level_checks as limits

_ARCSEC = 206_265


class Quantity(NamedTuple):
    title: Text
    value: float
    unit: str
    limit: float = np.nan
    item: str = ""  # of the rule that sets the limit


def _i_angle(rows: pd.DataFrame, order: int, share: float) -> Iterator[Quantity]:
    """B11 and B12. The groups are the set-ups, by number; one has the near distance, and one the far."""
    first, second = rows.groupby("group")[["distance_m", "a", "b"]].mean().itertuples()
    near_mm, far_mm = sorted((1000 * first.distance_m, 1000 * second.distance_m))
    slope = np.divide(share * ((second.a - second.b) - (first.a - first.b)), far_mm - near_mm)
    yield Quantity(
        Text("i angle", "i 角"), slope * _ARCSEC - 1.61e-5 * (near_mm + far_mm), "″", limits.I_ANGLE_ARCSEC, "i_angle"
    )
    yield Quantity(Text("Right reading on the far staff", "远标尺应有读数"), second.a - slope * far_mm, "mm")


def _staff_bend(rows: pd.DataFrame, order: int) -> Iterator[Quantity]:
    yield Quantity(
        Text("Bend", "弯曲差"),
        (rows["b"] - (rows["a"] + rows["c"]) / 2).abs().max(),
        "mm",
        limits.STAFF_BEND_MM,
        "bend",
    )


def _staff_pair(rows: pd.DataFrame, order: int) -> Iterator[Quantity]:
    first, second = staffs = list(rows.groupby("group", sort=False)[["a", "b", "c"]].mean().itertuples())
    yield Quantity(
        Text("Difference of the zeros", "零点不等差"), second.a - first.a, "mm", limits.STAFF_ZEROS_MM, "zeros"
    )
    for staff in staffs:
        title = Text(f"Constant of {staff.Index}, less its nominal one", f"{staff.Index} 的基辅分划常数偏差")
        yield Quantity(title, staff.b - staff.a - staff.c, "mm", limits.STAFF_CONSTANT_MM, "constant")


def _metre_length(rows: pd.DataFrame, order: int) -> Iterator[Quantity]:
    metres_mm = (rows["b"] - rows["a"] + rows["c"]).groupby(rows["group"]).mean()
    yield Quantity(
        Text("Error of the staffs' metre", "名义米长偏差"),
        metres_mm.mean() - 1000,
        "mm",
        limits.METRE_LENGTH_MM,
        "metre",
    )


def _decimetres(rows: pd.DataFrame, order: int) -> Iterator[Quantity]:
    parts = rows.groupby("group", sort=False)
    errors_mm = rows["a"] - parts["a"].transform("first") + rows["b"] - 100 * parts.cumcount()
    yield Quantity(
        Text("Greatest error of a decimetre", "分米分划最大误差"),
        max(errors_mm, key=abs),
        "mm",
        limits.DECIMETRE_MM,
        "decimetres",
    )


def _stadia(rows: pd.DataFrame, order: int) -> Iterator[Quantity]:
    """B5 to B7, whose 56 is n (n − 1) for the standard's eight readings."""
    intervals = (rows["a"] - rows["b"]).abs().groupby(rows["distance_m"])
    (near_m, near_mm), (far_m, far_mm) = intervals.mean().items()
    factor = np.divide(1000 * (far_m - near_m), far_mm - near_mm)
    yield Quantity(Text("Multiplying constant", "视距乘常数"), factor, "")
    yield Quantity(Text("Adding constant", "视距加常数"), near_m - factor * near_mm / 1000, "m")
    yield Quantity(
        Text("Error of the multiplying constant", "乘常数中误差"),
        factor / (far_mm - near_mm) * np.hypot(*intervals.sem()),
        "",
        limits.STADIA_ERROR_SHARE * factor,
        "stadia",
    )


def _focus(rows: pd.DataFrame, order: int) -> Iterator[Quantity]:
    """B8 to B10, whose 23 and 1280 are a straight line's fit at the standard's five distances."""
    means = rows.groupby("distance_m")[["a", "b", "c"]].mean()
    distance_m = means.index.to_numpy()
    if len(means) < 3:
        raise ValueError
    sight_mm = means["c"] + means["a"] - means["b"] - 7.8e-5 * distance_m**2
    errors_mm = sight_mm - np.polyval(np.polyfit(distance_m, sight_mm, 1), distance_m)
    yield Quantity(
        Text("Greatest error of focusing", "调焦运行最大误差"), max(errors_mm, key=abs), "mm", limits.FOCUS_MM, "focus"
    )


def _setup_error(rows: pd.DataFrame, order: int) -> Iterator[Quantity]:
    groups = rows.groupby("group", sort=False)["a"]
    error_mm = np.sqrt(np.divide(((rows["a"] - groups.transform("mean")) ** 2).sum(), len(rows) - groups.ngroups))
    yield Quantity(Text("Error of one set-up", "测站高差中误差"), error_mm, "mm", limits.SETUP_ERROR_MM[order], "setup")
    axis_mm = np.diff(groups.mean().to_numpy().reshape(-1, 2)).ravel() / 2
    yield Quantity(
        Text("Greatest error of the vertical axis", "竖轴最大误差"),
        np.abs(axis_mm).max(),
        "mm",
        limits.VERTICAL_AXIS_MM[order],
        "axis",
    )


def _micrometer(rows: pd.DataFrame, order: int) -> Iterator[Quantity]:
    yield Quantity(
        Text("Run of the micrometer", "测微器行差"),
        (rows["a"] - (rows["b"] + rows["c"]) / 2).mean(),
        "″",
        limits.MICROMETER_RUN_ARCSEC,
        "micrometer",
    )


def _vertical_angle(rows: pd.DataFrame, order: int) -> Iterator[Quantity]:
    """B17 and B18, with the marks counted upward."""
    distance_mm = 1000 * rows["distance_m"].mean()
    mark_mm = distance_mm * np.tan(np.radians(rows["angle_deg"]))
    misses_mm = rows["a"] - mark_mm.groupby(rows["group"]).diff()
    yield Quantity(
        Text("Error of one round's vertical angle", "一测回垂直角中误差"),
        np.sqrt((misses_mm**2).mean() / 2) * _ARCSEC / distance_mm,
        "″",
        limits.VERTICAL_ANGLE_ARCSEC,
        "angle",
    )


class Procedure(NamedTuple):
    """`title` is what a book may call it, and `columns` are those that it needs."""

    title: str
    columns: str
    compute: Callable[[pd.DataFrame, int], Iterator[Quantity]]


CHECKS = {
    "i_angle": Procedure("i角", "group distance_m a b", partial(_i_angle, share=0.5)),
    "i_angle_midway": Procedure("i角中间法", "group distance_m a b", partial(_i_angle, share=1.0)),
    "staff_bend": Procedure("标尺弯曲差", "a b c", _staff_bend),
    "staff_pair": Procedure("零点不等差", "group a b c", _staff_pair),
    "metre_length": Procedure("名义米长", "group a b c", _metre_length),
    "decimetres": Procedure("分米分划", "group a b", _decimetres),
    "stadia": Procedure("视距常数", "distance_m a b", _stadia),
    "focus": Procedure("调焦运行误差", "distance_m a b c", _focus),
    "setup_error": Procedure("测站高差中误差", "group a", _setup_error),
    "micrometer": Procedure("测微器行差", "a b c", _micrometer),
    "vertical_angle": Procedure("垂直角中误差", "group distance_m a angle_deg", _vertical_angle),
}


def with_verdicts(outcomes: pd.DataFrame) -> pd.DataFrame:
    """`passes` is missing for a quantity that has no limit."""
    passes = (outcomes["value"].abs() <= outcomes["limit"] + 1e-9).astype("boolean")
    return outcomes.assign(passes=passes.where(outcomes["limit"].notna()))
