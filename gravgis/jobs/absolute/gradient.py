"""The vertical gradient job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import pandas as pd

from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text, name_some
from gravgis.instruments import gradient
from gravgis.io.tables.sheets import Source
from gravgis.jobs.absolute.options import GRADIENT, GradientOptions
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.fieldwork import Fieldwork
from gravgis.jobs.common.results import Figure
from gravgis.jobs.common.tabulated import Tabulated
from gravgis.reduction.setups import gather_setups
from gravgis.report import instrument_charts
from gravgis.symbology.fields import FIELD_TITLES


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
    per_file: Mapping[str, Mapping[str, object]] | str | None = None,
    plate_height: float | None = None,
    calibrations: Source | Sequence[Source] | None = None,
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
    gradient.require_one_pier(work.readings, work.located)
    setups = gather_setups(gradient.with_levels(work.reduced, options.plate_height), work.limits.rest_h)
    found = gradient.find_gradient(setups.table)
    return Gradient(
        gradient=pd.DataFrame(
            [
                found.whole
                | {"station": name_some(work.readings["station"])}
                | work.readings[["lon", "lat"]].median().to_dict()
            ]
        ),
        meters=found.meters,
        differences=work.with_local_times(found.lines),
        _figures=[
            Figure(name, FIELD_TITLES[name], round(found.whole[name], 4))
            for name in ("gradient_mgal_m", "gradient_sd_mgal_m")
        ],
        _plot=partial(instrument_charts.residuals, found.lines, "rise_m", "residual_ugal"),
        findings=work.findings_with(*gradient.check_gradient(found, setups.table), *work.check_choices(setups)),
        provenance=work.provenance,
        holds_until=work.holds_until,
    )
