"""From a job's options to the readers of its tables and DEMs."""

from __future__ import annotations

from gravgis.core.findings import Finding
from gravgis.io.tables.intake import Intake
from gravgis.jobs.option_types import Options, rename_pairs
from gravgis.jobs.options import AnomaliesOptions, GridOptions
from gravgis.jobs.plan_options import PlanOptions
from gravgis.terrain.dem import Dem


def intake_for(options: Options) -> Intake:
    given = dict(options)
    return Intake(
        [], given.get("crs"), rename_pairs(given.get("columns")), given.get("packed_dms", False), given.get("geoid")
    )


def open_dem(options: PlanOptions | AnomaliesOptions | GridOptions, findings: list[Finding]) -> Dem:
    dem = Dem(options.dem, options.crs, options.dem_unit)
    findings += dem.check_datums()
    return dem
