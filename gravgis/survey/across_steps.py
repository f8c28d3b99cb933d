"""What only the steps of a survey together can show about its network."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from gravgis.core.arrays import Flags
from gravgis.core.doubt import with_doubt, with_failures_attached
from gravgis.core.findings import Finding, worst_first
from gravgis.core.text import Text
from gravgis.instruments.meters_tested import check_meters_tested
from gravgis.instruments.scales_used import check_scales_used, scales_found
from gravgis.network.support import moved_by_scale

if TYPE_CHECKING:
    from gravgis.jobs.meters.dynamic import DynamicTest
    from gravgis.jobs.meters.scale import Scales
    from gravgis.jobs.meters.static import StaticTest
    from gravgis.jobs.network.result import Network


def judged_with_meter_steps(
    network: Network, scales: Scales | None, static: StaticTest | None, dynamic: DynamicTest | None
) -> Network:
    """Did the network use the meters that were tested, with the factors that were found?"""
    tests = (static.meters if static else None), (dynamic.meters if dynamic else None)
    added = list(check_meters_tested(network.setups, *tests, network.limits))
    stations = network.stations.copy()
    if scales:
        added += check_scales_used(scales.entries, network.meters, network.setups, network.limits)
        stations = with_doubt(stations, _doubts_of_scales(network, scales, added))
    findings = worst_first([*network.findings, *added])
    return replace(network, stations=with_failures_attached(stations, findings), findings=findings)


def without_listed_heights(network: Network) -> Network:
    """Where a later step takes levelled heights, it judges those that are used."""
    return replace(network, findings=tuple(finding for finding in network.findings if finding.code != "height_error"))


def _doubts_of_scales(network: Network, scales: Scales, findings: list[Finding]) -> Iterator[tuple[Text, Flags]]:
    failed = {f.subject for f in findings if f.code == "calibration_unused" and f.severity == "fail"}
    for used, found in scales_found(scales.entries, network.meters):
        if used.meter in failed:
            reason = Text(f"moved by the old scale factor of {used.meter}", f"{used.meter} 未采用新标定的比例因子")
            yield reason, moved_by_scale(network, used.meter, used.scale / found.scale - 1, network.limits)
