"""When each reading was taken: its zone, the shifts of its clock, and what speaks against the result."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import tzinfo

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.reduction.meters import ClockShift, Meter
from gravgis.reduction.timing.clock import TideMismatch, check_meter_tides, compare_meter_tides
from gravgis.reduction.timing.clock_offsets import check_shifts, with_clock_offsets
from gravgis.reduction.timing.zones import ZoneConflict, check_zones, settle_zones, zone_of_books


@dataclass(frozen=True, eq=False)
class Timing:
    """`readings` are in order of meter and true time. `zone` is the books', in which times are shown."""

    readings: pd.DataFrame
    zone: tzinfo
    zone_conflicts: list[ZoneConflict]
    doubtful_shifts: list[ClockShift]
    tide_mismatches: list[TideMismatch]


def time_readings(readings: pd.DataFrame, zone: tzinfo | None, meters: Mapping[str, Meter]) -> Timing:
    offset = {name for name, meter in meters.items() if meter.clock_offset_h is not None}
    readings, conflicts = settle_zones(readings, zone, offset)
    readings, doubtful = with_clock_offsets(readings, meters)
    return Timing(readings, zone_of_books(readings, zone), conflicts, doubtful, compare_meter_tides(readings))


def check_timing(timing: Timing) -> Iterator[Finding]:
    yield from check_zones(timing.zone_conflicts)
    yield from check_shifts(timing.doubtful_shifts)
    yield from check_meter_tides(timing.tide_mismatches, timing.readings)
