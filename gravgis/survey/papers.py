"""The papers of a whole survey: its report and its workbook."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any, cast

from gravgis import __version__
from gravgis.core.doubt import with_named_doubt
from gravgis.core.findings import Finding, worst_first
from gravgis.core.text import Language, Text, joined, name_some
from gravgis.io.outputs.manifest import NO_SIGNATURE
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.inputs import dem_from, intake_for
from gravgis.jobs.common.option_types import FILE_KINDS, Option
from gravgis.jobs.common.provenance import Provenance
from gravgis.jobs.common.results import Result
from gravgis.reduction.station_accuracy import ACCURACY_DOUBTS
from gravgis.report import compliance, verdict
from gravgis.report.basis import Pairs, basis
from gravgis.report.canvas import chinese_font
from gravgis.report.descriptions import descriptions
from gravgis.report.document import MOST_ROWS, Block, Chapter, Facts, Paragraph, write_report
from gravgis.report.field_sheets import line_sheets, metadata_sheet
from gravgis.report.result_tables import result_table, with_origins
from gravgis.report.workbook import Sheet, findings_sheet, write_workbook
from gravgis.standards.editions import EDITIONS
from gravgis.standards.orders import Limits, station_order

if TYPE_CHECKING:
    from gravgis.jobs.anomalies.result import Anomalies
    from gravgis.jobs.grid.result import Grid
    from gravgis.jobs.network.result import Network

_TITLES = {
    "plan": Text("Terrain and plan", "地形类别与布点设计"),
    "network": Text("The network", "重力网"),
    "grid": Text("Cell means", "格网平均重力异常"),
}
# In English, since the reader may not be able to see any other.
_NO_FONT = (
    "This machine has no Chinese font, so the figures are lettered in English. Install one, such as Noto Sans CJK, and "
    "run again."
)


class Papers:
    """`notes` are the findings that belong to no step."""

    def __init__(
        self,
        title: str,
        results: Mapping[str, Result],
        notes: Sequence[Finding],
        provenance: Provenance,
        folder: Path,
        language: Language,
    ) -> None:
        self.title, self.folder, self.language = title, folder, language
        self.steps = [step.worded("labels") for step in results.values()]
        self.network = cast("Network | None", results.get("network"))
        self.anomalies = cast("Anomalies | Grid | None", results.get("anomalies") or results.get("grid"))
        self.options = {step.job: step.provenance.given for step in self.steps}
        self.findings = {step.job: step.findings for step in self.steps} | {"run": tuple(notes)}
        self.inputs = {
            file: digest
            for source in (provenance, *(step.provenance for step in self.steps))
            for file, digest in source.hashes.items()
        }
        edition = EDITIONS[self._option("edition") or 2018]
        order: Any = next(
            (given["order"] for job, given in self.options.items() if job.startswith("meter") and "order" in given),
            "dense",
        )
        given = self.options.get("network") or {"order": order, "difficult": bool(self._option("difficult"))}
        self.limits = Limits(given["order"], edition, given["difficult"])
        levelling = self.options.get("level") or self.options.get("levelcheck") or {}
        self.checked = compliance.answers(self.findings, self.limits, levelling.get("order"))

    @property
    def headline(self) -> Text:
        return verdict.headline(self._all_findings(), self.checked)

    def write_report(self, path: Path) -> None:
        network, checked = self.network, self.checked
        notices = [_NO_FONT] if self.language == "zh" and not chinese_font() else []
        control = network.stations["station"][network.stations["is_control"]].tolist() if network else []
        options = [(STEPS[job].title, _option_pairs(job, given)) for job, given in self.options.items()]
        chapters = [
            verdict.verdict(self._all_findings(), checked, notices),
            basis(self.limits, self.options, control, options, self._option("normal_gravity") == "closed"),
            *(Chapter(_TITLES.get(step.job, step.definition.title), self._blocks(step)) for step in self.steps),
            compliance.compliance(checked),
            Chapter(Text("Inputs", "输入文件"), self._input_blocks()),
        ]
        title = joined(Text("Gravity survey report", "重力测量报告"), self.title, en=": ", zh="：")
        write_report(path, title, chapters, self.language)

    def write_workbook(self, path: Path) -> None:
        write_workbook(path, self._sheets(), self.language)

    def _option(self, name: str) -> Any:
        """As the last step that has it was given it."""
        return next((given[name] for given in reversed(self.options.values()) if given.get(name)), None)

    def _all_findings(self) -> tuple[Finding, ...]:
        return worst_first(finding for some in self.findings.values() for finding in some)

    def _blocks(self, step: Result) -> Iterator[Block]:
        yield Facts([(figure.label, figure.value) for figure in step.summary()])
        yield from step.report_blocks(self.folder, self.language)

    def _input_blocks(self) -> Iterator[Block]:
        lead = Text(
            f"Computed by gravgis {__version__}. manifest.json has the SHA-256 of all {len(self.inputs)} inputs and of "
            "every result, and 'gravgis verify' compares them.",
            f"由 gravgis {__version__} 计算。manifest.json 列有全部 {len(self.inputs)} 个输入文件及各项成果的 SHA-256，"
            "可用 gravgis verify 核对。",
        )
        yield Paragraph(joined(lead, NO_SIGNATURE))
        yield Facts([(file.name, digest) for file, digest in list(self.inputs.items())[:MOST_ROWS]])

    def _sheets(self) -> Iterator[Sheet]:
        network, stations = self.network, self._stations()
        if stations is not None:
            yield result_table(stations, self.limits.edition.year)
        if network:
            yield metadata_sheet(network, network.readings, stations, network.zone)
        for step in self.steps:
            yield from step.sheets()
        yield findings_sheet(self._all_findings())
        if network and network.stations["is_control"].any():
            with_dem = next((given for given in self.options.values() if given.get("dem")), None)
            dem = with_dem and dem_from(
                map(Path, with_dem["dem"]), with_dem.get("dem_unit", "auto"), intake_for(with_dem)
            )
            yield descriptions(network, stations, dem or None, self.language)
        if network:
            yield from line_sheets(network, network.zone)

    def _stations(self) -> Any:
        """Those of the network, with the anomalies that were computed from them."""
        network, last = self.network, self.anomalies
        if network is None:
            return last.stations if last else None
        stations = with_origins(network.stations, network.segments)
        stations["order"] = stations["order"].map(station_order)
        if last is None or not self.options[last.job]["stations"].startswith("<"):
            return with_named_doubt(stations, network.findings, ACCURACY_DOUBTS)
        later, stations = last.stations.set_index("station"), stations.set_index("station")
        stations.update(later[later.columns.intersection(["height_m", "height_sd_m"])])  # they may have been levelled
        for column in ("is_doubtful", "doubt"):
            stations[column] = later[column].reindex(stations.index).combine_first(stations[column])
        return stations.join(later[later.columns.difference(stations.columns, sort=False)]).reset_index()


def _option_pairs(job: str, given: dict[str, Any]) -> Pairs:
    """Those that have a value, less the advanced ones that were left alone."""
    return [
        (option.about.title, _shown(option, value))
        for option in STEPS[job].options.describe()
        if (value := given[option.name]) not in (None, []) and not (option.about.advanced and value == option.default)
    ]


def _shown(option: Option, value: Any) -> str:
    values = value if isinstance(value, list) else [value]
    if option.about.kind in FILE_KINDS:
        steps = {f"<{name}>": job.title for name, job in STEPS.items()}
        files = name_some((PurePath(name).name for name in values if name not in steps), 12)
        return joined(files, *(steps[name] for name in values if name in steps), en=", ", zh="、")
    if option.name == "per_file":
        said = {PurePath(name).name: ", ".join(f"{k} = {v}" for k, v in own.items()) for name, own in value.items()}
        return "; ".join(f"{name}: {settings}" for name, settings in said.items())
    return joined(*map(option.shown, values), en=", ", zh=", ")
