"""The stated errors of levelled heights. A blunder raises them only as far as it reaches."""

from __future__ import annotations

import math
from itertools import islice

import numpy as np
import pandas as pd
from scipy import sparse

from gravgis.adjustment.explanations import Explanation, Rivals, batches
from gravgis.adjustment.graph import Walk
from gravgis.core.arrays import Flags, Floats
from gravgis.levelling.closures import Closures
from gravgis.levelling.graph import Joined
from gravgis.levelling.heights import Heights
from gravgis.levelling.sections import accidental_errors_mm
from gravgis.levelling.suspects import PRECISION, Search
from gravgis.standards import levelling as standard

_TRUSTED_REDUNDANCY = 10  # below it, the net's own scatter may only raise the order's permitted error
_MOSTLY = 0.9  # of the sections
_MATCHING_SDS = 3.0
_MOST_ALTERNATIVES = 8


def stated_errors_m(net: Joined, heights: Heights, closures: Closures, search: Search) -> Floats:
    """By mark: the net's error without its blunders, the known heights', and how far the blunders may have moved it."""
    doubt_m = net.sections["doubt_mm"].to_numpy() / 1000
    # Loops test a section that passes. Elsewhere, what its own runs leave in doubt stays.
    is_open = (doubt_m > 0) & (closures.is_spur | ~net.sections["passes"].to_numpy())
    unit_sd, freedom = heights.unit_sd, heights.redundancy
    reach_m: Floats = np.zeros(len(net.marks))
    if found := [int(blunder.faults[0]) for blunder in search.blunders]:
        explanation = Explanation(search.design, search.observed, search.faults, found, freedom, PRECISION)
        freedom = explanation.freedom
        unit_sd = math.sqrt(explanation.squares / freedom) if freedom else np.nan
        rivals, located = _narrowed(explanation, doubt_m, closures.chains)
        is_open[located] = False
        held_m, free = _held_m(net), np.flatnonzero(~net.is_known)
        reach_m = explanation.reach(rivals, held_m, free)
        for other in islice(explanation.alternatives(rivals), _MOST_ALTERNATIVES):
            reach_m = np.maximum(reach_m, other.reach(_narrowed(other, doubt_m, closures.chains)[0], held_m, free))
    least_sd = 0.0 if freedom >= _TRUSTED_REDUNDANCY else _shown_by_runs(net.sections)
    clean_m = np.fmax(unit_sd, least_sd) * heights.permitted_height_sd_m
    unseen_m2 = _spread_m2(net, search, np.where(is_open, doubt_m, 0))
    return np.asarray(np.sqrt(clean_m**2 + heights.datum_sd_m**2 + reach_m**2 + unseen_m2))


def _shown_by_runs(sections: pd.DataFrame) -> float:
    """The share of the permitted error to assume where loops are few: all of it, unless many sections show M_Δ.

    Two runs share their systematic errors, so they never take it below the best that is believed.
    """
    errors = list(accidental_errors_mm(sections[sections["passes"]]))
    if sum(count for _, count, _ in errors) < max(standard.LEAST_FOR_A_MEAN, _MOSTLY * len(sections)):
        return 1.0
    return float(np.clip(max(mm / standard.ACCIDENTAL_MM[order] for order, _, mm in errors), PRECISION.best, 1))


def _narrowed(explanation: Explanation, doubt_m: Floats, chains: list[Walk]) -> tuple[list[Rivals], list[int]]:
    """The rivals of each blunder that need trying, and the sections whose own runs locate one."""
    each = [narrow_rivals(explanation.rivals(number), doubt_m, chains) for number in range(len(explanation.taken))]
    return [rivals for rivals, _ in each], [section for _, located in each for section in located]


def narrow_rivals(rivals: Rivals, doubt_m: Floats, chains: list[Walk]) -> tuple[Rivals, list[int]]:
    """The same, of one blunder."""
    is_located = _is_borne_out(rivals, doubt_m)
    kept = is_located if is_located.any() else _is_outermost(rivals, chains)
    return Rivals(rivals.faults[kept], rivals.sizes[kept], rivals.size_sds[kept]), rivals.faults[is_located].tolist()


def _is_borne_out(rivals: Rivals, doubt_m: Floats) -> Flags:
    """A section whose own runs differ by just the blunder can be told from its rivals."""
    own_m = np.append(doubt_m, 0)[np.minimum(rivals.faults, len(doubt_m))]  # a known height has none
    return np.asarray((own_m > 0) & (np.abs(np.abs(rivals.sizes) - own_m) < _MATCHING_SDS * rivals.size_sds))


def _is_outermost(rivals: Rivals, chains: list[Walk]) -> Flags:
    """Along an unbranched line, a blunder moves each mark furthest from the first section or from the last."""
    faults = set(rivals.faults.tolist())
    inner = [edge for chain in chains for edge in [edge for edge in chain.edges if edge in faults][1:-1]]
    return ~np.isin(rivals.faults, inner)


def _held_m(net: Joined) -> sparse.csc_array:
    """A fault in a known height is in that height itself."""
    of_sections = sparse.csc_array((len(net.marks), len(net.sections)))
    return sparse.csc_array(
        sparse.hstack([of_sections, -sparse.eye_array(len(net.marks), format="csc")[:, net.is_known]])
    )


def _spread_m2(net: Joined, search: Search, doubt_m: Floats) -> Floats:
    """By mark, the summed squares of what each section's doubt would move it by."""
    spread_m2 = np.zeros(len(net.marks))
    if len(doubtful := np.flatnonzero(doubt_m)):
        for part in batches(len(doubtful)):
            moved_m = search.system.unknowns(search.faults[:, doubtful[part]].toarray()) * doubt_m[doubtful[part]]
            spread_m2[~net.is_known] += (moved_m**2).sum(axis=1)
    return spread_m2
