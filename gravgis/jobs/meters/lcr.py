"""The LaCoste & Romberg checks job."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Literal

import pandas as pd

from gravgis.core.findings import worst_first
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text
from gravgis.instruments import lcr
from gravgis.io.field.lcr_book import read_lcr_checks
from gravgis.io.tables.sheets import Source
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.inputs import intake_for
from gravgis.jobs.common.provenance import Provenance
from gravgis.jobs.common.results import Figure
from gravgis.jobs.common.tabulated import Tabulated
from gravgis.jobs.meters.options import METER_LCR, LcrOptions
from gravgis.standards.editions import EDITIONS
from gravgis.standards.orders import Limits, Order


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LcrChecks(Tabulated):
    definition = METER_LCR
    titles: ClassVar = {"checks": Text("LCR checks", "LCR 型仪器检验")}

    checks: pd.DataFrame


@documented(METER_LCR)
def check_lcr(
    book: Source,
    *,
    order: Order = "dense",
    edition: Literal[2018, 2000] = 2018,
    columns: Mapping[str, str] | str | None = None,
    per_file: Mapping[str, Mapping[str, object]] | str | None = None,
    progress: Progress = silent,
) -> LcrChecks:
    """Sensitivity, levels, zero and linearity of LaCoste & Romberg meters (GB/T 20256-2006 Appendices F to L).

    Each row's check is one of optical_sensitivity, long_level, cross_level, electronic_zero, electronic_sensitivity,
    optical_linearity and electronic_linearity.

    Returns
    -------
    LcrChecks
        checks : DataFrame
            Each check's value and whether it passes.
        entries : DataFrame
            Rows for the meters table, for each day on which all checks were made.

    Examples
    --------
    >>> import pandas as pd
    >>> book = pd.DataFrame([{"meter": "G1", "date": "2026-05-01", "check": "electronic_zero", "voltage_mv": 0.3}])
    >>> gravgis.check_lcr(book).checks["passes"].tolist()
    [False]
    """
    options = LcrOptions.of_call(locals())
    intake, limits = intake_for(options), Limits(options.order, EDITIONS[options.edition], False)
    progress(0.0, Text("Reading the book", "读取检验记录"))
    checks = read_lcr_checks(options.book, intake)
    intake.refuse_unused()
    return LcrChecks(
        checks=checks,
        entries=lcr.completed_days(checks),
        _figures=[Figure("checks", Text("Checks", "检验项数"), len(checks))],
        findings=worst_first(
            [*intake.findings, *lcr.check_outcomes(checks, limits), *lcr.check_completeness(checks, limits)]
        ),
        provenance=Provenance.of(options),
    )
