"""From a job's options to the readers of its tables and DEMs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from gravgis.io.tables.intake import FileSettings, Intake
from gravgis.jobs.common.option_types import Options, rename_pairs
from gravgis.terrain.dem import Dem


def intake_for(options: Options | Mapping[str, Any]) -> Intake:
    given = dict(options)
    per_file = {
        pattern: FileSettings(said.get("crs"), rename_pairs(said.get("columns")), said.get("packed_dms"))
        for pattern, said in (given.get("per_file") or {}).items()
    }
    renames = rename_pairs(given.get("columns"))
    return Intake([], given.get("crs"), renames, given.get("packed_dms", False), given.get("geoid"), per_file)


def open_dem(options: Options | Mapping[str, Any], intake: Intake) -> Dem:
    given = dict(options)
    dem = dem_from(map(Path, given["dem"]), given["dem_unit"], intake)
    intake.findings.extend(dem.check_datums())
    return dem


def dem_from(paths: Iterable[Path], unit: str, intake: Intake) -> Dem:
    dem = Dem(list(paths), intake.crs, unit, lambda file: intake.of_file(file).crs)
    for file, system in dem.systems.items() if intake.per_file else ():
        intake.of_file(file).refuse_other_system(system, file)
    return dem
