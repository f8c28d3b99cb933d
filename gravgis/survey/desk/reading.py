"""How the survey file says that an input is to be read."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from gravgis.core.errors import InputError
from gravgis.geodesy.systems import parse_crs
from gravgis.io.tables.intake import Intake
from gravgis.jobs.common.inputs import intake_for
from gravgis.jobs.common.option_types import as_renames, rename_pairs
from gravgis.jobs.common.per_file import checked_per_file
from gravgis.survey.desk.settings import Settings


def intake_of(settings: Settings, step: str = "") -> Intake:
    """As that step has it. Settings that cannot be used are left for the run to name."""
    with suppress(InputError, ValueError, AttributeError):
        inputs = {str(settings.path_of(name)): said for name, said in settings.document.get("inputs", {}).items()}
        columns, crs = settings.value(step, "columns"), settings.value(step, "crs") or settings.document.get("crs")
        given = {"crs": crs and parse_crs(crs) and crs, "columns": columns and as_renames(columns)}
        own = {"per_file": checked_per_file(inputs), "packed_dms": bool(settings.value(step, "packed_dms"))}
        return intake_for(given | own)
    return Intake()


def own_columns(settings: Settings, file: Path) -> dict[str, str]:
    """Our names with its headings, as far as they are given for just this file."""
    said = settings.value("inputs", settings.name_of(file))
    with suppress(ValueError, LookupError, TypeError):
        return dict(rename_pairs(as_renames(said["columns"])))
    return {}


def set_own(settings: Settings, file: Path, key: str, value: Any) -> None:
    name = settings.name_of(file)
    settings.put(("inputs", name, key), value or None)
    if not settings.value("inputs", name):
        settings.put(("inputs", name), None)
