"""The list of a run's files with their SHA-256. It shows a change; it is no signature."""

from __future__ import annotations

import hashlib
import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field, ValidationError

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.io.tables.text_files import read_text

MANIFEST = "manifest.json"
FORMAT_VERSION = 1
NO_SIGNATURE = Text(
    "The manifest detects change. It is not a signature: whoever changes a file can also write a new manifest.",
    "清单只能发现文件是否被改动，并非数字签名：改动文件的人同样可以重写清单。",
)


class Input(BaseModel):
    """`relative` counts from the results, for a package that was moved as a whole."""

    path: str = Field(pattern=r"^[^\x00]+$")
    relative: str | None = Field(None, pattern=r"^[^\x00]+$")
    sha256: str

    @classmethod
    def of(cls, file: Path, digest: str, out: Path) -> Input:
        with suppress(ValueError):  # another drive
            return cls(path=str(file), relative=Path(os.path.relpath(file, out)).as_posix(), sha256=digest)
        return cls(path=str(file), relative=None, sha256=digest)


class Output(BaseModel):
    name: str = Field(pattern=r"^[^/\\:\x00]+$")
    sha256: str


class Manifest(BaseModel):
    format_version: int = FORMAT_VERSION
    note: str = f"{NO_SIGNATURE} {NO_SIGNATURE.zh}"
    gravgis_version: str
    options: dict[str, dict[str, Any]]
    inputs: list[Input]
    outputs: list[Output]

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
        raise InputError(cause, file=path)


def sha256(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
