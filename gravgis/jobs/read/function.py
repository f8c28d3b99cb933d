"""The read job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from gravgis.core.findings import worst_first
from gravgis.core.progress import Progress, silent
from gravgis.io.field.meters import read_field_files
from gravgis.io.tables.sheets import Source
from gravgis.io.tables.times import parse_zone
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.inputs import intake_for
from gravgis.jobs.common.provenance import Provenance
from gravgis.jobs.read.options import READ, ReadOptions
from gravgis.jobs.read.result import Readings
from gravgis.reduction.profiles import check_profiles, identify_points
from gravgis.reduction.timing.clock import without_mended
from gravgis.reduction.timing.true_times import check_timing, time_readings

_OUR_OWN = ["file", "row", "zone_source", "written", "clock_offset_h"]


@documented(READ)
def read_readings(
    files: Source | Sequence[Source],
    *,
    timezone: str | None = None,
    profiles: bool = False,
    crs: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    per_file: Mapping[str, Mapping[str, object]] | str | None = None,
    packed_dms: bool = False,
    progress: Progress = silent,
) -> Readings:
    """Read field data of any known format.

    Returns
    -------
    Readings
        readings : DataFrame
            A row for each reading, with its time in UTC. `adjust_network` accepts it.

    Examples
    --------
    >>> read = gravgis.read_readings("book_A101.csv", timezone="+08:00")
    >>> print(read.readings["time_utc"].min())
    2025-05-06 00:00:00+00:00
    """
    options = ReadOptions.of_call(locals())
    intake = intake_for(options)
    readings = read_field_files(options.files, options.timezone, intake, progress).readings
    intake.refuse_unused()
    points = identify_points(readings, options.profiles)
    zone = parse_zone(options.timezone) if options.timezone else None
    timing = time_readings(points.readings, zone, {})
    findings = without_mended([*intake.findings, *check_timing(timing)], timing.readings)
    return Readings(
        readings=timing.readings.drop(columns=_OUR_OWN),
        zone=timing.zone,
        findings=worst_first([*findings, *check_profiles(points, findings)]),
        provenance=Provenance.of(options),
    )
