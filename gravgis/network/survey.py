"""A gravity network from its set-ups: lines, segments, closures and the adjustment, with their findings."""

from __future__ import annotations

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from gravgis.errors import InputError
from gravgis.findings import Finding
from gravgis.geodesy.ellipsoid import CGCS2000, distance_km
from gravgis.geodesy.points import with_points
from gravgis.network import checks
from gravgis.network.adjustment import Adjustment, adjust_differences
from gravgis.network.closures import close_loops
from gravgis.network.graph import Graph
from gravgis.network.shapes import path_lines, walk_areas
from gravgis.progress import Progress
from gravgis.reduction.drift import correct_drift
from gravgis.reduction.lines import Line, find_lines
from gravgis.reduction.segments import mean_segments, observed_differences
from gravgis.standards.orders import Limits
from gravgis.text import Text


@dataclass(frozen=True, eq=False)
class SolvedNetwork:
    stations: gpd.GeoDataFrame
    segments: gpd.GeoDataFrame
    lines: gpd.GeoDataFrame
    loops: gpd.GeoDataFrame
    setups: gpd.GeoDataFrame
    line_sheets: pd.DataFrame
    adjustment: Adjustment


def solve_network(
    setups: pd.DataFrame,
    sites: pd.DataFrame,
    control: pd.DataFrame,
    limits: Limits,
    findings: list[Finding],
    progress: Progress,
) -> SolvedNetwork:
    """`sites` and `control` are indexed by station; `sites` has `lon` and `lat`, and may lack stations."""
    progress(0.0, Text("Correcting drift", "零漂改正"))
    known_mgal = control["gravity_mgal"].to_dict()
    found = find_lines(setups, known_mgal)
    if not found:
        raise InputError(
            Text(
                "no meter goes from one station to another, so there is no network. Check the station ids.",
                "没有任何仪器从一个测点移到另一测点，无法构成重力网。请核对点号。",
            )
        )
    lines, sheets = correct_drift(setups, found, known_mgal)
    differences = observed_differences(sheets)
    segments = mean_segments(differences)

    progress(0.3, Text("Closing loops", "计算闭合差"))
    names = pd.Index(sheets.sort_values("time_utc", kind="stable")["station"].unique(), name="station")
    stations = sites.reindex(names)
    positions = stations[["lon", "lat"]].to_numpy(dtype=float)
    starts, ends = names.get_indexer(segments["from_station"]), names.get_indexer(segments["to_station"])
    graph = Graph(len(names), starts, ends, distance_km(*positions[starts].T, *positions[ends].T))
    known = control["gravity_mgal"].reindex(names).to_numpy()
    walks = graph.loops() + graph.routes(np.flatnonzero(~np.isnan(known)).tolist())
    loops = close_loops(
        graph,
        walks,
        names,
        known,
        segments["difference_mgal"].to_numpy(),
        _segments_of_noise(setups, found, control)["difference_mgal"].to_numpy(),
        limits.connection_error_mgal,
    )

    progress(0.6, Text("Adjusting", "平差"))
    parts = graph.components()
    adjustment = adjust_differences(differences, names, parts, control, lines)
    stations = adjustment.stations.join(stations.drop(columns=adjustment.stations.columns, errors="ignore"))
    gravity_mgal = stations["gravity_mgal"].to_numpy()
    segments["residual_mgal"] = gravity_mgal[ends] - gravity_mgal[starts] - segments["difference_mgal"]
    segments["passes"] = ~(
        segments[["error_mgal", "repeat_error_mgal"]].max(axis=1) > limits.connection_error_mgal + 1e-9
    )
    segments["length_km"] = graph.lengths

    findings += checks.check_datum(stations.assign(part=parts), control, limits)
    findings += checks.check_loops(loops)
    findings += checks.check_segments(segments, limits)
    findings += checks.check_lines(lines, limits)
    findings += checks.check_setups(setups, sheets, limits)
    findings += checks.check_redundancy(adjustment)

    nodes = names.get_indexer(setups["station"])
    line_shapes = path_lines(positions, (nodes[line.rows] for line in found))
    segment_shapes = path_lines(positions, zip(starts, ends, strict=True))
    return SolvedNetwork(
        stations=with_points(stations.reset_index()),
        segments=gpd.GeoDataFrame(segments.reset_index(drop=True), geometry=segment_shapes, crs=CGCS2000),
        lines=gpd.GeoDataFrame(lines, geometry=line_shapes, crs=CGCS2000),
        loops=gpd.GeoDataFrame(loops, geometry=walk_areas(positions, walks), crs=CGCS2000),
        setups=_setup_layer(setups, sheets, sites),
        line_sheets=sheets,
        adjustment=adjustment,
    )


def _segments_of_noise(setups: pd.DataFrame, lines: list[Line], control: pd.DataFrame) -> pd.DataFrame:
    noise = setups.assign(reduced_mgal=np.random.default_rng(0).standard_normal(len(setups)))
    _, sheets = correct_drift(noise, lines, dict.fromkeys(control.index, 0.0))
    return mean_segments(observed_differences(sheets))


def _setup_layer(setups: pd.DataFrame, sheets: pd.DataFrame, sites: pd.DataFrame) -> gpd.GeoDataFrame:
    first_line = sheets.drop_duplicates("setup").set_index("setup")["line"]
    layer = setups.drop(columns=["hours", "after_break", "book_line"]).join(sites[["lon", "lat"]], on="station")
    layer.insert(3, "line", layer["setup"].map(first_line))
    layer.insert(4, "time_utc", layer.pop("time_utc"))
    return with_points(layer).drop(columns=["lon", "lat"])
