"""The map of each job."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import IO

import geopandas as gpd

from gravgis.core.text import Language, Text, joined
from gravgis.geodesy.cells import CellGrid
from gravgis.report.canvas import bounds_with_margin, map_sheet
from gravgis.symbology import anomalies, plan, progress
from gravgis.symbology.legend import LayerStyle, Ramp, Swatch
from gravgis.terrain.dem import Patch

_MOST_LABELS = 40
_PLAN_LAYERS = {
    "points": plan.POINTS,
    "existing": plan.EXISTING,
    "control": plan.CONTROL,
    "roads": plan.ROADS,
    "routes": plan.ROUTES,
}


def draw_plan(
    path: Path,
    grid: CellGrid,
    layers: Mapping[str, gpd.GeoDataFrame],
    terrain: Patch | None,
    language: Language,
) -> None:
    cells, points = layers["cells"], layers["points"]
    title = Text(
        f"Plan: {len(points):,} new points in {len(cells):,} cells of {grid.cell_arcmin:g}′",
        f"布点方案：{len(cells):,} 个 {grid.cell_arcmin:g}′ 格网，新布 {len(points):,} 点",
    )
    with map_sheet(path, title, grid.bounds, language) as (panel,):
        panel.shade(terrain)
        panel.layer(cells, plan.CELLS, grid=grid)
        for name, style in _PLAN_LAYERS.items():
            if name in layers:
                panel.layer(layers[name], style, heading=name == "points")
        panel.layer(cells[~cells["passes"]], plan.FAILING_CELLS, heading=False)
        panel.legend()


def draw_progress(
    path: Path, grid: CellGrid, layers: Mapping[str, gpd.GeoDataFrame], terrain: Patch | None, language: Language
) -> None:
    points = layers["points"]
    states = points["state"][(points["purpose"] != "unplanned") | (points["state"] != "done")]
    done, again, to_do = (int((states == state).sum()) for state in ("done", "reobserve", "to_do"))
    title = Text(
        f"Progress: {done:,} done, {again:,} to re-observe, {to_do:,} to do",
        f"观测进度：已测 {done:,} 点，需重测 {again:,} 点，待测 {to_do:,} 点",
    )
    styles = {"routes": progress.ROUTES, "points": progress.POINTS, "dropped": progress.DROPPED}
    with map_sheet(path, title, grid.bounds, language) as (panel,):
        panel.shade(terrain)
        panel.layer(layers["cells"], progress.CELLS, grid=grid)
        for name, style in (styles | {"control": plan.CONTROL}).items():
            if name in layers and len(layers[name]):
                panel.layer(layers[name], style, heading=name in ("routes", "points"))
        panel.name_stations(points[points["state"] == "reobserve"].head(12))
        panel.legend()


def draw_network(
    path: Path,
    stations: gpd.GeoDataFrame,
    segments: gpd.GeoDataFrame,
    loops: gpd.GeoDataFrame,
    styles: tuple[LayerStyle, LayerStyle, LayerStyle],
    language: Language,
) -> None:
    """Of gravity or of heights. `styles` are those of the three layers."""
    failed = int((~loops["passes"]).sum())
    title = Text(
        f"Closure: {failed} of {len(loops):,} loops and routes over the limit",
        f"闭合情况：{len(loops):,} 个闭合环及附合路线，{failed} 个超限",
    )
    with map_sheet(path, title, bounds_with_margin(stations), language) as (panel,):
        panel.layer(loops, styles[2])
        if (loops["kind"] == "route").any():
            panel.note(Text("Bands: routes between control", "带状区：附合路线"))
        panel.layer(segments, styles[1])
        panel.layer(stations, styles[0])
        placed = loops[loops.geometry.notna()].sort_values("misclosure_ratio", ascending=False)
        for loop in (
            placed if len(placed) <= _MOST_LABELS else placed[~placed["passes"]].head(_MOST_LABELS)
        ).itertuples():
            inside = loop.geometry.representative_point()
            size = f"{loop.misclosure_mm:+.0f} mm" if "misclosure_mm" in loops else f"{loop.misclosure_mgal:+.2f}"
            text = loop.loop if loop.passes else f"{loop.loop}\n{size}"
            panel.label(
                inside.x,
                inside.y,
                text,
                ha="center",
                va="center",
                fontweight="normal" if loop.passes else "bold",
            )
        if len(stations) <= _MOST_LABELS:
            panel.name_stations(stations)
        panel.legend()


def draw_anomalies(path: Path, stations: gpd.GeoDataFrame, language: Language) -> None:
    title = Text(f"Anomalies at {len(stations):,} stations", f"{len(stations):,} 个重力点的重力异常")
    values = stations["free_air_mgal"].to_numpy()
    with map_sheet(path, title, bounds_with_margin(stations), language) as (panel,):
        panel.layer(stations, anomalies.point_style(anomalies.free_air_ramp(values).title, values))
        panel.legend()


def draw_grid(
    path: Path,
    grid: CellGrid,
    cells: gpd.GeoDataFrame,
    stations: gpd.GeoDataFrame,
    limit_mgal: float,
    language: Language,
) -> None:
    errors, free_air = cells["error_mgal"].to_numpy(), cells["free_air_mgal"].to_numpy()
    title, verdicts = _grid_title(grid, cells), anomalies.cells_style(limit_mgal)
    with map_sheet(path, title, grid.bounds, language, panels=2) as (values, quality):
        values.raster(grid, free_air, anomalies.free_air_ramp(free_air))
        quality.raster(grid, errors, anomalies.error_ramp(limit_mgal))
        values.mark_doubt(cells, verdicts)
        over = cells[~(errors <= limit_mgal)].drop(columns="is_doubtful")
        quality.layer(over, replace(verdicts, swatches=verdicts.swatches[1:]), heading=False)
        quality.mark_doubt(cells, verdicts)
        quality.layer(stations, anomalies.SCREENED, heading=False)
        quality.legend(loc="upper left", bbox_to_anchor=(0, -0.08), ncols=3)


def _grid_title(grid: CellGrid, cells: gpd.GeoDataFrame) -> Text:
    size, passed, answered = f"{grid.cell_arcmin:g}′", int(cells["passes"].sum()), int(cells["error_mgal"].count())
    doubtful, unjudged = int(cells["is_doubtful"].sum()), int(cells["passes"].isna().sum())
    return joined(
        Text(
            f"{size} mean anomalies: {passed:,} of {answered:,} cells pass",
            f"{size} 平均异常：{answered:,} 个格网中 {passed:,} 个合格",
        ),
        Text(f"{doubtful:,} doubtful", f"{doubtful:,} 个存疑") if doubtful else "",
        Text(f"{unjudged:,} not judged", f"{unjudged:,} 个未评定") if unjudged else "",
        en=", ",
        zh="，",
    )


def draw_terrain_classes(file: IO[bytes], grid: CellGrid, cells: gpd.GeoDataFrame, language: Language) -> None:
    with map_sheet(file, "", grid.bounds, language) as (panel,):
        panel.layer(cells, plan.CELLS, grid=grid)
        panel.legend()


def draw_cell_values(
    file: IO[bytes], grid: CellGrid, cells: gpd.GeoDataFrame, column: str, ramp: Ramp, language: Language
) -> None:
    with map_sheet(file, "", grid.bounds, language) as (panel,):
        panel.raster(grid, cells[column].to_numpy(), ramp)
        panel.mark_doubt(cells, plan.CELLS)
        panel.legend(loc="upper left", bbox_to_anchor=(0, -0.08))


def draw_changes(path: Path, changes: gpd.GeoDataFrame, style: LayerStyle, language: Language) -> None:
    title = Text(f"Gravity change at {len(changes):,} stations", f"{len(changes):,} 个测点的重力变化")
    with map_sheet(path, title, bounds_with_margin(changes), language) as (panel,):
        panel.layer(changes, style)
        ring = Swatch(Text("Over 1.96 σ", "超过 1.96 σ"), "none", size_mm=5)
        significant = changes.loc[changes["is_significant"].fillna(False), ["geometry"]]
        panel.layer(significant, replace(style, swatches=(ring,), field=""), False)
        panel.legend()
