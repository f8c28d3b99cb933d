"""The compare job."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from gravgis.core.findings import worst_first
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text
from gravgis.geodesy.points import with_points
from gravgis.io.places.campaigns import network_file, read_campaign
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.jobs.common.results import Provenance
from gravgis.jobs.compare.options import CompareOptions
from gravgis.jobs.compare.result import Comparison
from gravgis.network.changes import gravity_changes

if TYPE_CHECKING:
    pass


def compare_campaigns(earlier: Source, later: Source, *, progress: Progress = silent) -> Comparison:
    """Each station's later less earlier gravity, with its standard error.

    The result has the GeoDataFrame `changes`, `findings`, and `write(out)`.
    """
    options = CompareOptions.of_call(locals())
    intake = Intake()
    progress(0.0, Text("Reading stations", "读取重力点"))
    before, after = (read_campaign(source, intake) for source in (options.earlier, options.later))
    after["is_usable"] &= before.attrs["origin"] == after.attrs["origin"]
    files = [file for source in (options.earlier, options.later) if isinstance(file := network_file(source), Path)]
    return Comparison(
        changes=with_points(gravity_changes(before, after, intake.findings)),
        findings=worst_first(intake.findings),
        provenance=Provenance.of(options, *files),
    )
