"""What each suspect would do, if it is the blunder: to the misclosures, and to the heights."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gravgis.adjustment.explanations import Rivals, batches
from gravgis.core.arrays import Floats, Integers
from gravgis.levelling.closures import Closures
from gravgis.levelling.graph import Joined
from gravgis.levelling.heights import Heights
from gravgis.levelling.suspects import Search
from gravgis.levelling.uncertainty import narrow_rivals


class Effect(NamedTuple):
    """`located` are the sections whose own runs differ by just this blunder."""

    misclosure_mm: Floats  # by loop
    moved_m: Floats  # by mark
    located: list[int]


def effects_of(net: Joined, heights: Heights, closures: Closures, search: Search) -> list[Effect]:
    """For each of the search's blunders, with the sizes that they have when all are taken out together."""
    if not search.blunders:
        return []
    columns = search.faults[:, [blunder.faults[0] for blunder in search.blunders]].toarray()
    sizes_m = np.linalg.lstsq(search.system.residuals(columns), search.system.residuals(search.observed))[0]
    in_loops_mm = 1000 * (net.graph.signs(closures.walks) @ (columns * heights.permitted_sd_m[:, None])) * sizes_m
    doubt_m, count, effects = net.sections["doubt_mm"].to_numpy() / 1000, len(net.sections), []
    for blunder, size_m, misclosure_mm in zip(search.blunders, sizes_m, in_loops_mm.T, strict=True):
        # A known height is trusted until it is the best explanation.
        is_meant = (blunder.faults < count) | (blunder.faults[0] >= count)
        own_m = blunder.sizes[is_meant] * size_m / blunder.sizes[0]
        rivals = Rivals(blunder.faults[is_meant], own_m, np.full(len(own_m), blunder.size_sd))
        rivals, located = narrow_rivals(rivals, doubt_m, closures.chains)
        effects.append(Effect(misclosure_mm, moved_m(net, search, rivals.faults, rivals.sizes), located))
    return effects


def moved_m(net: Joined, search: Search, faults: Integers, sizes_m: Floats) -> Floats:
    """By mark, the most that any one of these faults moves it. They are numbered as in the search."""
    most_m, is_new = np.zeros(len(net.marks)), ~net.is_known
    for part in batches(len(faults)):
        each_m = search.system.unknowns(search.faults[:, faults[part]].toarray()) * sizes_m[part]
        most_m[is_new] = np.maximum(most_m[is_new], np.abs(each_m).max(axis=1))
    is_height = faults >= len(net.sections)
    most_m[np.flatnonzero(net.is_known)[faults[is_height] - len(net.sections)]] = np.abs(sizes_m[is_height])
    return most_m
