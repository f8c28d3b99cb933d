"""Stations with their anomalies, and their files."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from gravgis.core.text import Language, Text
from gravgis.io.outputs.geopackage import Layer, write_geopackage
from gravgis.jobs.anomalies.options import ANOMALIES
from gravgis.jobs.common.results import Figure, Result
from gravgis.symbology.anomalies import point_style
from gravgis.symbology.fields import FIELD_TITLES

if TYPE_CHECKING:
    from gravgis.report.document import Block


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Anomalies(Result):
    definition = ANOMALIES

    stations: gpd.GeoDataFrame

    def summary(self) -> list[Figure]:
        return [
            Figure("stations", Text("Stations", "测点数"), len(self.stations)),
            doubtful_stations(self.stations),
            *anomaly_ranges(self.stations),
        ]

    def handed_on(self) -> dict[str, Any]:
        return {"stations": self.stations}

    def write_files(self, folder: Path, language: Language) -> None:
        from gravgis.report.maps import draw_anomalies

        title = Text("Stations: free-air anomaly (mGal)", "重力点：空间异常（mGal）")
        layers = [
            Layer(
                "stations",
                self.stations,
                "Point",
                point_style(title, self.stations["free_air_mgal"].to_numpy()),
            )
        ]
        write_geopackage(folder / "anomalies.gpkg", layers, self.findings, self.provenance.metadata(self.job), language)
        draw_anomalies(folder / "anomalies.png", self.stations, language)

    def report_blocks(self, folder: Path, language: Language) -> Iterator[Block]:
        from gravgis.report.document import Table, pictures

        yield from pictures(folder / "anomalies.png", Text("Free-air anomalies at the stations.", "各测点的空间异常。"))
        doubtful = self.stations[self.stations["is_doubtful"]]
        yield Table.of(
            Text("Doubtful stations.", "存疑测点。"), doubtful, "station free_air_mgal bouguer_mgal doubt", 20
        )


def doubtful_stations(stations: pd.DataFrame) -> Figure:
    return Figure("stations_doubtful", Text("Doubtful stations", "存疑测点数"), int(stations["is_doubtful"].sum()))


def anomaly_ranges(table: pd.DataFrame) -> list[Figure]:
    return [
        Figure(name, FIELD_TITLES[name], f"{table[name].min():.1f} … {table[name].max():.1f}")
        for name in ("free_air_mgal", "bouguer_mgal", "terrain_mgal", "complete_bouguer_mgal")
        if name in table
    ]
