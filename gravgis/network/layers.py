"""A solved network as the layers and tables that users get."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import geopandas as gpd
import pandas as pd

from gravgis.adjustment.shapes import path_lines, walk_areas
from gravgis.core.arrays import Flags
from gravgis.core.doubt import with_doubt
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.geodesy.points import with_points
from gravgis.network.adjustment import Adjustment
from gravgis.network.layout import Layout
from gravgis.network.meter_results import meters_table, terms_table
from gravgis.network.residuals import segment_residuals_mgal, setup_residuals_mgal
from gravgis.network.solution import Campaign, Solution
from gravgis.network.suspects import Suspect
from gravgis.reduction.observations import Observed


class Doubt(NamedTuple):
    """What one failure does: the stations that it touches, those whose visit would mend it, and its own lines."""

    reason: str
    is_touched: Flags
    to_reobserve: Collection[str] = ()
    lines: Collection[str] = ()


@dataclass(frozen=True, eq=False)
class NetworkLayers:
    stations: gpd.GeoDataFrame
    segments: gpd.GeoDataFrame
    lines: gpd.GeoDataFrame
    loops: gpd.GeoDataFrame
    setups: gpd.GeoDataFrame
    line_sheets: pd.DataFrame
    observations: pd.DataFrame
    meters: pd.DataFrame
    terms: pd.DataFrame
    adjustment: Adjustment


def network_layers(solution: Solution, campaign: Campaign, doubts: Sequence[Doubt]) -> NetworkLayers:
    observed, layout, adjustment = solution.observed, solution.layout, solution.adjusted.adjustment
    gravity_mgal = solution.stations["gravity_mgal"]
    sheets = observed.all_sheets.assign(residual_mgal=setup_residuals_mgal(observed.all_sheets, gravity_mgal))
    stations = with_doubt(solution.stations, ((doubt.reason, doubt.is_touched) for doubt in doubts))
    stations["to_reobserve"] = stations.index.isin([name for doubt in doubts for name in doubt.to_reobserve])
    lines = _line_layer(observed, sheets, campaign.sites)
    return NetworkLayers(
        stations=with_points(stations.reset_index()),
        segments=_segment_layer(solution.segments, layout, gravity_mgal),
        lines=with_doubt(lines, ((doubt.reason, lines["line"].isin(doubt.lines)) for doubt in doubts)),
        loops=gpd.GeoDataFrame(solution.loops, geometry=walk_areas(layout.positions_deg, layout.walks), crs=CGCS2000),
        setups=_setup_layer(observed.all_setups, sheets, campaign.sites, solution.suspects),
        line_sheets=sheets,
        observations=adjustment.observations,
        meters=meters_table(adjustment, campaign.meters),
        terms=terms_table(adjustment),
        adjustment=adjustment,
    )


def _segment_layer(segments: pd.DataFrame, layout: Layout, gravity_mgal: pd.Series) -> gpd.GeoDataFrame:
    graph = layout.graph
    residual_mgal = segment_residuals_mgal(graph, segments["difference_mgal"].to_numpy(), gravity_mgal.to_numpy())
    table = segments.assign(residual_mgal=residual_mgal, length_km=graph.lengths).reset_index(drop=True)
    shapes = path_lines(layout.positions_deg, zip(graph.starts, graph.ends, strict=True))
    return gpd.GeoDataFrame(table, geometry=shapes, crs=CGCS2000)


def _line_layer(observed: Observed, sheets: pd.DataFrame, sites: pd.DataFrame) -> gpd.GeoDataFrame:
    visited = sites.reindex(observed.setups["station"])[["lon", "lat"]].to_numpy(dtype=float)
    shapes = path_lines(visited, (range(line.first, line.last + 1) for line in observed.stretches))
    greatest_mgal = observed.all_lines["line"].map(sheets["residual_mgal"].abs().groupby(sheets["line"]).max())
    return gpd.GeoDataFrame(
        observed.all_lines.assign(greatest_residual_mgal=greatest_mgal), geometry=shapes, crs=CGCS2000
    )


def _setup_layer(
    setups: pd.DataFrame, sheets: pd.DataFrame, sites: pd.DataFrame, found: list[Suspect]
) -> gpd.GeoDataFrame:
    first_line = sheets.drop_duplicates("setup").set_index("setup")
    faults = pd.DataFrame(
        [(s.fault.setup, rank, s.fault.kind, s.fault.size) for rank, s in enumerate(found, 1) if s.fault.setup],
        columns=["setup", "suspect_rank", "suspect_kind", "suspect_mgal"],
    ).astype({"setup": int, "suspect_rank": "Int64", "suspect_kind": "string", "suspect_mgal": float})
    layer = setups.drop(columns=["hours", "after_break", "book_line", "lon", "lat"]).join(
        sites[["lon", "lat"]], on="station"
    )
    layer.insert(3, "line", layer["setup"].map(first_line["line"]))
    layer.insert(4, "time_utc", layer.pop("time_utc"))
    layer = layer.join(first_line["residual_mgal"], on="setup").join(
        faults.drop_duplicates("setup").set_index("setup"), on="setup"
    )
    return with_points(layer).drop(columns=["lon", "lat"])
