"""Findings on the sights of height traverses (GB 12898-91 8.1, 8.2) and of trigonometric heights (GB/T 17942 7.1)."""

from __future__ import annotations

from collections.abc import Collection, Iterator

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined, name_all, name_some, names_in
from gravgis.levelling.checks.common import FullCheck, Measure, with_lack
from gravgis.levelling.traverses import Traverse
from gravgis.standards import levelling as standard
from gravgis.standards.verdicts import Check, judged

_AGAIN = Text("Observe it again.", "请重新观测。")
_OR_DECLARE = Text(
    "If it is meant as a trigonometric height and not as the fourth order, write 'trigonometric' in a column 'method'.",
    "若为三角高程而非四等高程导线，请在“方法”列填写“三角高程”。",
)
_ANGLES = Text("The rounds' angles differ by", "垂直角测回差")
_INDEXES = Text("The rounds' index errors differ by", "指标差互差")
_ROUNDS, _TRIGONOMETRIC = "traverse_sight.rounds", "traverse_sight.trigonometric"


def faulty_sights(traverse: Traverse) -> set[int]:
    """The places of its runs with a sight that breaks a limit."""
    sights = _sights(traverse).set_index("run", drop=False)
    broken = [measure.is_broken for measure, _ in _measures(sights, sights["run"])]
    broken += [counts < least for _, counts, least in _counts(sights)]
    return {run for flags in broken for run in flags.index[flags]}


def check_traverse(traverse: Traverse, left_out: Collection[int] = ()) -> Iterator[Finding]:
    """`left_out` are places in its runs."""
    sights = _sights(traverse)[~traverse.run_of_sight.isin(left_out)]
    sights = sights.set_axis(sights["from_station"] + " → " + sights["to_station"])
    ordered = sights[~sights["is_trigonometric"]]
    demand = Text("A traverse serves only the fourth order.", "高程导线只适用于四等水准路线或支线。")
    remedy = Text("Level these, or write 4 in their column 'order'.", "请改用几何水准施测，或在其“等级”列填写 4。")
    yield from Check("traverse_order", demand, remedy, under=3).never(ordered["order"][ordered["order"] == 3] > 0)
    usual = f"{standard.USUAL_SIGHT_M} m"
    demand = Text(f"As a rule, a sight is {usual} at most.", f"视线长度一般不大于 {usual}。")
    remedy = Text("Shorten them where the ground allows.", "地形允许时请缩短视线。")
    check = Check("traverse_sight.usual", demand, remedy, standard.USUAL_SIGHT_M, "m", under=4)
    yield from check.at_most(ordered["level_m"][ordered["level_m"] <= standard.LONGEST_SIGHT_M])
    measures = _measures(sights, sights["from_station"] + " " + sights["side"])
    findings = [finding for measure, remedy in measures for finding in measure.check(remedy, 4)]
    for key, counts, least in _counts(sights):
        demand = Text(f"A vertical angle has {least} rounds.", f"垂直角应观测 {least} 个测回。")
        findings += FullCheck(key, demand, _AGAIN, least, under=4).at_least(counts)
    yield from with_lack(findings, _note_lacking(findings))


def _sights(traverse: Traverse) -> pd.DataFrame:
    return traverse.sights.join(traverse.rounds.round(6)).assign(run=traverse.run_of_sight)


def _counts(sights: pd.DataFrame) -> list[tuple[str, pd.Series, int]]:
    return [
        (_ROUNDS, sights["angles"][~sights["is_trigonometric"]], standard.ANGLE_ROUNDS),
        (_TRIGONOMETRIC, sights["angles"][sights["is_trigonometric"]], standard.TRIGONOMETRIC_ROUNDS),
    ]


def _measures(sights: pd.DataFrame, setup_names: pd.Series) -> list[tuple[Measure, Text]]:
    """Each with its remedy."""
    own, far = sights[~sights["is_trigonometric"]], sights[sights["is_trigonometric"]]
    leaps = sights.assign(name=setup_names.to_numpy())[(sights["side"] != "").to_numpy()].reset_index(drop=True)
    each = leaps.groupby("run")
    unequal_m = (each["level_m"].max() - each["level_m"].min()).set_axis(each["name"].first())
    rows = (
        ("traverse_sight", Text("A vertical angle is", "垂直角"), own["angle_deg"].abs(), standard.STEEPEST_DEG, "°"),
        (
            "traverse_sight.unequal",
            Text("Back and fore sights differ by", "前后视线长度之差"),
            unequal_m.round(6),
            standard.UNEQUAL_SIGHTS_M,
            "m",
        ),
        (
            _ROUNDS,
            Text("The rounds' distances differ by", "斜距测回互差"),
            own["distance_mm"],
            standard.ROUND_DISTANCE_MM,
            "mm",
        ),
        (_ROUNDS, _ANGLES, own["angle_arcsec"], standard.ROUND_ANGLE_ARCSEC, "″"),
        (_ROUNDS, _INDEXES, own["index_arcsec"], standard.ROUND_ANGLE_ARCSEC, "″"),
        (
            _ROUNDS,
            Text("The heights of instrument or target, before and after, differ by", "仪器高、觇牌高测前测后的互差"),
            own["heights_mm"],
            standard.TARGET_HEIGHT_MM,
            "mm",
        ),
        (_TRIGONOMETRIC, _ANGLES, far["angle_arcsec"], standard.TRIGONOMETRIC_ANGLE_ARCSEC, "″"),
        (_TRIGONOMETRIC, _INDEXES, far["index_arcsec"], standard.TRIGONOMETRIC_INDEX_ARCSEC, "″"),
    )
    length = Measure("traverse_sight", Text("A sight is", "视线长度"), own["level_m"], standard.LONGEST_SIGHT_M, "m")
    return [(length, joined(_AGAIN, _OR_DECLARE)), *((Measure(*row), _AGAIN) for row in rows)]


def _note_lacking(findings: Collection[Finding]) -> Finding | None:
    lacking = [name for finding in findings if finding.outcome == "unchecked" for name in names_in(finding.subject)]
    if not lacking:
        return None
    names = name_some(lacking)
    message = Text(
        f"The rounds of these sights are not checked in full: {names}. Give a row for each round, with both faces, two "
        "distances or more, and the heights of instrument and target before and after.",
        f"以下视线的各测回未能全面检查：{names}。请每测回填写一行，给出盘左、盘右、至少两个斜距及测前测后的仪器高和觇牌高。",
    )
    return judged("traverse_unchecked", "noted", name_all(lacking), message, len({*lacking}))
