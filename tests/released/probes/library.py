"""The Python interface, as data."""

import inspect
from functools import partial

import geopandas as gpd
import pandas as pd

import gravgis
from tests.released.probes.words import is_known

_COLUMN_KINDS = {"b": "boolean", "i": "integer", "u": "integer", "f": "real", "M": "time", "m": "duration", "O": "text"}


def public_names():
    members = {name: getattr(gravgis, name) for name in gravgis.__all__}
    return {name: signature(member) | _bases(member) for name, member in members.items()}


def signature(function):
    every = inspect.signature(function).parameters.values()
    named = [p for p in every if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return {
        "(in order)": [p.name for p in named if p.kind != p.KEYWORD_ONLY],
        "by keyword": [p.name for p in named if p.kind != p.POSITIONAL_ONLY],
        "(required)": [p.name for p in named if p.default is p.empty],
        # Which function stands for "no progress callback" is nobody's business.
        "defaults": {
            p.name: _literal(p.default) for p in named if p.default is not p.empty and not callable(p.default)
        },
    }


def _literal(value):
    return value if isinstance(value, str | int | float | None) else repr(value)


def _bases(member):
    if not inspect.isclass(member):
        return {}
    public = [base for base in member.__mro__[1:] if base.__module__ == "builtins" or base.__name__ in gravgis.__all__]
    return {"bases": [base.__name__ for base in public]}


def results_of(survey, steps, stored):
    """A result of every kind, by its job's name."""
    return {step: getattr(survey, step) for step in steps} | {
        "run": survey,
        "read": gravgis.read_readings(stored / "inputs" / "book.csv", timezone="UTC"),
        "recheck": gravgis.recheck_plan(stored / "results" / "plan.gpkg", dem=stored / "inputs" / "dem.tif"),
        "verify": gravgis.verify_results(stored / "closed"),
    }


def result(given, attributes):
    return {
        "attributes": {name: _attribute(getattr(given, name)) for name in attributes if hasattr(given, name)},
        "findings": type(given.findings).__name__,
        "write": signature(given.write),
    }


def _attribute(value):
    if not isinstance(value, pd.DataFrame):
        return "result" if hasattr(value, "findings") else type(value).__name__
    columns = {
        name: "geometry" if kind == "geometry" else _COLUMN_KINDS[kind.kind] for name, kind in value.dtypes.items()
    }
    return {"columns": columns} | ({"crs": value.crs.to_string()} if isinstance(value, gpd.GeoDataFrame) else {})


def survey_keys(candidates, folder):
    """Those of the candidates that a survey.toml may hold. The section "" is the top of the file."""

    def complaint(pattern, word):
        (folder / "probe.toml").write_text(pattern.format(word))
        try:
            gravgis.run_survey(folder / "probe.toml")
        except gravgis.InputError as error:
            return error.message
        raise AssertionError(f"a survey ran without any input: {pattern.format(word)}")

    def known(section):
        pattern = (f"[{section}]\n" if section else "") + "{} = 1"
        return [key for key in candidates[section] if is_known(key, partial(complaint, pattern))]

    return {name: known(name) for name in candidates if not name or is_known(name, partial(complaint, "[{}]"))}
