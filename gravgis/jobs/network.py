"""The network job."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import geopandas as gpd
import pandas as pd

from gravgis.findings import Finding, worst_first
from gravgis.io.control import read_control
from gravgis.io.exclusions import read_exclusions
from gravgis.io.geopackage import Layer, write_geopackage
from gravgis.io.meter_table import read_meters
from gravgis.io.meters import read_field_files
from gravgis.io.sheets import Source
from gravgis.io.stations import read_station_list
from gravgis.jobs.options import NetworkOptions
from gravgis.jobs.results import Figure, Provenance, Result
from gravgis.network.survey import SolvedNetwork, solve_network
from gravgis.progress import Progress, share, silent
from gravgis.reduction.corrections import reduce_readings
from gravgis.reduction.setups import form_setups
from gravgis.standards.editions import EDITIONS
from gravgis.standards.orders import Limits, Order, limits_for
from gravgis.symbology import network as styles
from gravgis.text import Language, Text


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Network(Result, SolvedNetwork):
    job = "network"
    file_patterns = ("network.gpkg", "network.png")

    limits: Limits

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
            Figure(
                "unit_sd_mgal",
                Text("Error of one difference (mGal)", "单位权中误差（mGal）"),
                round(adjustment.unit_sd_mgal, 4),
            ),
            Figure(
                "mean_sd_mgal",
                Text("Mean station error (mGal)", "重力值平均中误差（mGal）"),
                round(adjustment.mean_sd_mgal, 4),
            ),
        ]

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
        ]
        write_geopackage(folder / "network.gpkg", layers, self.findings, self.provenance.metadata(self.job), language)
        if self.stations.geometry.notna().any():
            draw_network(folder / "network.png", self.stations, self.segments, segments_style, self.loops, language)


def adjust_network(
    files: Source | Sequence[Source],
    *,
    stations: Source | None = None,
    control: Source | None = None,
    meters: Source | None = None,
    timezone: str | None = None,
    order: Order = "dense",
    exclusions: Source | None = None,
    tide: bool = True,
    difficult: bool = False,
    crs: str | None = None,
    edition: Literal[2018, 2000] = 2018,
    progress: Progress = silent,
) -> Network:
    """Reduce field data, close every loop and adjust (GB/T 17944-2018 9.1; GB/T 20256-2006 7.7-7.8, 10.3).

    The result has the GeoDataFrames `stations`, `segments`, `lines`, `loops` and `setups`, the
    DataFrame `line_sheets`, `findings`, and `write(out)`.
    """
    options = NetworkOptions.check(
        files=files,
        stations=stations,
        control=control,
        meters=meters,
        timezone=timezone,
        order=order,
        exclusions=exclusions,
        tide=tide,
        difficult=difficult,
        crs=crs,
        edition=edition,
    )
    limits = limits_for(options.order, EDITIONS[options.edition], options.difficult)
    findings: list[Finding] = []
    readings = read_field_files(options.files, options.timezone, findings, share(progress, 0, 0.3))
    sites = _read_sites(options, readings, findings)
    known = read_control(options.control, findings)
    calibrations = read_meters(options.meters, findings)
    switched_off = read_exclusions(options.exclusions, findings)

    progress(0.3, Text("Reducing readings", "归算观测值"))
    reduced = reduce_readings(readings, sites, calibrations, limits.edition, options.tide, findings)
    setups = form_setups(reduced, limits.edition.rest_h)
    solved = solve_network(setups, sites, known, switched_off, limits, findings, share(progress, 0.5, 1))
    tables = [Path(meter.counter_table.file) for meter in calibrations.values() if meter.counter_table]
    return Network(
        **vars(solved), limits=limits, findings=worst_first(findings), provenance=Provenance.of(options, *tables)
    )


def _read_sites(options: NetworkOptions, readings: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    if options.stations is None:
        return pd.DataFrame(columns=["lon", "lat", "height_m"], index=pd.Index([], dtype="string"), dtype=float)
    listed: gpd.GeoDataFrame = read_station_list(options.stations, options.crs, set(readings["station"]), findings)
    return pd.DataFrame(listed.drop(columns="geometry")).set_index("station")
