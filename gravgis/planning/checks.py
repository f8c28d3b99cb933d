"""Verdicts and findings on a plan and on the DEM behind it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from gravgis.anomalies.gridding import LEAST_STATIONS_FOR_VERDICT
from gravgis.core.arrays import Flags, Floats
from gravgis.core.findings import Finding, Outcome
from gravgis.core.text import Text, counted, joined, name_all, name_some, names_in
from gravgis.planning.cells import class_numbers
from gravgis.planning.forecast import ForecastFit
from gravgis.planning.layout import Layout
from gravgis.planning.recheck import Edits
from gravgis.planning.tiles import Brief
from gravgis.standards.orders import Limits
from gravgis.standards.terrain import BASIC_CELL_ARCMIN, LARGE_CELL_ARCMIN, MEAN_HEIGHT_TOLERANCE_M
from gravgis.standards.verdicts import judged, source_of
from gravgis.terrain.classes import LEAST_PIXELS_A_SIDE, is_mountain, pixels_a_side

_FULL_COVERAGE = 0.95
_SURELY_BELOW_SEA_M = -10.0


def cell_verdicts(cells: pd.DataFrame, cell_arcmin: float) -> pd.Series:
    """Whether each of the measured cells passes. An uneven spread and the 200 m rule fail only where 5.1.9 binds."""
    is_uneven = cells["bunched"] | (cells["height_offset_m"].abs() > MEAN_HEIGHT_TOLERANCE_M)
    return (
        (cells["points_existing"] + cells["points_planned"] >= cells["points_required"])
        & ~(is_uneven & _is_under_table_2(cells, cell_arcmin))
        & ~(cells["predicted_error_mgal"] > cells["target_error_mgal"])
    )


def check_layout(
    layout: Layout, fit: ForecastFit, brief: Brief, cell_arcmin: float, limits: Limits
) -> Iterator[Finding]:
    cells, points = layout.cells, layout.points
    yield from _check_forecast(fit)
    yield from _check_dem(cells, layout.uncovered, layout.dem_steps_deg)
    yield from (of_reach := list(_check_reach(layout.confined)))
    for finding in (*_check_cells(cells, cell_arcmin, limits), *_check_target(cells, brief.target_mgal)):
        is_explained = finding.severity == "fail" and set(names_in(finding.subject)) <= set(layout.confined)
        yield replace(finding, cause=of_reach[0].label) if is_explained else finding
    yield from _check_levelling(len(brief.levelling) - int((points["purpose"] == "levelling").sum()))
    yield from _check_existing(fit.stations_given, len(layout.known.existing))
    yield from _check_below_sea(points)


def check_edited_plan(
    edits: Edits, cells: pd.DataFrame, target_mgal: float, cell_arcmin: float, limits: Limits
) -> Iterator[Finding]:
    """`cells` are measured anew."""
    yield from check_edits(edits)
    yield from _check_cells(cells, cell_arcmin, limits)
    yield from _check_below_sea(edits.points)
    yield from _check_target(cells, target_mgal)


def _is_under_table_2(cells: pd.DataFrame, cell_arcmin: float) -> Flags:
    return is_mountain(class_numbers(cells)) & (cell_arcmin == LARGE_CELL_ARCMIN)


def _check_forecast(fit: ForecastFit) -> Iterator[Finding]:
    if fit.forecast is None and fit.stations_given:
        count, least = fit.stations_usable, LEAST_STATIONS_FOR_VERDICT
        message = Text(
            f"Only {count} existing stations have gravity and a height, and a covariance needs {least}. The errors "
            "are predicted from the terrain class instead.",
            f"仅 {count} 个已有点同时具有重力值和高程，拟合协方差至少需要 {least} 个。已改按地形类别预估误差。",
        )
        yield judged("forecast_by_class", "noted", "existing", message, count, least, "stations")


def check_edits(edits: Edits) -> Iterator[Finding]:
    if len(numbered := edits.points["station"][edits.is_renumbered]):
        names = name_some(numbered)
        message = Text(
            f"Points without an id of their own were numbered: {names}.", f"已为缺少点号或点号重复的点位编号：{names}。"
        )
        yield judged("point_numbered", "met", names, message, len(numbered), unit="points")
    if len(unusable := edits.points["station"][~edits.is_usable]):
        names = name_some(unusable)
        message = Text(
            f"Not counted, being outside the plan, at sea, on a void of the DEM or on another point: {names}.",
            f"以下点位在设计范围之外、海上、DEM 空值处或与其他点重合，未予计入：{names}。",
        )
        yield judged("point_unusable", "noted", names, message, len(unusable), unit="points")


def _check_cells(cells: pd.DataFrame, cell_arcmin: float, limits: Limits) -> Iterator[Finding]:
    is_bound = _is_under_table_2(cells, cell_arcmin)
    asks_one = cell_arcmin == BASIC_CELL_ARCMIN and not limits.difficult and source_of("point_count.plan_basic", limits)
    for group, variant in ((cells[is_bound], "plan"), (cells[~is_bound], "plan_other")):
        if len(group):
            yield _check_counts(group, "point_count.plan_basic" if asks_one else f"point_count.{variant}", limits)
            yield _check_spread(group, f"point_spread.{variant}", limits)
            yield from _check_heights(group, f"mean_height.{variant}", limits)


def _check_counts(cells: pd.DataFrame, key: str, limits: Limits) -> Finding:
    lacking = cells["points_required"] - cells["points_existing"] - cells["points_planned"]
    if len(short := cells["cell_id"][lacking > 0]):
        names, total = name_some(short), int(lacking[lacking > 0].sum())
        message = Text(
            f"Points are lacking in {counted(len(short), 'cell')}, {total} in all: "
            f"{names}. Add points, or widen the area.",
            f"{len(short)} 个格网共缺少 {total} 个点：{names}。请增加点位或扩大测区。",
        )
        return judged(key, "broken", name_all(short), message, total, 0, "points", under=limits)
    message = Text(f"There are enough points in {counted(len(cells), 'cell')}.", f"{len(cells)} 个格网的点数满足要求。")
    return judged(key, "met", "plan", message, 0, 0, "points", under=limits)


def _check_spread(cells: pd.DataFrame, key: str, limits: Limits) -> Finding:
    if len(bunched := cells["cell_id"][cells["bunched"]]):
        names = name_some(bunched)
        message = Text(
            f"The points stand in one part of {counted(len(bunched), 'cell')}: {names}. They count, but do not "
            f"represent the rest. Add points there, or plan {BASIC_CELL_ARCMIN}′ cells.",
            f"{len(bunched)} 个格网的点位集中在局部：{names}。点数虽已计入，但不能代表其余部分。"
            f"请在空白处加点，或按 {BASIC_CELL_ARCMIN}′ 格网布点。",
        )
        return judged(key, "broken", name_all(bunched), message, len(bunched), unit="cells", under=limits)
    message = Text(
        f"The points are not bunched in any of {counted(len(cells), 'cell')}.",
        f"{len(cells)} 个格网的点位均未集中于局部。",
    )
    return judged(key, "met", "plan", message, under=limits)


def _check_heights(cells: pd.DataFrame, key: str, limits: Limits) -> Iterator[Finding]:
    offset_m, limit = cells["height_offset_m"].abs(), MEAN_HEIGHT_TOLERANCE_M
    figures = (offset_m.max(), limit, "m")
    if len(off := cells[offset_m > limit].sort_values("height_offset_m", key=abs, ascending=False)):
        listed = name_some(f"{cell.cell_id} ({cell.height_offset_m:+.0f} m)" for cell in off.itertuples())
        message = Text(
            f"In {counted(len(off), 'cell')} the points' mean height is more than {limit:g} m from the cell's: "
            f"{listed}. Use higher points where it is negative, and lower ones where it is positive.",
            f"{len(off)} 个格网内点位平均高程与格网平均高程之差超过 {limit:g} m：{listed}。"
            "差值为负时请在高处布点，为正时请在低处布点。",
        )
        yield judged(key, "broken", name_all(off["cell_id"]), message, *figures, under=limits)
    elif offset_m.notna().all():
        message = Text(
            f"In {counted(len(cells), 'cell')} the points' mean height is within {limit:g} m of the cell's.",
            f"{len(cells)} 个格网内点位平均高程与格网平均高程之差均不超过 {limit:g} m。",
        )
        yield judged(key, "met", "plan", message, *figures, under=limits)
    elif source_of(key, limits):
        empty = cells["cell_id"][offset_m.isna()]
        message = Text(
            f"There is no point whose height could be judged in {name_some(empty)}.",
            f"以下格网没有点位，无法评定平均高程：{name_some(empty)}。",
        )
        yield judged(key, "unchecked", name_all(empty), message, None, limit, "m", under=limits)


def _check_target(cells: pd.DataFrame, target_mgal: float) -> Iterator[Finding]:
    errors = cells["predicted_error_mgal"]
    over = cells[errors > target_mgal].sort_values("predicted_error_mgal", ascending=False)
    for by_table, group in over.groupby(over["target_error_mgal"].isna()):
        listed = name_some(f"{cell.cell_id} ({cell.predicted_error_mgal:.2f})" for cell in group.itertuples())
        lead = Text(
            f"The predicted error is over {target_mgal:g} mGal in {counted(len(group), 'cell')}: {listed}.",
            f"{len(group)} 个格网的预估误差超过 {target_mgal:g} mGal：{listed}。",
        )
        advice = Text(
            "Add points where the crew can go, use a DEM that agrees better with the stations, or relax "
            "`target_error`.",
            "请在可到达处加点、改用与测点高程更吻合的 DEM，或放宽 `target_error`。",
        )
        if by_table:
            advice = Text(
                "They have the least count for their class. Give `target_error` to add more.",
                "其点数已达该地形类别的最低要求；如需加点，请给出 `target_error`。",
            )
        worst, subject = group["predicted_error_mgal"].max(), name_all(group["cell_id"])
        outcome: Outcome = "unsure" if by_table else "broken"
        yield judged("target_error", outcome, subject, joined(lead, advice), worst, target_mgal, "mGal")
    if over.empty and errors.notna().all():
        message = Text(
            f"Every cell's predicted error is within {target_mgal:g} mGal.",
            f"各格网的预估误差均不超过 {target_mgal:g} mGal。",
        )
        yield judged(
            "target_error",
            "met",
            "plan",
            message,
            errors.max(),
            target_mgal,
            "mGal",
        )


def _check_reach(confined: list[str]) -> Iterator[Finding]:
    if confined:
        message = Text(
            f"Too little ground is within reach in {counted(len(confined), 'cell')}: {name_some(confined)}. Allow "
            "a longer "
            "walk or a steeper slope, or check the roads, the area and the excluded areas.",
            f"{len(confined)} 个格网内可到达的地点不足：{name_some(confined)}。请放宽步行距离或坡度，"
            "或检查道路、测区和禁入区。",
        )
        yield judged("cell_unreachable", "broken", name_all(confined), message, len(confined), unit="cells")


def _check_levelling(levelling_left_out: int) -> Iterator[Finding]:
    if levelling_left_out:
        message = Text(
            "Left out of the levelling route, being outside the plan, in an excluded area or on a void: "
            f"{counted(levelling_left_out, 'point')}.",
            f"水准路线上有 {levelling_left_out} 个点位于设计范围之外、禁入区内或 DEM 空值处，未予布设。",
        )
        yield judged("levelling_left_out", "noted", "levelling route", message, levelling_left_out, unit="points")


def _check_dem(cells: pd.DataFrame, uncovered: list[str], step_deg: Floats) -> Iterator[Finding]:
    if uncovered:
        names = name_some(uncovered)
        message = Text(
            f"The DEM has no heights for {counted(len(uncovered), 'cell')}, left out of the plan: {names}. "
            "Where that is land, add the missing tiles.",
            f"DEM 在 {len(uncovered)} 个格网内没有高程，这些格网未列入方案：{names}。若为陆地，请补充 DEM。",
        )
        yield judged("dem_missing.plan", "noted", names, message, len(uncovered), unit="cells")
    if len(partial := cells[cells["coverage"] < _FULL_COVERAGE].sort_values("coverage")):
        listed = name_some(f"{cell.cell_id} ({cell.coverage:.0%})" for cell in partial.itertuples())
        message = Text(
            f"The DEM covers only part of {counted(len(partial), 'cell')}: {listed}. "
            "The relief may be greater than shown.",
            f"DEM 仅覆盖 {len(partial)} 个格网的一部分：{listed}。其实际高差可能更大。",
        )
        least = partial["coverage"].min()
        yield judged("dem_coverage.plan", "broken", name_some(partial["cell_id"]), message, least, _FULL_COVERAGE)
    pixels = float(pixels_a_side(step_deg).min())
    if pixels < LEAST_PIXELS_A_SIDE:
        message = Text(
            f"The DEM has only {pixels:.1f} pixels along a {BASIC_CELL_ARCMIN}′ cell, so relief and terrain classes "
            "come out too low. Use a finer DEM.",
            f"DEM 在 {BASIC_CELL_ARCMIN}′ 格网每边仅有 {pixels:.1f} 个像元，高差和地形类别将偏低。请使用更精细的 DEM。",
        )
        yield judged(
            "dem_resolution",
            "broken",
            "dem",
            message,
            pixels,
            LEAST_PIXELS_A_SIDE,
            "pixels",
        )


def _check_below_sea(points: pd.DataFrame) -> Iterator[Finding]:
    if len(low := points[points["height_m"] < _SURELY_BELOW_SEA_M]):
        names = name_some(low["station"])
        message = Text(
            f"Below sea level: {names}. That is right for a depression on land; if the "
            "DEM shows the sea bed, give the land as `area`.",
            f"{len(low)} 个点位低于海平面：{names}。若为陆地洼地则无误；若 DEM 含海底地形，请用 `area` 给出陆地范围。",
        )
        yield judged("below_sea_level", "broken", names, message, low["height_m"].min(), unit="m")


def _check_existing(given: int, counted_in_cells: int) -> Iterator[Finding]:
    if given and not counted_in_cells:
        message = Text(
            "None of the existing stations lies in a planned cell. Check their coordinates.",
            "已有重力点均不在设计格网内，请检查其坐标。",
        )
        yield judged("existing_outside", "broken", "existing", message, given, unit="stations")
