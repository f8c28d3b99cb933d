"""The anomalies job."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import geopandas as gpd
import pandas as pd

from gravgis.anomalies.stations import NormalFormula, add_anomalies
from gravgis.findings import Finding, worst_first
from gravgis.io.geopackage import Layer, write_geopackage
from gravgis.io.sheets import Source
from gravgis.io.stations import read_gravity_stations
from gravgis.jobs.options import AnomaliesOptions, GridOptions
from gravgis.jobs.results import Figure, Provenance, Result
from gravgis.progress import Progress, silent
from gravgis.standards.editions import EDITIONS
from gravgis.symbology.anomalies import point_style
from gravgis.symbology.fields import FIELD_TITLES
from gravgis.text import Language, Text


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Anomalies(Result):
    job = "anomalies"
    file_patterns = ("anomalies.gpkg", "anomalies.png")

    stations: gpd.GeoDataFrame

    def summary(self) -> list[Figure]:
        return [
            Figure("stations", Text("Stations", "测点数"), len(self.stations)),
            *anomaly_ranges(self.stations),
        ]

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


def compute_anomalies(
    stations: Source,
    *,
    normal_gravity: NormalFormula = "series",
    crs: str | None = None,
    edition: Literal[2018, 2000] = 2018,
    progress: Progress = silent,
) -> Anomalies:
    """Normal gravity and the free-air and Bouguer anomaly of each station (GB/T 17944-2018 eq. 11-13).

    The result has the GeoDataFrame `stations`, `findings`, and `write(out)`.
    """
    options = AnomaliesOptions.check(stations=stations, normal_gravity=normal_gravity, crs=crs, edition=edition)
    findings: list[Finding] = []
    return Anomalies(
        stations=read_anomalies(options, findings, progress),
        findings=worst_first(findings),
        provenance=Provenance.of(options),
    )


def read_anomalies(
    options: AnomaliesOptions | GridOptions, findings: list[Finding], progress: Progress
) -> gpd.GeoDataFrame:
    progress(0.0, Text("Reading stations", "读取重力点"))
    stations = read_gravity_stations(options.stations, options.crs, findings)
    return add_anomalies(stations, EDITIONS[options.edition], options.normal_gravity, findings)


def anomaly_ranges(table: pd.DataFrame) -> list[Figure]:
    return [
        Figure(name, FIELD_TITLES[name], f"{table[name].min():.1f} … {table[name].max():.1f}")
        for name in ("free_air_mgal", "bouguer_mgal")
    ]
