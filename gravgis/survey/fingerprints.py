"""All that a step's result rests on, in a form that can be compared with the last run's."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import gravgis
from gravgis.core.confinement import is_within_reach
from gravgis.core.paths import SYSTEM_FILES, companions
from gravgis.io.outputs.manifest import Basis, pages_sha256, sha256
from gravgis.io.tables.text_files import unreadable
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.provenance import plain_options, with_paths
from gravgis.survey.file import checked_options, files_of
from gravgis.survey.outline import Outline

PAPERS = "papers"  # the last step of every survey
NOTES = "notes"  # among its options

# Endings added to a file's name: its coordinate system, mask, overviews and header, and a GeoPackage's last edits.
_READ_BY_GDAL = (".aux.xml", ".msk", ".ovr", ".hdr", "-wal")
_LEFT_BY_OTHERS = ("-shm", "-wal", *SYSTEM_FILES)
_STATISTICS = re.compile(r'<Histograms>.*?</Histograms>|<MDI key="STATISTICS_\w+">[^<]*</MDI>', re.DOTALL)
_EMPTY_ELEMENT = re.compile(r"<(Metadata|PAMRasterBand|PAMDataset)\b[^>]*(>\s*</\1>|/>)")


@cache
def program_digest() -> str:
    """Of gravgis's own code, since a corrected program must not keep what the faulty one computed."""
    package, digest = Path(gravgis.__file__).parent, hashlib.sha256()
    for file in sorted((*package.rglob("*.py"), *package.rglob("*.html")), key=Path.as_posix):
        digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def input_digests(outline: Outline, step: str, others: Iterable[Path] = ()) -> dict[Path, str]:
    """Of the inputs that it names, and of `others` that those led to, such as a counter table."""
    named = [outline.file] if step == PAPERS else files_of(step, outline.steps[step])
    return {path: _digest(path) for path in (*named, *others)}


def basis_of(outline: Outline, step: str, inputs: Mapping[Path, str], earlier: Mapping[str, Basis]) -> Basis:
    """`earlier` has the steps before it."""
    home, sources = outline.home, outline.steps if step == PAPERS else outline.sources(step)
    return Basis(
        survey=home.name_of(outline.file),
        options=_options_of_papers(outline) if step == PAPERS else _options(outline, step),
        inputs=dict(sorted((home.name_of(path), digest) for path, digest in inputs.items())),
        after={name: earlier[name].fingerprint for name in sources},
    )


def _options(outline: Outline, step: str) -> dict[str, Any]:
    """Those that are not at their default."""
    definition, given = STEPS[step].options, outline.steps[step]
    options = checked_options(step, outline.steps, outline.file)
    plain = with_paths(definition, plain_options(options), outline.home.name_of)
    defaults = {option.name: option.default for option in definition.describe()}
    changed = {key: plain[key] for key in sorted(given) if plain[key] not in (defaults[key], [], None)}
    changed |= {key: _table_digest(value) for key, value in given.items() if hasattr(value, "to_csv")}
    if "per_file" in changed:  # a later entry wins, so their order counts
        changed["[inputs]"] = list(map(list, changed.pop("per_file").items()))
    if step == "network":
        changed |= {"heights of the next step": True} if takes_heights_later(outline) else {}
    return {key: value for key, value in changed.items() if value != [outline.home.name_of(outline.file)]}


def takes_heights_later(outline: Outline) -> bool:
    """Whether the step after the network replaces its stations' heights, and so judges those that are used."""
    heirs = [
        given for name, given in outline.steps.items() if name in ("anomalies", "grid") and "stations" not in given
    ]
    return bool(heirs) and "heights" in heirs[0]


def _options_of_papers(outline: Outline) -> dict[str, Any]:
    given = with_paths(type(outline.options), plain_options(outline.options), outline.home.name_of)
    del given["scheduler"]  # where the work is done changes nothing
    return given | {NOTES: _text_digest([note.message for note in outline.notes])}


def _digest(path: Path) -> str:
    """With the files that are read along with it. It is empty for one that is not there."""
    try:
        if not is_within_reach(path) or not path.exists():
            return ""
        if path.is_dir():
            files = (file for file in path.rglob("[!.]*") if not file.name.lower().endswith(_LEFT_BY_OTHERS))
            members = (file for file in files if file.is_file() and not file.name.endswith(".aux.xml"))
            return _text_digest(sorted((file.relative_to(path).as_posix(), _digest(file)) for file in members))
        beside = (Path(f"{path}{ending}") for ending in _READ_BY_GDAL)
        parts = [*companions(path), *(file for file in beside if file.is_file() and file.stat().st_size)]
        digests = [(part.name, digest) for part in parts if is_within_reach(part) and (digest := _part_digest(part))]
        own = pages_sha256(path) if path.suffix.lower() == ".gpkg" else sha256(path)
        return _text_digest([own, *digests]) if digests else own
    except OSError as error:
        raise unreadable(error.filename, error) from error


def _part_digest(part: Path) -> str:
    """Merely showing a raster in QGIS writes its statistics into the .aux.xml, and lays that file out anew."""
    if not part.name.endswith(".aux.xml"):
        return sha256(part)
    text, removed = _STATISTICS.sub("", part.read_text("utf-8", "replace")), 1
    while removed:
        text, removed = _EMPTY_ELEMENT.subn("", text)
    return _text_digest(text.split()) if text.strip() else ""


def _table_digest(table: Any) -> str:
    return f"<{_text_digest(table.to_csv())}>"


def _text_digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()
