"""The options and inputs behind a result."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gravgis import __version__
from gravgis.core.confinement import is_within_reach
from gravgis.core.paths import Home, companions, settled
from gravgis.io.outputs.manifest import sha256
from gravgis.jobs.common.option_types import FILE_KINDS, Options


@dataclass(frozen=True)
class Provenance:
    """Noted when the result was computed, with paths in full. Once it has a `home`, its files name them from there."""

    definition: type[Options]
    given: dict[str, Any]  # as JSON can hold them
    hashes: dict[Path, str]
    home: Home | None = None
    survey: Path | None = None  # the file that has it as a step

    @classmethod
    def of(cls, options: Options, *more_files: Path) -> Provenance:
        named = [file for file in (*options.input_files(), *more_files) if is_within_reach(file) and file.is_file()]
        files = dict.fromkeys(settled(p) for file in named for p in (file, *companions(file)) if is_within_reach(p))
        return cls(type(options), plain_options(options), {file: sha256(file) for file in files})

    def name_of(self, file: Path | str) -> str:
        return self.home.name_of(file) if self.home else str(file)

    @property
    def recorded_options(self) -> dict[str, Any]:
        return with_paths(self.definition, self.given, self.name_of)

    @property
    def recorded_hashes(self) -> dict[str, str]:
        return {self.name_of(file): digest for file, digest in self.hashes.items()}

    def metadata(self, job: str) -> dict[str, str]:
        return {
            "gravgis_version": __version__,
            "gravgis_job": job,
            "gravgis_options": json.dumps(self.recorded_options, ensure_ascii=False),
            "gravgis_input_sha256": json.dumps(self.recorded_hashes, ensure_ascii=False),
        } | ({"gravgis_survey": self.name_of(self.survey)} if self.survey else {})


def plain_options(options: Options) -> dict[str, Any]:
    """What is no file is named in angle brackets: <network> or <data frame>."""
    plain: dict[str, Any] = json.loads(json.dumps(dict(options), default=_described))
    return plain


def with_paths(definition: type[Options], given: Mapping[str, Any], changed: Callable[[str], str]) -> dict[str, Any]:
    """Of plain options."""

    def each(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(each, value))
        return value if value is None or value.startswith("<") else changed(value)

    files = {option.name for option in definition.describe() if option.about.kind in FILE_KINDS}
    result = {name: each(value) if name in files else value for name, value in given.items()}
    if result.get("per_file"):
        result["per_file"] = {changed(pattern): said for pattern, said in result["per_file"].items()}
    return result


def _described(value: Any) -> str:
    if isinstance(value, Path):
        return str(settled(value))
    return "<plan>" if hasattr(value, "provenance") else str(value.attrs.get("source", "<data frame>"))
