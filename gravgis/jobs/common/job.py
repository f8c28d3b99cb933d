"""What front ends know of a job without loading it, and how they run it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from gravgis.core.errors import InputError
from gravgis.core.paths import visible_files
from gravgis.core.progress import Progress, share
from gravgis.core.text import Language, Text
from gravgis.jobs.common.option_types import Options

if TYPE_CHECKING:
    from gravgis.jobs.common.results import Result

# Every run finds it beside the survey file, or beside the results.
EXCLUSIONS_FILE = "exclusions.csv"


class Stage(Enum):
    """The stages of work, in their order."""

    SURVEY = Text("A whole survey", "整个测量项目")
    PLAN = Text("Plan", "布点设计")
    INSTRUMENTS = Text("Test the instruments", "仪器检验")
    OBSERVATIONS = Text("Reduce and adjust", "归算与平差")
    PRODUCTS = Text("Anomalies and change", "重力异常与变化")
    HAND_IN = Text("Hand in and share", "上交与共享")


@dataclass(frozen=True, kw_only=True)
class Job:
    """`function`, in `module`, takes the options by name and returns a `Result`."""

    name: str
    module: str
    function: str
    options: type[Options]
    stage: Stage
    title: Text
    purpose: Text
    writes: Literal["folder", "file", "nothing"] = "folder"
    files: tuple[str, ...] = ()  # patterns of all that it may write and so replaces, its GeoPackage first
    layers: tuple[str, ...] = ()  # those that QGIS loads, from the top down
    hidden_layers: tuple[str, ...] = ()  # those of them that start switched off

    def load(self) -> Callable[..., Result]:
        function: Callable[..., Result] = getattr(import_module(self.module), self.function)
        return function

    def run(
        self, values: Mapping[str, Any], out: Path, language: Language, progress: Progress
    ) -> tuple[Result, list[Path]]:
        """The result, and the files that it was written to."""
        from gravgis.io.outputs.staging import recover

        if self.writes != "nothing":
            recover(out.parent if self.writes == "file" else out)
        if "exclusions" in self.options.model_fields and values.get("exclusions") is None:
            kept = next(filter(Path.is_file, visible_files(out / EXCLUSIONS_FILE)), None)
            values = {**values, "exclusions": kept} if kept else values
        checked = self.options.check(**values)
        given = {name: getattr(checked, name) for name in checked.model_fields_set}
        with enough_memory():
            result = self.load()(**given, progress=share(progress, 0, 0.85))
            if self.writes == "nothing":
                return result, []
            result = result.knowing_of(out)
            return result, result.write(out, lang=language, progress=share(progress, 0.85, 1))


@contextmanager
def enough_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        cause = Text(
            "this machine has too little memory for the job. Use larger cells or a smaller area.",
            "内存不足，无法完成该任务。请加大格网或缩小范围。",
        )
        raise InputError(cause) from None


def table_files(name: str, entries_for: str = "meters") -> tuple[str, ...]:
    """The files of a `Tabulated` result: its tables twice, its chart, and rows for one of the user's own tables."""
    return f"{name}.gpkg", f"{name}.xlsx", f"{name}.png", f"{name}_{entries_for}.csv"
