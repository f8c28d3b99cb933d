"""The read job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from gravgis.core.findings import worst_first
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Language, Text, name_some
from gravgis.io.field.meters import read_field_files
from gravgis.io.outputs.csv_files import write_csv
from gravgis.io.outputs.staging import publish
from gravgis.io.tables.sheets import Source
from gravgis.jobs.inputs import intake_for
from gravgis.jobs.options import ReadOptions
from gravgis.jobs.results import Figure, Provenance, Result
from gravgis.reduction.clock import check_meter_tides, without_mended


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Readings(Result):
    job = "read"

    readings: pd.DataFrame

    def summary(self) -> list[Figure]:
        times = self.readings["time_utc"]
        return [
            Figure("readings", Text("Readings", "读数个数"), len(self.readings)),
            Figure("stations", Text("Stations", "测点数"), self.readings["station"].nunique()),
            Figure("meters", Text("Meters", "仪器"), name_some(self.readings["meter"])),
            Figure("first_utc", Text("First (UTC)", "开始（UTC）"), f"{times.min():%Y-%m-%d %H:%M}"),
            Figure("last_utc", Text("Last (UTC)", "结束（UTC）"), f"{times.max():%Y-%m-%d %H:%M}"),
        ]

    def write(self, out: Path | str, *, lang: Language = "en", progress: Progress = silent) -> list[Path]:
        """Write the CSV file `out`, or readings.csv where `out` is a folder."""
        out = Path(out)
        if out.is_dir() or not out.suffix:
            return super().write(out, lang=lang, progress=progress)
        return publish(out.parent, lambda folder: self._write_table(folder / out.name), (), self.provenance.hashes)

    def write_files(self, folder: Path, language: Language) -> None:
        self._write_table(folder / "readings.csv")

    def _write_table(self, path: Path) -> None:
        write_csv(path, self.readings.astype({"after_break": int, "rough_position": int}))


def read_readings(
    files: Source | Sequence[Source],
    *,
    timezone: str | None = None,
    crs: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    packed_dms: bool = False,
    progress: Progress = silent,
) -> Readings:
    """Read field data of any known format.

    The result has the DataFrame `readings`, which `adjust_network` accepts, `findings`, and `write(out)`.
    """
    options = ReadOptions.of_call(locals())
    intake = intake_for(options)
    findings = intake.findings
    readings = read_field_files(options.files, options.timezone, intake, progress)
    intake.refuse_unused()
    findings += check_meter_tides(readings, {})
    return Readings(
        readings=readings.drop(columns=["file", "row"]),
        findings=worst_first(without_mended(findings, {})),
        provenance=Provenance.of(options),
    )
