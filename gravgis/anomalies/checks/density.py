"""Verdicts and findings on how many stations each cell has, and where (GB/T 17944-2018 5.1.9; 2000's 3.4.7)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined
from gravgis.standards.orders import Limits
from gravgis.standards.terrain import (
    BASIC_CELL_ARCMIN,
    LARGE_CELL_ARCMIN,
    MEAN_HEIGHT_TOLERANCE_M,
    POINTS_PER_BASIC_CELL,
)
from gravgis.standards.unchecked import judged_or_unchecked
from gravgis.standards.verdicts import Check, judged, source_of

_OF_TABLE_2 = ("point_count", "point_spread", "mean_height")
_ADD_STATIONS = Text("Add stations there.", "请在这些格网内加点。")
_LACKING = Text(
    "They lie at the survey's edge, or no DEM shows their terrain well enough. Give the survey's `bounds` and a `dem`.",
    "这些格网位于测区边缘，或缺少足以反映其地形的 DEM。请给出测区的 `bounds` 和 `dem`。",
)


class Measure(NamedTuple):
    """`values` are for the cells that the rule may bind, and NaN where it cannot be judged."""

    check: Check
    values: pd.Series
    doubt: Text

    @property
    def is_broken(self) -> pd.Series:
        return self.values > (self.check.limit or 0)


def density_measures(cells: pd.DataFrame, cell_arcmin: float, limits: Limits) -> list[Measure]:
    """`cells` are those of `measure_density`."""
    if cell_arcmin == LARGE_CELL_ARCMIN:
        return list(_of_large_cells(cells[cells["is_mountain"] | ~cells["is_classed"]], limits))
    if cell_arcmin == BASIC_CELL_ARCMIN and source_of("point_count.basic", limits):
        is_exempt = cells["is_mountain"] & (cells["stations"] < POINTS_PER_BASIC_CELL)
        return [_of_basic_cells(cells[~is_exempt], limits), _of_basic_cells(cells[is_exempt], limits, True)]
    return []


def check_density(
    cells: pd.DataFrame, measures: list[Measure], cell_arcmin: float, limits: Limits
) -> Iterator[Finding]:
    surveyed = cells[cells["is_touching"]]
    for check, values, _ in measures:
        values = values[values.index.isin(surveyed.index)]
        yield from judged_or_unchecked(check, values.set_axis(cells["cell_id"][values.index].tolist()))
    has_classes = cell_arcmin in (BASIC_CELL_ARCMIN, LARGE_CELL_ARCMIN) and len(surveyed)
    if has_classes and (surveyed["is_classed"] & ~surveyed["is_mountain"]).all():
        message = Text("No cell is in mountains, so table 2 asks nothing.", "测区内没有山地格网，不适用表 2。")
        yield from (judged(key, "met", "grid", message, under=limits) for key in _OF_TABLE_2)
    elif cell_arcmin != LARGE_CELL_ARCMIN:
        lead = Text(
            "Table 2 and the 200 m rule bind a survey for a 30′ model in mountains.",
            "表 2 及平均高程互差 200 m 的规定适用于山地 30′ 格网模型的测量。",
        )
        yield _not_of_this_size("point_count", lead, LARGE_CELL_ARCMIN, limits)
    if (
        cell_arcmin != BASIC_CELL_ARCMIN
        and source_of("point_count.basic", limits)
        and not surveyed["is_mountain"].all()
    ):
        lead = Text("An areal survey has a station in each 5′ cell.", "全面重力测量每个 5′ 格网应有一个点。")
        yield _not_of_this_size("point_count.basic", lead, BASIC_CELL_ARCMIN, limits)


def _not_of_this_size(key: str, lead: Text, cell_arcmin: int, limits: Limits) -> Finding:
    advice = Text(
        f"This grid does not judge that; `cell={cell_arcmin}` does.",
        f"本格网未作此项评定；如需评定，请用 `cell={cell_arcmin}`。",
    )
    return judged(key, "unchecked", "grid", joined(lead, advice), under=limits)


def _of_large_cells(cells: pd.DataFrame, limits: Limits) -> Iterator[Measure]:
    most_m, has_stations = MEAN_HEIGHT_TOLERANCE_M, cells["points_observed"] > 0
    count = Check(
        "point_count",
        Text(
            "A 30′ cell in mountains has the stations of table 2; a figure in brackets is how many it lacks.",
            "山地 30′ 格网的点数应符合表 2（括号内为所缺点数）。",
        ),
        joined(_ADD_STATIONS, Text("`access` chooses the table's row.", "表 2 的类别由 `access` 指定。")),
        0,
        "points",
        under=limits,
        lacking=_LACKING,
    )
    spread = Check(
        "point_spread",
        Text("A 30′ cell in mountains has its stations spread over it.", "山地 30′ 格网的点位应均匀分布。"),
        Text("Add stations in their empty parts.", "请在格网的空白处加点。"),
        under=limits,
        lacking=_LACKING,
    )
    height = Check(
        "mean_height",
        Text(
            f"In a 30′ cell in mountains, the stations' mean height is within {most_m:g} m of the cell's.",
            f"山地 30′ 格网内测点平均高程与格网平均高程互差应不大于 {most_m:g} m。",
        ),
        Text(
            "Add higher stations where height_offset_m is negative, and lower ones where it is positive.",
            "高程差（height_offset_m）为负时请在高处加点，为正时请在低处加点。",
        ),
        most_m,
        "m",
        under=limits,
        lacking=_LACKING,
    )
    lacking = (cells["points_required"] - cells["points_observed"]).astype(float).clip(lower=0)
    for measure in (
        Measure(count, lacking, Text("fewer stations than table 2 asks", "点数少于表 2 的规定")),
        Measure(spread, cells["bunched"].astype(float).where(has_stations), Text("stations bunched", "点位集中于局部")),
        Measure(height, cells["height_offset_m"].abs(), Text("stations too high or too low", "测点平均高程超限")),
    ):
        # A coarse DEM can only put a cell in too low a class, so what fails on it would fail on any.
        is_known = cells["is_within"].where(measure.is_broken, cells["is_classed"]).astype(bool)
        yield measure._replace(values=measure.values.where(is_known & cells["is_seen"] & cells["is_mountain"]))


def _of_basic_cells(cells: pd.DataFrame, limits: Limits, in_mountains: bool = False) -> Measure:
    is_eased = limits.difficult or in_mountains
    eased = Text(
        "A difficult area may have fewer, as its design allows, and mountains go by table 2.",
        "困难地区可按技术设计适当放宽，山区按表 2 执行。",
    )
    check = Check(
        "point_count.basic",
        Text("Each 5′ cell has a station.", "每个 5′ 格网应有一个点。"),
        eased if is_eased else _ADD_STATIONS,
        under=limits,
        is_sure=not is_eased,
        lacking=Text("Only a `dem` can show whether they are land.", "需用 `dem` 判断这些格网是否为陆地。"),
    )
    is_empty = cells["stations"] < POINTS_PER_BASIC_CELL
    values = is_empty.astype(float).where(~is_empty | (cells["is_within"] & cells["is_seen"]))
    return Measure(check, values, Text("no station in the cell", "格网内没有测点"))
