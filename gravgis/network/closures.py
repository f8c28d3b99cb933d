"""How well the observations agree before adjustment: on segments, loops and routes (GB/T 20256-2006 C.15-C.17)."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy import stats

from gravgis.adjustment.closures import misclosures, walk_table
from gravgis.core.arrays import Floats
from gravgis.network.absorption import Shown
from gravgis.network.layout import Layout
from gravgis.reduction.drift import correct_drift
from gravgis.reduction.observations import Observed
from gravgis.reduction.segments import line_results, mean_segments, observed_differences
from gravgis.standards.derived import misclosure_limit_mgal
from gravgis.standards.orders import METER_PRECISION_MGAL, Limits

_LEAST_SHOWN = 0.25  # of an error, for what the meters' terms were fitted to to be a check still
_FALSE_ALARM_RATE = 0.01


def close_loops(
    layout: Layout, differences_mgal: Floats, differences_of_noise: Floats, connection_error_mgal: float
) -> pd.DataFrame:
    """A row for each walk: ω = ΣΔg, less the known difference of a route's ends (C.16), and its verdict.

    A loop that even `differences_of_noise` close is closed by the drift correction: it is not `independent` and
    checks nothing.
    """
    graph, walks, known_mgal = layout.graph, layout.walks, layout.known["gravity_mgal"].to_numpy()
    misclosure = misclosures(graph, walks, known_mgal, differences_mgal)
    limit = misclosure_limit_mgal(connection_error_mgal, np.array([len(walk.edges) for walk in walks], dtype=float))
    independent = np.abs(graph.signs(walks) @ differences_of_noise) > 1e-9
    return walk_table(
        walks,
        layout.known.index,
        misclosure_mgal=misclosure,
        limit_mgal=limit,
        misclosure_ratio=np.where(independent, np.abs(misclosure) / limit, np.nan),
        passes=np.abs(misclosure) <= limit + 1e-9,
        independent=independent,
        given_misclosure_mgal=misclosure,
        estimated_misclosure_mgal=np.full(len(walks), np.nan),
    )


def loops_with_estimate(given: pd.DataFrame, estimated: pd.DataFrame, shown: Shown) -> pd.DataFrame:
    """The walks closed with the meters as given and as estimated, each judged by the misclosure that checks it.

    That is the estimated one, unless it is within the limit only as far as the terms were fitted to this walk.
    """
    is_cleared = (shown.walks >= _LEAST_SHOWN) & (
        estimated["misclosure_mgal"].abs() <= shown.walks * given["limit_mgal"]
    )
    return estimated.where(is_cleared | ~estimated["passes"], given, axis="index").assign(
        given_misclosure_mgal=given["misclosure_mgal"], estimated_misclosure_mgal=estimated["misclosure_mgal"]
    )


def fitted_segments(given: pd.DataFrame, estimated: pd.DataFrame, shown: Shown) -> pd.Index:
    """Those whose meters agree only because their terms were fitted to that very segment."""
    return estimated.index[estimated["passes"] & ~given["passes"] & (shown.segments < _LEAST_SHOWN)]


def is_explained(loops: pd.DataFrame) -> pd.Series:
    """Whether each walk fails as observed, but would close with the estimated terms."""
    return ~loops["passes"] & (loops["estimated_misclosure_mgal"].abs() <= loops["limit_mgal"] + 1e-9)


def noise_differences(observed: Observed, control: Iterable[str]) -> Floats:
    """What the same lines give for each segment from readings that are pure noise."""
    noise = observed.setups.assign(reduced_mgal=np.random.default_rng(0).standard_normal(len(observed.setups)))
    in_use = [line for line in observed.stretches if not line.exclusion_row]
    lines, sheets = correct_drift(noise, in_use, dict.fromkeys(control, 0.0))
    return np.asarray(mean_segments(line_results(observed_differences(sheets), lines))["difference_mgal"])


def segment_errors(observed: Observed, limits: Limits) -> pd.DataFrame:
    """Each segment's mean difference, its errors (C.15), and its verdict. One with no error passes."""
    segments = mean_segments(observed.results)
    if limits.halves_misclosure:  # GB/T 17944-2000 7.1.6
        line = observed.results.groupby("segment")["line"].first()
        halves_mgal = line.map(observed.lines.set_index("line")["misclosure_mgal"]).abs() / 2
        segments["error_mgal"] = segments["error_mgal"].fillna(halves_mgal)
    is_uneven = segments["repeat_error_mgal"] > greatest_repeat_error_mgal(segments, limits) + 1e-9
    is_over = segments["error_mgal"] > limits.connection_error_mgal + 1e-9
    return segments.assign(passes=~is_over & ~(is_uneven & (segments["differences"] == 1)))


def greatest_repeat_error_mgal(segments: pd.DataFrame, limits: Limits) -> float:
    """The connection error, or more where meters of the nominal precision would exceed that in 1 survey of 100.

    Two passes have an error of half their difference, which holds four readings and so scatters as one does.
    """
    results = max(segments["differences"][segments["repeat_error_mgal"].notna()].sum(), 1)
    by_chance_mgal = METER_PRECISION_MGAL * stats.norm.isf(_FALSE_ALARM_RATE / 2 / results)
    return max(limits.connection_error_mgal, float(by_chance_mgal))
