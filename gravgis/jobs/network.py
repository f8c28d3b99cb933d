"""The network job."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import pandas as pd

from gravgis.core.progress import Progress, share, silent
from gravgis.core.text import Language, Text
from gravgis.instruments.register import check_use
from gravgis.io.outputs.geopackage import Layer, write_geopackage
from gravgis.io.tables.sheets import Source
from gravgis.jobs.fieldwork import Fieldwork
from gravgis.jobs.options import NetworkOptions
from gravgis.jobs.results import Figure, Result
from gravgis.network.methods import Method
from gravgis.network.survey import Campaign, SolvedNetwork, solve_network
from gravgis.standards.orders import Limits, Order
from gravgis.symbology import network as styles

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
    work = Fieldwork.read(options, share(progress, 0, 0.4))
    setups = work.setups()
    campaign = Campaign(setups, work.sites, work.control, work.meters, work.exclusions, options.tide)
    how = Method(
        options.method,
        options.drift_degree,
        options.scale_degree,
        tuple(dict.fromkeys(options.periods)),
        options.control_weight,
        options.weight_meters,
    )
    solved = solve_network(campaign, how, work.limits, work.findings, share(progress, 0.4, 1))
    work.findings.extend(check_use(work.readings, work.days, work.meters, work.limits))
    readings = work.readings[["time_utc", "reading", "pressure_hpa"]]
    return Network(
        **vars(solved) | {"setups": _with_remarks(solved.setups, work.remarks)},
        limits=work.limits,
        control=work.control,
        readings=readings.assign(setup=setups["setup"].repeat(setups["readings"]).array),
        findings=work.sorted_findings(),
        provenance=work.provenance,
    )


def _with_remarks(setups: pd.DataFrame, remarks: pd.DataFrame) -> pd.DataFrame:
    """Those of each set-up's first reading."""
    remarks = remarks[~remarks.index.duplicated()].rename(columns=lambda name: f"{name}_" if name in setups else name)
    return setups.join(remarks, ["file", "row"])
