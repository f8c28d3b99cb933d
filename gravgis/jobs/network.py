"""The network job."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import geopandas as gpd
import pandas as pd

from gravgis.findings import worst_first
from gravgis.io.absolute_reports import is_report
from gravgis.io.control import read_control
from gravgis.io.exclusions import read_exclusions
from gravgis.io.geopackage import Layer, write_geopackage
from gravgis.io.intake import Intake
from gravgis.io.meter_table import read_meters
from gravgis.io.meters import read_field_files
from gravgis.io.meters.readings import Reading
from gravgis.io.sheets import Source
from gravgis.io.stations import read_station_list
from gravgis.jobs.inputs import intake_for
from gravgis.jobs.options import NetworkOptions
from gravgis.jobs.results import Figure, Provenance, Result
from gravgis.network.methods import Method
from gravgis.network.survey import Campaign, SolvedNetwork, solve_network
from gravgis.progress import Progress, share, silent
from gravgis.reduction.clock import check_meter_tides, with_clock_offsets, without_mended
from gravgis.reduction.corrections import reduce_readings
from gravgis.reduction.positions import locate_stations, with_tide_positions
from gravgis.reduction.setups import form_setups
from gravgis.standards.editions import EDITIONS
from gravgis.standards.orders import Limits, Order
from gravgis.symbology import network as styles
from gravgis.text import Language, Text

if TYPE_CHECKING:
    from gravgis.report.document import Block
    from gravgis.report.workbook import Sheet


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Network(Result, SolvedNetwork):
    job = "network"
    file_patterns = ("network.gpkg", "network.png")

    limits: Limits
    control: pd.DataFrame
    readings: pd.DataFrame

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
                Text("Error of unit weight (mGal)", "单位权中误差（mGal）"),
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
            Layer("observations", self.observations),
            Layer("meters", self.meters),
            Layer("terms", self.terms),
        ]
        write_geopackage(folder / "network.gpkg", layers, self.findings, self.provenance.metadata(self.job), language)
        if self.stations.geometry.notna().any():
            draw_network(folder / "network.png", self.stations, self.segments, segments_style, self.loops, language)

    def report_blocks(self, folder: Path, language: Language) -> Iterator[Block]:
        from gravgis.report.network_chapter import network_blocks

        picture = folder / "network.png"
        return network_blocks(self, picture.read_bytes() if picture.exists() else None, language)

    def sheets(self) -> Iterator[Sheet]:
        from gravgis.report.workbook import Sheet

        yield Sheet.of(Text("Segments", "测段段差"), self.segments)
        yield Sheet.of(Text("Loops", "闭合差"), self.loops)


def adjust_network(
    files: Source | Sequence[Source],
    *,
    stations: Source | None = None,
    control: Source | Sequence[Source] | None = None,
    meters: Source | None = None,
    timezone: str | None = None,
    order: Order = "dense",
    method: Literal["standard", "joint"] = "standard",
    drift_degree: Literal[1, 2, 3] = 1,
    scale_degree: Literal[0, 1, 2, 3] = 0,
    periods: Sequence[float] | str | None = None,
    control_weight: Literal[1, 2] = 1,
    weight_meters: bool = False,
    exclusions: Source | None = None,
    tide: bool = True,
    difficult: bool = False,
    crs: str | None = None,
    edition: Literal[2018, 2000] = 2018,
    columns: Mapping[str, str] | str | None = None,
    packed_dms: bool = False,
    geoid: Path | str | None = None,
    progress: Progress = silent,
) -> Network:
    """Reduce field data, close every loop and adjust (GB/T 17944-2018 9.1; GB/T 20256-2006 7.7-7.8, 10.3).

    The result has the GeoDataFrames `stations`, `segments`, `lines`, `loops` and `setups`, the
    DataFrames `line_sheets`, `observations`, `meters` and `terms`, `findings`, and `write(out)`.
    """
    options = NetworkOptions.of_call(locals())
    limits = Limits(options.order, EDITIONS[options.edition], options.difficult)
    intake = intake_for(options)
    findings = intake.findings
    campaign, remarks, readings = _read_campaign(options, limits, intake, share(progress, 0, 0.4))
    how = Method(
        options.method,
        options.drift_degree,
        options.scale_degree,
        tuple(dict.fromkeys(options.periods)),
        options.control_weight,
        options.weight_meters,
    )
    solved = solve_network(campaign, how, limits, findings, share(progress, 0.4, 1))
    tables = [Path(meter.counter_table.file) for meter in campaign.meters.values() if meter.counter_table]
    return Network(
        **vars(solved) | {"setups": _with_remarks(solved.setups, remarks)},
        limits=limits,
        control=campaign.control,
        readings=readings,
        findings=worst_first(without_mended(findings, campaign.meters)),
        provenance=Provenance.of(options, *tables),
    )


def _read_campaign(
    options: NetworkOptions, limits: Limits, intake: Intake, progress: Progress
) -> tuple[Campaign, pd.DataFrame, pd.DataFrame]:
    """And the books' other columns, by file and row, and the readings with their `setup`.

    Absolute meters' reports may be dropped in with the field data; they serve as control.
    """
    findings = intake.findings
    books = [file for file in options.files if not is_report(file)] or options.files
    readings = read_field_files(books, options.timezone, intake, share(progress, 0, 0.7))
    control = read_control([*options.control, *filter(is_report, options.files)], intake)
    meters = read_meters(options.meters, set(readings["meter"]), intake)
    exclusions = read_exclusions(options.exclusions, intake)
    sites = locate_stations(_read_sites(options, readings, intake), readings, findings)
    intake.refuse_unused()

    carried = readings.columns.difference(Reading._fields, sort=False)
    remarks, readings = readings.set_index(["file", "row"])[carried], readings.drop(columns=carried)

    progress(0.7, Text("Reducing readings", "归算观测值"))
    readings = with_tide_positions(with_clock_offsets(readings, meters), sites)
    findings += check_meter_tides(readings, meters)
    reduced = reduce_readings(readings, sites, meters, limits.edition, options.tide, findings)
    setups = form_setups(reduced, limits.rest_h)
    single = reduced[["time_utc", "reading", "pressure_hpa"]].assign(
        setup=setups["setup"].repeat(setups["readings"]).array
    )
    return Campaign(setups, sites, control, meters, exclusions, options.tide), remarks, single


def _with_remarks(setups: pd.DataFrame, remarks: pd.DataFrame) -> pd.DataFrame:
    """Those of each set-up's first reading."""
    remarks = remarks[~remarks.index.duplicated()].rename(columns=lambda name: f"{name}_" if name in setups else name)
    return setups.join(remarks, ["file", "row"])


def _read_sites(options: NetworkOptions, readings: pd.DataFrame, intake: Intake) -> pd.DataFrame:
    if options.stations is None:
        return pd.DataFrame(columns=["lon", "lat", "height_m"], index=pd.Index([], dtype="string"), dtype=float)
    listed: gpd.GeoDataFrame = read_station_list(options.stations, set(readings["station"]), intake)
    return pd.DataFrame(listed.drop(columns="geometry")).set_index("station")
