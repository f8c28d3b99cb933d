"""The baseline job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Literal

import pandas as pd

from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text
from gravgis.instruments.baseline import check_baseline as check_rules
from gravgis.instruments.baseline import check_lines, span_of
from gravgis.instruments.rounds import by_meter, closed_rounds, with_local_start, with_residuals
from gravgis.io.tables.sheets import Source
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.fieldwork import Fieldwork
from gravgis.jobs.common.results import Figure
from gravgis.jobs.common.tabulated import Tabulated
from gravgis.jobs.meters.observing import check_observing
from gravgis.jobs.meters.options import METER_BASELINE, BaselineOptions
from gravgis.reduction.segments import mean_segments
from gravgis.report import instrument_charts


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Baseline(Tabulated):
    definition = METER_BASELINE
    titles: ClassVar = {
        "segments": Text("Baseline", "基线段差"),
        "meters": Text("Baseline, by meter", "基线各仪器段差"),
    }

    segments: pd.DataFrame
    meters: pd.DataFrame


@documented(METER_BASELINE)
def check_baseline(
    files: Source | Sequence[Source],
    *,
    stations: Source | None = None,
    meters: Source | None = None,
    timezone: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    per_file: Mapping[str, Mapping[str, object]] | str | None = None,
    kind: Literal["short", "long"] = "short",
    control: Source | Sequence[Source] | None = None,
    rejections: Source | None = None,
    difficult: bool = False,
    progress: Progress = silent,
) -> Baseline:
    """Judge the survey of a calibration baseline (GB/T 20256-2006 4.3.4, 4.4.4, 5.3, 7.5.1).

    Returns
    -------
    Baseline
        segments, meters : DataFrame
            Each segment's mean difference with its error; the same for each meter.

    Examples
    --------
    >>> import pandas as pd
    >>> times = pd.date_range("2026-05-01 08:00", periods=7, freq="30min")
    >>> readings = [3000, 3160.000, 3000, 3160.002, 3000, 3160.004, 3000]
    >>> book = pd.DataFrame({"meter": "M1", "station": list("ABABABA"), "time": times, "reading": readings})
    >>> gravgis.check_baseline(book, timezone="+08:00").segments["difference_mgal"].round(3).tolist()
    [160.002]
    """
    options = BaselineOptions.of_call(locals())
    work = Fieldwork.read(options, progress)
    rounds = closed_rounds(work.setups.table, work.exclusions)
    results = rounds.results
    segments, own = mean_segments(results).drop(columns="repeat_error_mgal").reset_index(drop=True), by_meter(results)
    span = span_of(segments)
    findings = work.findings_with(
        *check_observing(work, rounds),
        *check_rules(options.kind, span, segments, own, work.control["order"]),
        *check_lines(rounds, work.limits),
    )
    return Baseline(
        segments=segments,
        meters=own.reset_index(drop=True),
        _figures=[
            Figure("ends", Text("Ends", "端点"), f"{span.low}, {span.high}"),
            Figure("difference_mgal", Text("Difference (mGal)", "重力差（mGal）"), round(span.difference_mgal, 4)),
            Figure("error_mgal", Text("Its error (mGal)", "中误差（mGal）"), round(span.error_mgal, 4)),
        ],
        _plot=partial(
            instrument_charts.residuals,
            with_local_start(with_residuals(results), work.zone),
            "start_local",
            "residual_mgal",
        ),
        findings=findings,
        provenance=work.provenance,
        holds_until=work.holds_until,
    )
