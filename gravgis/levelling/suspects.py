"""The sections and known heights that explain a levelling net's misclosures."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gravgis.adjustment.least_squares import LeastSquares
from gravgis.adjustment.snooping import Blunder, Precision, snoop
from gravgis.core.arrays import Floats
from gravgis.core.text import name_all
from gravgis.levelling.graph import Joined
from gravgis.levelling.heights import Heights

PRECISION = Precision(0.7, 0.5, 1.0)
_MOST_SUSPECTS = 10


class Suspect(NamedTuple):
    """`sections` and `benchmarks` explain the misfit equally well, the likeliest first."""

    sections: list[int]
    benchmarks: list[str]
    is_benchmark_first: bool
    size_mm: float
    subject: str  # of its finding


@dataclass(frozen=True, eq=False)
class Search:
    """The equations have unit weight. `faults` has a column for each section, and then for each known height."""

    design: sparse.csr_array
    observed: Floats
    faults: sparse.csc_array
    blunders: list[Blunder]

    @cached_property
    def system(self) -> LeastSquares:
        return LeastSquares(self.design, np.ones(len(self.observed)))


def search_net(net: Joined, heights: Heights, has_failed: bool) -> Search:
    """Of sections that the loops cannot tell apart, the one with the worst discrepancy comes first (6.9 d)."""
    sections, incidence, is_known, sd_m = net.sections, net.incidence, net.is_known, heights.permitted_sd_m
    observed = (heights.observed_m - incidence @ np.nan_to_num(net.known_m)) / sd_m
    scaled = sparse.diags_array(1 / sd_m)
    faults = sparse.csc_array(scaled @ sparse.hstack([sparse.eye_array(len(sections)), incidence[:, is_known]]))
    doubt = (2 * sections["discrepancy_mm"] / sections["limit_mm"]).fillna(1).to_numpy() ** 2
    penalties = np.r_[-np.minimum(doubt, 4) / 2 - np.tanh(doubt / 100), np.full(is_known.sum(), 2.0)]
    design, most = sparse.csr_array(scaled @ incidence[:, ~is_known]), min(heights.redundancy, _MOST_SUSPECTS)
    blunders = snoop(design, observed, faults, penalties, heights.redundancy, PRECISION, int(has_failed), most)
    return Search(design, observed, faults, list(blunders))


def name_suspects(net: Joined, search: Search) -> list[Suspect]:
    count, known = len(net.sections), net.marks.index[net.is_known]
    suspects = []
    for blunder in search.blunders:
        sections = blunder.faults[blunder.faults < count].tolist()
        marks, is_mark = known[blunder.faults[blunder.faults >= count] - count].tolist(), blunder.faults[0] >= count
        subject = name_all(marks if is_mark else net.names[sections])
        suspects.append(Suspect(sections, marks, is_mark, 1000 * abs(blunder.sizes[0]), subject))
    return suspects
