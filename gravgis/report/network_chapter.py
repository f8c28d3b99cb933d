"""A network in the report: its routes, closures, drift and residuals."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import tzinfo
from typing import IO

import numpy as np
import pandas as pd

from gravgis.core.text import Language, Text, say
from gravgis.network.layers import NetworkLayers
from gravgis.report.canvas import bounds_with_margin, drawable, map_sheet
from gravgis.report.charts import chart
from gravgis.report.document import Block, Heading, Paragraph, Picture, Table
from gravgis.symbology import network as styles
from gravgis.symbology.fields import FIELD_TITLES
from gravgis.symbology.legend import BLUE, INK, VERMILION

_MOST_DRIFT_PLOTS, _PLOTS_A_ROW = 24, 4
_MOST_METERS_NAMED = 10


def network_blocks(
    network: NetworkLayers, zone: tzinfo, closure_map: bytes | None, language: Language
) -> Iterator[Block]:
    if closure_map:
        caption = Text("Connection routes.", "联测路线图。")
        yield Picture.drawn(lambda file: _draw_routes(file, network, language), caption)
    yield Heading(Text("Closures", "闭合差"))
    if closure_map:
        yield Picture(
            closure_map,
            Text("Misclosures over their limits, and the segments' residuals.", "闭合差与限差之比，及各测段改正数。"),
        )
    if network.loops.empty:
        yield Paragraph(Text("There is no loop, and no route between control stations.", "没有闭合环或附合路线。"))
    yield Table.of(
        Text("Loops and routes, worst first.", "闭合环及附合路线，按闭合差与限差之比排列。"),
        network.loops.sort_values("misclosure_ratio", ascending=False, kind="stable"),
        "loop segments misclosure_mgal limit_mgal misclosure_ratio passes stations",
    )
    yield Heading(Text("Drift", "零漂"))
    lines = network.lines[network.lines["exclusion_row"] == 0]
    worst = lines.sort_values("greatest_residual_mgal", ascending=False, kind="stable")
    yield Picture.drawn(
        lambda file: _draw_drift_rates(file, lines, zone, language),
        Text("The drift of each line that closes or connects.", "各闭合或附合测线的零漂率。"),
    )
    count = min(len(worst), _MOST_DRIFT_PLOTS)
    yield Picture.drawn(
        lambda file: _draw_drifts(file, network, worst.head(count), language),
        Text(
            f"Set-ups against the adjusted gravity, on the {count} of {len(worst):,} lines that fit worst. The dashed "
            "line is the drift that was taken out. A lone point is a misreading, and a step is a tare.",
            f"{len(worst):,} 条测线中改正数最大的 {count} 条：观测值与平差值之差。虚线为已扣除的零漂；"
            "孤立点为读数错误，台阶为掉格。",
        ),
    )._replace(is_tall=True)
    columns = "line kind from_station to_station setups duration_h misclosure_mgal drift_mgal_h"
    yield Table.of(Text("Lines, those that fit worst first.", "测线，按最大改正数排列。"), worst, columns, 30)
    yield Heading(Text("Residuals and errors", "改正数与精度"))
    yield Picture.drawn(
        lambda file: _draw_residuals(file, network, language),
        Text(
            "The observations' residuals, and the stations' standard errors.", "观测值改正数及各点重力值中误差的分布。"
        ),
    )
    yield Table.of(
        Text("The greatest standardised residuals.", "标准化残差最大的观测值。"),
        network.observations.dropna(subset="standardised_residual")
        .sort_values("standardised_residual", key=abs, ascending=False)
        .head(10),
        "meter line station from_station to_station residual_mgal standardised_residual",
    )
    doubtful = network.stations[network.stations["is_doubtful"]]
    yield Table.of(
        Text("Doubtful stations.", "存疑的测点。"), doubtful, "station gravity_mgal gravity_sd_mgal doubt", 30
    )
    yield Table.of(Text("Meters.", "各仪器的精度和比例因子。"), network.meters)
    yield Table.of(
        Text("Estimated terms.", "估计的仪器参数。"),
        network.terms[network.terms["term"] != "drift"],
        "meter term degree period value sd unit",
    )
    control = network.stations[network.stations["is_control"]]
    yield Table.of(
        Text("Control stations, as adjusted.", "控制点的平差值。"),
        control,
        "station name gravity_mgal gravity_sd_mgal",
        20,
    )


def _draw_routes(file: IO[bytes], network: NetworkLayers, language: Language) -> None:
    title = Text(f"Connection routes: {len(network.lines):,} lines", f"联测路线：{len(network.lines):,} 条测线")
    with map_sheet(file, title, bounds_with_margin(network.stations), language) as (panel,):
        panel.layer(network.lines, styles.LINES)
        panel.layer(network.stations, styles.STATIONS)
        placed = network.stations.dropna(subset="lon")
        panel.name_stations(placed if len(placed) <= 40 else placed[placed["is_control"]].head(40))
        panel.legend()


def _draw_drift_rates(file: IO[bytes], lines: pd.DataFrame, zone: tzinfo, language: Language) -> None:
    with chart(file, (7, 2.4), language) as (figure, language):
        axes, closed = figure.subplots(), lines[lines["kind"] != "open"]
        for number, (meter, own) in enumerate(closed.groupby("meter")):
            marker = "osD^v"[number % 5]
            start = own["start_utc"].dt.tz_convert(zone).dt.tz_localize(None)
            axes.plot(start, own["drift_mgal_h"], marker, ms=3.5, label=drawable(meter))
        axes.set_ylabel(say(FIELD_TITLES["drift_mgal_h"], language))
        if 0 < closed["meter"].nunique() <= _MOST_METERS_NAMED:
            figure.legend(loc="outside right upper", frameon=False)


def _draw_drifts(file: IO[bytes], network: NetworkLayers, lines: pd.DataFrame, language: Language) -> None:
    rows, sheets = -(-len(lines) // _PLOTS_A_ROW), network.line_sheets
    with chart(file, (7.4, 1.25 * rows + 0.5), language) as (figure, language):
        for place, line in enumerate(lines.itertuples(), 1):
            axes, sheet = figure.add_subplot(rows, _PLOTS_A_ROW, place), sheets[sheets["line"] == line.line]
            drift_mgal = -sheet["drift_mgal"]
            axes.plot(sheet["moving_h"], drift_mgal, "--", color=INK, lw=0.8)
            axes.plot(sheet["moving_h"], drift_mgal - sheet["residual_mgal"], "o", color=BLUE, ms=2.5)
            axes.set_title(drawable(line.line), fontsize=8, pad=2)
            axes.tick_params(labelsize=7)
        figure.supxlabel(say(FIELD_TITLES["moving_h"], language), fontsize=9)
        figure.supylabel("mGal", fontsize=9)


def _draw_residuals(file: IO[bytes], network: NetworkLayers, language: Language) -> None:
    with chart(file, (7, 2.4), language) as (figure, language):
        new = network.stations[~network.stations["is_control"]]
        for axes, values, colour in zip(
            figure.subplots(1, 2),
            (network.observations["residual_mgal"], new["gravity_sd_mgal"]),
            (VERMILION, BLUE),
            strict=True,
        ):
            axes.hist(np.round(values.dropna(), 6), 40, color=colour)
            axes.set(xlabel=say(FIELD_TITLES[values.name], language), ylabel=say(Text("Number", "个数"), language))
            axes.locator_params("x", nbins=5)
