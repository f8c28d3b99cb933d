"""The figures of meter tests and of absolute gravity."""

from __future__ import annotations

from typing import Any

import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gravgis.core.text import Language, Text, say
from gravgis.symbology.fields import FIELD_TITLES
from gravgis.symbology.legend import BLUE, INK, VERMILION

_MOST_IN_A_LEGEND = 14


def _series(axes: Any, table: pd.DataFrame, x: str, y: str, language: Language, line: str = "-") -> None:
    """One for each meter."""
    for number, (meter, own) in enumerate(table.groupby("meter", sort=False)):
        axes.plot(own[x], own[y], linestyle=line, linewidth=0.8, marker="os^Dv"[number % 5], markersize=3, label=meter)
    axes.set(xlabel=say(FIELD_TITLES[x], language), ylabel=say(FIELD_TITLES[y], language))
    axes.ticklabel_format(axis="y", useOffset=False)
    if table[x].dtype.kind == "M":
        _as_dates(axes)


def _as_dates(axes: Any) -> None:
    axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=8))
    axes.xaxis.set_major_formatter(
        ConciseDateFormatter(
            locator,
            formats=["%Y", "%Y-%m", "%m-%d", "%H:%M", "%H:%M", "%S"],
            zero_formats=["", "%Y", "%m-%d", "%m-%d", "%H:%M", "%H:%M"],
            show_offset=False,
        )
    )


def _legend(figure: Figure, axes: Any) -> None:
    handles, labels = axes.get_legend_handles_labels()
    if 0 < len(labels) <= _MOST_IN_A_LEGEND:
        figure.legend(handles, labels, loc="outside upper center", ncols=5, frameon=False)


def static_drift(curve: pd.DataFrame, figure: Figure, language: Language) -> None:
    for axes, column in zip(figure.subplots(2), ("change_mgal", "departure_mgal"), strict=True):
        _series(axes, curve, "elapsed_h", column, language)
    _legend(figure, axes)


def residuals(table: pd.DataFrame, x: str, y: str, figure: Figure, language: Language) -> None:
    _series(axes := figure.subplots(), table, x, y, language, "none")
    axes.axhline(0, color=INK, linewidth=0.8)
    if table[x].dtype.kind == "f":
        axes.ticklabel_format(axis="x", useOffset=False, style="plain")
    _legend(figure, axes)


def control_charts(chart: pd.DataFrame, figure: Figure, language: Language) -> None:
    meters, terms = chart["meter"].unique(), chart["term"].unique()
    figure.set_figheight(min(0.6 + 1.7 * len(meters), 40))
    panels = figure.subplots(len(meters), len(terms), squeeze=False)
    for meter, row in zip(meters, panels, strict=True):
        for term, axes in zip(terms, row, strict=True):
            own = chart[(chart["meter"] == meter) & (chart["term"] == term)]
            if own.empty:
                axes.set_axis_off()
                continue
            _series(axes, own, "date", "recorded", language)
            for _, series in own.groupby("repairs"):
                axes.plot(series["date"], series[["lower_limit", "upper_limit"]], "--", color=VERMILION, linewidth=0.8)
            out = own[own["passes"].eq(False).fillna(False)]
            axes.plot(out["date"], out["recorded"], "x", color=VERMILION, markersize=9)
            axes.set(title=f"{meter}  {say(FIELD_TITLES[term], language)}", xlabel="", ylabel="")


def absolute_sets(sets: pd.DataFrame, figure: Figure, language: Language) -> None:
    """GB/T 20256-2006 6.7.2 c."""
    course, histogram = figure.subplots(2, height_ratios=(3, 2))
    used, void = sets[sets["is_used"]], sets[~sets["is_used"]]
    label = say(Text("Set less grand mean (µGal)", "组均值残差（µGal）"), language)
    is_paired = used["is_red"].any()
    if is_paired:
        label = say(Text("Less its colour's mean (µGal)", "与同色组均值之差（µGal）"), language)
    for is_red, own in used.groupby("is_red"):
        name = say(Text("Red", "红") if is_red else Text("Blue", "蓝"), language) if is_paired else None
        style = {"fmt": "s" if is_red else "o", "color": VERMILION if is_red else BLUE, "label": name}
        course.errorbar(own["start_utc"], own["residual_ugal"], own["error_ugal"], markersize=3, linewidth=0.7, **style)
    if len(void):
        course.plot(
            void["start_utc"], void["residual_ugal"], "x", color=INK, label=say(Text("Not used", "未采用"), language)
        )
    _legend(figure, course)
    course.axhline(0, color=INK, linewidth=0.8)
    course.set(xlabel=say(FIELD_TITLES["time_utc"], language), ylabel=label)
    _as_dates(course)
    histogram.hist(used["residual_ugal"], bins=11, color=BLUE, edgecolor="white")
    histogram.set(xlabel=label, ylabel=say(Text("Sets", "组数"), language))
    histogram.yaxis.set_major_locator(MaxNLocator("auto", integer=True))
