"""A levelling net from its sections: the stages in their order, and their results as layers."""

from __future__ import annotations

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from gravgis.adjustment.graph import Walk
from gravgis.adjustment.shapes import path_lines, walk_areas
from gravgis.core.arrays import Floats
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.geodesy.points import with_points
from gravgis.levelling.blunders import Effect, effects_of
from gravgis.levelling.closures import Closures, close_net
from gravgis.levelling.graph import Joined, join_sections
from gravgis.levelling.heights import Heights, adjust_heights
from gravgis.levelling.layout import Layout, lay_out
from gravgis.levelling.suspects import Search, Suspect, name_suspects, search_net
from gravgis.levelling.uncertainty import stated_errors_m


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


@dataclass(frozen=True, eq=False)
class Solution:
    """Each stage's result, for the checks to read. There is an effect for each of the layers' suspects."""

    net: Joined
    heights: Heights
    closures: Closures
    layout: Layout
    search: Search
    effects: list[Effect]
    layers: Net


def solve_net(sections: pd.DataFrame, marks: pd.DataFrame) -> Solution:
    net = join_sections(sections, marks)
    heights = adjust_heights(net)
    closures = close_net(net, heights)
    search = search_net(net, heights, has_failed=not closures.loops["passes"].all())
    sd_m = stated_errors_m(net, heights, closures, search)
    layout, effects = lay_out(net, closures, heights.height_m), effects_of(net, heights, closures, search)
    layers = _as_layers(net, heights, sd_m, closures, name_suspects(net, search))
    return Solution(net, heights, closures, layout, search, effects, layers)


def _as_layers(net: Joined, heights: Heights, sd_m: Floats, closures: Closures, suspects: list[Suspect]) -> Net:
    positions = net.marks[["lon", "lat"]].to_numpy(dtype=float)
    benchmarks = net.marks.assign(height_m=heights.height_m, height_sd_m=sd_m, is_control=net.is_known)
    return Net(
        benchmarks=with_points(benchmarks.reset_index()),
        sections=gpd.GeoDataFrame(
            _section_table(net.sections, heights, closures, suspects),
            geometry=path_lines(positions, zip(net.graph.starts, net.graph.ends, strict=True)),
            crs=CGCS2000,
        ),
        lines=gpd.GeoDataFrame(
            closures.lines, geometry=path_lines(positions, (chain.nodes for chain in closures.chains)), crs=CGCS2000
        ),
        loops=gpd.GeoDataFrame(closures.loops, geometry=walk_areas(positions, closures.walks), crs=CGCS2000),
        chains=closures.chains,
        suspects=suspects,
        redundancy=heights.redundancy,
        unit_sd=heights.unit_sd,
    )


def _section_table(
    sections: pd.DataFrame, heights: Heights, closures: Closures, suspects: list[Suspect]
) -> pd.DataFrame:
    rank = pd.Series(pd.NA, sections.index, "Int64")
    for number, suspect in reversed(list(enumerate(suspects, 1))):
        rank[suspect.sections] = number
    # No loop or route can say which of a spur's two good pairs is right.
    is_undecided = closures.is_spur & sections["rival_difference_m"].notna() & (sections["runs_used"] > 1)
    passes = sections["passes"] & ~is_undecided
    return sections.assign(
        passes=passes,
        line=closures.line_of.tolist(),
        normal_correction_mm=1000 * heights.normal_correction_m,
        residual_mm=1000 * heights.residual_m,
        is_spur=closures.is_spur,
        suspect_rank=rank,
        state=np.select([~passes, rank.notna()], ["fails", "suspect"], "good"),
    )
