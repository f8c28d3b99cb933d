"""The scale factor job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import ClassVar, Literal

import pandas as pd

from gravgis.core.findings import any_fails
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text, name_some
from gravgis.instruments import scale
from gravgis.instruments.rounds import closed_rounds
from gravgis.instruments.scale_checks import check_scale
from gravgis.io.tables.sheets import Source
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.fieldwork import Fieldwork
from gravgis.jobs.common.results import Figure
from gravgis.jobs.common.tabulated import Tabulated
from gravgis.jobs.meters.observing import check_observing
from gravgis.jobs.meters.options import METER_SCALE, ScaleOptions
from gravgis.reduction.meters import Meter
from gravgis.report import instrument_charts
from gravgis.standards.orders import Order


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Scales(Tabulated):
    definition = METER_SCALE
    titles: ClassVar = {
        "meters": Text("Scale factors", "比例因子"),
        "legs": Text("Calibration legs", "标定测段"),
        "differences": Text("Calibration differences", "标定段差"),
        "known": Text("Calibration, known stations", "标定已知点"),
    }

    meters: pd.DataFrame
    legs: pd.DataFrame
    differences: pd.DataFrame
    known: pd.DataFrame


@documented(METER_SCALE)
def calibrate_scale(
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
    control: Source | Sequence[Source],
    recheck: bool = False,
    by_air: bool = False,
    difficult: bool = False,
    progress: Progress = silent,
) -> Scales:
    """Find or re-check each meter's scale factor (GB/T 17944-2018 6.4; GB/T 20256-2006 7.4).

    Returns
    -------
    Scales
        meters : DataFrame
            Each meter's scale and scale_sd, the range of its readings, and whether it passes.
        legs, differences, known : DataFrame
            The mean between each pair of known stations; each line's difference; the misfit at each known station.
        entries : DataFrame
            Rows for the meters table.

    Examples
    --------
    >>> import pandas as pd
    >>> times = pd.date_range("2026-05-01 08:00", periods=7, freq="30min")
    >>> readings = [3000, 3200, 3000, 3200, 3000, 3200, 3000]
    >>> book = pd.DataFrame({"meter": "M1", "station": list("ABABABA"), "time": times, "reading": readings})
    >>> control = pd.DataFrame({"station": ["A", "B"], "gravity_mgal": [979_000.0, 979_200.1]})
    >>> gravgis.calibrate_scale(book, control=control, timezone="+08:00").meters["scale"].round(6).tolist()
    [1.0005]
    """
    options = ScaleOptions.of_call(locals())
    work = Fieldwork.read(options, progress)
    setups = work.setups.table
    rounds = closed_rounds(setups, work.exclusions)
    course = scale.measure_course(setups, work.left_out, rounds, work.control)
    found = scale.find_scales(setups, course, work.control, work.meters, options.recheck)
    judged = [list(check_scale(each, work.control, work.limits, options.recheck, options.by_air)) for each in found]
    scales = scale.scales_table(found, [not any_fails(own) for own in judged])
    known = scale.with_misfits(course.known, found)
    shown = name_some(f"{row.meter}: {row.scale:.6f}" for row in scales.itertuples())
    entries = scales.drop(columns="given_scale").round(
        {"scale": 7, "scale_sd": 7, "least_reading": 3, "greatest_reading": 3}
    )
    entries["after_table"] = [bool(work.meters.get(name, Meter()).counter_table) for name in entries["meter"]]
    return Scales(
        meters=scales,
        legs=course.legs.reset_index(drop=True),
        differences=work.with_local_times(course.differences),
        known=known,
        entries=work.entries("recheck" if options.recheck else "calibration", entries),
        _figures=[Figure("scale", Text("Scale factor", "比例因子"), shown)],
        _plot=partial(instrument_charts.residuals, known, "gravity_mgal", "residual_mgal"),
        findings=work.findings_with(
            *check_observing(work, rounds),
            *chain(*judged),
            without=["meter_uncalibrated"],
        ),
        provenance=work.provenance,
        holds_until=work.holds_until,
    )
