"""The static test job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Literal

import pandas as pd

from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text, name_some
from gravgis.instruments import static
from gravgis.instruments.outcomes import passing
from gravgis.io.tables.sheets import Source
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.fieldwork import Fieldwork
from gravgis.jobs.common.results import Figure
from gravgis.jobs.common.tabulated import Tabulated
from gravgis.jobs.meters.options import METER_STATIC, StaticOptions
from gravgis.report import instrument_charts
from gravgis.standards.orders import Order


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StaticTest(Tabulated):
    definition = METER_STATIC
    titles: ClassVar = {"meters": Text("Static test", "静态试验"), "curve": Text("Static drift", "静态零漂")}
    _not_in_report = ("curve",)  # the chart shows it

    meters: pd.DataFrame
    curve: pd.DataFrame


@documented(METER_STATIC)
def run_static_test(
    files: Source | Sequence[Source],
    *,
    stations: Source | None = None,
    meters: Source | None = None,
    timezone: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    per_file: Mapping[str, Mapping[str, object]] | str | None = None,
    order: Order = "dense",
    edition: Literal[2018, 2000] = 2018,
    progress: Progress = silent,
) -> StaticTest:
    """Each meter's drift at rest, and its linearity (GB/T 17944-2018 6.3.2; GB/T 20256-2006 7.3.1).

    Returns
    -------
    StaticTest
        meters, curve : DataFrame
            Each meter's drift_mgal_h and whether it passes; the mean of each half hour.
        entries : DataFrame
            Rows for the meters table.

    Examples
    --------
    >>> import pandas as pd
    >>> times = pd.date_range("2026-05-01", periods=49, freq="30min")
    >>> readings = [3000 + 0.01 * n for n in range(49)]
    >>> book = pd.DataFrame({"meter": "M1", "station": "A", "time": times, "reading": readings})
    >>> gravgis.run_static_test(book, timezone="+08:00").meters["drift_mgal_h"].round(3).tolist()
    [0.02]
    """
    work = Fieldwork.read(StaticOptions.of_call(locals()), progress)
    tested, curve = static.drift_curves(work.readings)
    judged = [*static.check_static(tested, work.readings, work.meters, work.limits), *static.check_linearity(curve)]
    tested["passes"] = passing(tested["meter"], judged)
    findings = work.findings_with(*judged, without=["meter_uncalibrated"])
    drifts = name_some(f"{row.meter}: {row.drift_mgal_h:+.5f}" for row in tested.itertuples())
    return StaticTest(
        meters=work.with_local_times(tested),
        curve=curve,
        entries=work.entries("test", tested[["meter", "drift_mgal_h", "passes"]].round(6)),
        _figures=[Figure("drift_mgal_h", Text("Drift (mGal/h)", "零漂率（mGal/h）"), drifts)],
        _plot=partial(instrument_charts.static_drift, curve),
        findings=findings,
        provenance=work.provenance,
        holds_until=work.holds_until,
    )
