"""Computing a survey's steps, each with what the earlier ones found."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from gravgis.core.errors import TooFewStations
from gravgis.core.parallel import executor
from gravgis.core.progress import Progress, share
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.results import Result
from gravgis.survey.file import in_section
from gravgis.survey.fingerprints import takes_heights_later
from gravgis.survey.graph import feeds_of
from gravgis.survey.outline import Outline

_TABLES = {"level": "benchmarks", "network": "stations", "anomalies": "stations", "absolute": "entries"}


def compute_steps(
    outline: Outline, kept: Mapping[str, Result], due: Collection[str], progress: Progress
) -> tuple[dict[str, Result], dict[str, str]]:
    """The `kept` results and those of the `due` steps in running order, and why any of the latter has none yet."""
    results: dict[str, Result] = {}
    waiting: dict[str, str] = {}
    for step in outline.steps:
        if step in due:
            done = list(due).index(step)
            with executor(outline.options.scheduler), in_section(outline.options.survey, step):
                try:
                    result = _compute(outline, step, results, share(progress, done / len(due), (done + 1) / len(due)))
                except TooFewStations as error:
                    if "plan" not in outline.steps or not outline.sources(step):
                        raise
                    waiting[step] = error.message  # the first days of a campaign
                    continue
            results[step] = replace(result, provenance=replace(result.provenance, survey=outline.file))
            results[step] = results[step].at_home(outline.home)
        elif step in kept:
            results[step] = kept[step]
    return results, waiting


def _compute(outline: Outline, step: str, earlier: Mapping[str, Any], progress: Progress) -> Result:
    from gravgis.survey.across_steps import (
        following_from_absolute,
        judged_with_meter_steps,
        meter_entries,
        without_listed_heights,
    )

    values, function = dict(outline.steps[step]), STEPS[step].load()
    for option, sources in feeds_of(step, outline.steps).items():
        present = [name for name in sources if name in earlier]
        if option == "calibrations":
            of_meters, order = {name: earlier[name] for name in present}, str(values.get("order", "dense")).lower()
            values[option] = [*values.get(option, ()), *(_named(*pair) for pair in meter_entries(of_meters, order))]
        elif option == "plan":
            values[option] = earlier["plan"]
        elif present and present[0] in _TABLES:
            table = _named(present[0], getattr(earlier[present[0]], _TABLES[present[0]]))
            values[option] = [*values.get(option, ()), table] if option == "absolute" else table
    if step == "absolute" and "gradient" in earlier:
        from gravgis.survey.measured_gradient import absolute_with_gradient

        return absolute_with_gradient(
            lambda **more: function(**more | values, progress=progress), values, earlier["gradient"]
        )
    result: Any = function(**values, progress=progress)
    if step == "network":
        result = judged_with_meter_steps(result, *(earlier.get(f"meter_{n}") for n in ("scale", "static", "dynamic")))
        result = following_from_absolute(result, earlier.get("absolute"))
        return without_listed_heights(result) if takes_heights_later(outline) else result
    return result  # type: ignore[no-any-return]


def _named(step: str, table: Any) -> Any:
    table = table.copy()
    table.attrs["source"] = f"<{step}>"
    return table
