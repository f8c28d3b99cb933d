"""The levelling job."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import pandas as pd

from gravgis.anomalies.heights import check_height_errors
from gravgis.core.errors import InputError
from gravgis.core.findings import worst_first
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Language, Text
from gravgis.io.field.levelling import read_levelling
from gravgis.io.outputs.geopackage import Layer, write_geopackage
from gravgis.io.places.marks import read_marks
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.jobs.inputs import intake_for
from gravgis.jobs.levelling_options import LevelOptions
from gravgis.jobs.results import Figure, Provenance, Result
from gravgis.levelling import books, traverses
from gravgis.levelling.checks import check_net, total_errors_mm
from gravgis.levelling.crossings import crossing_run
from gravgis.levelling.net import Net, solve_net
from gravgis.levelling.runs import Run
from gravgis.levelling.sections import accidental_errors_mm, sections_of
from gravgis.standards.editions import EDITIONS
from gravgis.standards.levelling import setup_limits
from gravgis.symbology import levelling as styles

if TYPE_CHECKING:
    from gravgis.report.document import Block
    from gravgis.report.workbook import Sheet

_USUAL_CONSTANTS_MM = (4687.0, 4787.0)
_TABLES = {"setups": Text("Levelling set-ups", "水准测站"), "sights": Text("Traverse sights", "高程导线观测")}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Levelling(Result, Net):
    job = "level"
    file_patterns = ("levelling.gpkg", "levelling.png", "levelling.xlsx")

    setups: pd.DataFrame
    sights: pd.DataFrame

    def summary(self) -> list[Figure]:
        errors = (
            ("accidental", "MΔ", accidental_errors_mm(self.sections)),
            ("total", "MW", total_errors_mm(self.loops)),
        )
        return [
            Figure("benchmarks", Text("Benchmarks", "水准点数"), len(self.benchmarks)),
            Figure("sections", Text("Sections", "测段数"), len(self.sections)),
            Figure("length_km", Text("Length (km)", "总长（km）"), round(self.sections["length_km"].sum(), 1)),
            Figure("loops", Text("Loops and routes", "环线及附合路线数"), len(self.loops)),
            Figure("loops_failed", Text("Over the limit", "闭合差超限数"), int((~self.loops["passes"]).sum())),
            *(
                Figure(
                    f"{key}_error_{order}_mm",
                    Text(f"{name}, order {order} (mm)", f"{order} 等 {name}（mm）"),
                    round(error_mm, 2),
                )
                for key, name, found in errors
                for order, _, error_mm in found
            ),
            Figure(
                "greatest_sd_m",
                Text("Greatest height error (m)", "最大高程中误差（m）"),
                round(self.benchmarks["height_sd_m"].max(), 4),
            ),
        ]

    def write_files(self, folder: Path, language: Language) -> None:
        from gravgis.report.maps import draw_network
        from gravgis.report.workbook import findings_sheet, write_workbook

        layers = [
            Layer("benchmarks", self.benchmarks, "Point", styles.BENCHMARKS),
            Layer("sections", self.sections, "LineString", styles.SECTIONS),
            Layer("lines", self.lines, "LineString", styles.LINES),
            Layer("loops", self.loops, "MultiPolygon", styles.LOOPS),
            *(Layer(name, table, title=title) for name, title in _TABLES.items() if len(table := getattr(self, name))),
        ]
        write_geopackage(folder / "levelling.gpkg", layers, self.findings, self.provenance.metadata(self.job), language)
        write_workbook(folder / "levelling.xlsx", [*self.sheets(), findings_sheet(self.findings)], language)
        if self.benchmarks.geometry.notna().any():
            looks = (styles.BENCHMARKS, styles.SECTIONS, styles.LOOPS)
            draw_network(folder / "levelling.png", self.benchmarks, self.sections, self.loops, looks, language)

    def report_blocks(self, folder: Path, language: Language) -> Iterator[Block]:
        from gravgis.report.document import Table, pictures

        yield from pictures(folder / "levelling.png", Text("The levelling net.", "水准网闭合情况。"))
        worst = self.loops.sort_values("misclosure_ratio", ascending=False)
        yield Table.of(
            Text("Loops and routes, worst first.", "环线及附合路线闭合差。"),
            worst,
            "loop length_km is_mountain misclosure_mm limit_mm passes stations",
        )
        worst = self.sections.sort_values(["passes", "suspect_rank"], kind="stable")
        columns = "from_station to_station length_km difference_m discrepancy_mm limit_mm residual_mm suspect_rank"
        yield Table.of(Text("Sections, the doubtful ones first.", "测段高差，有疑问者在前。"), worst, columns)
        yield Table.of(Text("Heights.", "高程成果。"), self.benchmarks, "station height_m height_sd_m is_control")

    def sheets(self) -> Iterator[Sheet]:
        from gravgis.report.height_table import height_table
        from gravgis.report.workbook import Sheet

        yield height_table(self.benchmarks, self.sections, self.chains)
        yield Sheet.of(Text("Benchmarks", "水准点成果"), self.benchmarks)
        yield Sheet.of(Text("Levelling loops", "水准闭合差"), self.loops)
        yield from (Sheet.of(title, table) for name, title in _TABLES.items() if len(table := getattr(self, name)))


def adjust_levelling(
    sections: Source | Sequence[Source],
    *,
    benchmarks: Source,
    stations: Source | None = None,
    order: Literal[3, 4] = 4,
    staff_error: float = 0,
    staff_constants: Sequence[float] | str | None = None,
    level: Literal["ds3", "ds1", "ds05"] = "ds3",
    micrometer: bool = False,
    refraction: float = 0.14,
    wavelength: float | None = None,
    reference_refractivity: float | None = None,
    difficult: bool = False,
    crs: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    packed_dms: bool = False,
    progress: Progress = silent,
) -> Levelling:
    """Judge third and fourth order levelling, close its loops and adjust it (GB 12898-91).

    The result has the GeoDataFrames `benchmarks`, `sections`, `lines` and `loops`, the DataFrames `setups` and
    `sights`, `findings`, and `write(out)`.
    """
    options = LevelOptions.of_call(locals())
    intake = intake_for(options)
    progress(0.0, Text("Reading sections", "读取水准测段"))
    runs, setups, sights = _read_runs(options, intake)
    marks = read_marks(options.benchmarks, intake)
    if options.stations is not None:
        marks = marks.combine_first(read_marks(options.stations, intake, has_heights=False))
    intake.refuse_unused()
    progress(0.4, Text("Adjusting", "平差"))
    net = solve_net(sections_of(runs, options.staff_error), marks)
    findings = [
        *check_net(net, marks.index[marks["height_m"].notna()]),
        *intake.findings,
        *check_height_errors(net.benchmarks, EDITIONS[2018], options.difficult),
    ]
    return Levelling(
        **vars(net), setups=setups, sights=sights, findings=worst_first(findings), provenance=Provenance.of(options)
    )


def _read_runs(options: LevelOptions, intake: Intake) -> tuple[list[Run], pd.DataFrame, pd.DataFrame]:
    """And the books' set-ups and the traverses' sights."""
    runs, setups, sights = list[Run](), [], []
    air = traverses.Air(options.wavelength, options.reference_refractivity, options.refraction)
    for kind, content in read_levelling(options.sections, options.order, intake):
        if isinstance(content, list):
            runs += content
        elif content.empty:
            continue
        elif kind == "book":
            setups.append(books.reduce_setups(content, options.staff_constants or _USUAL_CONSTANTS_MM))
            runs += books.runs_of(setups[-1])
            for order, own in setups[-1].groupby("order"):
                intake.findings.extend(
                    books.check_setups(own, setup_limits(order, options.level != "ds3", options.micrometer))
                )
        elif kind == "traverse":
            sights.append(traverses.reduce_sights(content, air))
            runs += traverses.runs_of(sights[-1], intake.findings)
        else:
            ends = content[["from_station", "to_station"]]
            runs += [
                crossing_run(own, intake.findings)
                for _, own in content.groupby([ends.min(axis=1), ends.max(axis=1)], sort=False)
            ]
    if not runs:
        raise InputError(Text("every section is switched off.", "所有测段均已停用。"), file="SECTIONS")
    shown = [pd.concat(tables, ignore_index=True) if tables else pd.DataFrame() for tables in (setups, sights)]
    return runs, shown[0].drop(columns=["run", "section"], errors="ignore"), shown[1]
