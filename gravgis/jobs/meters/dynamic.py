"""The dynamic test job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Literal

import pandas as pd

from gravgis.core.findings import any_fails
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text
from gravgis.instruments import dynamic
from gravgis.instruments.outcomes import passing
from gravgis.instruments.rounds import by_meter, check_rounds, closed_rounds, with_local_start, with_residuals
from gravgis.io.tables.sheets import Source
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.fieldwork import Fieldwork
from gravgis.jobs.common.results import Figure
from gravgis.jobs.common.tabulated import Tabulated
from gravgis.jobs.meters.options import METER_DYNAMIC, DynamicOptions
from gravgis.report import instrument_charts
from gravgis.standards.orders import Order


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DynamicTest(Tabulated):
    definition = METER_DYNAMIC
    titles: ClassVar = {
        "meters": Text("Dynamic test", "动态试验"),
        "consistency": Text("Consistency", "一致性试验"),
        "segments": Text("Dynamic test, by segment", "动态试验各测段"),
        "differences": Text("Dynamic test, differences", "动态试验段差"),
    }

    meters: pd.DataFrame
    consistency: pd.DataFrame
    segments: pd.DataFrame
    differences: pd.DataFrame


@documented(METER_DYNAMIC)
def run_dynamic_test(
    files: Source | Sequence[Source],
    *,
    stations: Source | None = None,
    meters: Source | None = None,
    timezone: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    per_file: Mapping[str, Mapping[str, object]] | str | None = None,
    order: Order = "dense",
    edition: Literal[2018, 2000] = 2018,
    rejections: Source | None = None,
    progress: Progress = silent,
) -> DynamicTest:
    """Each meter's precision on the move, and their consistency (GB/T 17944-2018 6.3.3-4; GB/T 20256-2006 7.3.2-3).

    Returns
    -------
    DynamicTest
        meters, consistency : DataFrame
            Each meter's precision and whether it passes; how well the meters agree.
        segments, differences : DataFrame
            Each meter's mean on each segment; each round's difference.
        entries : DataFrame
            Rows for the meters table. None passes unless the meters agree.

    Examples
    --------
    >>> import pandas as pd
    >>> times = pd.date_range("2026-05-01 08:00", periods=7, freq="30min")
    >>> readings = [3000, 3060.00, 3000, 3060.01, 3000, 3060.02, 3000]
    >>> book = pd.DataFrame({"meter": "M1", "station": list("ABABABA"), "time": times, "reading": readings})
    >>> gravgis.run_dynamic_test(book, timezone="+08:00").segments["difference_mgal"].round(3).tolist()
    [60.01]
    """
    work = Fieldwork.read(DynamicOptions.of_call(locals()), progress)
    rounds = closed_rounds(work.setups.table, work.exclusions)
    segments, differences = by_meter(rounds.results), with_residuals(rounds.results)
    tested, agreement = dynamic.meter_precision(rounds, segments), dynamic.consistency(rounds, segments, work.limits)
    judged = list(dynamic.check_meters(tested, rounds, work.limits))
    passes = passing(tested.index.to_series(), judged)
    findings = work.findings_with(
        *check_rounds(rounds, work.zone),
        *work.check_choices(work.setups.only(rounds.sheets["setup"])),
        *judged,
        *dynamic.check_consistency(agreement, segments, work.limits),
    )
    agree = not any_fails(finding for finding in findings if finding.code == "consistency")
    return DynamicTest(
        entries=work.entries("test", tested.assign(passes=passes & agree).reset_index()[["meter", "passes"]]),
        meters=work.with_local_times(tested.assign(passes=passes).reset_index()),
        consistency=agreement.reset_index(),
        segments=segments.reset_index(drop=True),
        differences=work.with_local_times(differences),
        _figures=[
            Figure("meters", Text("Meters", "仪器台数"), len(tested)),
            Figure("meters_failed", Text("Meters that fail", "不合格台数"), int((~passes).sum())),
        ],
        _plot=partial(
            instrument_charts.residuals, with_local_start(differences, work.zone), "start_local", "residual_mgal"
        ),
        findings=findings,
        provenance=work.provenance,
        holds_until=work.holds_until,
    )
