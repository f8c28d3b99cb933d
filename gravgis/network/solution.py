"""A gravity network from its set-ups, stage by stage. `checks` judges the solution, and `layers` draws it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import NamedTuple

import pandas as pd

from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text
from gravgis.network.absorption import shown_shares
from gravgis.network.clocks.search import Clocks, fit_clocks
from gravgis.network.closures import (
    close_loops,
    fitted_segments,
    is_explained,
    loops_with_estimate,
    noise_differences,
    segment_errors,
)
from gravgis.network.layout import Layout, lay_out
from gravgis.network.mending import Mended, mend
from gravgis.network.methods import Adjusted, Method, adjust_by
from gravgis.network.reach import allowing_for
from gravgis.network.residuals import with_meter_terms
from gravgis.network.suspects import Suspect, find_suspects
from gravgis.reduction.exclusions import Exclusion
from gravgis.reduction.left_out import with_left_out
from gravgis.reduction.meters import Meter
from gravgis.reduction.observations import Observed, observe
from gravgis.reduction.timing.clock import TideMismatch
from gravgis.standards.orders import Limits, is_reference

_MOST_DRIFT_PASSES, _SETTLED_MGAL = 5, 0.0002


@dataclass(frozen=True, eq=False)
class Campaign:
    """`sites` and `control` are indexed by station; `sites` has `lon` and `lat`, and may lack stations."""

    setups: pd.DataFrame
    sites: pd.DataFrame
    control: pd.DataFrame
    meters: Mapping[str, Meter]
    exclusions: Sequence[Exclusion]
    has_our_tide: bool
    tide_mismatches: Sequence[TideMismatch]
    zone: tzinfo
    left_out: pd.DataFrame  # the readings that the files themselves switch off

    @property
    def unproven_clocks(self) -> set[str]:
        """The meters whose readings are tried against other tides. A meter's own tide is the better evidence."""
        proven = {mismatch.meter for mismatch in self.tide_mismatches if mismatch.shift_h is not None}
        return {*self.setups["meter"].unique()} - proven if self.has_our_tide else set()


@dataclass(frozen=True, eq=False)
class Solution:
    """`stations` are in the order of the layout's nodes, `segments` of its edges, and `loops` of its walks.

    All that is observed has the meters' estimated terms applied.
    """

    observed: Observed
    layout: Layout
    segments: pd.DataFrame
    loops: pd.DataFrame
    adjusted: Adjusted
    stations: pd.DataFrame
    suspects: list[Suspect]
    mended: Mended | None
    clocks: Clocks
    unrejected_results: pd.DataFrame | None  # the lines' results with all that is left out, if anything is
    fitted_segments: pd.Index  # which agree only because the meters' terms were fitted to them


class _Closed(NamedTuple):
    observed: Observed
    segments: pd.DataFrame
    loops: pd.DataFrame
    fitted_segments: pd.Index


def solve_network(campaign: Campaign, method: Method, limits: Limits, progress: Progress = silent) -> Solution:
    known_mgal, permitted_mgal = campaign.control["gravity_mgal"].to_dict(), limits.connection_error_mgal

    progress(0.0, Text("Correcting drift", "零漂改正"))
    observed = observe(with_meter_terms(campaign.setups, {}), known_mgal, campaign.exclusions)
    segments = segment_errors(observed, limits)

    progress(0.2, Text("Closing loops", "计算闭合差"))
    layout = lay_out(observed.sheets, segments, campaign.sites, campaign.control)
    noise = noise_differences(observed, known_mgal)
    loops = close_loops(layout, segments["difference_mgal"].to_numpy(), noise, permitted_mgal)
    given = _Closed(observed, segments, loops, segments.index[:0])

    def with_estimates(adjusted: Adjusted) -> _Closed:
        if not adjusted.meter_terms:
            return given
        observed, shown = _observe_with(adjusted, campaign), shown_shares(given.observed, layout, adjusted)
        segments = segment_errors(observed, limits)
        estimated = close_loops(layout, segments["difference_mgal"].to_numpy(), noise, permitted_mgal)
        loops = loops_with_estimate(given.loops, estimated, shown)
        return _Closed(observed, segments, loops, fitted_segments(given.segments, segments, shown))

    progress(0.45, Text("Adjusting", "平差"))
    adjusted = _adjust(campaign, method, observed, layout, limits)
    observed, segments, loops, fitted = with_estimates(adjusted)

    progress(0.7, Text("Looking for blunders", "探测粗差"))
    failed = not ((loops["passes"] | is_explained(loops)).all() and segments["passes"].all())
    suspects = find_suspects(observed, adjusted, _stations(adjusted, layout), layout.known, permitted_mgal, failed)
    if suspects:
        adjusted = allowing_for(suspects, adjusted, observed)
        observed, segments, loops, fitted = with_estimates(adjusted)
    mended = mend(suspects, adjusted, observed, layout, limits)
    stations = _with_orders(_stations(adjusted, layout), campaign.control, limits)
    clocks = fit_clocks(observed.differences, observed.lines, observed.setups, campaign.unproven_clocks, campaign.zone)
    made = with_left_out(campaign.setups, campaign.left_out) if len(campaign.left_out) else campaign.setups
    unrejected = observe(made, known_mgal).results if campaign.exclusions or len(campaign.left_out) else None
    return Solution(observed, layout, segments, loops, adjusted, stations, suspects, mended, clocks, unrejected, fitted)


def _adjust(campaign: Campaign, method: Method, observed: Observed, layout: Layout, limits: Limits) -> Adjusted:
    """An open line borrows the drift of the others, which the meters' terms change. It is then adjusted anew."""
    given, parts = observed.differences, layout.graph.components()
    lines = observed.lines.set_index("line")
    borrowed = lines["drift_mgal_h"][(lines["kind"] == "open") & (method.name == "standard")]
    for _ in range(_MOST_DRIFT_PASSES):
        adjusted = adjust_by(method, observed, layout.known, parts, campaign.meters, limits.rest_h)
        if borrowed.empty or not adjusted.meter_terms:
            break
        change = _observe_with(adjusted, campaign).lines.set_index("line")["drift_mgal_h"] - borrowed
        mended_mgal = given["difference_mgal"] - given["line"].map(change).fillna(0.0) * given["moving_h"]
        if (mended_mgal - observed.differences["difference_mgal"]).abs().max() < _SETTLED_MGAL:
            break
        observed = replace(observed, differences=given.assign(difference_mgal=mended_mgal))
    return adjusted


def _observe_with(adjusted: Adjusted, campaign: Campaign) -> Observed:
    setups = with_meter_terms(campaign.setups, adjusted.meter_terms)
    return observe(setups, campaign.control["gravity_mgal"].to_dict(), campaign.exclusions)


def _stations(adjusted: Adjusted, layout: Layout) -> pd.DataFrame:
    values = adjusted.adjustment.stations
    return values.join(layout.sites.drop(columns=values.columns, errors="ignore"))


def _with_orders(stations: pd.DataFrame, control: pd.DataFrame, limits: Limits) -> pd.DataFrame:
    """A station that the list gives no `order` has that of the control table, or else, if it is new, the survey's."""
    words = stations.reindex(columns=["order"])["order"].astype("str").fillna("").str.strip()
    words = words.mask(words == "", control["order"].reindex(stations.index, fill_value=limits.order))
    return stations.assign(order=words, is_reference=words.map(is_reference).astype(bool))
