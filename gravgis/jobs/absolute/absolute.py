"""The absolute gravity job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import ClassVar, Literal

import pandas as pd

from gravgis.core.findings import any_fails, worst_first
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text
from gravgis.instruments.absolute.checks import check_sets, check_value, earned_order
from gravgis.instruments.absolute.sets import PierGravity, pier_gravity
from gravgis.instruments.absolute.tide_fit import fit_tide
from gravgis.io.field.g_sets import is_set_file, project_beside
from gravgis.io.places.absolute_reports import Report
from gravgis.io.tables.sheets import Source
from gravgis.io.tables.times import parse_zone
from gravgis.jobs.absolute.options import ABSOLUTE, AbsoluteOptions
from gravgis.jobs.absolute.sessions import session_of_drops, session_of_g
from gravgis.jobs.absolute.setting import Setting, check_setting
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.inputs import intake_for
from gravgis.jobs.common.provenance import Provenance
from gravgis.jobs.common.results import Figure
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
    project: Path | str | None = None,
    lon: float | None = None,
    lat: float | None = None,
    height: float | None = None,
    drop_height: float | None = None,
    gradient: float | None = None,
    gradient_sd: float = 0.0023,
    light_speed: float | None = None,
    meter_sd: float = 0,
    pole_x: float | None = None,
    pole_y: float | None = None,
    pole_file: Path | str | None = None,
    ocean_loading: Path | str | Sequence[Path | str] | None = None,
    red_blue: Literal["auto", "yes", "no"] = "auto",
    timezone: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    per_file: Mapping[str, Mapping[str, object]] | str | None = None,
    progress: Progress = silent,
) -> Absolute:
    """Absolute gravity at the pier and at 1.3 m, from single drops or g's sets (GB/T 20256-2006 6.4, 6.5).

    A table of drops needs the position, both heights, the gradient, `light_speed`, and either `pole_file`, or
    `pole_x` and `pole_y`. Micro-g's NAME.set.txt takes what is not given from NAME.project.txt beside it.

    Returns
    -------
    Absolute
        result, sets, drops : DataFrame
            One row with gravity_mgal at the pier and its error; each set's mean; each drop with its corrections.
            A set file has no drops.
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
    intake, zone = intake_for(options), parse_zone(options.timezone) if options.timezone else None
    progress(0.0, Text("Reading drops", "读取下落数据"))
    is_from_g = is_set_file(options.drops)
    project_file = options.project or (project_beside(options.drops) if is_from_g else None)
    setting = Setting.of(options, Report.open(project_file) if project_file else None, is_from_g)
    session = (session_of_g if is_from_g else session_of_drops)(setting, zone, intake)
    intake.refuse_unused()
    sets, site = session.sets, setting.site
    pier = pier_gravity(sets, setting.transfer, setting.options.meter_sd)
    judged = [
        *check_sets(options.station, sets, session.course, pier, fit_tide(sets, site)),
        *check_value(options.station, pier, setting.transfer, setting.options.meter_sd),
    ]
    findings = worst_first([*intake.findings, *check_setting(setting), *session.findings, *judged])
    row = _rounded(options.station, pier)
    control = {name: row[name] for name in ("station", "gravity_mgal", "gravity_sd_mgal", "above_pier_mgal")}
    control |= {
        "order": earned_order(findings),
        "lon": site.lon_deg,
        "lat": site.lat_deg,
        "height_m": site.height_m,
        "is_doubtful": any_fails(findings),
    }
    return Absolute(
        result=pd.DataFrame([row]),
        sets=sets,
        drops=session.drops,
        entries=pd.DataFrame([control | {"gradient_mgal_m": setting.transfer.gradient_mgal_m}]),
        _figures=[
            Figure(name, FIELD_TITLES[name], row[name])
            for name in ("sets", "error_ugal", "gravity_mgal", "gravity_sd_mgal", "above_pier_mgal")
        ],
        _plot=partial(instrument_charts.absolute_sets, sets),
        findings=findings,
        provenance=Provenance.of(options, *filter(None, [project_file])),
    )


def _rounded(station: str, pier: PierGravity) -> dict[str, str | float]:
    return {
        "station": station,
        "sets": pier.sets,
        "corrected_ugal": round(pier.corrected_ugal, 1),
        "set_sd_ugal": round(pier.set_sd_ugal, 2),
        "error_ugal": round(pier.error_ugal, 2),
        "gravity_mgal": round(pier.gravity_mgal, 4),
        "gravity_sd_mgal": max(round(pier.gravity_sd_mgal, 4), 0.0001),  # 0 would hold it fixed
        "above_pier_mgal": round(pier.above_pier_mgal, 4),
        "separation_ugal": round(pier.separation_ugal, 2),
    }
