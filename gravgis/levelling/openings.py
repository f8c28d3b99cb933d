"""The loops and routes that switched-off sections leave open. What remains of them, no closure may check."""

from __future__ import annotations

import math
from typing import NamedTuple

import pandas as pd

from gravgis.levelling.closures import close_net
from gravgis.levelling.graph import join_sections
from gravgis.levelling.heights import adjust_heights
from gravgis.levelling.layout import lay_out
from gravgis.levelling.net import Solution
from gravgis.levelling.sections import pairs_of
from gravgis.levelling.switching import Switched, is_tied


class Opening(NamedTuple):
    """Without the switched-off `section`, `spurs` are on no loop or route. `order` is their lowest.

    `unproven` were on one that did not close, and are now on none whose limit is below that misclosure. The worst such
    has `misclosure_mm` and `limit_mm`.
    `loosened` are of the third order, and now only the fourth ties or closes them.
    """

    section: str
    order: int
    spurs: list[str]
    unproven: list[str]
    loosened: list[str]
    misclosure_mm: float
    limit_mm: float


def openings_of(switched: Switched, solution: Solution, marks: pd.DataFrame) -> list[Opening]:
    """From the net as it would close with them. One that another section between its marks replaces opens nothing."""
    given, kept = switched.given, solution.net
    is_off = given.index.isin(switched.off.index)
    is_replaced = is_off & pairs_of(given).isin(pairs_of(kept.sections)).to_numpy()
    is_member = ~is_replaced & is_tied(given, marks.index[marks["height_m"].notna()])
    if not (is_off & is_member).any():
        return []
    whole = join_sections(given[is_member].reset_index(drop=True), marks)
    heights = adjust_heights(whole)
    closures = close_net(whole, heights)
    before, now = lay_out(whole, closures, heights.height_m), solution.layout
    spurs = {*kept.names[solution.closures.is_spur]}
    loosened = {*kept.names[now.is_adrift | now.is_loose]} - {*whole.names[before.is_adrift | before.is_loose]}
    members = [list(whole.names[list(walk.edges)]) for walk in closures.walks]
    orders = whole.sections["order"].set_axis(whole.names)

    finest_limit_mm = dict.fromkeys(kept.names, math.inf)
    for walk, limit_mm in zip(solution.closures.walks, solution.closures.loops["limit_mm"], strict=True):
        finest_limit_mm |= {name: min(finest_limit_mm[name], limit_mm) for name in kept.names[list(walk.edges)]}

    def unproven_of(place: int) -> list[str]:
        size_mm = abs(closures.loops["misclosure_mm"][place])
        return [name for name in members[place] if finest_limit_mm.get(name, 0) >= size_mm]

    def among(names: set[str], loops: pd.DataFrame) -> list[str]:
        return list(dict.fromkeys(name for place in loops.index for name in members[place] if name in names))

    openings = []
    for section in switched.off["section"]:
        loops = closures.loops.loc[[place for place, own in enumerate(members) if section in own]]
        failed = loops[~loops["passes"]].sort_values("misclosure_ratio", ascending=False)
        failed = failed.loc[[place for place in failed.index if unproven_of(place)]]
        unproven = list(dict.fromkeys(name for place in failed.index for name in unproven_of(place)))
        opened, loose = among(spurs, loops), among(loosened, loops)
        if opened or loose or unproven:
            worst = (failed if len(failed) else loops).iloc[0]
            order, figures = int(orders[opened or loose or unproven].max()), worst[["misclosure_mm", "limit_mm"]]
            openings.append(Opening(section, order, opened, unproven, loose, *figures))
    return openings
