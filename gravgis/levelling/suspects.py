"""The sections and known heights that explain a levelling net's misclosures."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from gravgis.adjustment.snooping import Precision, snoop
from gravgis.levelling.graph import Joined
from gravgis.levelling.heights import Heights

_MOST_SUSPECTS = 10


class Suspect(NamedTuple):
    """`sections` and `benchmarks` explain the misfit equally well, the likeliest first."""

    sections: list[int]
    benchmarks: list[str]
    is_benchmark_first: bool
    size_mm: float


def find_suspects(net: Joined, heights: Heights, has_failed: bool) -> list[Suspect]:
    """Of sections that the loops cannot tell apart, the one with the worst discrepancy comes first (6.9 d)."""
    sections, incidence, is_known, sd_m = net.sections, net.incidence, net.is_known, heights.permitted_sd_m
    observed_m = heights.observed_m - incidence @ np.nan_to_num(net.known_m)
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
        heights.redundancy,
        Precision(0.7, 0.5, 1.0),
        int(has_failed),
        min(heights.redundancy, _MOST_SUSPECTS),
    ):
        of_sections, of_marks = blunder.faults[blunder.faults < count], blunder.faults[blunder.faults >= count] - count
        found.append(
            Suspect(
                of_sections.tolist(),
                net.marks.index[is_known][of_marks].tolist(),
                blunder.faults[0] >= count,
                1000 * abs(blunder.sizes[0]),
            )
        )
    return found
