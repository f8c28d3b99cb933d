"""Sections that the user has switched off, and what the net loses with them. The books are never changed."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from gravgis.adjustment.names import ARROW
from gravgis.adjustment.shapes import path_lines
from gravgis.core.arrays import Flags
from gravgis.core.errors import InputError
from gravgis.core.text import Text, name_some
from gravgis.geodesy.ellipsoid import CGCS2000
from gravgis.levelling.graph import graph_of_sections
from gravgis.levelling.sections import Sections, repeat_numbers
from gravgis.reduction.exclusions import SectionExclusion

_ENDS = ["from_station", "to_station"]


class Switch(NamedTuple):
    """`place` is that of the section that is meant, among all that were given; None if there is no such."""

    exclusion: SectionExclusion
    place: int | None


@dataclass(frozen=True, eq=False)
class Switched:
    """`given` are all the sections, and `off` those that are switched off, with `exclusion_row` and `reason`."""

    given: pd.DataFrame
    off: pd.DataFrame
    kept: Sections
    switches: list[Switch]

    @property
    def left_marks(self) -> set[str]:
        """Those that only switched-off sections reach."""
        return {*self.off[_ENDS].to_numpy().flat} - {*self.kept.table[_ENDS].to_numpy().flat}

    def layer(self, marks: pd.DataFrame) -> gpd.GeoDataFrame:
        """`marks` are by station, with `lon` and `lat`."""
        positions = marks.reindex(self.off[_ENDS].to_numpy().ravel())[["lon", "lat"]].to_numpy(dtype=float)
        table = self.off[["section", *_ENDS, "length_km", "difference_m", "exclusion_row", "reason"]]
        lines = path_lines(positions, np.arange(len(positions)).reshape(-1, 2).tolist())
        return gpd.GeoDataFrame(table.reset_index(drop=True), geometry=lines, crs=CGCS2000)


def switch_off(sections: Sections, exclusions: Sequence[SectionExclusion], known: pd.Index) -> Switched:
    """Of several rows for one section, the first counts. `known` are the marks that have a height."""
    given = sections.table
    switches = list(map(Switch, exclusions, _places(given, [exclusion.section for exclusion in exclusions])))
    firsts = {place: exclusion for exclusion, place in reversed(switches) if place is not None}
    is_off, places = given.index.isin(list(firsts)), sorted(firsts)
    if firsts:
        _refuse_remainder(given, is_off, known)
    off = given[is_off].assign(
        exclusion_row=np.array([firsts[place].row for place in places], dtype=int),
        reason=[firsts[place].reason for place in places],
    )
    return Switched(given, off, sections.only(~is_off), switches)


def is_tied(sections: pd.DataFrame, known: pd.Index) -> Flags:
    """Those that are joined to a known height."""
    names, graph = graph_of_sections(sections)
    parts = graph.components()
    return np.isin(parts[graph.starts], parts[names.isin(known)])


def _places(sections: pd.DataFrame, names: Sequence[str]) -> list[int | None]:
    """A name as the layer spells it comes first, since a mark's own id may hold a space or a #."""
    exact, loose = {name: place for place, name in enumerate(sections["section"])}, dict[str, int]()
    for place, (ends, number) in enumerate(zip(sections[_ENDS].to_numpy(), repeat_numbers(sections), strict=True)):
        for name in (ARROW.join(ends), ARROW.join(ends[::-1])):
            loose.setdefault(_plain(f"{name} #{number}"), place)
            if number == 1:
                loose[_plain(name)] = place
    return [exact.get(name, loose.get(_plain(name))) for name in names]


def _plain(name: str) -> str:
    return re.sub(r"\s*([→#])\s*", r"\1", name.replace("->", "→"))


def _refuse_remainder(given: pd.DataFrame, is_off: Flags, known: pd.Index) -> None:
    """Marks that were adrift anyway are left to the error that asks for their ids."""
    kept, off = given[~is_off], given[is_off]
    if kept.empty:
        names = name_some(off["section"])
        cause = Text(
            f"every section is switched off: {names}. Switch some on again.",
            f"所有测段均已停用：{names}。请重新启用部分测段。",
        )
        raise InputError(cause, file="`exclusions`")
    adrift = kept[~is_tied(kept, known) & is_tied(given, known)[~is_off]]
    if len(marks := pd.unique(adrift[_ENDS].to_numpy().ravel())):
        names, lost = name_some(off["section"][off[_ENDS].isin(marks).any(axis="columns")]), name_some(marks)
        beyond = name_some(adrift["section"])
        cause = Text(
            f"with {names} switched off, no section joins these marks to a known height: {lost}. Switch it on again, "
            f"tie them in by another way, or switch their sections off too: {beyond}.",
            f"停用 {names} 后，以下各点不再与已知水准点连通：{lost}。"
            f"请重新启用，或另行连测，或将其间的测段一并停用：{beyond}。",
        )
        raise InputError(cause, file="`exclusions`")
