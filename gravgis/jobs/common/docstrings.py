"""A job function's help, with its parameters taken from the one definition of its options."""

from __future__ import annotations

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from gravgis.jobs.common.job import Job
from gravgis.jobs.common.option_types import Option

_Function = TypeVar("_Function", bound=Callable[..., Any])

_TYPES = {
    "rasters": "path, or list of paths",
    "files": "path or DataFrame, or a list of them",
    "file": "path",
    "folder": "path",
    "points": "path, DataFrame or GeoDataFrame",
    "table": "path or DataFrame",
    "tables": "path or DataFrame, or a list of them",
    "polygons": "path or GeoDataFrame",
    "lines": "path or GeoDataFrame",
    "bounds": "four numbers",
    "crs": "str",
    "text": "str",
    "names": "list of str, or one str with commas",
    "number": "float",
    "flag": "bool",
}
# What Python takes besides that which can be typed, by a part of the annotation.
_WIDER = {
    ("str", "Mapping"): "dict or str",
    ("str", "Sequence[float]"): "list of numbers, or str",
    ("path", "Source"): "path or DataFrame",
}
_PROGRESS = """progress : callable, optional
    Called with a fraction from 0 to 1 and the name of the stage. Raise `Cancelled` in it to stop."""
_FINDINGS = """    findings : tuple of Finding
        Every check, the worst first. A failed check is one of these, and raises nothing."""
_WRITE = """    write(out, lang="en")
        Writes {what}, whole or not at all, and returns the paths."""
_WRITTEN = {"folder": "its files into the folder `out`", "file": "the CSV file `out`"}
_RAISES = """Raises
------
InputError
    If a file or an option cannot be used. The message names the place and the cause."""
_WHERE = "Run `gravgis demo --out demo`, and then this in the folder demo/sample_survey."


def documented(job: Job) -> Callable[[_Function], _Function]:
    """The function's own docstring has a summary, the result's tables under Returns, and Examples."""

    def complete(function: _Function) -> _Function:
        summary, _, rest = inspect.cleandoc(function.__doc__ or "").partition("\n\nReturns\n")
        tables, _, examples = rest.partition("\n\nExamples\n--------\n")
        parameters = [
            "Parameters",
            "----------",
            *(_parameter(option, function.__annotations__[option.name]) for option in job.options.describe()),
            _PROGRESS,
        ]
        writing = [_WRITE.format(what=_WRITTEN[job.writes])] if job.writes in _WRITTEN else []
        sections = (
            [summary],
            parameters,
            ["Returns", tables, _FINDINGS, *writing],
            [_RAISES],
            ["Examples", "--------", *[_WHERE, ""] * _names_files(examples), ">>> import gravgis", examples],
        )
        function.__doc__ = "\n\n".join("\n".join(lines) for lines in sections)
        return function

    return complete


def _parameter(option: Option, annotation: str) -> str:
    kind = " or ".join(map(repr, option.choices)) or _TYPES[option.about.kind]
    kind = next((wider for (typed, part), wider in _WIDER.items() if typed == kind and part in annotation), kind)
    default = (
        "" if option.required else ", optional" if option.default in (None, ()) else f", default {option.default!r}"
    )
    explanation = [f"{option.about.title}.", *textwrap.wrap(option.about.help, 100)]
    return "\n    ".join([f"{option.name} : {kind}{default}", *explanation, *option.meanings])


def _names_files(examples: str) -> bool:
    return any(ending in examples for ending in ('.csv"', '.tif"', '.gpkg"', '.toml"', '".."'))
