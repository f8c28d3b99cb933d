"""The levelling job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal

import pandas as pd

from gravgis.anomalies.checks.heights import check_height_errors
from gravgis.core.doubt import with_doubt, with_failures_attached
from gravgis.core.findings import worst_first
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text
from gravgis.io.field.exclusions import read_section_exclusions
from gravgis.io.field.levelling import read_levelling
from gravgis.io.places.marks import read_marks
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.inputs import intake_for
from gravgis.jobs.common.provenance import Provenance
from gravgis.jobs.levelling.options import LEVEL, LevelOptions
from gravgis.jobs.levelling.result import Levelling
from gravgis.levelling.books import USUAL_CONSTANTS_MM
from gravgis.levelling.checks.fieldwork import check_fieldwork, with_faults
from gravgis.levelling.checks.net import check_known_heights, check_net
from gravgis.levelling.checks.setups import Equipment
from gravgis.levelling.checks.switching import check_openings, check_switches, with_switches_named
from gravgis.levelling.digital.points import Naming
from gravgis.levelling.doubts import doubts_of
from gravgis.levelling.fieldwork import reduce_fieldwork
from gravgis.levelling.net import solve_net
from gravgis.levelling.openings import openings_of
from gravgis.levelling.sections import sections_of
from gravgis.levelling.switching import switch_off
from gravgis.levelling.traverses import Air
from gravgis.standards.editions import EDITIONS


@documented(LEVEL)
def adjust_levelling(
    sections: Source | Sequence[Source],
    *,
    benchmarks: Source,
    stations: Source | None = None,
    order: Literal[3, 4] = 4,
    means: bool = False,
    marks: str | None = None,
    turning_points: str | None = None,
    staff_error: float = 0,
    staff_constants: Sequence[float] | str | None = None,
    level: Literal["ds3", "ds1", "ds05"] = "ds3",
    micrometer: bool = False,
    refraction: float = 0.14,
    wavelength: float | None = None,
    reference_refractivity: float | None = None,
    exclusions: Source | None = None,
    more_exclusions: Source | Sequence[Source] | None = None,
    difficult: bool = False,
    edition: Literal[2018, 2000] = 2018,
    crs: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    per_file: Mapping[str, Mapping[str, object]] | str | None = None,
    packed_dms: bool = False,
    progress: Progress = silent,
) -> Levelling:
    """Judge third and fourth order levelling, close its loops and adjust it (GB 12898-91).

    Unlike the command, it knows of no output folder, so `exclusions` has no default here.

    Returns
    -------
    Levelling
        benchmarks : GeoDataFrame
            Each mark's height_m and height_sd_m, with is_doubtful and doubt where a failed check touches it.
            `grid_anomalies` accepts it as `heights`.
        sections, lines, loops : GeoDataFrame
            Differences with their discrepancies; unbranched lines; misclosures with their limits.
        switched_off : GeoDataFrame
            The sections that the exclusions take out, with their reasons.
        setups, sights : DataFrame
            The set-ups of field books and digital levels, and the traverses' sights; empty where none were given.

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
    tables = read_levelling(options.sections, options.order, intake, options.means)
    marks_intake = replace(intake, findings=[])  # remarks on the marks come after all on the field work
    listed, doubtful = _read_marks(options, marks_intake)
    fieldwork = reduce_fieldwork(
        tables,
        options.staff_constants or USUAL_CONSTANTS_MM,
        Air(options.wavelength, options.reference_refractivity, options.refraction),
        Naming.of(listed.index, options.marks, options.turning_points),
    )
    unwanted = read_section_exclusions(options.exclusions, intake, options.more_exclusions)
    intake.refuse_unused()
    progress(0.4, Text("Adjusting", "平差"))
    equipment = Equipment(options.level != "ds3", options.micrometer, options.staff_error)
    known = listed.index[listed["height_m"].notna()]
    switched = switch_off(sections_of(with_faults(fieldwork, equipment), options.staff_error), unwanted, known)
    chosen = switched.kept
    solution = solve_net(chosen.table, listed)
    net, openings = solution.layers, openings_of(switched, solution, listed)
    height_errors = check_height_errors(net.benchmarks, EDITIONS[options.edition], options.difficult)
    of_net = check_net(solution, known, chosen.drops_repeat, options.micrometer, height_errors)
    findings = [
        *check_openings(openings),
        *check_switches(switched, known),
        *with_switches_named(of_net, switched, openings),
        *check_known_heights(net.benchmarks, doubtful),
        *intake.findings,
        *check_fieldwork(fieldwork, chosen.used, equipment),
        *marks_intake.findings,
    ]
    unproven = [name for opening in openings for name in opening.unproven]
    marked = with_doubt(net.benchmarks, doubts_of(solution, findings, chosen.is_faulty, unproven))
    return Levelling(
        **vars(replace(net, benchmarks=with_failures_attached(marked, findings))),
        switched_off=switched.layer(listed),
        setups=fieldwork.setup_table(chosen.used),
        sights=fieldwork.sight_table(),
        findings=worst_first(findings),
        provenance=Provenance.of(options),
    )


def _read_marks(options: LevelOptions, intake: Intake) -> tuple[pd.DataFrame, pd.Index]:
    """And the known heights that are marked as doubtful."""
    marks = read_marks(options.benchmarks, intake)
    doubtful = marks.index[marks["is_doubtful"] & marks["height_m"].notna()]
    if options.stations is not None:
        marks = marks.combine_first(read_marks(options.stations, intake, has_heights=False))
    return marks.drop(columns=["is_doubtful", "doubt"]), doubtful
