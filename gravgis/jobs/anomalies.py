"""The anomalies job."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import geopandas as gpd
import pandas as pd

from gravgis.anomalies.heights import check_height_errors
from gravgis.anomalies.stations import NormalFormula, add_anomalies
from gravgis.anomalies.terrain import add_terrain
from gravgis.core.findings import Finding, worst_first
from gravgis.core.parallel import executor
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Language, Text
from gravgis.io.outputs.geopackage import Layer, write_geopackage
from gravgis.io.places.stations import read_gravity_stations
from gravgis.io.tables.sheets import Source
from gravgis.jobs.inputs import intake_for, open_dem
from gravgis.jobs.options import AnomaliesOptions, GridOptions, StationOptions
from gravgis.jobs.results import Figure, Provenance, Result
from gravgis.standards.editions import EDITIONS
from gravgis.symbology.anomalies import point_style
from gravgis.symbology.fields import FIELD_TITLES
from gravgis.terrain.corrections import TerrainModel
from gravgis.terrain.dem import Dem

if TYPE_CHECKING:
    from gravgis.report.document import Block

_DERIVED_COLUMNS = ["terrain_mgal", "complete_bouguer_mgal", "dem_height_m", "free_air_sd_mgal"]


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

    def report_blocks(self, folder: Path, language: Language) -> Iterator[Block]:
        from gravgis.report.document import pictures

        yield from pictures(folder / "anomalies.png", Text("Free-air anomalies at the stations.", "各测点的空间异常。"))


def compute_anomalies(
    stations: Source,
    *,
    heights: Source | None = None,
    dem: Path | str | Sequence[Path | str] | None = None,
    terrain_radius: float | None = None,
    density: float = 2670,
    normal_gravity: NormalFormula = "series",
    difficult: bool = False,
    crs: str | None = None,
    edition: Literal[2018, 2000] = 2018,
    columns: Mapping[str, str] | str | None = None,
    packed_dms: bool = False,
    geoid: Path | str | None = None,
    dem_unit: Literal["auto", "m", "dm", "cm", "ft"] = "auto",
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Anomalies:
    """Normal gravity and the free-air and Bouguer anomaly of each station (GB/T 17944-2018 eq. 11-13).

    With `dem` and `terrain_radius` in km, the terrain correction and the complete Bouguer anomaly too.
    The result has the GeoDataFrame `stations`, `findings`, and `write(out)`.
    """
    options = AnomaliesOptions.of_call(locals())
    with executor(options.scheduler):
        return _anomalies(options, progress)


def _anomalies(options: AnomaliesOptions, progress: Progress) -> Anomalies:
    intake = intake_for(options)
    findings = intake.findings
    surface = open_dem(options, findings) if options.dem else None
    progress(0.0, Text("Reading stations", "读取重力点"))
    observed = read_gravity_stations(options.stations, intake, options.heights)
    intake.refuse_unused()
    return Anomalies(
        stations=with_anomalies(observed, options, terrain_model(options, surface), findings, progress),
        findings=worst_first(findings),
        provenance=Provenance.of(options, *(surface.files if surface else ())),
    )


def terrain_model(options: StationOptions, dem: Dem | None) -> TerrainModel | None:
    return TerrainModel(dem, options.terrain_radius, options.density) if dem and options.terrain_radius else None


def with_anomalies(
    stations: gpd.GeoDataFrame,
    options: AnomaliesOptions | GridOptions,
    terrain: TerrainModel | None,
    findings: list[Finding],
    progress: Progress,
) -> gpd.GeoDataFrame:
    # An earlier result's columns would be stale beside the new anomalies.
    stations = stations.drop(columns=_DERIVED_COLUMNS, errors="ignore")
    findings += check_height_errors(stations, EDITIONS[options.edition], options.difficult)
    stations = add_anomalies(stations, EDITIONS[options.edition], options.normal_gravity, findings)
    return add_terrain(stations, terrain, EDITIONS[options.edition], findings, progress) if terrain else stations


def anomaly_ranges(table: pd.DataFrame) -> list[Figure]:
    return [
        Figure(name, FIELD_TITLES[name], f"{table[name].min():.1f} … {table[name].max():.1f}")
        for name in ("free_air_mgal", "bouguer_mgal", "terrain_mgal", "complete_bouguer_mgal")
        if name in table
    ]
