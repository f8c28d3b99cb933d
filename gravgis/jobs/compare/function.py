"""The compare job."""

from __future__ import annotations

from pathlib import Path

from gravgis.core.findings import worst_first
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text
from gravgis.geodesy.points import with_points
from gravgis.io.places.campaigns import network_file, read_campaign
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.provenance import Provenance
from gravgis.jobs.compare.options import COMPARE, CompareOptions
from gravgis.jobs.compare.result import Comparison
from gravgis.network.changes import gravity_changes
from gravgis.network.checks.changes import check_changes, with_failures_marked


@documented(COMPARE)
def compare_campaigns(earlier: Source, later: Source, *, progress: Progress = silent) -> Comparison:
    """Each station's later less earlier gravity, with its standard error.

    Returns
    -------
    Comparison
        changes : GeoDataFrame
            For each station of both campaigns: change_mgal, change_sd_mgal, is_significant and is_doubtful.

    Examples
    --------
    >>> import pandas as pd
    >>> earlier = pd.DataFrame({"station": ["A", "B"], "gravity_mgal": [979_100.0, 979_200.0], "gravity_sd_mgal": 0.01})
    >>> later = earlier.assign(gravity_mgal=[979_100.01, 979_200.05])
    >>> gravgis.compare_campaigns(earlier, later).changes["is_significant"].tolist()
    [False, True]
    """
    options = CompareOptions.of_call(locals())
    intake = Intake()
    progress(0.0, Text("Reading stations", "读取重力点"))
    before, after = (read_campaign(source, intake) for source in (options.earlier, options.later))
    changes = gravity_changes(before, after)
    files = [file for source in (options.earlier, options.later) if isinstance(file := network_file(source), Path)]
    findings = worst_first([*intake.findings, *check_changes(changes)])
    return Comparison(
        changes=with_points(with_failures_marked(changes.stations, findings).reset_index()),
        findings=findings,
        provenance=Provenance.of(options, *files),
    )
