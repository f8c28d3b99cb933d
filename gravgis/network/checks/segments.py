"""Findings on segments."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from gravgis.adjustment.names import segment_names
from gravgis.core.arrays import Floats
from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_all, name_some
from gravgis.reduction.left_out import rejected_counts
from gravgis.standards.orders import GREATEST_REJECTED_SHARE, Limits
from gravgis.standards.verdicts import Check, judged, source_of


def check_connection_errors(segments: pd.DataFrame, results: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    """`results` has a row for each line's result on each segment."""
    limit = limits.connection_error_mgal
    names = segment_names(segments)
    errors, over = segments["error_mgal"], segments["error_mgal"] > limit + 1e-9
    by_segment = results[results["segment"].isin(segments.index[over])].groupby("segment")["difference_mgal"]
    mendable = pd.Series(
        {number: _mended_by_rejection(own.to_numpy(), limit) for number, own in by_segment}, dtype=bool
    )
    demand = Text(
        f"A segment's connection error is at most {limit:g} mGal.", f"测段的联测中误差不大于 {limit:g} mGal。"
    )
    remedy = Text("Add differences, and then switch off the clear outliers.", "请补测，再舍去明显离群的成果。")
    a_third = Text(
        "Add differences. At most a third may be switched off"
        + (f", which would be enough for {name_some(names[mendable.index[mendable]], 5)}." if mendable.any() else "."),
        "请补测；舍去的段差不得超过三分之一"
        + (f"，其中 {name_some(names[mendable.index[mendable]], 5)} 按此舍去后即可合限。" if mendable.any() else "。"),
    )
    remedy = a_third if source_of("rejected_share", limits) else remedy
    lacking = Text("One difference gives no error.", "只有一个段差时不计算联测中误差。")
    check = Check("connection_error", demand, remedy, limit, "mGal", under=limits, lacking=lacking)
    yield from check.at_most(errors.set_axis(names))


def check_repeats(segments: pd.DataFrame, limit_mgal: float) -> Iterator[Finding]:
    """Where a segment has two lines, the standard's own error decides, and the passes of one can only warn."""
    demand = Text(
        f"Out and back on one line give a mean within {limit_mgal:.3g} mGal.",
        f"同一测线往返测平均值的中误差不大于 {limit_mgal:.3g} mGal。",
    )
    remedy = Text("Check the readings at both ends, and re-observe.", "请检查两端读数并补测。")
    errors_mgal, is_over = segments["repeat_error_mgal"], segments["repeat_error_mgal"] > limit_mgal + 1e-9
    is_alone = is_over & (segments["differences"] == 1)
    for is_sure, rows in ((True, is_alone), (False, ~is_alone)):
        if is_over[rows].any() or not is_over.any():
            check = Check("repeat_error", demand, remedy, limit_mgal, "mGal", is_sure=is_sure)
            yield from check.at_most(errors_mgal[rows].set_axis(segment_names(segments)[rows]))


def check_fitted_segments(fitted: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    if len(fitted):
        names = segment_names(fitted)
        message = Text(
            f"As observed, the meters disagree on {name_some(names, 5)}. The estimated scale explains that, but was "
            "fitted there, so a misreading would not show. Compare the meters on more segments.",
            f"各仪器在 {name_some(names, 5)} 上的实测段差互差超限。估计的格值可以解释该差异，但它正是由这些测段求得的，"
            "其中的读数错误无法发现。请在更多测段上比对仪器。",
        )
        yield judged(
            "segment_unchecked", "unchecked", name_all(names), message, len(fitted), None, "segments", under=limits
        )


def _mended_by_rejection(differences_mgal: Floats, limit_mgal: float) -> bool:
    kept = differences_mgal
    for _ in range(int(len(differences_mgal) * GREATEST_REJECTED_SHARE + 1e-9)):
        kept = np.delete(kept, np.abs(kept - kept.mean()).argmax())
        if kept.std(ddof=1) / np.sqrt(len(kept)) <= limit_mgal:
            return True
    return False


def check_counts(
    segments: pd.DataFrame, results: pd.DataFrame, lacostes: Collection[str], limits: Limits
) -> Iterator[Finding]:
    """The 2000 edition asks less of a segment that LaCoste & Romberg meters have observed often enough."""
    names = segment_names(segments)
    by_lacoste = results[results["meter"].isin(lacostes)].groupby("segment")["meter"].agg(["nunique", "size"])
    relaxed = by_lacoste.index[(by_lacoste >= np.array(limits.least_observations(lacoste=True))).all(axis="columns")]
    all_lacoste = results["meter"].isin(lacostes).all()
    meters, differences = limits.least_observations(lacoste=all_lacoste)
    counted = segments.set_axis(names)[all_lacoste | ~segments.index.isin(relaxed)]
    remedy = Text("Observe them again.", "请补测。")
    demand = Text(f"Meters on each segment: at least {meters}.", f"每个测段的仪器台数不少于 {meters}。")
    of_meters = list(Check("meter_count", demand, remedy, meters, "meters", under=limits).at_least(counted["meters"]))
    demand = Text(
        f"Differences for each segment, one a line: at least {differences}.",
        f"每个测段的段差数（每条测线计一个）不少于 {differences}。",
    )
    check = Check("difference_count", demand, remedy, differences, "differences", under=limits)
    yield from of_meters
    is_explained = (counted["meters"] < meters)[counted["differences"] < differences].all()
    for finding in check.at_least(counted["differences"]):
        yield replace(finding, cause=of_meters[0].label) if is_explained and finding.outcome == "broken" else finding


def check_rejections(all_results: pd.DataFrame | None, results: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    """`all_results` are those of everything that was observed, if anything was left out."""
    shares = pd.Series(dtype=float) if all_results is None else _rejected_shares(all_results, results)
    demand = Text(
        "At most a third of a segment's differences are left out.", "舍去的段差数不大于该测段总段差数的三分之一。"
    )
    remedy = Text(
        "Their earlier observations are void: switch those off too, and start afresh.",
        "这些测段此前的观测无效，请全部停用并重新观测。",
    )
    yield from Check("rejected_share", demand, remedy, GREATEST_REJECTED_SHARE, under=limits).at_most(shares)
    if shares.empty and source_of("rejected_share", limits):
        message = Text(
            "The data given leave out no difference of a segment in use, other than before starting it afresh.",
            "所给数据中，所用测段均未舍去段差，或已重新观测。",
        )
        yield judged("rejected_share", "met", "all", message, 0, GREATEST_REJECTED_SHARE, under=limits)


def _rejected_shares(all_results: pd.DataFrame, results: pd.DataFrame) -> pd.Series:
    kept = _by_pair(results)
    rejected = rejected_counts(_by_pair(all_results), kept)
    return (rejected / (rejected + kept.groupby(level=0).size()))[rejected > 0]


def _by_pair(results: pd.DataFrame) -> pd.DataFrame:
    ends = np.sort(results[["from_station", "to_station"]].to_numpy(dtype=object), axis=1)
    return results.set_axis(ends[:, 0] + " → " + ends[:, 1])
