"""A gravity network from its set-ups, stage by stage. `checks` judges the solution, and `layers` draws it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo

import pandas as pd

from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text
from gravgis.network.clocks import Clocks, fit_clocks
from gravgis.network.closures import close_loops, noise_differences, segment_errors
from gravgis.network.layout import Layout, lay_out
from gravgis.network.methods import Adjusted, Method, adjust_by
from gravgis.network.residuals import with_meter_terms
from gravgis.network.suspects import Suspect, find_suspects
from gravgis.reduction.clock import TideMismatch
from gravgis.reduction.exclusions import Exclusion
from gravgis.reduction.meters import Meter
from gravgis.reduction.observations import Observed, observe
from gravgis.standards.orders import Limits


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
    zone: tzinfo = UTC

    @property
    def unproven_clocks(self) -> set[str]:
        """The meters whose readings are tried against other tides. A meter's own tide is the better evidence."""
        proven = {mismatch.meter for mismatch in self.tide_mismatches if mismatch.shift_h is not None}
        return {*self.setups["meter"].unique()} - proven if self.has_our_tide else set()


@dataclass(frozen=True, eq=False)
class Solution:
    """`stations` are in the order of the layout's nodes, `segments` of its edges, and `loops` of its walks."""

    observed: Observed
    layout: Layout
    segments: pd.DataFrame
    loops: pd.DataFrame
    adjusted: Adjusted
    stations: pd.DataFrame
    suspects: list[Suspect]
    clocks: Clocks
    unrejected_results: pd.DataFrame | None  # the lines' results without the exclusions, if there are any


def solve_network(campaign: Campaign, method: Method, limits: Limits, progress: Progress = silent) -> Solution:
    known_mgal, permitted_mgal = campaign.control["gravity_mgal"].to_dict(), limits.connection_error_mgal

    progress(0.0, Text("Correcting drift", "零漂改正"))
    observed = observe(campaign.setups, known_mgal, campaign.exclusions)
    segments = segment_errors(observed, limits)

    progress(0.2, Text("Closing loops", "计算闭合差"))
    layout = lay_out(observed.sheets, segments, campaign.sites, campaign.control)
    noise = noise_differences(observed, known_mgal)
    loops = close_loops(layout, segments["difference_mgal"].to_numpy(), noise, permitted_mgal)

    progress(0.45, Text("Adjusting", "平差"))
    adjusted = adjust_by(method, observed, layout.known, layout.graph.components(), campaign.meters, limits.rest_h)
    values = adjusted.adjustment.stations
    stations = values.join(layout.sites.drop(columns=values.columns, errors="ignore"))

    progress(0.7, Text("Looking for blunders", "探测粗差"))
    mended = with_meter_terms(observed.differences, adjusted.added_mgal)
    failed = not (loops["passes"].all() and segments["passes"].all())
    suspects = find_suspects(
        mended, observed.lines, observed.setups, stations, layout.known, adjusted.parts, permitted_mgal, failed
    )
    clocks = fit_clocks(mended, observed.lines, observed.setups, campaign.unproven_clocks, campaign.zone)
    unrejected = observe(campaign.setups, known_mgal).results if campaign.exclusions else None
    return Solution(observed, layout, segments, loops, adjusted, stations, suspects, clocks, unrejected)
