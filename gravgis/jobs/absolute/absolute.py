"""The absolute gravity job."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import ClassVar

import numpy as np
import pandas as pd

from gravgis.core.findings import worst_first
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text
from gravgis.instruments import absolute
from gravgis.io.field.drops import read_drops
from gravgis.io.field.pole import read_pole_arcsec
from gravgis.io.tables.sheets import Source
from gravgis.io.tables.times import parse_zone
from gravgis.jobs.absolute.options import ABSOLUTE, AbsoluteOptions
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.inputs import intake_for
from gravgis.jobs.common.results import Figure, Provenance
from gravgis.jobs.common.tabulated import Tabulated
from gravgis.report import instrument_charts
from gravgis.symbology.fields import FIELD_TITLES


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Absolute(Tabulated):
    definition = ABSOLUTE
    titles: ClassVar = {
        "result": Text("Absolute gravity", "绝对重力成果"),
        "sets": Text("Absolute gravity, sets", "绝对重力各组"),
        "drops": Text("Absolute gravity, drops", "绝对重力各次下落"),
    }

    result: pd.DataFrame
    sets: pd.DataFrame
    drops: pd.DataFrame


@documented(ABSOLUTE)
def compute_absolute(
    drops: Source,
    *,
    station: str,
    lon: float,
    lat: float,
    height: float,
    drop_height: float,
    gradient: float,
    gradient_sd: float = 0.0023,
    light_speed: float,
    meter_sd: float = 0,
    pole_x: float | None = None,
    pole_y: float | None = None,
    pole_file: Path | str | None = None,
    timezone: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    progress: Progress = silent,
) -> Absolute:
    """Absolute gravity at the pier and at 1.3 m, from single drops (GB/T 20256-2006 6.4, 6.5).

    Give either `pole_file`, or `pole_x` and `pole_y`.

    Returns
    -------
    Absolute
        result, sets, drops : DataFrame
            One row with gravity_mgal at the pier and its error; each set's mean; each drop with its corrections.
        entries : DataFrame
            The station as a control table, which `adjust_network` accepts.

    Examples
    --------
    >>> import pandas as pd
    >>> times = pd.date_range("2026-05-01", periods=360, freq="10s", tz="UTC")
    >>> drops = pd.DataFrame({"time": times, "gravity (µGal)": 979_456_000.0, "pressure_hpa": 965.5})
    >>> site = {"station": "XA", "lon": 108.94, "lat": 34.26, "height": 405, "drop_height": 1.2, "gradient": 0.3}
    >>> absolute = gravgis.compute_absolute(drops, **site, light_speed=-11, pole_x=0.2, pole_y=0.35)
    >>> absolute.result["gravity_mgal"].round().tolist()
    [979456.0]
    """
    options = AbsoluteOptions.of_call(locals())
    intake, site = intake_for(options), absolute.Site(options.lon, options.lat, options.height)
    progress(0.0, Text("Reading drops", "读取下落数据"))
    observed = read_drops(options.drops, parse_zone(options.timezone) if options.timezone else None, intake)
    intake.refuse_unused()
    pole_arcsec = np.full(len(observed), options.pole_x or 0.0), np.full(len(observed), options.pole_y or 0.0)
    if options.pole_file:
        pole_arcsec = read_pole_arcsec(options.pole_file, observed["time_utc"])
    corrected = absolute.corrected_drops(observed, site, pole_arcsec, options.light_speed)
    sets = absolute.set_means(corrected)
    transfer = absolute.Transfer(options.drop_height, options.gradient, options.gradient_sd)
    row = _rounded(options.station, absolute.pier_gravity(sets, transfer, options.meter_sd))
    findings = worst_first([*intake.findings, *absolute.check_sets(options.station, sets, corrected)])
    control = {name: row[name] for name in ("station", "gravity_mgal", "gravity_sd_mgal", "above_pier_mgal")}
    control |= {
        "order": absolute.earned_order(findings),
        "lon": options.lon,
        "lat": options.lat,
        "height_m": options.height,
    }
    return Absolute(
        result=pd.DataFrame([row]),
        sets=sets,
        drops=corrected,
        entries=pd.DataFrame([control | {"gradient_mgal_m": options.gradient}]),
        _figures=[
            Figure(name, FIELD_TITLES[name], row[name])
            for name in ("sets", "error_ugal", "gravity_mgal", "gravity_sd_mgal", "above_pier_mgal")
        ],
        _plot=partial(instrument_charts.absolute_sets, sets),
        findings=findings,
        provenance=Provenance.of(options),
    )


def _rounded(station: str, pier: absolute.PierGravity) -> dict[str, str | float]:
    return {
        "station": station,
        "sets": pier.sets,
        "corrected_ugal": round(pier.corrected_ugal, 1),
        "set_sd_ugal": round(pier.set_sd_ugal, 2),
        "error_ugal": round(pier.error_ugal, 2),
        "gravity_mgal": round(pier.gravity_mgal, 4),
        "gravity_sd_mgal": max(round(pier.gravity_sd_mgal, 4), 0.0001),  # 0 would hold it fixed
        "above_pier_mgal": round(pier.above_pier_mgal, 4),
    }
