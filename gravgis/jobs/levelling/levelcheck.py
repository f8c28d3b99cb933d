"""The job that checks levelling instruments."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Literal

import pandas as pd

from gravgis.core.findings import worst_first
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text
from gravgis.io.field.levelling.checks import read_instrument_checks
from gravgis.io.tables.sheets import Source
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.inputs import intake_for
from gravgis.jobs.common.provenance import Provenance
from gravgis.jobs.common.results import Figure
from gravgis.jobs.common.tabulated import Tabulated
from gravgis.jobs.levelling.options import LEVELCHECK, LevelCheckOptions
from gravgis.levelling.checks.instruments import check_instruments
from gravgis.levelling.instruments import with_verdicts


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LevelChecks(Tabulated):
    definition = LEVELCHECK
    titles: ClassVar = {"checks": Text("Levelling instruments", "水准仪器检验")}

    checks: pd.DataFrame


@documented(LEVELCHECK)
def check_level(
    book: Source,
    *,
    order: Literal[3, 4] = 4,
    columns: Mapping[str, str] | str | None = None,
    per_file: Mapping[str, Mapping[str, object]] | str | None = None,
    progress: Progress = silent,
) -> LevelChecks:
    """The i angle and the other checks of GB 12898-91 Appendix B, against its table 5.

    Each row's check is one of i_angle, i_angle_midway, staff_bend, staff_pair, metre_length, decimetres, stadia, focus,
    setup_error, micrometer and vertical_angle. The manual's page on levelling says what a, b and c are for each.

    Returns
    -------
    LevelChecks
        checks : DataFrame
            Each check's value, its limit and whether it passes.

    Examples
    --------
    >>> import pandas as pd
    >>> book = pd.DataFrame([{"instrument": "staff 1", "check": "staff_bend", "a": 1.0, "b": 3.5, "c": 2.0}])
    >>> gravgis.check_level(book).checks["passes"].tolist()
    [True]
    """
    options = LevelCheckOptions.of_call(locals())
    intake = intake_for(options)
    progress(0.0, Text("Reading the book", "读取检验记录"))
    checks = with_verdicts(read_instrument_checks(options.book, options.order, intake))
    intake.refuse_unused()
    return LevelChecks(
        checks=checks.drop(columns="item"),
        _figures=[Figure("checks", Text("Checks", "检验项数"), int(checks["passes"].count()))],
        findings=worst_first([*intake.findings, *check_instruments(checks, options.order)]),
        provenance=Provenance.of(options),
    )
