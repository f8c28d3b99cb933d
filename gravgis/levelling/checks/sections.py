"""Findings on sections: their runs, their repeats and their earlier values."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gravgis.core.arrays import Flags
from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined, name_all, name_some
from gravgis.levelling.checks.common import FullCheck, at_most_by_cause
from gravgis.levelling.net import Solution
from gravgis.levelling.runs import MEAN_ROUNDING_MM
from gravgis.standards import levelling as standard
from gravgis.standards.verdicts import Check, judged

_VARIANTS = {"reciprocal": ".traverse", "leap_frog": ".traverse", "trigonometric": ".trigonometric"}
_GROUNDS = {
    "met": Text("They broke a limit, and a repeat replaces them.", "这些单程超限，已由重测成果取代。"),
    "unsure": Text(
        "They disagree with those used, but no broken limit shows that they are the wrong ones. Find out why, and "
        "switch the wrong runs off.",
        "它们与所采用的结果不符，但没有超限情况可证明其有误。请查明原因，并停用有误的观测。",
    ),
    "broken": Text(
        "Two groups each agree within themselves, and the first value is used. No loop or route shows which is right. "
        "See whether a mark has moved, and switch the wrong runs off.",
        "两组观测各自合限，已采用前一个数值，但没有环线或附合路线可判定哪一组正确。请检查标石是否变动，并停用有误的观测。",
    ),
}


def named_sections(solution: Solution) -> pd.DataFrame:
    """By name, with what the loops say of each, and whether it `needs_two` runs (6.1, 6.8.3)."""
    net, closures = solution.net, solution.closures
    sections, signs = net.sections.assign(is_spur=closures.is_spur), net.graph.signs(closures.walks).tocoo()
    loops = closures.loops.iloc[signs.row]
    change_mm = 1000 * (sections["rival_difference_m"] - sections["difference_m"]).to_numpy()[signs.col]
    with_rival_mm = np.abs(loops["misclosure_mm"].to_numpy() + signs.data * change_mm)
    needs_two = (sections["order"] == 3) | sections["is_spur"] | (sections["method"] != "levelling")
    return sections.assign(
        variant=sections["method"].map(_VARIANTS).fillna(""),
        needs_two=needs_two & (sections["method"] != "river") & sections["against_earlier_mm"].isna(),
        closes=~sections["is_spur"] & ~sections.index.isin(signs.col[~loops["passes"].to_numpy()]),
        rival_miscloses=sections.index.isin(signs.col[with_rival_mm > loops["limit_mm"].to_numpy()]),
    ).set_axis(net.names)


def check_discrepancies(sections: pd.DataFrame, causes: pd.Series) -> Iterator[Finding]:
    demand = Text(
        "A section's two runs agree: their discrepancy over its limit is at most 1.",
        "测段往返测或左右路线高差不符值与限差之比不应大于 1。",
    )
    again = Text(
        "Level the less reliable run again, and add it as a further row.",
        "请重测可靠程度较小的单程，并作为新的一行加入。",
    )
    kept = Text("Their means close their loops, so they may be used.", "其中数满足闭合差要求，仍可采用。")
    twice = sections[sections["discrepancy_mm"].notna() | sections["needs_two"] | sections["is_mean"]]
    is_excused = (twice["method"] == "trigonometric") & twice["closes"]  # GB/T 17942 8.2.6 b
    for (variant, order, excused), own in twice.groupby(["variant", "order", is_excused]):
        remedy = kept if excused else again
        check = FullCheck("section_discrepancy" + variant, demand, remedy, 1, under=order, is_sure=not excused)
        yield from at_most_by_cause(check, own["discrepancy_mm"].abs() / own["limit_mm"], causes)


def check_earlier(sections: pd.DataFrame, known: pd.Index) -> Iterator[Finding]:
    """`known` are the known marks in the net. Without any old section, nothing is said."""
    old = sections[sections["against_earlier_mm"].notna()]
    unchecked = pd.Series(np.nan, known.difference([*old["from_station"], *old["to_station"]]))
    demand = Text(
        "At each known mark an old section agrees with its earlier value: the difference over its limit is at most 1.",
        "在每个已知点应检测一已测测段，其高差之差与限差之比不应大于 1。",
    )
    remedy = Text(
        "Check the other way, and then the next section: a mark may have moved.",
        "请检测另一单程，仍超限则继续向前检测：标石可能已变动。",
    )
    lacking = Text("No section there has an earlier value.", "这些点上没有给出原测高差的测段。")
    for order, own in old.groupby("order"):
        shares = own["against_earlier_mm"].abs() / (standard.AGAINST_EARLIER[order] * np.sqrt(own["length_km"]))
        check = Check("section_moved", demand, remedy, 1, under=order, lacking=lacking)
        yield from check.at_most(pd.concat([shares, unchecked]))


def check_twice(sections: pd.DataFrame, has_micrometer: bool) -> Iterator[Finding]:
    sections = sections[sections["needs_two"]]
    is_sided = sections["is_sided"] & (sections["order"] == 3)
    demand = Text(
        "In the third order, left and right lines need a level with a micrometer, and invar staffs.",
        "三等水准测量只有使用带光学测微器的水准仪和因瓦标尺时，才可作单程双转点观测。",
    )
    remedy = Text(
        "If those were used, give `micrometer`. If not, level back.",
        "若确已使用，请给出 `micrometer`；否则请补测返测。",
    )
    lacks_micrometer = pd.Series(not has_micrometer, sections.index[is_sided], bool)
    yield from Check("section_single.sides", demand, remedy, under=3).never(lacks_micrometer)
    demand = Text(
        "Third order sections, spurs and traverses are observed twice.",
        "三等测段、支线和高程导线均应往返测或双程观测。",
    )
    for (variant, order), own in sections[~is_sided | has_micrometer].groupby(["variant", "order"]):
        is_single = own["discrepancy_mm"].isna()
        remedy = joined(
            Text("Observe the other run.", "请补测另一单程。"), _why_apart(own[is_single & ~own["is_mean"]])
        )
        check = FullCheck("section_single" + variant, demand, remedy, under=order)
        yield from check.never(is_single.astype(float).mask(is_single & own["is_mean"]))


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


def check_rejections(sections: pd.DataFrame, drops_repeat: Flags) -> Iterator[Finding]:
    """6.9 rejects a run that broke a limit, for a repeat. It has no ground for rejecting sound runs, or the repeat."""
    has_rival = sections["rival_difference_m"].notna()
    is_undecided = has_rival & (sections["runs_used"] > 1) & sections["is_spur"]
    is_unfounded = (has_rival | drops_repeat) & ~sections["rival_miscloses"] & ~is_undecided
    sections = sections.assign(outcome=np.select([is_undecided, is_unfounded], ["broken", "unsure"], "met"))
    for (outcome, order), own in sections[sections["runs_used"] < sections["runs"]].groupby(["outcome", "order"]):
        subject, names = name_all(own.index), name_some(map(_left_out, own.itertuples()))
        message = joined(Text(f"Runs were left out: {names}.", f"以下测段有单程被舍去：{names}。"), _GROUNDS[outcome])
        yield judged("section_reobserved", outcome, subject, message, len(own), under=order)
        if outcome == "met":  # a pass is not shown, and nothing may be dropped unseen
            yield judged("section_reobserved.left_out", "noted", subject, message, len(own))


def _left_out(section: Any) -> str:
    values = f"; {section.difference_m:.4f} m / {section.rival_difference_m:.4f} m"
    count = f"{section.runs - section.runs_used}/{section.runs}"
    return f"{section.Index} ({count}{'' if np.isnan(section.rival_difference_m) else values})"


def check_means(sections: pd.DataFrame) -> Iterator[Finding]:
    apart_mm = sections["against_mean_mm"].abs()
    if len(apart_mm := apart_mm[apart_mm > MEAN_ROUNDING_MM + 1e-6]):
        names = name_some(f"{name} ({size_mm:.1f} mm)" for name, size_mm in apart_mm.items())
        message = Text(
            f"A mean that is given differs from its section's runs: {names}. The runs were used. If the mean is of a "
            "re-observation, give its runs too.",
            f"以下测段所给的高差中数与各单程的结果不符：{names}。已采用各单程的高差。若该中数为重测成果，请给出其各单程高差。",
        )
        yield judged("section_mean", "broken", name_all(apart_mm.index), message, apart_mm.max(), unit="mm")


def note_means(sections: pd.DataFrame) -> Finding | None:
    if not len(means := sections.index[sections["is_mean"] & sections["discrepancy_mm"].isna()]):
        return None
    message = Text(
        f"Not checked: the discrepancy of forward and back, and MΔ, for the sections that are given as means "
        f"({len(means)} of {len(sections)}). Give both runs to have them checked.",
        f"{len(sections)} 个测段中有 {len(means)} 个只给出了往返测高差中数，其往返测不符值和 MΔ 未检查。"
        "如需检查，请给出往测和返测高差。",
    )
    return judged("section_unchecked", "noted", name_all(means), message, len(means))
