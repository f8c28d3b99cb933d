"""Every check of a solved network. Findings of one severity are shown in this order."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.network.checks.calibration import check_calibration
from gravgis.network.checks.causes import check_agreement
from gravgis.network.checks.datum import check_datum
from gravgis.network.checks.line_closure import check_closure
from gravgis.network.checks.lines import check_lines
from gravgis.network.checks.segments import check_counts, check_fitted_segments, check_rejections
from gravgis.network.checks.setups import check_lone_survivors, check_lost_stations, check_readings, check_unused
from gravgis.network.checks.shapes import check_shape
from gravgis.network.checks.statistics import check_adjustment
from gravgis.network.checks.tide import check_clocks
from gravgis.network.solution import Campaign, Solution
from gravgis.reduction.exclusions import check_exclusions
from gravgis.reduction.meters import Meter
from gravgis.reduction.station_accuracy import check_station_accuracy
from gravgis.standards.orders import Limits


def check_solution(
    solution: Solution, campaign: Campaign, readings: pd.DataFrame, limits: Limits, now_utc: pd.Timestamp
) -> Iterator[Finding]:
    """Each of the `readings` has its `setup`. `now_utc` tells a line that is unfinished from one that never closed."""
    observed, adjusted, segments, stations = solution.observed, solution.adjusted, solution.segments, solution.stations
    lines = observed.lines.set_index("line")
    lacostes = [name for name in lines["meter"].unique() if campaign.meters.get(name, Meter()).is_lacoste(name)]
    yield from check_exclusions(observed.matches, campaign.zone)
    yield from check_calibration(adjusted, campaign.meters)
    yield from check_clocks(solution.clocks, readings)
    yield from check_datum(stations.assign(part=adjusted.parts), campaign.control, limits)
    yield from check_agreement(solution, campaign, limits)
    yield from check_shape(solution, campaign.control, limits)
    yield from check_fitted_segments(segments.loc[solution.fitted_segments], limits)
    yield from check_counts(segments, observed.results, lacostes, limits)
    yield from check_rejections(solution.unrejected_results, observed.results, limits)
    yield from check_closure(observed, campaign.control.index, limits, now_utc)
    yield from check_lines(lines, observed.sheets, solution.loops, stations, limits)
    yield from check_readings(observed.setups, readings, limits, campaign.zone)
    yield from check_unused(observed.setups, observed.all_sheets)
    yield from check_station_accuracy(stations.reset_index(), limits)
    yield from check_lost_stations(observed.all_setups, observed.all_sheets, stations.index)
    yield from check_lone_survivors(observed.all_setups, campaign.control.index, limits)
    yield from check_adjustment(adjusted.adjustment)
