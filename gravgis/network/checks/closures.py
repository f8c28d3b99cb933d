"""Findings on loops and routes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined, name_some
from gravgis.network.closures import is_explained
from gravgis.standards.orders import Limits
from gravgis.standards.verdicts import judged


def check_failed_loops(failed: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    for loop in (
        failed.assign(is_explained=is_explained(failed)).sort_values("misclosure_ratio", ascending=False).itertuples()
    ):
        measured, limit = abs(loop.misclosure_mgal), loop.limit_mgal
        yield judged("loop_misclosure", "broken", loop.loop, _failure(loop), measured, limit, "mGal", under=limits)


def check_other_loops(loops: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    passed = loops[loops["passes"] & loops["independent"]]
    if len(passed):
        worst = passed.loc[passed["misclosure_ratio"].idxmax()]
        message = Text(
            f"Loops and routes that close within their limits: {len(passed)}. Nearest to its own is {worst['loop']}.",
            f"{len(passed)} 个闭合环及附合路线的闭合差合限，其中 {worst['loop']} 最接近限差。",
        )
        measured, limit = abs(worst["misclosure_mgal"]), worst["limit_mgal"]
        yield judged(
            "loop_misclosure", "met", name_some(passed["loop"]), message, measured, limit, "mGal", under=limits
        )
    if not loops["independent"].all():
        names = name_some(loops["loop"][~loops["independent"]])
        message = Text(
            f"The drift correction alone closes {names}, so a misreading there would not show. Observe "
            "some of their stations again on another line.",
            f"{names} 仅因零漂改正而闭合，其中的读数错误无法发现。请在其他测线中重复观测其部分测点。",
        )
        yield judged("loop_unchecked", "unchecked", names, message, int((~loops["independent"]).sum()), under=limits)


def _failure(loop: Any) -> Text:
    size, limit = f"{loop.misclosure_mgal:+.3f} mGal", f"{loop.limit_mgal:.3f} mGal"
    given, estimated = f"{loop.given_misclosure_mgal:+.3f} mGal", f"{loop.estimated_misclosure_mgal:+z.3f} mGal"
    name = Text("Loop", "闭合环") if loop.kind == "loop" else Text("Route", "附合路线")
    fact = Text(
        f"{name} {loop.loop} miscloses by {size}; the limit is {limit}.",
        f"{name.zh} {loop.loop} 闭合差为 {size}，限差 {limit}。",
    )
    if not math.isnan(loop.estimated_misclosure_mgal):
        fact = Text(
            f"{name} {loop.loop} miscloses by {given} as observed, and by {estimated} with the estimated scale and "
            f"any periodic terms; the limit is {limit}.",
            f"{name.zh} {loop.loop} 的实测闭合差为 {given}，采用估计的格值（含周期项）后为 {estimated}，限差 {limit}。",
        )
    if loop.is_explained:
        remedy = Text(
            "The estimated scale explains it, but was fitted to these same values, and would hide a wrong control "
            "value or reading as well. Confirm it on other known stations, and give it in the meters table: "
            f"{loop.stations}.",
            "估计的格值可以解释该闭合差，但它正是由这些数据求得的，控制点重力值或读数有误时也会被它掩盖。"
            f"请在其他已知点上验证后填入仪器表：{loop.stations}。",
        )
    elif loop.kind == "loop":
        remedy = Text(f"Re-observe its doubtful segments: {loop.stations}.", f"请重测有疑问的测段：{loop.stations}。")
    else:
        remedy = Text(
            f"Check the two control values and the scale factors, then re-observe: {loop.stations}.",
            f"请核对两端控制点的重力值和比例因子，再重测：{loop.stations}。",
        )
    return joined(fact, remedy)
