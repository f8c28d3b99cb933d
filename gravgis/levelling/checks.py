"""Findings on a levelling net."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from gravgis.adjustment.names import segment_names
from gravgis.core.findings import Finding
from gravgis.core.rules import Rule
from gravgis.core.text import Text, joined, name_all, name_some
from gravgis.levelling.net import Net
from gravgis.levelling.runs import MEAN_ROUNDING_MM
from gravgis.levelling.sections import accidental_errors_mm
from gravgis.standards import levelling as standard
from gravgis.standards.levelling import cite

_CLAUSES = {"levelling": cite("table 9"), "trigonometric": f"{standard.TRIANGULATION_STANDARD} 8.2.6"}


def check_net(net: Net, known: pd.Index) -> Iterator[Finding]:
    yield from _check_suspects(net)
    yield from _check_loops(net.loops)
    sections = net.sections.set_axis(segment_names(net.sections))
    yield from _check_sections(sections)
    yield from _check_repeats(sections)
    yield from _note_means(sections)
    lines = net.lines.set_index("line")
    demand = Text(
        "Along a line, the summed discrepancy over its limit is at most 1.",
        "路线高差不符值的累积值与限差之比不应大于 1。",
    )
    remedy = Text("Look for sinking staffs or tripods, and level again.", "请检查标尺或仪器是否下沉，并重测。")
    yield from Rule("section_discrepancy", cite("table 9"), demand, remedy, 1).at_most(
        (lines["discrepancy_mm"].abs() / lines["limit_mm"]).dropna()
    )
    if len(unused := known.difference(net.benchmarks["station"])):
        names = name_some(unused)
        message = Text(
            f"No section reaches these known benchmarks: {names}. Check their ids.",
            f"以下已知水准点未与任何测段相连：{names}。请核对点号。",
        )
        yield Finding("benchmark_unused", "warning", name_all(unused), message, len(unused))
    yield from _check_mean_errors(net)
    yield from _check_lengths(net.lines)
    if len(unplaced := net.benchmarks["station"][net.benchmarks["lat"].isna()]):
        names = name_some(unplaced)
        message = Text(
            f"No position for {names}. They are not on the map, and their normal-height correction is interpolated, or "
            "left out if no mark has one.",
            f"{names} 没有坐标，不在图上显示；其正常水准面不平行改正由相邻点内插，若各点均无坐标则不作改正。",
        )
        yield Finding(
            "level_position_missing", "warning", name_all(unplaced), message, len(unplaced), clause=cite("9.5.1")
        )


def _check_suspects(net: Net) -> Iterator[Finding]:
    names = segment_names(net.sections)
    for suspect in net.suspects:
        sections, marks, size = (
            name_some(names[suspect.sections], 6),
            name_some(suspect.benchmarks),
            f"{suspect.size_mm:.0f} mm",
        )
        in_sections = Text(f"Level again, in this order: {sections}.", f"请依次重测：{sections}。") if sections else ""
        in_marks = Text(f"Check the known height of {marks}.", f"请核对 {marks} 的已知高程。") if marks else ""
        lead = Text(f"An error of about {size} explains the misclosures.", f"约 {size} 的粗差可解释闭合差。")
        advice = (in_marks, in_sections) if suspect.is_benchmark_first else (in_sections, in_marks)
        subject = marks if suspect.is_benchmark_first else name_all(names[suspect.sections])
        yield Finding(
            "suspect_section",
            "warning",
            subject,
            joined(lead, *advice),
            suspect.size_mm,
            unit="mm",
            clause=cite("6.9 d"),
        )


def _check_loops(loops: pd.DataFrame) -> Iterator[Finding]:
    for loop in loops[~loops["passes"]].sort_values("misclosure_ratio", ascending=False).itertuples():
        size, limit = f"{loop.misclosure_mm:+.1f} mm", f"{loop.limit_mm:.1f} mm"
        message = Text(
            f"{loop.loop} miscloses by {size}; the limit is {limit}: {loop.stations}.",
            f"{loop.loop} 闭合差为 {size}，限差 {limit}：{loop.stations}。",
        )
        yield Finding(
            "level_misclosure",
            "fail",
            loop.loop,
            message,
            abs(loop.misclosure_mm),
            loop.limit_mm,
            "mm",
            cite("table 9"),
        )
    if passed := int(loops["passes"].sum()):
        message = Text(
            f"Levelling loops and routes within their limits: {passed}.", f"{passed} 个水准环线及附合路线的闭合差合限。"
        )
        yield Finding(
            "level_misclosure", "pass", name_some(loops["loop"][loops["passes"]]), message, clause=cite("table 9")
        )


def _check_sections(sections: pd.DataFrame) -> Iterator[Finding]:
    demand = Text(
        "A section's two runs agree: their discrepancy over its limit is at most 1.",
        "测段往返测或左右路线高差不符值与限差之比不应大于 1。",
    )
    remedy = Text(
        "Level the less reliable run again, and add it as a further row.",
        "请重测可靠程度较小的单程，并作为新的一行加入。",
    )
    for method, own in sections.groupby("method"):
        rule = Rule("section_discrepancy", _CLAUSES.get(method, cite("table 12")), demand, remedy, 1)
        yield from rule.at_most(own["discrepancy_mm"].abs() / own["limit_mm"])
    allowed_mm = sections["order"].map(standard.AGAINST_EARLIER) * np.sqrt(sections["length_km"])
    demand = Text(
        "An old section agrees with its earlier value: the difference over its limit is at most 1.",
        "检测已测测段高差之差与限差之比不应大于 1。",
    )
    remedy = Text(
        "Check the other way, and then the next section: a mark may have moved.",
        "请检测另一单程，仍超限则继续向前检测：标石可能已变动。",
    )
    yield from Rule("section_moved", cite("6.7.2"), demand, remedy, 1).at_most(
        (sections["against_earlier_mm"].abs() / allowed_mm).dropna()
    )
    needs_two = ((sections["order"] == 3) | sections["is_spur"] | (sections["method"] != "levelling")) & (
        sections["method"] != "river"
    )
    needs_two &= sections["against_earlier_mm"].isna() & ~sections["is_mean"]  # 6.8.3
    demand = Text(
        "Third order sections, spurs and traverses are observed twice.",
        "三等测段、支线和高程导线均应往返测或双程观测。",
    )
    remedy = joined(
        Text("Observe the other run.", "请补测另一单程。"),
        _why_apart(sections[needs_two & sections["discrepancy_mm"].isna()]),
    )
    yield from Rule("section_single", cite("6.1"), demand, remedy).never(sections["discrepancy_mm"][needs_two].isna())


def _why_apart(singles: pd.DataFrame) -> Text | str:
    """Of single runs that join the same marks, and so look like forward and back."""
    ends = singles[["from_station", "to_station"]].to_numpy()
    apart = singles[pd.Series([frozenset(own) for own in ends], dtype=object).duplicated(keep=False).to_numpy()]
    if apart.empty:
        return ""
    names = name_some(f"{own.from_station} → {own.to_station} ({own.length_km:.2f} km)" for own in apart.itertuples())
    return Text(
        f"These join the same marks, but differ in length, order or section, so they were taken for separate ways: "
        f"{names}. If they are one section's runs, give them instead in a table of sections, with one length.",
        f"以下单程的起止点相同，但长度、等级或测段号不同，已视为不同的路线：{names}。"
        "若属同一测段，请改用测段高差表给出，并填写同一距离。",
    )


def _check_repeats(sections: pd.DataFrame) -> Iterator[Finding]:
    has_rival, clause = sections["rival_difference_m"].notna() & (sections["runs_used"] > 1), cite("6.9")
    if len(thinned := sections[(sections["runs_used"] < sections["runs"]) & ~has_rival]):
        counts = zip(thinned.index, thinned["runs"], thinned["runs_used"], strict=True)
        names = name_some(f"{name} ({runs - used}/{runs})" for name, runs, used in counts)
        message = Text(
            f"Runs that disagree with those used, or whose set-ups are faulty, were left out: {names}.",
            f"以下测段中与所采用结果不符或测站观测有误的单程已舍去：{names}。",
        )
        yield Finding("section_reobserved", "warning", name_all(thinned.index), message, len(thinned), clause=clause)
    for is_spur, own in sections[has_rival].groupby("is_spur"):
        names = name_some(
            f"{row.Index} ({row.difference_m:.4f} m / {row.rival_difference_m:.4f} m)" for row in own.itertuples()
        )
        lead = Text(
            f"Two groups of runs each agree within themselves, but not with each other: {names}. The first value "
            "is used; a later whole pair replaces earlier runs.",
            f"以下测段有两组观测各自合限，但两组之间不符：{names}。已采用前一个数值；完整的重测成果取代原测成果。",
        )
        advice = Text(
            "No loop or route shows which is right. See whether a mark has moved, and switch the wrong runs off.",
            "没有环线或附合路线可判定哪一组正确。请检查标石是否变动，并停用有误的观测。",
        )
        message, names = joined(lead, advice if is_spur else ""), name_all(own.index)
        yield Finding("section_reobserved", "fail" if is_spur else "warning", names, message, len(own), clause=clause)


def _note_means(sections: pd.DataFrame) -> Iterator[Finding]:
    apart_mm = sections["against_mean_mm"].abs()
    if len(apart_mm := apart_mm[apart_mm > MEAN_ROUNDING_MM + 1e-6]):
        names = name_some(f"{name} ({size_mm:.1f} mm)" for name, size_mm in apart_mm.items())
        message = Text(
            f"A mean that is given differs from its section's runs: {names}. The runs were used. If the mean is of a "
            "re-observation, give its runs too.",
            f"以下测段所给的高差中数与各单程的结果不符：{names}。已采用各单程的高差。若该中数为重测成果，请给出其各单程高差。",
        )
        yield Finding("section_mean", "warning", name_all(apart_mm.index), message, apart_mm.max(), unit="mm")
    if len(means := sections.index[sections["is_mean"] & sections["discrepancy_mm"].isna()]):
        message = Text(
            f"Not checked: the discrepancy of forward and back, and MΔ, for the sections that are given as means "
            f"({len(means)} of {len(sections)}). Give both runs to have them checked.",
            f"{len(sections)} 个测段中有 {len(means)} 个只给出了往返测高差中数，其往返测不符值和 MΔ 未检查。"
            "如需检查，请给出往测和返测高差。",
        )
        yield Finding("section_unchecked", "warning", name_all(means), message, len(means), clause=cite("9.5.2"))


def total_errors_mm(loops: pd.DataFrame) -> Iterator[tuple[int, int, float]]:
    """For each order: how many loops it has to itself, and M_W of eq. 6."""
    for order, own in loops[(loops["kind"] == "loop") & (loops["order"] > 0)].groupby("order"):
        yield order, len(own), math.sqrt((own["misclosure_mm"] ** 2 / own["length_km"]).mean())


def _check_mean_errors(net: Net) -> Iterator[Finding]:
    """From too few sections or loops they are no verdict, so they only warn."""
    remedy = Text("Level the sections that agree worst again.", "请重测不符值较大的测段。")
    for name, errors, limits, least in (
        ("MΔ", accidental_errors_mm(net.sections), standard.ACCIDENTAL_MM, standard.LEAST_FOR_A_MEAN),
        ("MW", total_errors_mm(net.loops), standard.TOTAL_MM, standard.LEAST_FOR_A_MEAN + 1),
    ):
        for order, count, error_mm in errors:
            most = limits[order]
            demand = Text(
                f"{name} of order {order}, from {count}, is within {most:g} mm a kilometre.",
                f"{order} 等水准每公里中误差 {name}（由 {count} 项求得）不应超过 {most:g} mm。",
            )
            rule = Rule(
                "level_mean_error", cite("3.6"), demand, remedy, most, "mm", "fail" if count >= least else "warning"
            )
            yield from rule.at_most(pd.Series({name: error_mm}))


def _check_lengths(lines: pd.DataFrame) -> Iterator[Finding]:
    kinds = {
        "route": Text("A single route", "单独的附合路线"),
        "loop": Text("A single loop", "单独的环线"),
        "link": Text("A line between junctions", "结点间的路线"),
    }
    is_relaxed = lines["is_mountain"] & (lines["order"] == 4)
    for (kind, order, relaxed), own in lines.groupby(["kind", "order", is_relaxed]):
        if kind in kinds:
            most = standard.LONGEST_KM[kind][order]
            demand = Text(
                f"{kinds[kind]} of order {order} is at most {most} km.",
                f"{order} 等水准{kinds[kind].zh}不应超过 {most} km。",
            )
            remedy = Text("Tie it to a further benchmark.", "请增加连测的水准点。")
            rule = Rule("level_length", cite("3.1"), demand, remedy, most, "km", "warning" if relaxed else "fail")
            yield from rule.at_most(own.set_index("line")["length_km"])
