"""What the user has changed in a plan or a sheet, or added to a GeoPackage, outlives the run that replaces it."""

from __future__ import annotations

import shutil
import sqlite3
from collections.abc import Collection
from contextlib import closing, suppress
from itertools import count
from pathlib import Path

from gravgis.io.outputs.manifest import file_sha256, has_journal
from gravgis.survey.states import last_manifest

_PLAN, _SHEETS = "plan.gpkg", (".csv", ".xlsx")
_POINTS = "SELECT * FROM points"
_COLUMNS = "SELECT table_name, name FROM gpkg_contents, pragma_table_info(table_name)"
EDITED = "_edited_"


def keep_edited(out: Path, arriving: Path, staying: Collection[str]) -> None:
    """Copy them among the `arriving` files, under new names."""
    manifest = last_manifest(out)
    digests = manifest.digests if manifest else {}
    for name in (name for name in digests if name.endswith(_SHEETS) and name not in staying):
        if (out / name).is_file() and file_sha256(out / name) != digests[name]:
            _copy(out / name, arriving)
    for name in sorted({_PLAN, *(name for name in digests if name.endswith(".gpkg"))}.difference(staying)):
        if (out / name).is_file():
            _keep_layers(out / name, digests.get(name), arriving)


def _copy(file: Path, arriving: Path) -> Path:
    names = (f"{file.stem}{EDITED}{number}{file.suffix}" for number in count(1))
    return Path(shutil.copyfile(file, arriving / next(name for name in names if not file.with_name(name).exists())))


def _keep_layers(old: Path, digest: str | None, arriving: Path) -> None:
    """Merely opening it in QGIS can change its bytes, so what it holds is compared too."""
    if not has_journal(old) and digest == file_sha256(old):
        return
    copy = _copy(old, arriving)
    if has_journal(old):
        shutil.copyfile(f"{old}-wal", f"{copy}-wal")  # closing the copy folds it in
    new, columns = arriving / old.name, _rows(copy, _COLUMNS)
    has_more = not columns <= _rows(new, _COLUMNS)
    has_other_points = old.name == _PLAN and bool(columns) and _rows(copy, _POINTS) != _rows(new, _POINTS)
    for ending in ("-wal", "-shm"):
        Path(f"{copy}{ending}").unlink(missing_ok=True)
    if not (has_more or has_other_points):
        copy.unlink()


def _rows(file: Path, sql: str) -> set[tuple[object, ...]]:
    """None of a file that is absent or damaged."""
    if file.is_file():
        with suppress(sqlite3.Error), closing(sqlite3.connect(file)) as database:
            return set(database.execute(sql))
    return set()
