"""Findings on segments."""

from __future__ import annotations

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy

from gravgis.adjustment.names import segment_names
from gravgis.core.arrays import Floats
from gravgis.core.findings import Finding
from gravgis.core.rules import Rule
from gravgis.core.text import Text, name_all, name_some
from gravgis.standards.orders import GREATEST_REJECTED_SHARE, Limits


def check_connection_errors(segments: pd.DataFrame, results: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    """`results` has a row for each line's result on each segment."""
    limit, clause = limits.connection_error_mgal, limits.cite("connection_error")
    names = segment_names(segments)
    errors, over = segments["error_mgal"], segments["error_mgal"] > limit + 1e-9
    by_segment = results[results["segment"].isin(segments.index[over])].groupby("segment")["difference_mgal"]
    mendable = pd.Series(
        {number: _mended_by_rejection(own.to_numpy(), limit) for number, own in by_segment}, dtype=bool
    )
    demand = Text(
        f"A segment's connection error is at most {limit:g} mGal.", f"测段的联测中误差不大于 {limit:g} mGal。"
    )
    remedy = Text(
        "Add differences. At most a third may be switched off"
        + (f", which would be enough for {name_some(names[mendable.index[mendable]], 5)}." if mendable.any() else "."),
        "请补测；舍去的段差不得超过三分之一"
        + (f"，其中 {name_some(names[mendable.index[mendable]], 5)} 按此舍去后即可合限。" if mendable.any() else "。"),
    )
    yield from Rule("connection_error", clause, demand, remedy, limit, "mGal").at_most(errors.set_axis(names))
    yield from Rule(
        "repeat_error",
        clause,
        Text(
            f"Out and back on one line give a mean within {limit:g} mGal.",
            f"同一测线往返测平均值的中误差不大于 {limit:g} mGal。",
        ),
        Text("Check the readings at both ends, and re-observe.", "请检查两端读数并补测。"),
        limit,
        "mGal",
    ).at_most(segments["repeat_error_mgal"].set_axis(names))


def check_fitted_segments(fitted: pd.DataFrame) -> Iterator[Finding]:
    if len(fitted):
        names = segment_names(fitted)
        message = Text(
            f"As observed, the meters disagree on {name_some(names, 5)}. The estimated scale explains that, but was "
            "fitted there, so a misreading would not show. Compare the meters on more segments.",
            f"各仪器在 {name_some(names, 5)} 上的实测段差互差超限。估计的格值可以解释该差异，但它正是由这些测段求得的，"
            "其中的读数错误无法发现。请在更多测段上比对仪器。",
        )
        yield Finding("segment_unchecked", "warning", name_all(names), message, len(fitted), unit="segments")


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
    names, clause = segment_names(segments), limits.cite("observations")
    by_lacoste = results[results["meter"].isin(lacostes)].groupby("segment")["meter"].agg(["nunique", "size"])
    relaxed = by_lacoste.index[(by_lacoste >= np.array(limits.least_observations(lacoste=True))).all(axis="columns")]
    all_lacoste = results["meter"].isin(lacostes).all()
    meters, differences = limits.least_observations(lacoste=all_lacoste)
    judged = segments.set_axis(names)[all_lacoste | ~segments.index.isin(relaxed)]
    remedy = Text("Observe them again.", "请补测。")
    demand = Text(f"Meters on each segment: at least {meters}.", f"每个测段的仪器台数不少于 {meters}。")
    yield from Rule("meter_count", clause, demand, remedy, meters, "meters").at_least(judged["meters"])
    demand = Text(
        f"Differences for each segment, one a line: at least {differences}.",
        f"每个测段的段差数（每条测线计一个）不少于 {differences}。",
    )
    yield from Rule("difference_count", clause, demand, remedy, differences, "differences").at_least(
        judged["differences"]
    )


def check_rejections(all_results: pd.DataFrame, results: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    """`all_results` are those without any exclusion. A segment that was started afresh is in order again."""
    everything, kept = (_by_pair(table) for table in (all_results, results))
    counts = kept.size().reindex(everything.size().index, fill_value=0)
    share = 1 - counts / everything.size()
    times = everything["start_utc"].agg(lambda own: sorted(own))
    first_kept = kept["start_utc"].min().reindex(share.index)
    afresh = [
        count >= limits.least_observations(lacoste=True)[1] and sum(time >= first for time in own) == count
        for own, first, count in zip(times, first_kept, counts, strict=True)
    ]
    yield from Rule(
        "rejected_share",
        limits.cite("rejection"),
        Text(
            "At most a third of a segment's differences are switched off.",
            "舍去的段差数不大于该测段总段差数的三分之一。",
        ),
        Text(
            "Their earlier observations are void: switch those off too, and start afresh.",
            "这些测段此前的观测无效，请全部停用并重新观测。",
        ),
        GREATEST_REJECTED_SHARE,
    ).at_most(share[(share > 0) & ~np.array(afresh)])


def _by_pair(results: pd.DataFrame) -> DataFrameGroupBy:
    ends = np.sort(results[["from_station", "to_station"]].to_numpy(dtype=object), axis=1)
    return results.groupby(ends[:, 0] + " → " + ends[:, 1])
