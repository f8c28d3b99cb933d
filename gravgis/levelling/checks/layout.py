"""Findings on the shape of a levelling net (GB 12898-91 ch. 3)."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.levelling.net import Solution
from gravgis.standards import levelling as standard
from gravgis.standards.verdicts import Check

_KINDS = {
    "route": Text("A single route", "单独的附合路线"),
    "loop": Text("A single loop", "单独的环线"),
    "link": Text("A line between junctions", "结点间的路线"),
    "mesh": Text("A loop within a net", "网中的环线"),
}
_TIE = Text("Tie it to a further benchmark.", "请增加连测的水准点。")


def check_layout(solution: Solution) -> Iterator[Finding]:
    yield from _check_lengths(solution)
    layout = solution.layout
    sections = solution.net.sections.set_axis(solution.net.names).assign(
        spur_km=layout.spur_km, away_km=layout.away_km, is_adrift=layout.is_adrift, is_loose=layout.is_loose
    )
    is_new_line = (sections["method"] != "trigonometric") & sections["against_earlier_mm"].isna()
    for order, own in sections[is_new_line].groupby("order"):
        yield from _check_spacing(own, order)
        yield from _check_ends(own, order)


def _lengths(solution: Solution) -> pd.DataFrame:
    """With the meshes of the net: loops of several lines that pass one known mark at most."""
    rows = [(own.name, own.kind, own.order, own.length_km, own.is_mountain) for own in solution.layout.lines]
    single = {frozenset(line.walk.edges) for line in solution.layout.lines}
    for loop, walk in zip(solution.closures.loops.itertuples(), solution.closures.walks, strict=True):
        is_mesh = walk.is_loop and solution.net.is_known[list(walk.nodes[1:])].sum() < 2
        if is_mesh and loop.order and frozenset(walk.edges) not in single:
            rows.append((loop.loop, "mesh", loop.order, loop.length_km, loop.is_mountain))
    return pd.DataFrame(rows, columns=["name", "kind", "order", "length_km", "is_mountain"]).set_index("name")


def _check_lengths(solution: Solution) -> Iterator[Finding]:
    """3.1.3 puts no figure on what mountains allow, and neither clause is clear on a mesh. So those only warn."""
    lines = _lengths(solution).query("kind != 'spur'")
    for (kind, order, is_relaxed), own in lines.groupby(
        ["kind", "order", lines["is_mountain"] & (lines["order"] == 4)]
    ):
        most = standard.LONGEST_KM["loop" if kind == "mesh" else kind][order]
        demand = Text(
            f"{_KINDS[kind]} of order {order} is at most {most} km.",
            f"{order} 等水准{_KINDS[kind].zh}不应超过 {most} km。",
        )
        relaxed = Text(
            "In mountains it may be somewhat longer, if the design says so.", "山地可适当放宽，请核对技术设计。"
        )
        is_sure = not is_relaxed and kind != "mesh"
        check = Check("level_length", demand, relaxed if is_relaxed else _TIE, most, "km", under=order, is_sure=is_sure)
        yield from check.at_most(own["length_km"])


def _check_spacing(sections: pd.DataFrame, order: int) -> Iterator[Finding]:
    """Deserts allow "about" 10 km, and the data do not show a desert. Only what 3.2 allows nowhere is sure."""
    usual, sparse, bare = standard.MARK_SPACING_KM, standard.SPARSE_SPACING_KM, standard.UNMARKED_SPUR_KM
    demand = Text(
        f"Marks are {usual} km apart at most, or about {sparse} km in deserts and on spurs. A spur of {bare} km needs "
        "none.",
        f"水准点间距不应超过 {usual} km，荒漠地区及支线可增至 {sparse} km 左右；{bare} km 以内的支线可不埋石。",
    )
    remedy = Text(
        "Set further marks, or give each section a row of its own if these are sums.",
        "请增埋水准点；若所给为多个测段之和，请逐测段填写。",
    )
    spur_km, length_km = sections["spur_km"], sections["length_km"]
    most_km = pd.Series(usual, sections.index).mask(spur_km > 0, sparse).mask((spur_km > 0) & (spur_km <= bare), bare)
    for most, own in length_km.groupby(most_km.mask(length_km > bare, bare)):
        yield from Check("level_spacing", demand, remedy, most, "km", under=order, is_sure=most == bare).at_most(own)


def _check_ends(sections: pd.DataFrame, order: int) -> Iterator[Finding]:
    spurs, closed = sections[sections["spur_km"] > 0], sections[sections["spur_km"] == 0]
    demand = Text(
        "A line starts and ends on known marks, or on lines of its order or higher.",
        "水准路线应起闭于已知点，或同等及以上等级路线的水准点。",
    )
    remedy = Text("Only the fourth order ties these to known marks.", "这些测段仅经四等路线与已知点相连。")
    yield from Check("level_ends", demand, remedy, under=order).never(closed["is_adrift"][~closed["is_loose"]])
    remedy = Text(
        "Only the fourth order closes these, so they count as a spur.", "这些测段仅经四等路线闭合，只能视为支线。"
    )
    yield from Check("level_ends", demand, remedy, under=order, is_sure=False).never(
        closed["is_loose"][closed["is_loose"]]
    )
    most = standard.FURTHEST_SPUR_KM
    demand = Text(
        f"A line that does not close is a spur, to a point within {most} km (3.1.4).",
        f"不闭合的路线只能是支线，所测点应在 {most} km 以内（3.1.4）。",
    )
    yield from Check("level_ends", demand, _TIE, most, "km", under=order).at_most(spurs["away_km"])
    if order == 4:
        most = standard.FOURTH_ORDER_SPUR_KM
        demand = Text(f"A fourth order spur is {most} km at most.", f"四等支线的长度宜在 {most} km 以内。")
        remedy = Text(
            "Level it to the third order, unless its user has set another accuracy.",
            "若使用单位没有特殊的精度要求，请按三等精度施测。",
        )
        yield from Check("level_spur", demand, remedy, most, "km", under=order).at_most(spurs["spur_km"])
