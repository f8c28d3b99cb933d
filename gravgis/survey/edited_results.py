"""What the user has changed in a plan or a sheet among the results outlives the run that replaces it."""

from __future__ import annotations

import shutil
import sqlite3
from collections.abc import Collection
from contextlib import closing
from itertools import count
from pathlib import Path

from gravgis.io.outputs.manifest import file_sha256
from gravgis.survey.states import last_manifest

_PLAN, _SHEETS = "plan.gpkg", (".csv", ".xlsx")
EDITED = "_edited_"


def keep_edited(out: Path, arriving: Path, staying: Collection[str]) -> None:
    """Copy them among the `arriving` files, under new names."""
    manifest = last_manifest(out)
    digests = manifest.digests if manifest else {}
    for name in (name for name in digests if name.endswith(_SHEETS) and name not in staying):
        if (out / name).is_file() and file_sha256(out / name) != digests[name]:
            _copy(out / name, arriving)
    if _PLAN not in staying and (out / _PLAN).is_file():
        _keep_plan(out / _PLAN, digests.get(_PLAN), arriving)


def _copy(file: Path, arriving: Path) -> Path:
    names = (f"{file.stem}{EDITED}{number}{file.suffix}" for number in count(1))
    return Path(shutil.copyfile(file, arriving / next(name for name in names if not file.with_name(name).exists())))


def _keep_plan(old: Path, digest: str | None, arriving: Path) -> None:
    """Merely opening it in QGIS can change its bytes, so its points are compared too."""
    journal = Path(f"{old}-wal")
    has_journal = journal.is_file() and journal.stat().st_size > 0  # it holds the last edits while the file is open
    if not has_journal and digest == file_sha256(old):
        return
    copy = _copy(old, arriving)
    if has_journal:
        shutil.copyfile(journal, f"{copy}-wal")  # closing the copy folds it in
    points = _points(copy)
    is_same = points is None or ((arriving / _PLAN).is_file() and points == _points(arriving / _PLAN))
    for ending in ("-wal", "-shm", *[""] * is_same):
        Path(f"{copy}{ending}").unlink(missing_ok=True)


def _points(file: Path) -> list[tuple[object, ...]] | None:
    try:
        with closing(sqlite3.connect(file)) as database:
            return database.execute("SELECT * FROM points ORDER BY fid").fetchall()
    except sqlite3.Error:
        return None
