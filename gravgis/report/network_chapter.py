"""A network in the report: its routes, closures, drift and residuals."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import tzinfo
from typing import IO

import numpy as np
import pandas as pd

from gravgis.core.text import Language, Text, say
from gravgis.network.layers import NetworkLayers
from gravgis.report.canvas import bounds_with_margin, map_sheet
from gravgis.report.charts import COLOURS
from gravgis.report.document import Block, Heading, Paragraph, Picture, Table
from gravgis.report.plots import WIDTH, Panel, Plots
from gravgis.symbology import network as styles
from gravgis.symbology.fields import FIELD_TITLES
from gravgis.symbology.legend import BLUE, VERMILION

_MOST_DRIFT_PLOTS, _PLOTS_A_ROW = 24, 4
_MOST_METERS_NAMED = 10
_EPOCH = pd.Timestamp("2000-01-01")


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
    yield Picture(
        _drift_rates(lines, zone, language),
        Text("The drift of each line that closes or connects.", "各闭合或附合测线的零漂率。"),
    )
    count = min(len(worst), _MOST_DRIFT_PLOTS)
    yield Picture(
        _drifts(network.line_sheets, list(worst["line"][:count]), language),
        Text(
            f"Set-ups against the adjusted gravity, on the {count} of {len(worst):,} lines that fit worst. The dashed "
            "line is the drift that was taken out. A lone point is a misreading, and a step is a tare.",
            f"{len(worst):,} 条测线中改正数最大的 {count} 条：观测值与平差值之差。虚线为已扣除的零漂；"
            "孤立点为读数错误，台阶为掉格。",
        ),
        is_tall=True,
    )
    columns = "line kind from_station to_station setups duration_h misclosure_mgal drift_mgal_h"
    yield Table.of(Text("Lines, those that fit worst first.", "测线，按最大改正数排列。"), worst, columns, 30)
    yield Heading(Text("Residuals and errors", "改正数与精度"))
    yield Picture(
        _residuals(network, language),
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


def _drift_rates(lines: pd.DataFrame, zone: tzinfo, language: Language) -> bytes:
    closed, plots = lines[lines["kind"] != "open"], Plots(220)
    days = (closed["start_utc"].dt.tz_convert(zone).dt.tz_localize(None) - _EPOCH) / pd.Timedelta(days=1)
    whole_days = [np.floor(days.min()), np.ceil(days.max())]
    panel = Panel(plots, (64, 8, WIDTH - 170, 185), whole_days, closed["drift_mgal_h"], _date)
    panel.titles("", say(FIELD_TITLES["drift_mgal_h"], language))
    for number, (meter, own) in enumerate(closed.groupby("meter")):
        colour = COLOURS[number % len(COLOURS)]
        panel.marks(days[own.index], own["drift_mgal_h"], colour, number)
        if closed["meter"].nunique() <= _MOST_METERS_NAMED:
            plots.marks(WIDTH - 92, 16 + 18 * number, colour, number)
            plots.text(WIDTH - 82, 20 + 18 * number, meter, anchor="start")
    return plots.svg()


def _date(days: float) -> str:
    return f"{_EPOCH + pd.Timedelta(days=days):%Y-%m-%d}"


def _drifts(sheets: pd.DataFrame, names: Sequence[str], language: Language) -> bytes:
    across, down = (WIDTH - 20) / _PLOTS_A_ROW, 120
    height = -(-len(names) // _PLOTS_A_ROW) * down
    plots = Plots(height + 20)
    for place, name in enumerate(names):
        (row, column), sheet = divmod(place, _PLOTS_A_ROW), sheets[sheets["line"] == name]
        left, top, hours, drift_mgal = 58 + column * across, 16 + row * down, sheet["moving_h"], -sheet["drift_mgal"]
        seen_mgal = drift_mgal - sheet["residual_mgal"]
        panel = Panel(plots, (left, top, across - 46, down - 36), hours, [drift_mgal, seen_mgal])
        panel.dashes(hours, drift_mgal)
        panel.marks(hours, seen_mgal, BLUE)
        plots.text(left + (across - 46) / 2, top - 4, name, 11)
    plots.text(WIDTH / 2, height + 14, say(FIELD_TITLES["moving_h"], language))
    plots.text(12, height / 2, "mGal", angle=-90)
    return plots.svg()


def _residuals(network: NetworkLayers, language: Language) -> bytes:
    plots, new = Plots(230), network.stations[~network.stations["is_control"]]
    shown = ((network.observations["residual_mgal"], VERMILION), (new["gravity_sd_mgal"], BLUE))
    for place, (values, colour) in enumerate(shown):
        counts, edges = np.histogram(np.round(values.dropna(), 6), 40)
        panel = Panel(plots, (62 + place * WIDTH / 2, 8, WIDTH / 2 - 76, 180), edges, [0, *counts], is_count=True)
        panel.bars(edges, counts, colour)
        panel.titles(say(FIELD_TITLES[values.name], language), say(Text("Number", "个数"), language))
    return plots.svg()
