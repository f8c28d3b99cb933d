"""A gravity network from its set-ups: segments, closures, the adjustment and the suspects, with their findings."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from gravgis.adjustment.graph import Graph
from gravgis.adjustment.shapes import path_lines, walk_areas
from gravgis.core.arrays import Floats
from gravgis.core.findings import Finding
from gravgis.core.progress import Progress
from gravgis.core.text import Text
from gravgis.geodesy.ellipsoid import CGCS2000, distance_km
from gravgis.geodesy.points import with_points
from gravgis.network.adjustment import Adjustment
from gravgis.network.checks import closures, datum, statistics, suspects, tide
from gravgis.network.checks import lines as line_checks
from gravgis.network.checks import segments as segment_checks
from gravgis.network.checks import setups as setup_checks
from gravgis.network.closures import close_loops
from gravgis.network.meter_results import meters_table, terms_table
from gravgis.network.methods import Method, adjust_by
from gravgis.network.suspects import Suspect, find_suspects
from gravgis.reduction.drift import correct_drift
from gravgis.reduction.exclusions import Exclusion
from gravgis.reduction.meters import Meter
from gravgis.reduction.observations import Observed, observe
from gravgis.reduction.segments import line_results, mean_segments, observed_differences
from gravgis.standards.orders import Limits


@dataclass(frozen=True, eq=False)
class Campaign:
    """`sites` and `control` are indexed by station; `sites` has `lon` and `lat`, and may lack stations."""

    setups: pd.DataFrame
    sites: pd.DataFrame
    control: pd.DataFrame
    meters: Mapping[str, Meter]
    exclusions: Sequence[Exclusion]
    has_our_tide: bool


@dataclass(frozen=True, eq=False)
class SolvedNetwork:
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


def solve_network(
    campaign: Campaign, method: Method, limits: Limits, findings: list[Finding], progress: Progress
) -> SolvedNetwork:
    progress(0.0, Text("Correcting drift", "零漂改正"))
    observed = observe(campaign.setups, campaign.control["gravity_mgal"].to_dict(), campaign.exclusions, findings)
    segments = _judged_segments(observed, limits)

    progress(0.2, Text("Closing loops", "计算闭合差"))
    names = pd.Index(observed.sheets.sort_values("time_utc", kind="stable")["station"].unique(), name="station")
    sites, known = campaign.sites.reindex(names), campaign.control.reindex(names)
    positions, known_mgal = sites[["lon", "lat"]].to_numpy(dtype=float), known["gravity_mgal"].to_numpy()
    starts, ends = names.get_indexer(segments["from_station"]), names.get_indexer(segments["to_station"])
    graph = Graph(len(names), starts, ends, distance_km(*positions[starts].T, *positions[ends].T))
    walks = graph.loops() + graph.routes(np.flatnonzero(~np.isnan(known_mgal)).tolist())
    differences_mgal, noise = segments["difference_mgal"].to_numpy(), _differences_of_noise(observed, campaign.control)
    loops = close_loops(graph, walks, names, known_mgal, differences_mgal, noise, limits.connection_error_mgal)

    progress(0.45, Text("Adjusting", "平差"))
    adjustment, parts, added_mgal = adjust_by(
        method, observed, known, graph.components(), campaign.meters, limits.rest_h, findings
    )
    stations = adjustment.stations.join(sites.drop(columns=adjustment.stations.columns, errors="ignore"))
    gravity_mgal = stations["gravity_mgal"].to_numpy()
    segments = segments.assign(
        residual_mgal=gravity_mgal[ends] - gravity_mgal[starts] - differences_mgal, length_km=graph.lengths
    )

    progress(0.7, Text("Looking for blunders", "探测粗差"))
    mended = _with_meter_terms(observed.differences, added_mgal)
    failed = not (loops["passes"].all() and segments["passes"].all())
    found = find_suspects(
        mended, observed.lines, observed.setups, stations, known, parts, limits.connection_error_mgal, failed
    )
    if campaign.has_our_tide and not any(finding.code == "clock_error" for finding in findings):
        findings += tide.check_tide_fit(mended, observed.setups)
    findings += datum.check_datum(stations.assign(part=parts), campaign.control, limits)
    findings += closures.check_loops(loops)
    findings += suspects.check_suspects(found, observed.setups, limits)
    findings += closures.check_loop_shapes(
        loops, segments.drop(index=[edge for walk in walks for edge in walk.edges]), limits
    )
    findings += _check_fieldwork(campaign, observed, segments, stations, limits)
    findings += statistics.check_adjustment(adjustment, limits)

    sheets = observed.all_sheets.assign(residual_mgal=_setup_residuals_mgal(observed.all_sheets, stations, added_mgal))
    segment_shapes = path_lines(positions, zip(starts, ends, strict=True))
    return SolvedNetwork(
        stations=with_points(stations.reset_index()),
        segments=gpd.GeoDataFrame(segments.reset_index(drop=True), geometry=segment_shapes, crs=CGCS2000),
        lines=_line_layer(observed, sheets, campaign.sites),
        loops=gpd.GeoDataFrame(loops, geometry=walk_areas(positions, walks), crs=CGCS2000),
        setups=_setup_layer(observed.all_setups, sheets, campaign.sites, found),
        line_sheets=sheets,
        observations=adjustment.observations,
        meters=meters_table(adjustment, campaign.meters),
        terms=terms_table(adjustment),
        adjustment=adjustment,
    )


def _judged_segments(observed: Observed, limits: Limits) -> pd.DataFrame:
    segments = mean_segments(observed.results)
    if limits.halves_misclosure:  # GB/T 17944-2000 7.1.6
        line = observed.results.groupby("segment")["line"].first()
        halves_mgal = line.map(observed.lines.set_index("line")["misclosure_mgal"]).abs() / 2
        segments["error_mgal"] = segments["error_mgal"].fillna(halves_mgal)
    worst_mgal = segments[["error_mgal", "repeat_error_mgal"]].max(axis="columns")
    return segments.assign(passes=~(worst_mgal > limits.connection_error_mgal + 1e-9))


def _check_fieldwork(
    campaign: Campaign, observed: Observed, segments: pd.DataFrame, stations: pd.DataFrame, limits: Limits
) -> Iterator[Finding]:
    lacostes = [
        name for name in observed.lines["meter"].unique() if campaign.meters.get(name, Meter()).is_lacoste(name)
    ]
    yield from segment_checks.check_connection_errors(segments, observed.results, limits)
    yield from segment_checks.check_counts(segments, observed.results, lacostes, limits)
    if campaign.exclusions:
        everything = observe(campaign.setups, campaign.control["gravity_mgal"].to_dict(), (), [])
        yield from segment_checks.check_rejections(everything.results, observed.results, limits)
    yield from line_checks.check_lines(observed.lines, observed.sheets, stations, limits)
    yield from setup_checks.check_readings(observed.setups, limits)
    yield from setup_checks.check_unused(observed.setups, observed.all_sheets)
    yield from setup_checks.check_lost_stations(observed.all_setups, observed.all_sheets, stations.index)


def _differences_of_noise(observed: Observed, control: pd.DataFrame) -> Floats:
    noise = observed.setups.assign(reduced_mgal=np.random.default_rng(0).standard_normal(len(observed.setups)))
    in_use = [line for line in observed.stretches if not line.exclusion_row]
    lines, sheets = correct_drift(noise, in_use, dict.fromkeys(control.index, 0.0))
    return np.asarray(mean_segments(line_results(observed_differences(sheets), lines))["difference_mgal"])


def _with_meter_terms(differences: pd.DataFrame, added_mgal: pd.Series) -> pd.DataFrame:
    change_mgal = differences["to_setup"].map(added_mgal) - differences["from_setup"].map(added_mgal)
    return differences.assign(difference_mgal=differences["difference_mgal"] + change_mgal)


def _setup_residuals_mgal(sheets: pd.DataFrame, stations: pd.DataFrame, added_mgal: pd.Series) -> pd.Series:
    """Adjusted gravity less each set-up, from its line's median: a misreading stands out and a tare is a step."""
    corrected_mgal = sheets["corrected_mgal"] + sheets["setup"].map(added_mgal).fillna(0.0)
    offsets = sheets["station"].map(stations["gravity_mgal"]) - corrected_mgal
    return offsets - offsets.groupby(sheets["line"]).transform("median")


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
