"""Findings on loops and routes."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from gravgis.adjustment.names import segment_names
from gravgis.core.findings import Finding
from gravgis.core.rules import Rule
from gravgis.core.text import Text, name_all, name_some
from gravgis.standards.orders import CONTROL_STANDARD, Limits


def check_loops(loops: pd.DataFrame) -> Iterator[Finding]:
    clause = f"{CONTROL_STANDARD} C.17"
    for loop in loops[~loops["passes"]].sort_values("misclosure_ratio", ascending=False).itertuples():
        size, limit = f"{loop.misclosure_mgal:+.3f} mGal", f"{loop.limit_mgal:.3f} mGal"
        if loop.kind == "loop":
            message = Text(
                f"Loop {loop.loop} miscloses by {size}; the limit is {limit}. Re-observe its doubtful "
                f"segments: {loop.stations}.",
                f"闭合环 {loop.loop} 闭合差为 {size}，限差 {limit}。请重测有疑问的测段：{loop.stations}。",
            )
        else:
            message = Text(
                f"Route {loop.loop} miscloses by {size}; the limit is {limit}. Check the two control values "
                f"and the scale factors, then re-observe: {loop.stations}.",
                f"附合路线 {loop.loop} 闭合差为 {size}，限差 {limit}。请核对两端控制点的重力值和比例因子，"
                f"再重测：{loop.stations}。",
            )
        measured = abs(loop.misclosure_mgal)
        yield Finding("loop_misclosure", "fail", loop.loop, message, measured, loop.limit_mgal, "mGal", clause)
    passed = loops[loops["passes"] & loops["independent"]]
    if len(passed):
        worst = passed.loc[passed["misclosure_ratio"].idxmax()]
        message = Text(
            f"Loops and routes that close within their limits: {len(passed)}. Nearest to its own is {worst['loop']}.",
            f"{len(passed)} 个闭合环及附合路线的闭合差合限，其中 {worst['loop']} 最接近限差。",
        )
        measured, limit = abs(worst["misclosure_mgal"]), worst["limit_mgal"]
        yield Finding("loop_misclosure", "pass", name_some(passed["loop"]), message, measured, limit, "mGal", clause)
    if not loops["independent"].all():
        names = name_some(loops["loop"][~loops["independent"]])
        message = Text(
            f"The drift correction alone closes {names}, so a misreading there would not show. Observe "
            "some of their stations again on another line.",
            f"{names} 仅因零漂改正而闭合，其中的读数错误无法发现。请在其他测线中重复观测其部分测点。",
        )
        yield Finding("loop_unchecked", "warning", names, message, int((~loops["independent"]).sum()))


def check_loop_shapes(loops: pd.DataFrame, spurs: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    """The standard says "should" of both, and lets reference points hang on a spur, so these only warn."""
    most, clause = limits.most_loop_segments, limits.cite("loop_segments") if limits.is_national else ""
    if most is None:
        return
    demand = Text(f"A loop or route has at most {most} segments.", f"闭合环或附合路线的测段数不宜超过 {most}。")
    remedy = Text("Observe a tie across each.", "请在其中加测联结测段。")
    yield from Rule("loop_segments", clause, demand, remedy, most, "segments", "warning").at_most(
        loops.set_index("loop")["segments"]
    )
    if len(spurs):
        names = segment_names(spurs)
        message = Text(
            f"These segments are in no loop or route: {name_some(names, 5)}. Unless they lead to reference "
            "points, close them.",
            f"以下测段不在任何闭合环或附合路线中：{name_some(names, 5)}。若非引点，请使其闭合。",
        )
        yield Finding("spur", "warning", name_all(names), message, len(spurs), unit="segments", clause=clause)
