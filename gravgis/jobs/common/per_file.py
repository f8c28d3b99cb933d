"""The option that says how single inputs are to be read."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator

from gravgis.core.errors import InputError
from gravgis.core.paths import settled
from gravgis.core.text import Text
from gravgis.jobs.common.option_types import About, as_renames, unknown_name

FILE_SETTINGS: dict[str, Any] = {"crs": str, "columns": str | Mapping, "packed_dms": bool}


def checked_per_file(value: Any) -> dict[str, dict[str, Any]] | None:
    """By absolute path or pattern, with `columns` as text."""
    files = json.loads(value) if isinstance(value, str) else value
    if not isinstance(files, Mapping) or not all(isinstance(said, Mapping) for said in files.values()):
        raise ValueError
    return {str(settled(Path(name))): _checked(Path(name).name, said) for name, said in files.items()} or None


def _checked(name: str, said: Mapping[str, Any]) -> dict[str, Any]:
    for key, value in said.items():
        if key not in FILE_SETTINGS:
            raise InputError(unknown_name(key, list(FILE_SETTINGS)), file=name)
        try:
            if not isinstance(value, FILE_SETTINGS[key]) or (key == "columns" and not as_renames(value)):
                raise ValueError
        except ValueError:
            cause = Text(f"'{value}' cannot be its '{key}'.", f"“{value}”不能用作其“{key}”。")
            raise InputError(cause, file=name) from None
    return {key: as_renames(value) if key == "columns" else value for key, value in sorted(said.items())}


PerFile = Annotated[
    dict[str, dict[str, Any]] | None,
    BeforeValidator(checked_per_file),
    About(
        "text",
        Text("Settings of single files", "个别文件的读取方式"),
        Text(
            'The crs, columns and packed_dms of single inputs, by path: {"old.csv": {"crs": "EPSG:4544"}}.',
            '按路径为个别输入文件指定 crs、columns 和 packed_dms：{"old.csv": {"crs": "EPSG:4544"}}。',
        ),
        advanced=True,
    ),
]
