"""Field data as one table, and its file."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

import pandas as pd

from gravgis.core.paths import Home
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Language, Text, name_some
from gravgis.io.outputs.csv_files import write_csv
from gravgis.io.outputs.staging import publish
from gravgis.jobs.common.results import Figure, Result
from gravgis.jobs.read.options import READ
from gravgis.reduction.timing.zones import local_time


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Readings(Result):
    definition = READ

    readings: pd.DataFrame
    zone: tzinfo  # of the books

    def summary(self) -> list[Figure]:
        times = self.readings["time_utc"]
        first, last = (local_time(moment, self.zone) for moment in (times.min(), times.max()))
        return [
            Figure("readings", Text("Readings", "读数个数"), len(self.readings)),
            Figure("stations", Text("Stations", "测点数"), self.readings["station"].nunique()),
            Figure("meters", Text("Meters", "仪器"), name_some(self.readings["meter"])),
            *([] if first.endswith("UTC") else [Figure("period", Text("Observed", "观测时间"), f"{first} – {last}")]),
            Figure("first_utc", Text("First (UTC)", "开始（UTC）"), f"{times.min():%Y-%m-%d %H:%M}"),
            Figure("last_utc", Text("Last (UTC)", "结束（UTC）"), f"{times.max():%Y-%m-%d %H:%M}"),
        ]

    def write(self, out: Path | str, *, lang: Language = "en", progress: Progress = silent) -> list[Path]:
        """Write the CSV file `out`, or readings.csv where `out` is a folder."""
        out = Path(out)
        if out.is_dir() or not out.suffix:
            return super().write(out, lang=lang, progress=progress)
        shown = self.at_home(Home.beside(out.parent))
        return publish(out.parent, lambda folder: shown._write_table(folder / out.name), (), self.provenance.hashes)

    def write_files(self, folder: Path, language: Language) -> None:
        self._write_table(folder / "readings.csv")

    def _write_table(self, path: Path) -> None:
        write_csv(path, self.readings.astype({"after_break": int, "rough_position": int}))
