"""From a job's options to the readers of its tables and DEMs."""

from __future__ import annotations

from gravgis.io.tables.intake import Intake
from gravgis.jobs.common.option_types import Options, rename_pairs
from gravgis.terrain.dem import Dem


def intake_for(options: Options) -> Intake:
    given = dict(options)
    return Intake(
        [], given.get("crs"), rename_pairs(given.get("columns")), given.get("packed_dms", False), given.get("geoid")
    )


def open_dem(options: Options, intake: Intake) -> Dem:
    given = dict(options)
    dem = Dem(given["dem"], given["crs"], given["dem_unit"])
    intake.findings.extend(dem.check_datums())
    return dem
