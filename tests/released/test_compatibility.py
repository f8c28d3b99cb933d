"""The comparison itself: were it lax, every other test here would pass for nothing."""

import pytest

from tests.released.compatibility import breaks
from tests.released.probes import commands, library


def released(files, order="dense", *, cell=5, tide=True): ...


@pytest.mark.parametrize(
    "today",
    [
        lambda files, order="dense", *, tide=True, cell=5.0: None,
        lambda files, order="dense", more=None, *, cell=5, tide=True, other=1: None,
        lambda files, order="dense", cell=5, *, tide=True: None,
        lambda files=(), order="dense", *, cell=5, tide=True: None,
    ],
    ids=["the same", "new options", "a keyword may be positional", "no longer required"],
)
def test_a_signature_may_grow(today):
    assert breaks(library.signature(released), library.signature(today)) == []


@pytest.mark.parametrize(
    "today",
    [
        lambda files, order="dense", *, cell=5: None,
        lambda books, order="dense", *, cell=5, tide=True: None,
        lambda files, more=None, order="dense", *, cell=5, tide=True: None,
        lambda files, *, order="dense", cell=5, tide=True: None,
        lambda files, /, order="dense", *, cell=5, tide=True: None,
        lambda files, order="dense", *, cell=30, tide=True: None,
        lambda files, order="dense", *, cell, tide=True: None,
        lambda files, order="dense", *, cell=5, tide=True, more: None,
    ],
    ids=["removed", "renamed", "moved", "keyword only", "positional only", "default", "now required", "new required"],
)
def test_a_signature_may_not_shrink_or_change(today):
    assert breaks(library.signature(released), library.signature(today))


@pytest.mark.parametrize(
    ("narrow", "wide"),
    [
        ({}, {"height_m": "REAL"}),
        ({"enum": [5, 30]}, {"enum": [30, 1, 5]}),
        ({"(in order)": ["a"]}, {"(in order)": ["a", "b"]}),
        ({"(required)": ["a"]}, {"(required)": []}),
        ({"(allowed)": False}, {"(allowed)": True}),
        ({"(least)": 1}, {"(least)": 0}),
        ({"(least)": 0}, {"(least)": None}),
        ({"(most)": 10}, {"(most)": 20}),
        ({"(most)": 10}, {"(most)": None}),
    ],
)
def test_widening_passes_and_narrowing_is_caught_at_any_depth(narrow, wide):
    narrow, wide = ({"plan": {"cells": inner}} for inner in (narrow, wide))
    assert breaks(narrow, wide) == []
    (found,) = breaks(wide, narrow)
    assert found.startswith("/plan/cells/")


@pytest.mark.parametrize(("one", "other"), [("REAL", "TEXT"), (0, False), (None, 0), ({"a": 1}, ["a"]), ({}, None)])
def test_a_changed_value_is_caught_either_way(one, other):
    assert breaks({"x": one}, {"x": other})
    assert breaks({"x": other}, {"x": one})


def test_unknown_sections_and_keys_are_told_from_known_ones(tmp_path):
    asked = {"": ["title", "titel"], "grid": ["cell", "cells", "z"], "grids": ["cell"]}
    assert library.survey_keys(asked, tmp_path) == {"": ["title"], "grid": ["cell"]}


def test_unknown_choices_are_told_from_known_ones(tmp_path):
    line = "plan --dem missing --out missing"
    asked = {line: {"--cell": ["5", "7"], "--lang": ["zh", "xx"]}}
    assert commands.choices(asked, tmp_path) == {line: {"--cell": ["5"], "--lang": ["zh"]}}
