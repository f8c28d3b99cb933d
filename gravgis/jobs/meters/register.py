"""The meter register job."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import ClassVar, Literal

import pandas as pd

from gravgis.core.findings import worst_first
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text
from gravgis.instruments import register
from gravgis.instruments.control_chart import check_chart, control_chart
from gravgis.io.field.meter_table import read_meters
from gravgis.io.tables.sheets import Source
from gravgis.io.tables.times import parse_date
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.inputs import intake_for
from gravgis.jobs.common.provenance import Provenance
from gravgis.jobs.common.results import Figure
from gravgis.jobs.common.tabulated import Tabulated
from gravgis.jobs.meters.options import METER_REGISTER, RegisterOptions
from gravgis.report import instrument_charts
from gravgis.standards.editions import EDITIONS
from gravgis.standards.orders import Limits, Order


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Register(Tabulated):
    definition = METER_REGISTER
    titles: ClassVar = {"meters": Text("Meter register", "仪器台账"), "chart": Text("Control chart", "控制图数据")}

    meters: pd.DataFrame
    chart: pd.DataFrame


@documented(METER_REGISTER)
def review_meters(
    meters: Source,
    *,
    on: str | None = None,
    order: Order = "dense",
    edition: Literal[2018, 2000] = 2018,
    columns: Mapping[str, str] | str | None = None,
    per_file: Mapping[str, Mapping[str, object]] | str | None = None,
    progress: Progress = silent,
) -> Register:
    """What is valid and what is due on a day, with control charts (GB/T 17944-2018 6.2.1, 6.3.1, 6.4).

    Returns
    -------
    Register
        meters, chart : DataFrame
            Each meter's dates and whether it is ready for work; the values and limits of its control charts.

    Examples
    --------
    >>> import pandas as pd
    >>> meters = pd.DataFrame([{"meter": "M1", "date": "2020-04-01", "event": "calibration", "scale": 1.0004}])
    >>> gravgis.review_meters(meters, on="2026-05-01").meters["passes"].tolist()  # over five years ago
    [False]
    """
    options = RegisterOptions.of_call(locals())
    intake, limits = intake_for(options), Limits(options.order, EDITIONS[options.edition], False)
    progress(0.0, Text("Reading the meters table", "读取仪器表"))
    day, listed = parse_date(options.on) if options.on else date.today(), read_meters(options.meters, None, intake)
    intake.refuse_unused()
    table, chart = register.register(listed, day, limits), control_chart(listed, day)
    return Register(
        meters=table,
        chart=chart,
        _figures=[
            Figure("on", Text("On", "查询日期"), f"{day}"),
            Figure("meters", Text("Meters", "仪器台数"), len(table)),
            Figure("meters_ready", Text("Ready for work", "可投入作业的台数"), int(table["passes"].sum())),
        ],
        _plot=partial(instrument_charts.control_charts, chart) if len(chart) else None,
        findings=worst_first([*intake.findings, *register.check_register(listed, day, limits), *check_chart(chart)]),
        provenance=Provenance.of(options),
        holds_until=None if options.on else datetime.combine(day + timedelta(1), time()).astimezone(),
    )
