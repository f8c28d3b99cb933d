"""The read job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from gravgis.core.findings import worst_first
from gravgis.core.progress import Progress, silent
from gravgis.io.field.meters import read_field_files
from gravgis.io.tables.sheets import Source
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.inputs import intake_for
from gravgis.jobs.common.results import Provenance
from gravgis.jobs.read.options import READ, ReadOptions
from gravgis.jobs.read.result import Readings
from gravgis.reduction.clock import check_meter_tides, compare_meter_tides, without_mended
from gravgis.reduction.profiles import check_profiles, identify_points


@documented(READ)
def read_readings(
    files: Source | Sequence[Source],
    *,
    timezone: str | None = None,
    profiles: bool = False,
    crs: str | None = None,
    columns: Mapping[str, str] | str | None = None,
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
    readings = read_field_files(options.files, options.timezone, intake, progress)
    intake.refuse_unused()
    findings = [*intake.findings, *check_meter_tides(compare_meter_tides(readings, {}))]
    points = identify_points(readings, options.profiles)
    findings += check_profiles(points, tuple(findings))
    return Readings(
        readings=points.readings.drop(columns=["file", "row", "zone_source"]),
        findings=worst_first(without_mended(findings, {})),
        provenance=Provenance.of(options),
    )
