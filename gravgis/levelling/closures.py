"""The loops, routes and lines of a levelling net, with their limits."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gravgis.adjustment.closures import misclosures, walk_table
from gravgis.adjustment.graph import Walk
from gravgis.core.arrays import Flags, Floats
from gravgis.levelling.graph import Joined
from gravgis.levelling.heights import Heights
from gravgis.standards import levelling as standard


@dataclass(frozen=True, eq=False)
class Closures:
    """`loops` has a row for each of `walks`, and `lines` for each of `chains`."""

    walks: list[Walk]
    loops: pd.DataFrame
    chains: list[Walk]
    lines: pd.DataFrame
    is_spur: Flags  # for each section: on no loop or route

    @cached_property
    def line_of(self) -> NDArray[np.str_]:
        """The name of each section's row in `lines`."""
        numbers = np.zeros(len(self.is_spur), dtype=int)
        for number, chain in enumerate(self.chains):
            numbers[list(chain.edges)] = number
        return np.asarray(self.lines["line"].to_numpy(dtype=str)[numbers])


def close_net(net: Joined, heights: Heights) -> Closures:
    walks = net.graph.loops() + net.graph.routes(np.flatnonzero(net.is_known).tolist())
    chains = net.graph.chains(net.is_known)
    is_spur = ~net.sections.index.isin([edge for walk in walks for edge in walk.edges])
    return Closures(
        walks, _loop_table(net, walks, heights), chains, _line_table(net, chains, is_spur, heights.height_m), is_spur
    )


def _loop_table(net: Joined, walks: list[Walk], heights: Heights) -> pd.DataFrame:
    """The sections' limits add in quadrature (6.8.2). `order` is 0 for a loop that mixes orders or methods."""
    graph, sections = net.graph, net.sections
    members, is_high = abs(graph.signs(walks)), is_mountain(heights.height_m, walks)
    is_long = (sections["method"] == "trigonometric").to_numpy()
    is_old, of_old = sections["against_earlier_mm"].notna(), sections["order"].map(standard.AGAINST_EARLIER)
    plain_mm2, mountain_mm2 = (
        members
        @ np.where(
            is_long,
            (standard.TRIGONOMETRIC_LOOP * graph.lengths) ** 2,
            sections["order"].map(limits).mask(is_old, of_old) ** 2 * graph.lengths,
        )
        for limits in (standard.PLAIN_LOOP, standard.MOUNTAIN_LOOP)
    )
    misclosure_mm, limit_mm = (
        1000 * misclosures(graph, walks, net.known_m, heights.observed_m),
        np.sqrt(np.where(is_high, mountain_mm2, plain_mm2)),
    )
    section_orders = np.where(is_long, 0, sections["order"])
    orders = [set(section_orders[list(walk.edges)]) for walk in walks]
    return walk_table(
        walks,
        net.marks.index,
        length_km=members @ graph.lengths,
        order=np.array([own.pop() if len(own) == 1 else 0 for own in orders], dtype=int),
        is_mountain=is_high,
        misclosure_mm=misclosure_mm,
        limit_mm=limit_mm,
        misclosure_ratio=np.abs(misclosure_mm) / limit_mm,
        passes=np.abs(misclosure_mm) <= limit_mm + 1e-6,
    )


def _line_table(net: Joined, chains: list[Walk], is_spur: Flags, height_m: Floats) -> pd.DataFrame:
    sections, names, is_known = net.sections.assign(is_spur=is_spur), net.marks.index, net.is_known
    rows = []
    for number, (chain, is_high) in enumerate(zip(chains, is_mountain(height_m, chains), strict=True), 1):
        own, ends = sections.iloc[list(chain.edges)], [chain.nodes[0], chain.nodes[-1]]
        kind = (
            "spur" if own["is_spur"].any() else "loop" if chain.is_loop else "route" if is_known[ends].all() else "link"
        )
        summed_mm = signed_discrepancies_mm(net, chain).sum()
        is_levelled = len(own) > 1 and (own["method"] == "levelling").all()
        closure_mm = (summed_mm, np.linalg.norm(own["limit_mm"])) if is_levelled else (np.nan, np.nan)
        rows.append(
            (
                f"N{number}",
                kind,
                *names[ends],
                own["order"].max(),
                len(own),
                own["length_km"].sum(),
                is_high,
                *closure_mm,
            )
        )
    return pd.DataFrame(
        rows,
        columns=[
            "line",
            "kind",
            "from_station",
            "to_station",
            "order",
            "segments",
            "length_km",
            "is_mountain",
            "discrepancy_mm",
            "limit_mm",
        ],
    )


def signed_discrepancies_mm(net: Joined, walk: Walk) -> Floats:
    """Right less left changes its sign with the direction; forward plus back does not."""
    edges = list(walk.edges)
    is_turned = net.sections["is_sided"].to_numpy()[edges] & (net.graph.starts[edges] != walk.nodes[:-1])
    return np.asarray(np.where(is_turned, -1, 1) * net.sections["discrepancy_mm"].to_numpy()[edges])


def total_errors_mm(loops: pd.DataFrame) -> Iterator[tuple[int, int, float]]:
    """For each order: how many loops it has to itself, and M_W of eq. 6."""
    for order, own in loops[(loops["kind"] == "loop") & (loops["order"] > 0)].groupby("order"):
        yield order, len(own), math.sqrt((own["misclosure_mm"] ** 2 / own["length_km"]).mean())


def is_mountain(height_m: Floats, walks: Sequence[Walk]) -> Flags:
    """Table 9, note."""
    heights = (height_m[list(walk.nodes)] for walk in walks)
    return np.array(
        [h.max() > standard.MOUNTAIN_HEIGHT_M or np.ptp(h) > standard.MOUNTAIN_RANGE_M for h in heights], dtype=bool
    )
