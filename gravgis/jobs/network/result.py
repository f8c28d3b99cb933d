"""An adjusted network, and its files."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from gravgis.core.text import Language, Text
from gravgis.io.outputs.geopackage import Layer, write_geopackage
from gravgis.jobs.common.results import Figure, Result
from gravgis.jobs.network.options import NETWORK
from gravgis.network.layers import NetworkLayers
from gravgis.standards.orders import Limits
from gravgis.symbology import network as styles

if TYPE_CHECKING:
    from gravgis.report.document import Block
    from gravgis.report.workbook import Sheet


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Network(Result, NetworkLayers):
    definition = NETWORK

    limits: Limits
    control: pd.DataFrame
    readings: pd.DataFrame
    zone: tzinfo  # of the books

    def summary(self) -> list[Figure]:
        kinds, adjustment = self.loops["kind"], self.adjustment
        return [
            Figure("stations", Text("Stations", "测点数"), len(self.stations)),
            Figure("setups", Text("Set-ups", "测站观测数"), len(self.setups)),
            Figure("lines", Text("Lines", "测线数"), len(self.lines)),
            Figure("segments", Text("Segments", "测段数"), len(self.segments)),
            Figure("loops", Text("Loops", "闭合环数"), int((kinds == "loop").sum())),
            Figure("routes", Text("Routes between control", "附合路线数"), int((kinds == "route").sum())),
            Figure("loops_failed", Text("Over the limit", "闭合差超限数"), int((~self.loops["passes"]).sum())),
            Figure("doubtful", Text("Doubtful stations", "存疑测点数"), int(self.stations["is_doubtful"].sum())),
            Figure(
                "unit_sd_mgal",
                Text("Error of unit weight (mGal)", "单位权中误差（mGal）"),
                round(adjustment.unit_sd_mgal, 4),
            ),
            Figure(
                "mean_sd_mgal",
                Text("Mean station error (mGal)", "重力值平均中误差（mGal）"),
                round(adjustment.mean_sd_mgal, 4),
            ),
        ]

    def handed_on(self) -> dict[str, Any]:
        names = ("stations", "segments", "lines", "setups", "line_sheets", "meters", "readings", "zone")
        return {name: getattr(self, name) for name in names}

    def write_files(self, folder: Path, language: Language) -> None:
        from gravgis.report.maps import draw_network

        segments_style = styles.segments_style(
            self.segments["residual_mgal"].abs().max(), self.limits.connection_error_mgal
        )
        layers = [
            Layer("stations", self.stations, "Point", styles.STATIONS),
            Layer("segments", self.segments, "LineString", segments_style),
            Layer("lines", self.lines, "LineString", styles.LINES),
            Layer("loops", self.loops, "MultiPolygon", styles.LOOPS),
            Layer("setups", self.setups, "Point", styles.SETUPS),
            Layer("line_sheets", self.line_sheets),
            Layer("observations", self.observations),
            Layer("meters", self.meters),
            Layer("terms", self.terms),
            Layer("readings", self.readings),
        ]
        write_geopackage(folder / "network.gpkg", layers, self.findings, self.provenance.metadata(self.job), language)
        if self.stations.geometry.notna().any():
            draw_network(
                folder / "network.png",
                self.stations,
                self.segments,
                self.loops,
                (styles.STATIONS, segments_style, styles.LOOPS),
                language,
            )

    def report_blocks(self, folder: Path, language: Language) -> Iterator[Block]:
        from gravgis.report.network_chapter import network_blocks

        picture = folder / "network.png"
        return network_blocks(self, self.zone, picture.read_bytes() if picture.exists() else None, language)

    def sheets(self) -> Iterator[Sheet]:
        from gravgis.report.workbook import Sheet

        yield Sheet.of(Text("Segments", "测段段差"), self.segments)
        yield Sheet.of(Text("Loops", "闭合差"), self.loops)
