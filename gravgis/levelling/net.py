"""A levelling net from its sections: corrections, closures, the adjustment and the suspects."""

from __future__ import annotations

import math
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy import sparse

from gravgis.adjustment.graph import Graph, Walk
from gravgis.adjustment.least_squares import LeastSquares
from gravgis.adjustment.shapes import path_lines, walk_areas
from gravgis.core.arrays import Floats, Integers
from gravgis.core.errors import InputError
from gravgis.core.text import Text, name_some
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.geodesy.points import with_points
from gravgis.levelling.closures import close_loops, line_table
from gravgis.levelling.suspects import Suspect, find_suspects
from gravgis.standards import levelling as standard

_TRUSTED_REDUNDANCY = 10  # below it, the net's own scatter may only raise the order's permitted error


@dataclass(frozen=True, eq=False)
class Net:
    """`unit_sd` is the scatter over what the orders permit. `chains` are the rows of `lines`."""

    benchmarks: gpd.GeoDataFrame
    sections: gpd.GeoDataFrame
    lines: gpd.GeoDataFrame
    loops: gpd.GeoDataFrame
    chains: list[Walk]
    suspects: list[Suspect]
    redundancy: int
    unit_sd: float


def normal_correction_m(height_m: Floats, from_lat_deg: Floats, to_lat_deg: Floats) -> Floats:
    """ε = −A H Δφ (D3), with A of table D5 and Δφ in minutes."""
    return np.asarray(
        -1.5371e-6 * np.sin(np.radians(from_lat_deg + to_lat_deg)) * height_m * 60 * (to_lat_deg - from_lat_deg)
    )


def solve_net(sections: pd.DataFrame, marks: pd.DataFrame) -> Net:
    """`marks` are by station, with `lon`, `lat`, and a known one's `height_m` and `height_sd_m`."""
    names = pd.Index(pd.unique(sections[["from_station", "to_station"]].to_numpy().ravel()), name="station")
    marks = marks.reindex(names)
    starts, ends = names.get_indexer(sections["from_station"]), names.get_indexer(sections["to_station"])
    graph, known_m = Graph(len(names), starts, ends, sections["length_km"].to_numpy()), marks["height_m"].to_numpy()
    is_known, parts = ~np.isnan(known_m), graph.components()
    if (adrift := ~np.isin(parts, parts[is_known])).any():
        listed = name_some(names[adrift])
        cause = Text(
            f"no section joins these marks to a known height: {listed}. Check the ids.",
            f"以下各点未与已知水准点连通：{listed}。请核对点号。",
        )
        raise InputError(cause, file="`benchmarks`")
    incidence = _incidence(graph)
    sd_m, fixed_m = _permitted_sd_m(sections), np.nan_to_num(known_m)
    system = LeastSquares(incidence[:, ~is_known], sd_m**-2)

    def heights_m(differences_m: Floats, held_m: Floats = fixed_m) -> Floats:
        solved_m = held_m.copy()
        solved_m[~is_known] = system.unknowns(differences_m - incidence @ held_m)
        return solved_m

    rough_m, lat_deg = (
        heights_m(sections["difference_m"].to_numpy()),
        _latitudes_deg(graph, incidence, parts, marks["lat"].to_numpy()),
    )
    normal_m = normal_correction_m((rough_m[starts] + rough_m[ends]) / 2, lat_deg[starts], lat_deg[ends])
    observed_m = sections["difference_m"].to_numpy() + normal_m
    height_m = heights_m(observed_m)
    residual_m, redundancy = incidence @ height_m - observed_m, len(sections) - int((~is_known).sum())
    unit_sd = math.sqrt(((residual_m / sd_m) ** 2).sum() / redundancy) if redundancy else np.nan
    own_m = np.zeros(len(names))
    own_m[~is_known] = (unit_sd if redundancy >= _TRUSTED_REDUNDANCY else np.fmax(unit_sd, 1)) * np.sqrt(
        system.cofactors
    )
    datum_m = heights_m(
        np.zeros(len(sections)), np.nan_to_num(marks["height_sd_m"].to_numpy()) * is_known
    )  # as if they erred together

    walks, chains = graph.loops() + graph.routes(np.flatnonzero(is_known).tolist()), graph.chains(is_known)
    loops = close_loops(graph, walks, names, sections, known_m, observed_m, height_m)
    suspects = find_suspects(
        sections,
        names,
        incidence,
        is_known,
        observed_m - incidence @ fixed_m,
        sd_m,
        redundancy,
        not loops["passes"].all(),
    )
    line_of, rank = np.zeros(len(sections), dtype=int), pd.Series(pd.NA, sections.index, "Int64")
    for number, chain in enumerate(chains, 1):
        line_of[list(chain.edges)] = number
    for number, suspect in reversed(list(enumerate(suspects, 1))):
        rank[suspect.sections] = number
    sections = sections.assign(
        line=[f"N{number}" for number in line_of],
        normal_correction_mm=1000 * normal_m,
        residual_mm=1000 * residual_m,
        is_spur=~sections.index.isin([edge for walk in walks for edge in walk.edges]),
        suspect_rank=rank,
        state=np.select([~sections["passes"], rank.notna()], ["fails", "suspect"], "good"),
    )
    positions = marks[["lon", "lat"]].to_numpy(dtype=float)
    benchmarks = marks.assign(height_m=height_m, height_sd_m=np.hypot(own_m, datum_m), is_control=is_known)
    return Net(
        benchmarks=with_points(benchmarks.reset_index()),
        sections=gpd.GeoDataFrame(
            sections, geometry=path_lines(positions, zip(starts, ends, strict=True)), crs=CGCS2000
        ),
        lines=gpd.GeoDataFrame(
            line_table(graph, chains, names, sections, is_known, height_m),
            geometry=path_lines(positions, (chain.nodes for chain in chains)),
            crs=CGCS2000,
        ),
        loops=gpd.GeoDataFrame(loops, geometry=walk_areas(positions, walks), crs=CGCS2000),
        chains=chains,
        suspects=suspects,
        redundancy=redundancy,
        unit_sd=unit_sd,
    )


def _incidence(graph: Graph) -> sparse.csr_array:
    marks = sparse.eye_array(graph.size, format="csr")
    return marks[graph.ends] - marks[graph.starts]


def _permitted_sd_m(sections: pd.DataFrame) -> Floats:
    """M_W √km. If every levelled section counts its set-ups, they stand for its length, as in D4."""
    levelled, length_km = sections[sections["method"] == "levelling"], sections["length_km"]
    if len(levelled) and levelled["setups"].notna().all():
        length_km = (levelled["setups"] * levelled["length_km"].sum() / levelled["setups"].sum()).combine_first(
            length_km
        )
    sd_mm = sections["order"].map(standard.TOTAL_MM) * np.sqrt(length_km)
    is_long = sections["method"] == "trigonometric"
    return np.asarray(sd_mm.mask(is_long, standard.TRIGONOMETRIC_LOOP / 2 * length_km) / 1000)


def _latitudes_deg(graph: Graph, incidence: sparse.csr_array, parts: Integers, lat_deg: Floats) -> Floats:
    """A mark without one lies evenly between its neighbours, which leaves each line's sum nearly right."""
    lat_deg = np.where(np.isin(parts, parts[~np.isnan(lat_deg)]), lat_deg, 0.0)
    lacking = np.isnan(lat_deg)
    lat_deg[lacking] = LeastSquares(incidence[:, lacking], 1 / graph.lengths).unknowns(
        -incidence @ np.nan_to_num(lat_deg)
    )
    return lat_deg
