"""A session at an absolute station as corrected sets, from either kind of file."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats
from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.instruments.absolute import g_checks
from gravgis.instruments.absolute.barometer import Barometer, check_barometer, sift_pressures
from gravgis.instruments.absolute.checks import Course
from gravgis.instruments.absolute.corrections import CORRECTIONS, modelled_corrections
from gravgis.instruments.absolute.g_sets import audit_corrections, find_placeholder, settle_clock
from gravgis.instruments.absolute.sets import chosen_sets, corrected_drops, set_means
from gravgis.io.field.drops import read_drops
from gravgis.io.field.g_sets import read_sets
from gravgis.io.places.absolute_reports import Report
from gravgis.io.places.loading_sites import read_loading_sites, report_site
from gravgis.io.tables.intake import Intake
from gravgis.jobs.absolute.setting import Setting
from gravgis.reduction.correction_checks import check_loading
from gravgis.reduction.ocean_loading import Loading, load_correction_mgal, ocean_loading
from gravgis.standards.meters import ABSOLUTE_ERROR_UGAL
from gravgis.standards.verdicts import judged

_SET_COLUMNS = [
    *("set", "start_utc", "time_utc", "drops", "accepted", "reported_ugal", "transfer_ugal", *CORRECTIONS),
    *("corrected_ugal", "drop_sd_ugal", "error_ugal", "uncertainty_ugal"),
]


@dataclass(frozen=True, eq=False)
class Session:
    """`findings` are on how its sets were corrected."""

    sets: pd.DataFrame
    drops: pd.DataFrame
    course: Course
    findings: list[Finding]


def session_of_drops(setting: Setting, zone: tzinfo | None, intake: Intake) -> Session:
    observed = read_drops(setting.options.drops, zone, intake)
    times = observed["time_utc"]
    barometer = sift_pressures(observed, observed["active"], setting.site.height_m)
    observed["pressure_hpa"] = barometer.pressure_hpa
    loading = _loading(setting, times, intake)
    drops = corrected_drops(observed, _modelled(setting, observed, loading), setting.options.light_speed or 0.0)
    sets = chosen_sets(set_means(drops), setting.is_red_blue)
    course = Course(times.diff().max() / pd.Timedelta(hours=1))
    findings = [*check_barometer(setting.options.station, barometer), *_check_loading(setting, loading)]
    return Session(sets, drops, course, [*findings, _judge_corrections(setting.options.station, barometer)])


def _judge_corrections(station: str, barometer: Barometer) -> Finding:
    """Drops are refused without what the other corrections need."""
    if barometer.pressure_hpa.notna().any():
        return judged("absolute_uncorrected", "met", station, g_checks.ALL_CORRECTED)
    message = Text(
        "The drops have no usable pressure, so it was not corrected for. That costs 3 µGal for every 10 hPa.",
        "下落数据中没有可用的气压，未作气压改正。气压每偏离 10 hPa，误差为 3 µGal。",
    )
    return judged("absolute_uncorrected", "broken", station, message)


def session_of_g(setting: Setting, zone: tzinfo | None, intake: Intake) -> Session:
    options, project = setting.options, setting.project
    observed = read_sets(options.drops, intake.findings)
    unprocessed = project.unprocessed_sets if project else set()
    observed["accepted"] = observed["accepted"].mask(observed["set"].astype(int).isin(unprocessed), 0)
    if not (is_valid := observed["accepted"] > 0).any():
        cause = Text("it lists every set as not processed.", "其中各组均列为未处理。")
        raise InputError(cause, file=project.path if project else None)
    clock = settle_clock(observed, setting.site, project.time_offset_h if project else 0.0)
    observed["time_utc"] = times = observed["time_utc"] + clock.shift
    barometer = sift_pressures(observed, is_valid, setting.site.height_m)
    loading = _loading(setting, times, intake)
    modelled = _modelled(setting, observed.assign(pressure_hpa=barometer.pressure_hpa), loading)
    if placeholder := find_placeholder(observed, barometer, modelled):
        modelled["pressure_ugal"] = np.nan
    audit = audit_corrections(observed, modelled, setting.overruled)

    interval_s = project.drop_interval_s if project else None
    half = pd.to_timedelta((observed["drops"] - 1).clip(lower=0) * min(abs(interval_s or 0), 3600) / 2, unit="s")
    sets = chosen_sets(audit.sets.assign(start_utc=(times - half).dt.round("s"))[_SET_COLUMNS], setting.is_red_blue)
    stop = (times - half - (times + half).shift()).max()
    absent = {*range(1, int(observed["set"].iloc[-1])), *unprocessed} - set(observed["set"].astype(int))
    course = Course(stop / pd.Timedelta(hours=1), len(absent), knows_starts=bool(interval_s), is_from_g=True)

    is_zone_given = bool(zone and zone.utcoffset(times.iloc[0].to_pydatetime().replace(tzinfo=None)))
    findings = [*g_checks.check_clock(options.station, clock, is_zone_given), *_check_loading(setting, loading)]
    transfer_ugal = _expected_transfer_ugal(project, observed[is_valid])
    findings += g_checks.check_audit(options.station, audit, transfer_ugal, placeholder)
    if not placeholder and audit.impossible_ugal["pressure_ugal"].isna().all():
        findings += check_barometer(options.station, barometer)
    if project:
        findings += _check_same_session(options.station, project, observed)
    else:
        findings += g_checks.check_lone_set_file(options.station, sets, setting.transfer, options.meter_sd)
    if options.light_speed:
        message = Text(
            "`light_speed` was not added: g corrects for the speed of light when it fits each drop.",
            "未加入 `light_speed`：g 软件在解算每次下落时已作光速有限改正。",
        )
        findings.append(judged("absolute_option", "noted", options.station, message))
    return Session(sets, pd.DataFrame(), course, findings)


def _modelled(setting: Setting, observed: pd.DataFrame, loading: Loading | None) -> pd.DataFrame:
    times, pressure_hpa = observed["time_utc"], observed["pressure_hpa"]
    load_ugal = _load_ugal(setting, loading, times)
    return modelled_corrections(times, setting.site, pressure_hpa, setting.pole_arcsec(times), load_ugal)


def _loading(setting: Setting, times: pd.Series, intake: Intake) -> Loading | None:
    if not (sites := read_loading_sites(setting.options.ocean_loading, intake.findings)):
        return None
    place = {"meter": "", "station": setting.options.station, "lon": setting.site.lon_deg, "lat": setting.site.lat_deg}
    return ocean_loading(times.to_frame().assign(**place), sites)


def _load_ugal(setting: Setting, loading: Loading | None, times: pd.Series) -> Floats:
    """From the option, or else from the project's own coefficients. NaN without either."""
    if loading:
        return 1000 * loading.correction_mgal
    own = report_site(setting.project) if setting.project else None
    return 1000 * load_correction_mgal(own, times) if own else np.full(len(times), np.nan)


