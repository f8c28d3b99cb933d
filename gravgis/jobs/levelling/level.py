"""The levelling job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal

import pandas as pd

from gravgis.anomalies.heights import check_height_errors
from gravgis.core.errors import InputError
from gravgis.core.findings import worst_first
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text
from gravgis.io.field.levelling import read_levelling
from gravgis.io.places.marks import read_marks
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.inputs import intake_for
from gravgis.jobs.common.results import Provenance
from gravgis.jobs.levelling.options import LEVEL, LevelOptions
from gravgis.jobs.levelling.result import Levelling
from gravgis.levelling import books, traverses
from gravgis.levelling.checks import check_net
from gravgis.levelling.crossings import crossing_run
from gravgis.levelling.net import solve_net
from gravgis.levelling.runs import Run
from gravgis.levelling.sections import sections_of
from gravgis.standards.editions import EDITIONS
from gravgis.standards.levelling import setup_limits

if TYPE_CHECKING:
    pass

_USUAL_CONSTANTS_MM = (4687.0, 4787.0)


@documented(LEVEL)
def adjust_levelling(
    sections: Source | Sequence[Source],
    *,
    benchmarks: Source,
    stations: Source | None = None,
    order: Literal[3, 4] = 4,
    staff_error: float = 0,
    staff_constants: Sequence[float] | str | None = None,
    level: Literal["ds3", "ds1", "ds05"] = "ds3",
    micrometer: bool = False,
    refraction: float = 0.14,
    wavelength: float | None = None,
    reference_refractivity: float | None = None,
    difficult: bool = False,
    crs: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    packed_dms: bool = False,
    progress: Progress = silent,
) -> Levelling:
    """Judge third and fourth order levelling, close its loops and adjust it (GB 12898-91).

    Returns
    -------
    Levelling
        benchmarks : GeoDataFrame
            Each mark's height_m and height_sd_m. `grid_anomalies` accepts it as `heights`.
        sections, lines, loops : GeoDataFrame
            Differences with their discrepancies; unbranched lines; misclosures with their limits.
        setups, sights : DataFrame
            The field books' set-ups and the traverses' sights; empty where none were given.

    Examples
    --------
    >>> import pandas as pd
    >>> sections = pd.DataFrame({"from": ["A", "P"], "to": ["P", "B"], "length_km": 2.0, "difference_m": [1.504, 0.5]})
    >>> known = pd.DataFrame({"station": ["A", "B"], "height_m": [100.0, 102.0]})
    >>> levelling = gravgis.adjust_levelling(sections, benchmarks=known)
    >>> levelling.benchmarks.query("station == 'P'")["height_m"].round(3).tolist()
    [101.502]
    """
    options = LevelOptions.of_call(locals())
    intake = intake_for(options)
    progress(0.0, Text("Reading sections", "读取水准测段"))
    runs, setups, sights = _read_runs(options, intake)
    marks = read_marks(options.benchmarks, intake)
    if options.stations is not None:
        marks = marks.combine_first(read_marks(options.stations, intake, has_heights=False))
    intake.refuse_unused()
    progress(0.4, Text("Adjusting", "平差"))
    net = solve_net(sections_of(runs, options.staff_error), marks)
    findings = [
        *check_net(net, marks.index[marks["height_m"].notna()]),
        *intake.findings,
        *check_height_errors(net.benchmarks, EDITIONS[2018], options.difficult),
    ]
    return Levelling(
        **vars(net), setups=setups, sights=sights, findings=worst_first(findings), provenance=Provenance.of(options)
    )


def _read_runs(options: LevelOptions, intake: Intake) -> tuple[list[Run], pd.DataFrame, pd.DataFrame]:
    """And the books' set-ups and the traverses' sights."""
    runs, setups, sights = list[Run](), [], []
    air = traverses.Air(options.wavelength, options.reference_refractivity, options.refraction)
    for kind, content in read_levelling(options.sections, options.order, intake):
        if isinstance(content, list):
            runs += content
        elif content.empty:
            continue
        elif kind == "book":
            setups.append(books.reduce_setups(content, options.staff_constants or _USUAL_CONSTANTS_MM))
            runs += books.runs_of(setups[-1])
            for order, own in setups[-1].groupby("order"):
                intake.findings.extend(
                    books.check_setups(own, setup_limits(order, options.level != "ds3", options.micrometer))
                )
        elif kind == "traverse":
            sights.append(traverses.reduce_sights(content, air))
            runs += traverses.runs_of(sights[-1], intake.findings)
        else:
            ends = content[["from_station", "to_station"]]
            runs += [
                crossing_run(own, intake.findings)
                for _, own in content.groupby([ends.min(axis=1), ends.max(axis=1)], sort=False)
            ]
    if not runs:
        raise InputError(Text("every section is switched off.", "所有测段均已停用。"), file="`sections`")
    shown = [pd.concat(tables, ignore_index=True) if tables else pd.DataFrame() for tables in (setups, sights)]
    return runs, shown[0].drop(columns=["run", "section"], errors="ignore"), shown[1]
