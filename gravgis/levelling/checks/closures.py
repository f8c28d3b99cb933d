"""Findings on what many sections show together: misclosures, the discrepancies of lines, and MΔ and MW."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_some
from gravgis.levelling.checks.common import FullCheck, at_most_by_cause
from gravgis.levelling.closures import signed_discrepancies_mm, total_errors_mm
from gravgis.levelling.net import Solution
from gravgis.levelling.sections import accidental_error_mm
from gravgis.standards import levelling as standard
from gravgis.standards.verdicts import Check, judged

_FALSE_ALARM_RATE = 0.01  # of work that is just as good as table 1 permits
_WORST_AGAIN = Text("Level the sections that agree worst again.", "请重测不符值较大的测段。")


def check_loops(solution: Solution, suspects: Sequence[str]) -> Iterator[Finding]:
    """`suspects` are labels. One explains a loop that closes without the blunders, and that it puts the most into."""
    loops, shares_mm = solution.closures.loops, _shares_mm(solution)
    is_explained = (loops["misclosure_mm"] - shares_mm.sum(axis=0)).abs() <= loops["limit_mm"]
    variants, orders = solution.net.sections["method"].to_numpy(), solution.net.sections["order"].to_numpy()
    loops = loops.assign(
        variant=[_variant(set(variants[list(walk.edges)])) for walk in solution.closures.walks],
        lowest=[orders[list(walk.edges)].max() for walk in solution.closures.walks],
    )
    for loop in loops[~loops["passes"]].sort_values("misclosure_ratio", ascending=False).itertuples():
        size, limit = f"{loop.misclosure_mm:+.1f} mm", f"{loop.limit_mm:.1f} mm"
        message = Text(
            f"{loop.loop} miscloses by {size}; the limit is {limit}: {loop.stations}.",
            f"{loop.loop} 闭合差为 {size}，限差 {limit}：{loop.stations}。",
        )
        figures = abs(loop.misclosure_mm), loop.limit_mm, "mm"
        finding = judged("level_misclosure" + loop.variant, "broken", loop.loop, message, *figures, under=loop.lowest)
        own_mm = shares_mm[:, loop.Index] * np.sign(loop.misclosure_mm)
        yield replace(finding, cause=suspects[own_mm.argmax()]) if suspects and is_explained[loop.Index] else finding
    for (variant, order), own in loops[loops["passes"]].groupby(["variant", "lowest"]):
        message = Text(
            f"Levelling loops and routes within their limits: {len(own)}.",
            f"{len(own)} 个水准环线及附合路线的闭合差合限。",
        )
        yield judged("level_misclosure" + variant, "met", name_some(own["loop"]), message, under=order)


def _variant(methods: set[str]) -> str:
    return ".trigonometric" if "trigonometric" in methods else ".traverse" if methods - {"levelling", "river"} else ""


def _shares_mm(solution: Solution) -> Floats:
    """What each suspect puts into each loop."""
    shape = len(solution.effects), len(solution.closures.loops)
    return np.reshape([effect.misclosure_mm for effect in solution.effects], shape)


def check_total_errors(solution: Solution, suspects: Sequence[str]) -> Iterator[Finding]:
    """9.5.3 asks for MW only of many loops. Of fewer, Σ W²/F over the limit's square is tested as χ²."""
    loops, shares_mm = solution.closures.loops, _shares_mm(solution)
    cleared = loops.assign(misclosure_mm=loops["misclosure_mm"] - shares_mm.sum(axis=0))
    for (order, count, error_mm), (*_, left_mm) in zip(total_errors_mm(loops), total_errors_mm(cleared), strict=True):
        key, most = "level_mean_error.total", standard.TOTAL_MM[order]
        if count <= standard.LEAST_FOR_A_MEAN:
            key, most = "level_mean_error.few_loops", most * math.sqrt(stats.chi2.isf(_FALSE_ALARM_RATE, count) / count)
        demand = Text(
            f"MW of order {order}, from {count} loops, is within {most:.3g} mm a kilometre.",
            f"{order} 等水准每公里全中误差 MW（由 {count} 个环求得）不应超过 {most:.3g} mm。",
        )
        is_own = ((loops["kind"] == "loop") & (loops["order"] == order)).to_numpy()
        weights = (shares_mm**2 / loops["length_km"].to_numpy())[:, is_own].sum(axis=1)
        cause = suspects[weights.argmax()] if left_mm <= most < error_mm else ""
        for finding in Check(key, demand, _WORST_AGAIN, most, "mm", under=order).at_most(pd.Series({"MW": error_mm})):
            yield replace(finding, cause=cause)


