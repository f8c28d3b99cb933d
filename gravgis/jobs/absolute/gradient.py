"""The vertical gradient job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text
from gravgis.instruments import gradient
from gravgis.io.tables.sheets import Source
from gravgis.jobs.absolute.options import GRADIENT, GradientOptions
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.fieldwork import Fieldwork
from gravgis.jobs.common.results import Figure
from gravgis.jobs.common.tabulated import Tabulated
from gravgis.reduction.corrections import instrument_heights_m
from gravgis.reduction.setups import form_setups
from gravgis.report import instrument_charts
from gravgis.symbology.fields import FIELD_TITLES

_ONE_PIER_MGAL = 10.0  # more than a meter drifts in days


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Gradient(Tabulated):
    definition = GRADIENT
    titles: ClassVar = {
        "gradient": Text("Vertical gradient", "重力垂直梯度"),
        "meters": Text("Gradient, by meter", "各仪器的梯度"),
        "differences": Text("Gradient, differences", "梯度段差"),
    }

    gradient: pd.DataFrame
    meters: pd.DataFrame
    differences: pd.DataFrame


@documented(GRADIENT)
def measure_gradient(
    files: Source | Sequence[Source],
    *,
    stations: Source | None = None,
    meters: Source | None = None,
    timezone: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    plate_height: float | None = None,
    progress: Progress = silent,
) -> Gradient:
    """The vertical gradient above one pier (GB/T 20256-2006 6.6).

    Returns
    -------
    Gradient
        gradient, meters, differences : DataFrame
            One row with gradient_mgal_m and its error; the same for each meter; each low-high-low's difference.

    Examples
    --------
    >>> import pandas as pd
    >>> times = pd.date_range("2026-05-01 08:00", periods=7, freq="30min")
    >>> book = pd.DataFrame({"meter": "M1", "station": "A", "time": times})
    >>> book["instrument_height_m"] = [0.2, 1.2, 0.2, 1.2, 0.2, 1.2, 0.2]
    >>> book["reading"] = [3000.3, 3000.0, 3000.3, 3000.0, 3000.3, 3000.0, 3000.3]
    >>> gravgis.measure_gradient(book, timezone="+08:00").gradient["gradient_mgal_m"].round(3).tolist()
    [0.3]
    """
    options = GradientOptions.of_call(locals())
    work = Fieldwork.read(options, progress)
    spread_mgal = work.readings.groupby("meter")["reduced_mgal"].agg(np.ptp).max()
    if spread_mgal > _ONE_PIER_MGAL or any(finding.code == "position_mismatch" for finding in work.findings):
        raise InputError(
            Text(
                "the field data are from more than one place. Give one pier at a time.",
                "外业数据来自不同地点，请每次只给出一个墩的数据。",
            )
        )
    readings = work.readings.assign(height_used_m=instrument_heights_m(work.readings, work.limits.edition, []))
    setups = form_setups(gradient.with_levels(readings, options.plate_height), work.limits.rest_h)
    lines = gradient.line_differences(setups)
    whole = gradient.mean_gradient(lines)
    own = pd.DataFrame({"meter": meter} | gradient.mean_gradient(some) for meter, some in lines.groupby("meter"))
    lines["residual_ugal"] = lines["difference_ugal"] - 1000 * whole["gradient_mgal_m"] * lines["rise_m"]
    work.findings.extend(gradient.check_gradient(whole, own, lines, setups))
    return Gradient(
        gradient=pd.DataFrame([whole]),
        meters=own,
        differences=lines,
        _figures=[
            Figure(name, FIELD_TITLES[name], round(whole[name], 4))
            for name in ("gradient_mgal_m", "gradient_sd_mgal_m")
        ],
        _plot=partial(instrument_charts.residuals, lines, "rise_m", "residual_ugal"),
        findings=work.sorted_findings(),
        provenance=work.provenance,
    )
