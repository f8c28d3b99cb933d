"""What a job's options are made of, and how a wrong one is reported."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from numbers import Integral
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from gravgis.core.errors import InputError
from gravgis.core.text import NO, YES, Text, joined

# How a front end asks for a value. "points" is a table with positions, or a point layer. "names" are several ids.
Kind = Literal[
    "rasters",
    "files",
    "file",
    "folder",
    "points",
    "table",
    "tables",
    "polygons",
    "lines",
    "bounds",
    "crs",
    "text",
    "names",
    "number",
    "choice",
    "flag",
]
FILE_KINDS = ("rasters", "files", "file", "folder", "points", "table", "tables", "polygons", "lines")
LIST_KINDS = ("rasters", "files", "tables", "names")


@dataclass(frozen=True)
class About:
    kind: Kind
    title: Text
    help: Text
    positional: bool = False
    advanced: bool = False  # seldom needed, so front ends fold it away
    name: Text | None = None  # what a message calls it, where the title is too long for a sentence
    labels: Mapping[Any, Text] = field(default_factory=dict, hash=False)  # of each choice


@dataclass(frozen=True)
class Option:
    name: str
    about: About
    required: bool
    default: Any
    choices: tuple[Any, ...]

    @property
    def flag(self) -> str:
        return self.name.upper() if self.about.positional else "--" + self.name.replace("_", "-")

    @property
    def meanings(self) -> list[Text]:
        """Each choice with its label, for those who type it instead of picking it."""
        return [joined(str(choice), self.about.labels[choice], en=": ", zh="：") for choice in self.choices]

    def shown(self, value: Any) -> str:
        """One value, as a dialog shows it."""
        if isinstance(value, bool):
            return YES if value else NO
        return self.about.labels.get(value) or (f"{value:.10g}" if isinstance(value, float) else str(value))


class Options(BaseModel):
    """The one definition of a job's options: flags, survey files and dialogs are all made from it."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @classmethod
    def describe(cls) -> list[Option]:
        return [
            Option(
                name,
                next(item for item in info.metadata if isinstance(item, About)),
                info.is_required(),
                None if info.is_required() else info.default,
                get_args(info.annotation) if get_origin(info.annotation) is Literal else (),
            )
            for name, info in cls.model_fields.items()
        ]

    @classmethod
    def check(cls, **given: Any) -> Self:
        """Validated options. None and an empty list mean "not given"."""
        options = {option.name: option for option in cls.describe()}
        for name in given.keys() - options.keys():
            raise InputError(unknown_name(name, list(options)))
        given = {name: value for name, value in given.items() if not isinstance(value, list | tuple) or len(value)}
        values = {name: _as_choice(value, options[name]) for name, value in given.items() if value is not None}
        try:
            return cls(**values)
        except ValidationError as error:
            problem = error.errors()[0]
            if isinstance(own := problem.get("ctx", {}).get("error"), InputError) and not problem["loc"]:
                raise own from None
            option = options[str(problem["loc"][0])]
            cause = own.message if isinstance(own, InputError) else _explain(option, problem["type"], problem["input"])
            raise InputError(cause, file=f"`{option.name}`") from None

    @classmethod
    def of_call(cls, arguments: Mapping[str, Any]) -> Self:
        """From the `locals()` of a job's function."""
        return cls.check(**{name: arguments[name] for name in cls.model_fields})

    def input_files(self) -> Iterator[Path]:
        for option in self.describe():
            value = getattr(self, option.name)
            yield from (item for item in (value if isinstance(value, tuple) else [value]) if isinstance(item, Path))


def unknown_name(name: str, known: list[str]) -> Text:
    offered = ", ".join(get_close_matches(name, known, 1) or known)
    return Text(f"'{name}' is not known here. Did you mean: {offered}?", f"无法识别“{name}”，是否应为：{offered}？")


def _as_choice(value: Any, option: Option) -> Any:
    written = f"{value:g}" if isinstance(value, float) else value
    return next((choice for choice in option.choices if str(choice) == str(written).strip().lower()), value)


def _explain(option: Option, problem: str, value: Any) -> Text:
    if problem == "missing":
        return Text(f"this is required. {option.about.help}", f"必须给出。{option.about.help.zh}")
    if option.choices:
        choices = ", ".join(map(str, option.choices))
        return Text(f"'{value}' is not one of {choices}.", f"“{value}”无效，可选：{choices}。")
    return Text(f"'{value}' cannot be used. {option.about.help}", f"“{value}”无效。{option.about.help.zh}")


def _source(value: Any) -> Any:
    """A path, or a data frame, which is known by its columns so that pandas need not be imported."""
    if isinstance(value, str | os.PathLike) and "\0" not in str(value):
        return Path(value)
    if hasattr(value, "to_frame") and hasattr(value, "crs"):  # a GeoSeries
        return value.to_frame()
    if hasattr(value, "columns"):
        return value
    kind = type(value).__name__
    raise InputError(Text(f"expected a path or a data frame, not a {kind}.", f"应为路径或数据表，而不是 {kind}。"))


def _several(value: Any) -> tuple[Any, ...]:
    return tuple(map(_source, value if isinstance(value, list | tuple) else [value]))


def _bounds(value: Any) -> tuple[float, float, float, float]:
    try:
        parts = re.split(r"[,，;\s]+", value.strip()) if isinstance(value, str) else value
        west, south, east, north = map(float, parts)
    except (TypeError, OverflowError):
        raise ValueError from None
    if east < 0 < west and west - east > 180:  # across 180°
        east += 360
    if not (-180 <= west < east <= min(west + 360, 540) and west < 360 and -90 <= south < north <= 90):
        raise ValueError
    return (west - 360, south, east - 360, north) if west >= 180 else (west, south, east, north)


def _numbers(value: Any) -> Any:
    if isinstance(value, str):
        return re.split(r"[,，;\s]+", value.strip())
    return [value] if isinstance(value, int | float) else value


def _names(value: Any) -> tuple[str, ...]:
    """From a list, or text with commas. A serial number may come as a number, and an id may hold a space."""
    items = value if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping) else [value]
    names: list[str] = []
    for item in items:
        if isinstance(item, bool) or not isinstance(item, str | Integral):
            raise ValueError
        names += (name.strip() for name in re.split("[,;、]", unicodedata.normalize("NFKC", str(item))))
    return tuple(dict.fromkeys(filter(None, names)))


def as_renames(value: Any) -> str:
    """Kept as text, so that it is recorded as it can be given again."""
    text = ",".join(f"{name}={heading}" for name, heading in value.items()) if isinstance(value, Mapping) else value
    if not isinstance(text, str) or not all(name and heading for name, heading in rename_pairs(text)):
        raise ValueError
    return text


def rename_pairs(text: str | None) -> list[tuple[str, str]]:
    entries = re.split(r"[,，;；](?=[^,，;；]*[=＝])", text) if text else []
    return [
        (name.strip(), heading.strip()) for name, _, heading in (e.replace("＝", "=").partition("=") for e in entries)
    ]


Renames = Annotated[str | None, BeforeValidator(as_renames)]
OneSource = Annotated[Any, BeforeValidator(_source)]
SeveralSources = Annotated[Any, BeforeValidator(_several)]
SeveralPaths = Annotated[tuple[Path, ...], BeforeValidator(_several)]
Periods = Annotated[tuple[Annotated[float, Field(gt=0)], ...], BeforeValidator(_numbers)]
Names = Annotated[tuple[str, ...], BeforeValidator(_names)]
Box = Annotated[tuple[float, float, float, float] | None, BeforeValidator(_bounds)]
