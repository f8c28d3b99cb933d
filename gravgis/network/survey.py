"""A gravity network from its set-ups: lines, segments, closures and the adjustment, with their findings."""

from __future__ import annotations

from collections.abc import Sequence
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
from gravgis.reduction.exclusions import Exclusion, mark_lines, mark_setups, setups_in_use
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
    all_setups: pd.DataFrame,
    sites: pd.DataFrame,
    control: pd.DataFrame,
    exclusions: Sequence[Exclusion],
    limits: Limits,
    findings: list[Finding],
    progress: Progress,
) -> SolvedNetwork:
    """`sites` and `control` are indexed by station; `sites` has `lon` and `lat`, and may lack stations."""
    progress(0.0, Text("Correcting drift", "零漂改正"))
    known_mgal = control["gravity_mgal"].to_dict()
    all_setups = mark_setups(all_setups, exclusions, findings)
    setups = setups_in_use(all_setups)
    all_found = mark_lines(find_lines(setups, known_mgal), setups, exclusions, findings)
    found = [line for line in all_found if not line.exclusion_row]
    if not found:
        raise InputError(
            Text(
                "no meter goes from one station to another, so there is no network. Check the station ids "
                "and any exclusions.",
                "没有任何仪器从一个测点移到另一测点，无法构成重力网。请核对点号和停用记录。",
            )
        )
    all_lines, all_sheets = correct_drift(setups, all_found, known_mgal)
    lines = all_lines[all_lines["exclusion_row"] == 0]
    sheets = all_sheets[all_sheets["line"].isin(lines["line"])]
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
    findings += checks.check_setups(setups, all_sheets, limits)
    findings += checks.check_lost_stations(all_setups, all_sheets, names)
    findings += checks.check_redundancy(adjustment)

    all_sheets["residual_mgal"] = _setup_residuals_mgal(all_sheets, stations["gravity_mgal"])
    greatest_mgal = all_sheets["residual_mgal"].abs().groupby(all_sheets["line"]).max()
    all_lines["greatest_residual_mgal"] = all_lines["line"].map(greatest_mgal)
    visited = sites.reindex(setups["station"])[["lon", "lat"]].to_numpy(dtype=float)
    line_shapes = path_lines(visited, (range(line.first, line.last + 1) for line in all_found))
    segment_shapes = path_lines(positions, zip(starts, ends, strict=True))
    return SolvedNetwork(
        stations=with_points(stations.reset_index()),
        segments=gpd.GeoDataFrame(segments.reset_index(drop=True), geometry=segment_shapes, crs=CGCS2000),
        lines=gpd.GeoDataFrame(all_lines, geometry=line_shapes, crs=CGCS2000),
        loops=gpd.GeoDataFrame(loops, geometry=walk_areas(positions, walks), crs=CGCS2000),
        setups=_setup_layer(all_setups, all_sheets, sites),
        line_sheets=all_sheets,
        adjustment=adjustment,
    )


def _segments_of_noise(setups: pd.DataFrame, lines: list[Line], control: pd.DataFrame) -> pd.DataFrame:
    noise = setups.assign(reduced_mgal=np.random.default_rng(0).standard_normal(len(setups)))
    _, sheets = correct_drift(noise, lines, dict.fromkeys(control.index, 0.0))
    return mean_segments(observed_differences(sheets))


def _setup_residuals_mgal(sheets: pd.DataFrame, gravity_mgal: pd.Series) -> pd.Series:
    """Adjusted gravity less each set-up, from its line's median: a misreading stands out and a tare is a step."""
    offsets = sheets["station"].map(gravity_mgal) - sheets["corrected_mgal"]
    return offsets - offsets.groupby(sheets["line"]).transform("median")


def _setup_layer(setups: pd.DataFrame, sheets: pd.DataFrame, sites: pd.DataFrame) -> gpd.GeoDataFrame:
    first_line = sheets.drop_duplicates("setup").set_index("setup")
    layer = setups.drop(columns=["hours", "after_break", "book_line"]).join(sites[["lon", "lat"]], on="station")
    layer.insert(3, "line", layer["setup"].map(first_line["line"]))
    layer["residual_mgal"] = layer["setup"].map(first_line["residual_mgal"])
    layer.insert(4, "time_utc", layer.pop("time_utc"))
    return with_points(layer).drop(columns=["lon", "lat"])
