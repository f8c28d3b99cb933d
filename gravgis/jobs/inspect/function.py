"""The inspect job."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding, worst_first
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text, joined, name_all, name_some
from gravgis.io.inspection import inspect_paths
from gravgis.io.inspection.description import Inspected
from gravgis.io.tables.intake import Intake
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.inputs import intake_for
from gravgis.jobs.common.provenance import Provenance, plain_options
from gravgis.jobs.inspect.options import INSPECT, InspectOptions
from gravgis.jobs.inspect.result import Inspection, files_table, label_of
from gravgis.standards.verdicts import judged


@documented(INSPECT)
def inspect_files(
    files: Path | str | Sequence[Path | str],
    *,
    timezone: str | None = None,
    crs: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    progress: Progress = silent,
) -> Inspection:
    """Say what each file is, how the jobs would read it, and all that it lacks. A faulty file raises nothing.

    Returns
    -------
    Inspection
        files : DataFrame
            A row for each file, or each table of a workbook: its role, format, rows, meters, first_date, last_date,
            stations, columns (our name to its heading), unused headings, crs, extent and lacks.

    Examples
    --------
    >>> found = gravgis.inspect_files(["book_A101.csv", "stations.csv", "dem.tif"])
    >>> found.files["role"].tolist()
    ['field_book', 'stations', 'dem']
    """
    options = InspectOptions.of_call(locals())
    intake = intake_for(options)
    entries = inspect_paths(options.files, options.timezone, intake, progress)
    home = _common_folder(entries)
    return Inspection(
        files=files_table(entries),
        _entries=entries,
        _home=home,
        findings=worst_first([*_findings(entries, home), *_unused_renames(intake)]),
        provenance=Provenance(InspectOptions, plain_options(options), {}),  # no file records it: hash nothing
    )


def _common_folder(entries: list[Inspected]) -> Path | None:
    try:
        return Path(os.path.commonpath([found.path.absolute().parent for found in entries]))
    except ValueError:  # none, or on several drives
        return None


def _findings(entries: list[Inspected], home: Path | None) -> Iterator[Finding]:
    """Files that lack the same are named together, as a season's books all lack their zone."""
    alike: dict[tuple[str, Text], list[str]] = {}
    for found in entries:
        if found.role == "unknown" and found.reason:
            alike.setdefault(("file_unknown", found.reason), []).append(label_of(found, home))
        elif found.lacks:
            message = joined(*(lack.message for lack in found.lacks))
            alike.setdefault(("file_lacks", message), []).append(label_of(found, home))
    for (key, message), names in alike.items():
        yield judged(key, "noted", name_all(names), joined(name_some(names), message, en=": ", zh="："))
    for found in entries:
        # How a meter would be named depends on the other files, and is a lack already.
        remarks = (remark for remark in found.remarks if not (remark.code == "meter_assumed" and found.needs("meter")))
        # A fault of the survey is for its job to fail.
        yield from (replace(remark, severity="warning") for remark in remarks if remark.severity != "pass")


def _unused_renames(intake: Intake) -> Iterator[Finding]:
    try:
        intake.refuse_unused()
    except InputError as error:
        yield judged("column_unused", "noted", "columns", error.message)
