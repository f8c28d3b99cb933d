"""The results of all the steps of a survey."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, cast

from gravgis.core.findings import Finding, any_fails, worst_first
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Language, Text, joined, say
from gravgis.io.outputs.manifest import MANIFEST, Manifest
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.results import Figure, Listing, Result, Unwritten, require_language
from gravgis.jobs.common.wording import Wording
from gravgis.standards.verdicts import judged
from gravgis.survey.day import Day, LineVerdict, line_verdicts
from gravgis.survey.edited_results import EDITED
from gravgis.survey.kept import Kept, cache_name
from gravgis.survey.options import RUN
from gravgis.survey.outline import Outline
from gravgis.survey.writing import Computed, write_survey

if TYPE_CHECKING:
    from gravgis.jobs.absolute.absolute import Absolute
    from gravgis.jobs.absolute.gradient import Gradient
    from gravgis.jobs.anomalies.result import Anomalies
    from gravgis.jobs.compare.result import Comparison
    from gravgis.jobs.grid.result import Grid
    from gravgis.jobs.levelling.levelcheck import LevelChecks
    from gravgis.jobs.levelling.result import Levelling
    from gravgis.jobs.meters.baseline import Baseline
    from gravgis.jobs.meters.dynamic import DynamicTest
    from gravgis.jobs.meters.lcr import LcrChecks
    from gravgis.jobs.meters.register import Register
    from gravgis.jobs.meters.scale import Scales
    from gravgis.jobs.meters.static import StaticTest
    from gravgis.jobs.network.result import Network
    from gravgis.jobs.plan.result import Plan
    from gravgis.jobs.progress.result import Headway


class _Steps:
    """For callers' type checkers and editors. A step that is not listed still works, untyped."""

    plan: Plan | None
    meter_static: StaticTest | None
    meter_dynamic: DynamicTest | None
    meter_scale: Scales | None
    meter_lcr: LcrChecks | None
    meter_register: Register | None
    meter_baseline: Baseline | None
    gradient: Gradient | None
    absolute: Absolute | None
    levelcheck: LevelChecks | None
    level: Levelling | None
    network: Network | None
    progress: Headway | None
    anomalies: Anomalies | None
    grid: Grid | None
    compare: Comparison | None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Whole(Result):
    definition = RUN

    title: str
    _outline: Outline
    _computed: Computed
    _day: Day | None

    @classmethod
    def of(cls, outline: Outline, computed: Computed, lines_before: Sequence[LineVerdict] = ()) -> Self:
        day = None
        if network := computed.results.get("network"):
            lines = network.line_verdicts if isinstance(network, Kept) else line_verdicts(network)
            day = Day.of(lines, lines_before, any_fails(network.findings)) if lines else None
        findings, provenance = _findings_of(outline, computed), computed.provenance
        return cls(
            title=outline.title or outline.roots[0].name,
            _outline=outline,
            _computed=computed,
            _day=day,
            findings=findings,
            provenance=provenance,
        )

    def steps(self) -> list[Result]:
        return list(self._computed.results.values())

    def notes(self) -> tuple[Finding, ...]:
        return self._outline.notes

    def worded(self, wording: Wording) -> Self:
        """A step's options are given in the survey file, never as flags."""
        own: Wording = "keys" if wording == "flags" else wording
        computed = replace(self._computed, results={step.job: step.worded(own) for step in self.steps()})
        return replace(self, _computed=computed, findings=_findings_of(self._outline, computed))

    def summary(self) -> list[Figure]:
        of_steps = [f._replace(key=f"{step.job}.{f.key}") for step in self.steps() for f in step.summary()]
        return [*self._opening(), *of_steps]

    def listings(self) -> list[Listing]:
        waiting = [(STEPS[step].title, why) for step, why in self._computed.waiting.items()]
        later = [Listing(Text("Steps that have to wait", "尚不能运行的步骤"), waiting)] if waiting else []
        return [*([self._day.listing()] if self._day else ()), *later]

    def as_json(self, language: Language) -> dict[str, Any]:
        plain, lines = super().as_json(language), self._day.lines if self._day else []
        plain["summary"] |= {figure.key: say(cast(str, figure.value), language) for figure in self._opening()}
        return plain | {"day": [line._asdict() | {"reason": say(line.reason, language)} for line in lines]}

    def _opening(self) -> list[Figure]:
        waiting = [Figure(step, STEPS[step].title, _waits(why)) for step, why in self._computed.waiting.items()]
        return [*(self._day.figures() if self._day else ()), *waiting]

    def write_files(self, folder: Path, language: Language) -> None:
        """Its files are written together, by `write_survey`."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Survey(_Whole, _Steps):
    """Each step's result is an attribute of that step's name: None, if the survey does not have it."""

    def __getattr__(self, name: str) -> Any:
        if name not in STEPS:
            raise AttributeError(f"'Survey' object has no attribute '{name}'")
        return self._computed.results.get(name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *STEPS]

    def write(self, out: Path | str, *, lang: Language = "en", progress: Progress = silent) -> list[Path]:
        """Write all files into the folder `out`, or none, and return their paths."""
        require_language(lang)
        written = write_survey(replace(self._outline, out=Path(out).resolve()), self._computed, None, lang, progress)
        return [Path(out) / file.name for file in written]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Update(_Whole, Unwritten):
    """A survey whose results are up to date in their folder."""

    files: list[Path] = field(default_factory=list)
    _written: Sequence[Path] = ()

    @property
    def steps_run(self) -> tuple[str, ...]:
        return tuple(step.job for step in self.steps() if not isinstance(step, Kept))

    def with_files(self, out: Path, written: Sequence[Path], remarks: Sequence[Finding]) -> Self:
        """`out` is as the caller spelt it. `remarks` are on this run, and are in none of its files."""
        listed = set(Manifest.read(out).digests) - set(map(cache_name, STEPS))
        remarks = [*remarks, *(_copy_kept(file.name) for file in written if EDITED in file.name)]
        outline = replace(self._outline, notes=(*self._outline.notes, *remarks))
        files, findings = [out / name for name in sorted({*listed, MANIFEST})], worst_first([*self.findings, *remarks])
        return replace(self, files=files, _written=written, _outline=outline, findings=findings)

    def closing(self, files: Sequence[Path]) -> str:
        if not self._written:
            return Text(f"All is up to date in {self._outline.out}.", f"{self._outline.out} 中的成果均为最新。")
        kept = ", ".join(f"[{step.job}]" for step in self.steps() if isinstance(step, Kept))
        return joined(
            super().closing(self._written),
            Text(f"Kept as they were: {kept}.", f"未重算：{kept}。") if kept else "",
            en="\n",
            zh="\n",
        )

    def as_json(self, language: Language) -> dict[str, Any]:
        return super().as_json(language) | {"steps_run": list(self.steps_run)}


def _findings_of(outline: Outline, computed: Computed) -> tuple[Finding, ...]:
    return worst_first([*(f for result in computed.results.values() for f in result.findings), *outline.notes])


def _waits(reason: str) -> Text:
    return joined(Text("not run", "未运行"), reason, en=": ", zh="：")


def _copy_kept(name: str) -> Finding:
    lead = Text(f"A result that had been edited was kept as {name}.", f"被修改过的成果已另存为 {name}。")
    plan = Text(
        "To follow that plan, move it out of the results and name it as 'plan' in [progress].",
        "如需按该方案作业，请将其移出成果文件夹，并写入 [progress] 的“plan”。",
    )
    return judged(
        "result_edited",
        "noted",
        name,
        joined(lead, plan if name.startswith(f"plan{EDITED}") and name.endswith(".gpkg") else ""),
    )
