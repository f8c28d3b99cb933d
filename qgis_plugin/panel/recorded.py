"""The inputs that a result records, found again from where it now lies."""

from __future__ import annotations

import html
import json
import os
import re
import sqlite3
from collections.abc import Callable
from contextlib import closing
from pathlib import Path, PureWindowsPath
from typing import Any

from ..results import metadata
from ..runtime.catalogue import EXCLUSIONS_FILE, JOBS

_FILE_KINDS = ("files", "file", "points", "table", "tables")
# The file that holds what an earlier step of a survey handed on.
_OF_METER_STEPS = {f"<meter_{name}>": f"meter_{name}_meters.csv" for name in ("static", "dynamic", "scale", "lcr")}
_OF_STEPS = {**_OF_METER_STEPS, "<absolute>": "absolute_control.csv", "<level>": "levelling.gpkg"}


class Recorded:
    """Its paths count from the result's folder, unless they are absolute."""

    def __init__(self, result: Path) -> None:
        self._folder, self._metadata = result.parent.resolve(), metadata(result)
        self._job, self._hashes = self._metadata["gravgis_job"], json.loads(self._metadata["gravgis_input_sha256"])
        self._options = json.loads(self._metadata["gravgis_options"])
        self.exclusions_hash: str | None = self._hashes.get(self._options.get("exclusions"))

    @property
    def options(self) -> dict[str, Any]:
        """As the job takes them."""
        options = self._with_paths(self._options, self._here)
        return {**options, "per_file": options.get("per_file") and json.dumps(options["per_file"])}

    @property
    def survey_file(self) -> Path | None:
        name = self._metadata.get("gravgis_survey")
        return Path(self._here(name)) if name else None

    @property
    def has_meter_steps(self) -> bool:
        """A test that failed hands nothing on, so the options need not name it."""
        return any((self._folder / file).is_file() for file in _OF_METER_STEPS.values())

    @property
    def exclusions_file(self) -> Path:
        """The list in use, or where a new one belongs. A results folder that was moved or copied took its own along."""
        beside, name = self._folder / EXCLUSIONS_FILE, self._options.get("exclusions")
        if name is None:
            survey = self.survey_file
            return survey.with_name(EXCLUSIONS_FILE) if survey and not beside.exists() else beside
        if not Path(name).is_absolute():
            return Path(self._here(name))
        file = Path(name)
        lay_with_results = file.name == beside.name and (not file.exists() or (file.parent / "network.gpkg").exists())
        return beside if lay_with_results and beside.exists() else file

    def hand_down(self, new: Path, copy: Path) -> None:
        """`copy` is of the `new` result, and is to take this one's place. Its paths must then count from here."""
        made = Recorded(new)
        relative = {self._here(name) for name in self._hashes if not Path(name).is_absolute()}

        def renamed(name: str) -> str:
            file = made._here(name)
            moves_along = file in relative or self._folder.parent in Path(file).parents
            return Path(os.path.relpath(file, self._folder)).as_posix() if moves_along else file

        entries = {key: text for key, text in self._metadata.items() if key == "gravgis_survey"}
        entries["gravgis_options"] = json.dumps(made._with_paths(made._options, renamed))
        entries["gravgis_input_sha256"] = json.dumps({renamed(name): sha for name, sha in made._hashes.items()})
        _set_metadata(copy, entries)

    def _with_paths(self, options: dict[str, Any], changed: Callable[[str], str]) -> dict[str, Any]:
        result = dict(options)
        for name in (option["name"] for option in JOBS[self._job]["options"] if option["kind"] in _FILE_KINDS):
            if value := options.get(name):
                result[name] = list(map(changed, value)) if isinstance(value, list) else changed(value)
        if options.get("per_file"):
            result["per_file"] = {changed(name): said for name, said in options["per_file"].items()}
        return result

    def _here(self, name: str) -> str:
        name = _OF_STEPS.get(name, name)
        if name.startswith("<") or (Path(name).is_absolute() and Path(name).exists()):
            return name
        if not (PureWindowsPath(name).drive or name.startswith("/")):
            return os.path.normpath(self._folder / name)
        # gravgis 0.1.0 named every input in full, also one that lay in the results and has moved with them.
        parts = PureWindowsPath(name).parts  # which splits at either slash
        moved = (self._folder.joinpath(*parts[-depth:]) for depth in (2, 1))
        return next((str(file) for file in moved if file.is_file()), name)


def _set_metadata(file: Path, entries: dict[str, str]) -> None:
    with closing(sqlite3.connect(file)) as database, database:
        found = database.execute("SELECT id, metadata FROM gpkg_metadata WHERE metadata LIKE '%gravgis_job%'")
        number, document = found.fetchone()
        for key, text in entries.items():
            document = re.sub(f'<MDI key="{key}">[^<]*</MDI>', "", document)
            document = document.replace("<MDI ", f'<MDI key="{key}">{html.escape(text, False)}</MDI><MDI ', 1)
        database.execute("UPDATE gpkg_metadata SET metadata = ? WHERE id = ?", (document, number))
