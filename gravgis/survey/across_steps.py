"""What the meter steps of a survey give its network, and what only they together can show about it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from gravgis.core.arrays import Flags
from gravgis.core.doubt import with_doubt, with_failures_attached
from gravgis.core.findings import Finding, worst_first
from gravgis.core.text import Text, names_in
from gravgis.instruments.meters_tested import check_meters_calibrated, check_meters_tested
from gravgis.instruments.register import Use, check_ranges
from gravgis.instruments.scales_used import check_scales_used, is_belied, scales_found
from gravgis.jobs.common.results import Result
from gravgis.network.line_marks import with_named_failures
from gravgis.network.support import moved_by_scale
from gravgis.standards.orders import is_higher

if TYPE_CHECKING:
    from gravgis.jobs.meters.dynamic import DynamicTest
    from gravgis.jobs.meters.scale import Scales
    from gravgis.jobs.meters.static import StaticTest
    from gravgis.jobs.network.result import Network

_TESTS = ("meter_static", "meter_dynamic")


def meter_entries(steps: Mapping[str, Any], order: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each meter step's rows for the meters table: what was passed, and tests only where both were, for that order.

    The rest is judged from the steps themselves, which know why it failed.
    """
    passed = {name: step.entries[step.entries["passes"].astype(bool)] for name, step in steps.items()}
    tested = [
        set(_if_it_serves(passed[name], steps[name], order)["meter"]) if name in steps else set() for name in _TESTS
    ]
    for name, entries in passed.items():
        if len(entries := entries[entries["meter"].isin(tested[0] & tested[1])] if name in _TESTS else entries):
            yield name, entries


def judged_with_meter_steps(
    network: Network, scales: Scales | None, static: StaticTest | None, dynamic: DynamicTest | None
) -> Network:
    """Did the network use the meters that were tested, with the factors that were found?"""
    added, stations = list(_check_tests(network, static, dynamic)), network.stations.copy()
    if scales:
        added += (of_scales := list(_check_scales(network, scales)))
        stations = with_doubt(stations, _doubts_of_scales(network, scales, of_scales))
    added = [_under_its_like(finding, network.findings) for finding in added]
    findings = worst_first([*network.findings, *added])
    lines = with_named_failures(network.lines, network.line_sheets, (f for f in added if f.severity == "fail"))
    return replace(network, stations=with_failures_attached(stations, findings), lines=lines, findings=findings)


def following_from_absolute(network: Network, absolute: Result | None) -> Network:
    """Control that is doubtful because the survey's own absolute station failed is that one fault."""
    findings = worst_first(_following_from([absolute], "control_doubtful", network.findings))
    return replace(network, stations=with_failures_attached(network.stations.copy(), findings), findings=findings)


def _under_its_like(finding: Finding, of_network: Iterable[Finding]) -> Finding:
    """The meters table, which has the steps' rows too, may have shown the same fault already."""
    code, meters = (
        "meter_out_of_date" if finding.code == "calibration_unused" else finding.code,
        names_in(finding.subject),
    )
    for own in (own for own in of_network if own.code == code and own.severity == finding.severity == "fail"):
        if own.label != finding.label and set(meters) <= {name.split(" ")[0] for name in names_in(own.subject)}:
            return replace(finding, cause=finding.cause or own.label)
    return finding


def without_listed_heights(network: Network) -> Network:
    """Where a later step takes levelled heights, it judges those that are used."""
    return replace(network, findings=tuple(finding for finding in network.findings if finding.code != "height_error"))


def _check_tests(network: Network, static: StaticTest | None, dynamic: DynamicTest | None) -> Iterator[Finding]:
    at_rest = _if_it_serves(static.meters, static, network.limits.order) if static else None
    moving = _if_it_serves(dynamic.meters, dynamic, network.limits.order) if dynamic else None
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
        yield from check_meters_calibrated(
            network.setups, _if_it_serves(entries, scales, network.limits.order)["meter"], limits
        )
        if not any(f.code == "scale_extrapolated" and f.outcome != "unchecked" for f in network.findings):
            yield from check_ranges(list(_ranges_used(network, entries)), limits)


def _ranges_used(network: Network, entries: pd.DataFrame) -> Iterator[Use]:
    ranges = {used.meter: (of.least_reading, of.greatest_reading) for used, of in scales_found(entries, network.meters)}
    for meter, readings in network.setups.groupby("meter")["reading"]:
        least, greatest = ranges.get(meter, (float("nan"),) * 2)
        beyond = max(least - readings.min(), readings.max() - greatest)
        yield Use(meter, {}, set(), beyond_range=beyond, range_width=greatest - least)


def _if_it_serves(table: pd.DataFrame, step: Result, order: str) -> pd.DataFrame:
    """A step that was held to a lower order shows nothing. The basic and first orders ask the same of meters."""
    own = step.provenance.given.get("order", order)
    return table.iloc[:0] if own != "first" and is_higher(order, own) else table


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