def check_lines(solution: Solution, failed: Mapping[int, str]) -> Iterator[Finding]:
    """`failed` are the sections whose runs disagree, each with the label of its item of work."""
    sections, rows = solution.net.sections, []
    is_twice, is_mean = _levelled_twice(sections)
    limits_mm, is_sound = sections["limit_mm"].to_numpy(), ~sections.index.isin(list(failed))
    for line in solution.layout.lines:
        edges = np.array(line.walk.edges)
        if (is_twice | is_mean)[edges].sum() > 1:
            signed_mm = signed_discrepancies_mm(solution.net, line.walk)
            share, left = (
                abs(signed_mm[kept].sum()) / (np.linalg.norm(limits_mm[edges[kept]]) or 1)
                for kept in (is_twice[edges], (is_twice & is_sound)[edges])
            )
            share = np.nan if is_mean[edges].any() else share
            rows.append((line.name, line.order, share, _worst(sections, edges, failed) if left <= 1 < share else ""))
    demand = Text(
        "Along a line, the summed discrepancy over its limit is at most 1.",
        "路线高差不符值的累积值与限差之比不应大于 1。",
    )
    remedy = Text("Look for sinking staffs or tripods, and level again.", "请检查标尺或仪器是否下沉，并重测。")
    for order, own in (
        pd.DataFrame(rows, columns=["name", "order", "share", "cause"]).set_index("name").groupby("order")
    ):
        check = FullCheck("section_discrepancy.line", demand, remedy, 1, under=order)
        yield from at_most_by_cause(check, own["share"], own["cause"])


def check_accidental_errors(solution: Solution, failed: Mapping[int, str]) -> Iterator[Finding]:
    """9.5.2: a line of 20 sections has its own MΔ, and shorter ones are taken with the whole net."""
    sections, least = solution.net.sections, standard.LEAST_FOR_A_MEAN
    is_twice, is_mean = _levelled_twice(sections)
    for order, most in standard.ACCIDENTAL_MM.items():
        lines = {own.name: np.array(own.walk.edges) for own in solution.layout.lines if own.order == order}
        groups = {
            f"MΔ {name}": edges[is_twice[edges]] for name, edges in lines.items() if is_twice[edges].sum() >= least
        }
        is_own = (sections["order"] == order).to_numpy()
        if (is_twice & is_own).sum() > sum(map(len, groups.values())):
            groups["MΔ"] = np.flatnonzero(is_twice & is_own)
        for name, edges in groups.items():
            sound = edges[~np.isin(edges, list(failed))]
            error_mm, left_mm = (accidental_error_mm(sections.iloc[own]) for own in (edges, sound))
            cause = _worst(sections, edges, failed) if error_mm > most and not left_mm > most else ""
            for finding in _accidental(order, len(edges)).at_most(pd.Series({name: error_mm})):
                yield replace(finding, cause=cause)
        yield from _accidental(order, 0).at_most(pd.Series(np.nan, solution.net.names[is_mean & is_own]))


def _accidental(order: int, count: int) -> Check:
    """From too few sections it is no verdict."""
    most, is_sure = standard.ACCIDENTAL_MM[order], count >= standard.LEAST_FOR_A_MEAN
    basis = Text(f", from {count} sections,", f"（由 {count} 个测段求得）") if count else Text("", "")
    demand = Text(
        f"MΔ of order {order}{basis} is within {most:g} mm a kilometre.",
        f"{order} 等水准每公里偶然中误差 MΔ{basis.zh}不应超过 {most:g} mm。",
    )
    pool = Text(
        "So few decide nothing: compute it with the net's other lines.", "测段数不足，请与网中其他路线合并计算。"
    )
    remedy = _WORST_AGAIN if is_sure else pool
    return FullCheck("level_mean_error.accidental", demand, remedy, most, "mm", under=order, is_sure=is_sure)


def _levelled_twice(sections: pd.DataFrame) -> tuple[Flags, Flags]:
    """Those that show their discrepancy, and those whose mean hides it."""
    is_levelled, is_shown = (
        (sections["method"] == "levelling").to_numpy(),
        sections["discrepancy_mm"].notna().to_numpy(),
    )
    return is_levelled & is_shown, is_levelled & ~is_shown & sections["is_mean"].to_numpy()


def _worst(sections: pd.DataFrame, edges: Integers, failed: Mapping[int, str]) -> str:
    own = sections.iloc[[edge for edge in edges if edge in failed]]
    return failed[(own["discrepancy_mm"].abs() / own["limit_mm"]).idxmax()] if len(own) else ""