def _check_loading(setting: Setting, loading: Loading | None) -> Iterator[Finding]:
    if loading:
        yield from check_loading(loading, pd.Series([setting.options.station] * len(loading.correction_mgal)))


def _expected_transfer_ugal(project: Report | None, sets: pd.DataFrame) -> float | None:
    if not project or not project.gradient_mgal_m or project.drop_height_m is None:
        return None
    to_m = project.transfer_height_m if sets["transfer_ugal"].any() else project.value_height_m
    return None if to_m is None else 1000 * project.gradient_mgal_m * (project.drop_height_m - to_m)


def _check_same_session(station: str, project: Report, sets: pd.DataFrame) -> Iterator[Finding]:
    """g weights its mean, which stays within the scatter of the sets."""
    values_ugal = sets["reported_ugal"][sets["accepted"] > 0]
    reach_ugal = max(ABSOLUTE_ERROR_UGAL, values_ugal.std())
    if project.gravity_ugal and (away_ugal := abs(project.gravity_ugal - values_ugal.mean())) > reach_ugal:
        message = Text(
            f"The gravity in {project.path.name} is {away_ugal:.0f} µGal from the mean of the sets, so the two files "
            "are not from one processing, and its heights may not be theirs. Export both again from g.",
            f"{project.path.name} 中的重力值与各组均值相差 {away_ugal:.0f} µGal，两个文件并非出自同一次处理，"
            "其中的高度未必适用。请从 g 软件重新导出这两个文件。",
        )
        yield judged("absolute_project.session", "broken", station, message, away_ugal, reach_ugal, "µGal")
