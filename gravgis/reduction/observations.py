"""From set-ups to everything that is observed: lines, their sheets, and differences."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.reduction.drift import correct_drift
from gravgis.reduction.exclusions import (
    Exclusion,
    Match,
    mark_lines,
    mark_setups,
    match_line,
    match_setup,
    match_tare,
    setups_in_use,
)
from gravgis.reduction.lines import Line, find_lines, without_names_that_cut_lines
from gravgis.reduction.segments import line_results, observed_differences


@dataclass(frozen=True, eq=False)
class Observed:
    """The tables named `all_` keep what is switched off. Each of `stretches` is a row of `all_lines`."""

    all_setups: pd.DataFrame
    all_lines: pd.DataFrame
    all_sheets: pd.DataFrame
    setups: pd.DataFrame
    stretches: list[Line]
    lines: pd.DataFrame
    sheets: pd.DataFrame
    differences: pd.DataFrame
    results: pd.DataFrame
    matches: list[Match]  # one for each exclusion


def observe(setups: pd.DataFrame, known_mgal: Mapping[str, float], exclusions: Sequence[Exclusion] = ()) -> Observed:
    tares = [match_tare(each, setups) for each in exclusions if each.kind == "tare"]
    setups_off = [match_setup(each, setups) for each in exclusions if each.kind == "setup"]
    all_setups = mark_setups(setups, tares, setups_off)
    setups = without_names_that_cut_lines(setups_in_use(all_setups), known_mgal)
    stretches = find_lines(setups, known_mgal)
    lines_off = [match_line(each, stretches, setups) for each in exclusions if each.kind == "line"]
    stretches = mark_lines(stretches, lines_off)
    if all(line.exclusion_row for line in stretches):
        raise InputError(
            Text(
                "no meter goes from one station to another, so there is no network. Check the station ids and "
                "any exclusions.",
                "没有任何仪器从一个测点移到另一测点，无法构成重力网。请核对点号和停用记录。",
            )
        )
    all_lines, all_sheets = correct_drift(setups, stretches, known_mgal)
    lines = all_lines[all_lines["exclusion_row"] == 0]
    sheets = all_sheets[all_sheets["line"].isin(lines["line"])]
    differences = observed_differences(sheets)
    return Observed(
        all_setups,
        all_lines,
        all_sheets,
        setups,
        stretches,
        lines,
        sheets,
        differences,
        line_results(differences, lines),
        [*tares, *setups_off, *lines_off],
    )
