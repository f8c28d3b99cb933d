"""A levelling net from its sections: corrections, closures, the adjustment and the suspects."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy import sparse

from gravgis.arrays import Flags, Floats, Integers
from gravgis.errors import InputError
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.geodesy.points import with_points
from gravgis.network.closures import misclosures, walk_table
from gravgis.network.graph import Graph, Walk
from gravgis.network.least_squares import LeastSquares
from gravgis.network.shapes import path_lines, walk_areas
from gravgis.network.snooping import Precision, snoop
from gravgis.standards import levelling as standard
from gravgis.text import Text, name_some

_TRUSTED_REDUNDANCY = 10  # below it, the net's own scatter may only raise the order's permitted error
_MOST_SUSPECTS = 10


class Suspect(NamedTuple):
    """`sections` and `benchmarks` explain the misfit equally well, the likeliest first."""

    sections: list[int]
    benchmarks: list[str]
    is_benchmark_first: bool
    size_mm: float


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
        raise InputError(cause, file="--benchmarks")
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
    loops = _loops(graph, walks, names, sections, known_m, observed_m, height_m)
    suspects = _suspects(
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
            _lines(graph, chains, names, sections, is_known, height_m),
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


def _is_mountain(height_m: Floats, walks: Sequence[Walk]) -> Flags:
    """Table 9, note."""
    heights = (height_m[list(walk.nodes)] for walk in walks)
    return np.array(
        [h.max() > standard.MOUNTAIN_HEIGHT_M or np.ptp(h) > standard.MOUNTAIN_RANGE_M for h in heights], dtype=bool
    )


def _loops(
    graph: Graph,
    walks: list[Walk],
    names: pd.Index,
    sections: pd.DataFrame,
    known_m: Floats,
    observed_m: Floats,
    height_m: Floats,
) -> pd.DataFrame:
    """The sections' limits add in quadrature (6.8.2). `order` is 0 for a loop that mixes orders or methods."""
    members, is_mountain = abs(graph.signs(walks)), _is_mountain(height_m, walks)
    is_long = (sections["method"] == "trigonometric").to_numpy()
    plain_mm2, mountain_mm2 = (
        members
        @ np.where(
            is_long,
            (standard.TRIGONOMETRIC_LOOP * graph.lengths) ** 2,
            sections["order"].map(limits) ** 2 * graph.lengths,
        )
        for limits in (standard.PLAIN_LOOP, standard.MOUNTAIN_LOOP)
    )
    misclosure_mm, limit_mm = (
        1000 * misclosures(graph, walks, known_m, observed_m),
        np.sqrt(np.where(is_mountain, mountain_mm2, plain_mm2)),
    )
    orders = [set(np.where(is_long, 0, sections["order"])[list(walk.edges)]) for walk in walks]
    return walk_table(
        walks,
        names,
        length_km=members @ graph.lengths,
        order=np.array([own.pop() if len(own) == 1 else 0 for own in orders], dtype=int),
        is_mountain=is_mountain,
        misclosure_mm=misclosure_mm,
        limit_mm=limit_mm,
        misclosure_ratio=np.abs(misclosure_mm) / limit_mm,
        passes=np.abs(misclosure_mm) <= limit_mm + 1e-6,
    )


def _lines(
    graph: Graph, chains: list[Walk], names: pd.Index, sections: pd.DataFrame, is_known: Flags, height_m: Floats
) -> pd.DataFrame:
    rows = []
    for number, (chain, is_mountain) in enumerate(zip(chains, _is_mountain(height_m, chains), strict=True), 1):
        own, ends = sections.iloc[list(chain.edges)], [chain.nodes[0], chain.nodes[-1]]
        kind = (
            "spur" if own["is_spur"].any() else "loop" if chain.is_loop else "route" if is_known[ends].all() else "link"
        )
        rows.append(
            (f"N{number}", kind, *names[ends], own["order"].max(), len(own), own["length_km"].sum(), is_mountain)
        )
    return pd.DataFrame(
        rows, columns=["line", "kind", "from_station", "to_station", "order", "segments", "length_km", "is_mountain"]
    )


def _suspects(
    sections: pd.DataFrame,
    names: pd.Index,
    incidence: sparse.csr_array,
    is_known: Flags,
    observed_m: Floats,
    sd_m: Floats,
    redundancy: int,
    has_failed: bool,
) -> list[Suspect]:
    """Of sections that the loops cannot tell apart, the one with the worst discrepancy comes first (6.9 d)."""
    scaled, count = sparse.diags_array(1 / sd_m), len(sections)
    faults = sparse.csc_array(scaled @ sparse.hstack([sparse.eye_array(count), incidence[:, is_known]]))
    doubt = (2 * sections["discrepancy_mm"] / sections["limit_mm"]).fillna(1).to_numpy() ** 2
    penalties = np.r_[-np.minimum(doubt, 4) / 2 - np.tanh(doubt / 100), np.full(is_known.sum(), 2.0)]
    design, found = sparse.csr_array(scaled @ incidence[:, ~is_known]), []
    for blunder in snoop(
        design,
        observed_m / sd_m,
        faults,
        penalties,
        redundancy,
        Precision(0.7, 0.5, 1.0),
        int(has_failed),
        min(redundancy, _MOST_SUSPECTS),
    ):
        of_sections, of_marks = blunder.faults[blunder.faults < count], blunder.faults[blunder.faults >= count] - count
        found.append(
            Suspect(
                of_sections.tolist(),
                names[is_known][of_marks].tolist(),
                blunder.faults[0] >= count,
                1000 * abs(blunder.sizes[0]),
            )
        )
    return found
