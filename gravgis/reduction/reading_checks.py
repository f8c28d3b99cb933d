"""Findings on which readings made the set-ups' values, and on what the meters say of them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import tzinfo

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, counted, joined, name_all, name_some
from gravgis.reduction.quality import quality_figures
from gravgis.reduction.setups import Setups
from gravgis.reduction.timing.zones import local_time
from gravgis.standards.orders import READING_SPREAD
from gravgis.standards.verdicts import judged

_REASONS = {
    "settling": Text("while the meter settled", "仪器尚未稳定"),
    "reobserved": Text("re-observed", "已重测"),
    "disagrees": Text("at odds with the others", "与其余读数不符"),
    "poor": Text("poor by the meter's own figures", "仪器自检指标不佳"),
}
_FIGURES = {
    "meter_sd_mgal": Text("SD {:.3f} mGal", "标准差 {:.3f} mGal"),
    "tilt_arcsec": Text("tilt {:.0f}″", "倾斜 {:.0f}″"),
    "rejected_samples": Text("{:.0f} samples rejected", "剔除采样 {:.0f} 个"),
}
_MOST_NAMED = 5


def check_choices(setups: Setups, zone: tzinfo) -> Iterator[Finding]:
    yield from _check_settling(setups, zone)
    yield from _check_quality(setups, zone)
    yield from _check_left_out(setups)


def _check_settling(setups: Setups, zone: tzinfo) -> Iterator[Finding]:
    moving = setups.table[~setups.table["is_settled"]].set_index("setup")
    if moving.empty:
        return
    series = setups.readings[setups.readings["left_out_as"] != "resting"].groupby("setup")["reduced_mgal"]
    change_mgal = (series.last() - series.first())[moving.index].sort_values(key=abs, ascending=False)
    listed = _listed(moving, change_mgal.index, zone, (f"{change:+.3f} mGal" for change in change_mgal))
    message = Text(
        f"The readings were still rising or falling when the meter was stopped: {listed}. The last of them were used, "
        "and may be short of the true value. Re-observe, and let the meter settle.",
        f"停止观测时读数仍在持续上升或下降：{listed.zh}。已采用最后的读数，但可能仍未达到稳定值。请待仪器稳定后重测。",
    )
    subject = name_all(moving["station"][change_mgal.index])
    yield judged("reading_unsettled", "broken", subject, message, abs(change_mgal.iloc[0]), unit="mGal")


def _check_quality(setups: Setups, zone: tzinfo) -> Iterator[Finding]:
    used = setups.readings[setups.readings["is_used"] & setups.readings["is_poor"]]
    if used.empty:
        return
    table, ratios = setups.table.set_index("setup"), quality_figures(used).groupby(used["setup"]).max()
    worst_first = ratios.max(axis="columns").sort_values(ascending=False, kind="stable").index

    def figures(setup: int) -> Text:
        over = [(table[name][setup], words) for name, words in _FIGURES.items() if ratios[name][setup] > 1]
        return joined(*(Text(words.format(value), words.zh.format(value)) for value, words in over), en=", ", zh="，")

    listed = _listed(table, worst_first, zone, map(figures, worst_first))
    message = Text(
        f"By the meter's own figures, it was shaken or off level: {listed}. There were no better readings, so these "
        "were used. Re-observe on firmer ground.",
        f"仪器自检指标表明观测时有震动或未整平：{listed.zh}。因没有更好的读数，已予采用；请在稳固处重测。",
    )
    yield judged("reading_quality", "broken", name_all(table["station"][worst_first]), message, len(worst_first))


def _listed(table: pd.DataFrame, numbers: pd.Index, zone: tzinfo, details: Iterable[str]) -> Text:
    named = [
        joined(f"{setup.station} ({setup.meter}, {local_time(setup.time_utc, zone)}: ", detail, ")", en="", zh="")
        for setup, detail in zip(table.loc[numbers[:_MOST_NAMED]].itertuples(), details, strict=False)
    ]
    more = len(numbers) - len(named)
    return joined(*named, f"… (+{more})" if more else "", en="; ", zh="；")


def _check_left_out(setups: Setups) -> Iterator[Finding]:
    """It warns only where the choice matters, so that trimming a noisy series does not drown the rest."""
    readings = setups.readings[setups.readings["left_out_as"] != "resting"]
    readings = readings[readings["setup"].isin(readings["setup"][~readings["is_used"]])]
    if readings.empty:
        return
    table = setups.table.set_index("setup")
    errors_mgal = (readings["reduced_mgal"] - readings["setup"].map(table["reduced_mgal"])).groupby(readings["setup"])
    moved_mgal = errors_mgal.mean().abs().sort_values(ascending=False, kind="stable")
    matters = moved_mgal > READING_SPREAD
    named = moved_mgal.index[matters] if matters.any() else moved_mgal.index
    stations, counts = table["station"][named], readings["left_out_as"][~readings["is_used"]].value_counts()
    why = joined(
        *(Text(f"{count} {_REASONS[word]}", f"{_REASONS[word].zh} {count} 个") for word, count in counts.items()),
        en=", ",
        zh="，",
    )
    count, worst_mgal = int(counts.sum()), moved_mgal.iloc[0]
    message = Text(
        f"Left out of their set-ups' values: {counted(count, 'reading')} ({why}). That moves a value by up to "
        f"{worst_mgal:.3f} mGal, most at {name_some(stations)}.",
        f"共有 {count} 个读数未计入中数（{why.zh}），中数因此最多改变 {worst_mgal:.3f} mGal，"
        f"以测点 {name_some(stations)} 为最大。",
    )
    yield judged(
        "reading_left_out",
        "noted" if matters.any() else "met",
        name_all(stations),
        message,
        count,
        None,
        "readings",
    )
