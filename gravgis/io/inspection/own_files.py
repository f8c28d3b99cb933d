"""gravgis's own files: a survey.toml, and results, which must not be taken for new data."""

from __future__ import annotations

import re
import tomllib
import warnings
from contextlib import suppress
from pathlib import Path

from gravgis.core.confinement import is_within_reach
from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.io.inspection.description import Inspected
from gravgis.io.outputs.geopackage import read_metadata
from gravgis.io.outputs.manifest import MANIFEST, Manifest
from gravgis.io.tables.text_files import read_text

# What a job writes beside its NAME.gpkg.
_COMPANION = re.compile(r"(\w+?)(\.(png|xlsx|gpx|kml)|_curve\.png|_(field_sheet|meters|control)\.csv)")
_SERVES = {"network": ("gravity_stations", "control"), "anomalies": ("gravity_stations",), "level": ("benchmarks",)}


def inspect_result(path: Path) -> Inspected | None:
    if path.suffix.lower() == ".gpkg" and (job := _job_of(path)):
        return Inspected(path, "result", f"gravgis {job}", could_be=_SERVES.get(job, ()))
    if (name := _COMPANION.fullmatch(path.name)) and (job := _job_of(path.with_name(f"{name[1]}.gpkg"))):
        return Inspected(path, "result", f"gravgis {job}")
    if is_within_reach(path.parent):
        with suppress(InputError):
            if path.name in (MANIFEST, *Manifest.read(path.parent).digests):
                return Inspected(path, "result", "gravgis run")
    return None


def inspect_survey(path: Path) -> Inspected | None:
    """None for another program's TOML."""
    found, text = Inspected(path, "survey", "TOML"), read_text(path)
    if path.name.lower() != "survey.toml" and not re.search(r"^format_version\b", text, re.MULTILINE):
        return None
    try:
        sections = [f"[{name}]" for name, value in tomllib.loads(text).items() if isinstance(value, dict)]
        found.format = " ".join(["TOML", *sections])
    except (ValueError, RecursionError) as error:
        found.lack("fault", Text(f"It is not valid TOML: {error}.", f"格式有误（{error}）。"))
    return found


def _job_of(package: Path) -> str:
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        return read_metadata(package).get("gravgis_job", "")
    return ""
