"""What only the steps of a survey together can show about its network."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from gravgis.core.arrays import Flags
from gravgis.core.doubt import with_doubt, with_failures_attached
from gravgis.core.findings import Finding, worst_first
from gravgis.core.text import Text
from gravgis.instruments.meters_tested import check_meters_calibrated, check_meters_tested
from gravgis.instruments.register import Use, check_ranges
from gravgis.instruments.scales_used import check_scales_used, is_belied, scales_found
from gravgis.jobs.common.results import Result
from gravgis.network.support import moved_by_scale
from gravgis.standards.orders import is_higher

if TYPE_CHECKING:
    from gravgis.jobs.meters.dynamic import DynamicTest
    from gravgis.jobs.meters.scale import Scales
    from gravgis.jobs.meters.static import StaticTest
    from gravgis.jobs.network.result import Network


def judged_with_meter_steps(
    network: Network, scales: Scales | None, static: StaticTest | None, dynamic: DynamicTest | None
) -> Network:
    """Did the network use the meters that were tested, with the factors that were found?"""
    added, stations = list(_check_tests(network, static, dynamic)), network.stations.copy()
    if scales:
        added += (of_scales := list(_check_scales(network, scales)))
        stations = with_doubt(stations, _doubts_of_scales(network, scales, of_scales))
    findings = worst_first([*network.findings, *added])
    return replace(network, stations=with_failures_attached(stations, findings), findings=findings)


def without_listed_heights(network: Network) -> Network:
    """Where a later step takes levelled heights, it judges those that are used."""
    return replace(network, findings=tuple(finding for finding in network.findings if finding.code != "height_error"))


def _check_tests(network: Network, static: StaticTest | None, dynamic: DynamicTest | None) -> Iterator[Finding]:
    at_rest = _if_it_serves(static.meters, static, network) if static else None
    moving = _if_it_serves(dynamic.meters, dynamic, network) if dynamic else None
    if dynamic and moving is not None and len(network.meters) > 1:
        agree = not any(finding.code == "consistency" and finding.severity == "fail" for finding in dynamic.findings)
        moving = moving.assign(passes=moving["passes"] & agree)
    findings = check_meters_tested(network.setups, at_rest, moving, network.limits)
    return _following_from([static, dynamic], "meter_unfit", findings)


def _check_scales(network: Network, scales: Scales) -> Iterator[Finding]:
    limits, entries = network.limits, scales.entries
    findings = check_scales_used(entries, network.meters, network.setups, limits)
    yield from _following_from([scales], "meter_out_of_date", findings)
    if (entries["event"] == "calibration").all():
        yield from check_meters_calibrated(network.setups, _if_it_serves(entries, scales, network)["meter"], limits)
        if not any(f.code == "scale_extrapolated" and f.outcome != "unchecked" for f in network.findings):
            yield from check_ranges(list(_ranges_used(network, entries)), limits)


def _ranges_used(network: Network, entries: pd.DataFrame) -> Iterator[Use]:
    ranges = {used.meter: (of.least_reading, of.greatest_reading) for used, of in scales_found(entries, network.meters)}
    for meter, readings in network.setups.groupby("meter")["reading"]:
        least, greatest = ranges.get(meter, (float("nan"),) * 2)
        beyond = max(least - readings.min(), readings.max() - greatest)
        yield Use(meter, {}, set(), beyond_range=beyond, range_width=greatest - least)


def _if_it_serves(table: pd.DataFrame, step: Result, network: Network) -> pd.DataFrame:
    """A step that was held to a lower order shows nothing. The basic and first orders ask the same of meters."""
    order = json.loads(step.provenance.options)["order"]
    return table.iloc[:0] if order != "first" and is_higher(network.limits.order, order) else table


def _following_from(steps: Iterable[Result | None], rule: str, findings: Iterable[Finding]) -> Iterator[Finding]:
    """A breach of that rule goes under the first failure of those steps."""
    cause = next((f.cause or f.label for step in steps if step for f in step.findings if f.severity == "fail"), "")
    return (replace(f, cause=cause) if f.rule == rule and f.severity == "fail" else f for f in findings)


def _doubts_of_scales(network: Network, scales: Scales, findings: list[Finding]) -> Iterator[tuple[Text, Flags]]:
    unused = {f.subject for f in findings if f.code == "calibration_unused" and f.severity == "fail"}
    for used, found in scales_found(scales.entries, network.meters):
        if used.meter in unused or (not found.passes and is_belied(used, found)):
            reason = Text(f"moved by the old scale factor of {used.meter}", f"{used.meter} 的比例因子与新测定值不符")
            yield reason, moved_by_scale(network, used.meter, used.scale / found.scale - 1, network.limits)
