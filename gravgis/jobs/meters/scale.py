"""The scale factor job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Literal

import numpy as np
import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text, name_some
from gravgis.instruments import scale
from gravgis.instruments.rounds import closed_rounds
from gravgis.io.tables.sheets import Source
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.fieldwork import Fieldwork
from gravgis.jobs.common.results import Figure
from gravgis.jobs.common.tabulated import Tabulated
from gravgis.jobs.meters.options import METER_SCALE, ScaleOptions
from gravgis.reduction.meters import Meter
from gravgis.report import instrument_charts
from gravgis.standards import meters as standard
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
    setups = work.setups()
    observed = closed_rounds(setups, work.exclusions, work.findings)
    known = scale.at_known(observed, work.control)
    differences = scale.line_differences(known).join(observed.lines.set_index("line")["duration_h"], on="line")
    everything = scale.line_differences(scale.at_known(closed_rounds(setups, (), []), work.control))
    legs, rows, misfits = scale.legs_of(differences, everything, work.control), [], []
    for name, own_setups in setups.groupby("meter"):
        meter, own, own_legs = (
            work.meters.get(name, Meter()),
            known[known["meter"] == name],
            legs[legs["meter"] == name],
        )
        if own.empty or (options.recheck and meter.scale is None):
            cause = Text(
                f"meter {name} closes no line over two known stations."
                if own.empty
                else f"a re-check needs the scale factor of {name} in `meters`.",
                f"仪器 {name} 没有经过两个已知点的闭合测线。"
                if own.empty
                else f"检测需要在 `meters` 中给出仪器 {name} 的比例因子。",
            )
            raise InputError(cause)
        given = meter.scale or 1.0
        found, sd, misfit_mgal = scale.scale_of(own_legs, own, work.control, given)
        unit_mgal = np.ptp(own_setups["scaled_mgal"]) / np.ptp(own_setups["reading"])
        limits = standard.calibration(
            work.limits, options.recheck, options.by_air, meter.lacoste_model(name), unit_mgal
        )
        findings = [
            *scale.check_legs(
                own_legs, differences[differences["meter"] == name].set_index("line")["duration_h"], limits
            ),
            *scale.check_scale(
                name, found / given - 1, misfit_mgal.set_axis(own["station"]), options.recheck, options.edition
            ),
        ]
        work.findings.extend(findings)
        misfits.append(misfit_mgal)
        passes = not any(finding.severity == "fail" for finding in findings)
        rows.append((name, given, found, sd, own["reading"].min(), own["reading"].max(), passes))
    scales = pd.DataFrame(
        rows, columns=["meter", "given_scale", "scale", "scale_sd", "least_reading", "greatest_reading", "passes"]
    )
    known = known.assign(residual_mgal=pd.concat(misfits)).reset_index(drop=True)
    shown = name_some(f"{row.meter}: {row.scale:.6f}" for row in scales.itertuples())
    entries = scales.drop(columns="given_scale").round(
        {"scale": 7, "scale_sd": 7, "least_reading": 3, "greatest_reading": 3}
    )
    return Scales(
        meters=scales,
        legs=legs.reset_index(drop=True),
        differences=differences,
        known=known,
        entries=work.entries("recheck" if options.recheck else "calibration", entries),
        _figures=[Figure("scale", Text("Scale factor", "比例因子"), shown)],
        _plot=partial(instrument_charts.residuals, known, "gravity_mgal", "residual_mgal"),
        findings=work.sorted_findings(without=["meter_uncalibrated"]),
        provenance=work.provenance,
    )
