"""The list of a run's files with their SHA-256. It shows a change; it is no signature."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AwareDatetime, BaseModel, Field, ValidationError

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.io.tables.text_files import read_text

MANIFEST = "manifest.json"
FORMAT_VERSION = 1
_SQLITE_HEADER_BYTES = 100
_FileName = Annotated[str, Field(pattern=r"^[^/\\:\x00]+$")]
_digests: ContextVar[dict[Path, str] | None] = ContextVar("digests", default=None)
NO_SIGNATURE = Text(
    "The manifest detects change. It is not a signature: whoever changes a file can also write a new manifest.",
    "清单只能发现文件是否被改动，并非数字签名：改动文件的人同样可以重写清单。",
)


class LaterFormat(InputError):
    """It is sound, but not ours to read or replace."""


class Input(BaseModel):
    """`relative` counts from the results. An input that does not move with them has only its full `path`."""

    path: str = Field(pattern=r"^[^\x00]+$")
    relative: str | None = Field(None, pattern=r"^[^\x00]+$")
    sha256: str

    @classmethod
    def named(cls, name: str, digest: str) -> Input:
        return cls(path=name, relative=None if Path(name).is_absolute() else name, sha256=digest)


class Basis(BaseModel):
    """All that a step's result rests on. `after` has the fingerprints of the steps that feed it."""

    survey: str
    options: dict[str, Any]
    inputs: dict[Annotated[str, Field(pattern=r"^[^\x00]+$")], str]
    after: dict[str, str]

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()


class StepRecord(BaseModel):
    state: Literal["missing", "passed", "failed"]
    reason: tuple[str, str]  # in English and in Chinese
    fingerprint: str
    basis: Basis
    files: list[_FileName]
    holds_until: AwareDatetime | None


class Output(BaseModel):
    name: _FileName
    sha256: str
    pages_sha256: str | None = None  # of a GeoPackage

    @classmethod
    def of(cls, file: Path) -> Output:
        pages = pages_sha256(file) if file.suffix == ".gpkg" else None
        return cls(name=file.name, sha256=file_sha256(file), pages_sha256=pages)

    def matches(self, file: Path) -> bool:
        if sha256(file) == self.sha256:
            return True
        return bool(self.pages_sha256) and not has_journal(file) and pages_sha256(file) == self.pages_sha256


class Manifest(BaseModel):
    format_version: int = FORMAT_VERSION
    note: str = f"{NO_SIGNATURE} {NO_SIGNATURE.zh}"
    gravgis_version: str
    program: str = ""  # a digest of its code; this, `steps` and `verdict` are not in the manifests of gravgis 0.1.0
    options: dict[str, dict[str, Any]]
    steps: dict[str, StepRecord] = {}
    verdict: tuple[str, str] = ("", "")  # the report's first line, in English and in Chinese
    inputs: list[Input]
    outputs: list[Output]

    @property
    def digests(self) -> dict[str, str]:
        """Of the outputs, by name."""
        return {output.name: output.sha256 for output in self.outputs}

    def write(self, folder: Path) -> None:
        (folder / MANIFEST).write_text(self.model_dump_json(indent=1), encoding="utf-8")

    @classmethod
    def read(cls, folder: Path) -> Manifest:
        path = folder / MANIFEST
        if not path.is_file():
            cause = Text(
                f"it has no {MANIFEST}, which `gravgis run` writes.", f"其中没有 `gravgis run` 写出的 {MANIFEST}。"
            )
            raise InputError(cause, file=folder)
        text = read_text(path)
        try:
            version = json.loads(text)["format_version"]
            if version == FORMAT_VERSION:
                return cls.model_validate_json(text)
        except (ValueError, TypeError, KeyError, RecursionError, ValidationError):
            raise InputError(Text("it is damaged, or not a manifest.", "文件已损坏或不是清单。"), file=path) from None
        cause = Text("it was written by a later gravgis. Upgrade gravgis.", "该文件由更新版本的 gravgis 写出，请升级。")
        raise LaterFormat(cause, file=path)


@contextmanager
def hashing_once() -> Iterator[None]:
    """Within it, `sha256` reads each file once: several steps may share a large DEM."""
    token = _digests.set({})
    try:
        yield
    finally:
        _digests.reset(token)


def sha256(file: Path) -> str:
    if (known := _digests.get()) is None:
        return file_sha256(file)
    return known.get(file) or known.setdefault(file, file_sha256(file))


def file_sha256(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def pages_sha256(file: Path) -> str:
    """Of an SQLite file without its header, which QGIS rewrites when it merely filters a layer."""
    with file.open("rb") as stream:
        stream.seek(_SQLITE_HEADER_BYTES)
        return hashlib.file_digest(stream, "sha256").hexdigest()


def has_journal(file: Path) -> bool:
    """It holds a GeoPackage's last edits while the file is open."""
    journal = Path(f"{file}-wal")
    return journal.is_file() and journal.stat().st_size > 0
