"""Findings on the corrections that could not be made as the standards ask."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from gravgis.core.findings import Finding, Severity
from gravgis.core.text import Text, joined, name_all, name_some
from gravgis.reduction.corrections import PressureCorrections, Reduced
from gravgis.reduction.meters import Meter
from gravgis.reduction.ocean_loading import REACH_KM, Loading
from gravgis.standards.editions import Edition
from gravgis.standards.orders import CONTROL_STANDARD


def check_corrections(reduced: Reduced, meters: Mapping[str, Meter], edition: Edition) -> Iterator[Finding]:
    readings = reduced.readings
    for name in readings["meter"].unique():
        yield from _check_calibration(name, meters.get(name, Meter()), edition)
    yield from _check_tides(readings["meter"][reduced.lacks_tide], edition)
    yield from _check_pressures(readings, reduced.pressures)
    yield from _check_heights(readings["station"][reduced.heights.is_assumed], edition)
    if reduced.loading:
        yield from check_loading(reduced.loading, readings["station"])


def check_loading(loading: Loading, stations: pd.Series) -> Iterator[Finding]:
    """One finding, on whose coefficients served where. `stations` are those of the corrections."""
    matches, is_corrected = loading.stations, ~np.isnan(loading.correction_mgal)
    unserved = matches.index[~matches["is_served"]]
    used = matches[matches.index.isin(stations[is_corrected])]
    borrowers = used[~used["is_own"]].sort_values("distance_km", ascending=False)
    parts = []
    if is_corrected.any():
        greatest_ugal = 1000 * np.nanmax(np.abs(loading.correction_mgal))
        parts.append(
            Text(
                f"Ocean loading of up to {greatest_ugal:.1f} µGal was corrected at {len(used)} of {len(matches)} "
                "stations, on top of the Earth tide and in place of any that the meter applied.",
                f"{len(matches)} 个测点中有 {len(used)} 个已作海潮负荷改正，最大 {greatest_ugal:.1f} µGal。"
                "该改正加在固体潮改正之外，并取代仪器自带的海潮改正。",
            )
        )
    if len(borrowers):
        names = name_some(
            f"{row.Index} ({loading.sites[row.site].name}, {row.distance_km:.1f} km)" for row in borrowers.itertuples()
        )
        parts.append(Text(f"These took the nearest site's coefficients: {names}.", f"借用最近点系数的有：{names}。"))
    if len(unserved):
        parts.append(_unserved(matches.loc[unserved], stations[~is_corrected & ~stations.isin(unserved)]))
    serving = set(matches["site"][matches["is_served"]])
    if idle := name_some(site.name for place, site in enumerate(loading.sites) if place not in serving):
        parts.append(Text(f"These sites serve no station: {idle}.", f"未被任何测点采用的系数点：{idle}。"))
    furthest_km = None if matches["distance_km"].isna().all() else float(matches["distance_km"].max())
    severity: Severity = "warning" if len(unserved) else "pass"
    yield Finding("ocean_loading", severity, name_all(unserved) or "all", joined(*parts), furthest_km, REACH_KM, "km")


def _unserved(matches: pd.DataFrame, companions: pd.Series) -> Text:
    names = name_some(name if np.isnan(km) else f"{name} ({km:.0f} km)" for name, km in matches["distance_km"].items())
    lacking = Text(
        f"No site of `ocean_loading` is known to lie within {REACH_KM:g} km of {names}, so they got no correction.",
        f"`ocean_loading` 中没有可确认位于 {names} 周围 {REACH_KM:g} km 以内的系数点，这些测点未作海潮负荷改正。",
    )
    others = name_some(companions)
    also = Text(
        f"Nor did {others} on the same trips: correcting part of a line would spoil its differences.",
        f"同一行程中的 {others} 也未改正，因为只改正测线的一部分会损害段差。",
    )
    remedy = Text("Give coefficients for them, and check the positions.", "请补充这些测点的系数，并核对坐标。")
    return joined(lacking, also if others else "", remedy)


def _check_calibration(name: str, meter: Meter, edition: Edition) -> Iterator[Finding]:
    if meter.scale is None:
        message = Text(
            f"Meter {name} has no scale factor, so 1 was used. Give it in the meters table.",
            f"仪器 {name} 没有比例因子，已按 1 计算。请在仪器表中给出。",
        )
        yield Finding("meter_uncalibrated", "warning", name, message, clause=edition.cite("scale"))
    if meter.lacks_counter_table(name):
        message = Text(
            f"Meter {name} seems to be a LaCoste & Romberg but has no counter table. If its readings "
            "are counter units, differences are a few per cent wrong: name the table in the meters table.",
            f"仪器 {name} 似为 LCR 型，但没有格值表。若读数为计数器读数，段差将有百分之几的误差；"
            "请在仪器表中指定格值表。",
        )
        yield Finding("counter_table_missing", "warning", name, message, clause=f"{CONTROL_STANDARD} 7.7.1")


def _check_tides(uncorrected_meters: pd.Series, edition: Edition) -> Iterator[Finding]:
    if len(uncorrected_meters):
        names = name_some(uncorrected_meters)
        message = Text(
            f"No tide correction for meter {names}: none of its stations has a position. Errors may reach "
            "0.3 mGal. Give `stations`, or `tide=False` if the readings are corrected already.",
            f"仪器 {names} 的测点均无坐标，未作固体潮改正，误差可达 0.3 mGal。请用 `stations` 提供坐标；"
            "若读数已经改正，请用 `tide=False`。",
        )
        yield Finding("tide_missing", "fail", names, message, clause=edition.cite("tide"))


def _check_pressures(readings: pd.DataFrame, pressures: PressureCorrections) -> Iterator[Finding]:
    clause = f"{CONTROL_STANDARD} C.2"
    if pressures.is_placeholder.any():
        names = name_some(readings["meter"][pressures.is_placeholder])
        message = Text(
            f"The pressure never changes in the books of {names}, so it was taken for a placeholder and "
            "no pressure correction was made.",
            f"{names} 手簿中的气压始终不变，视为占位值，未作气压改正。",
        )
        yield Finding("pressure_placeholder", "warning", names, message, clause=clause)
    if pressures.is_unusable.any():
        names = name_some(readings["station"][pressures.is_unusable])
        message = Text(
            f"No pressure correction at {names}: the height is missing or does not fit the pressure. Check both.",
            f"测点 {names} 缺少高程或高程与气压不符，未作气压改正。请核对二者。",
        )
        yield Finding("pressure_unusable", "warning", names, message, clause=clause)


def _check_heights(assumed_stations: pd.Series, edition: Edition) -> Iterator[Finding]:
    if len(assumed_stations):
        names = name_some(assumed_stations)
        message = Text(
            f"No instrument height at {names}, so the meter's usual height was used. Complete the book.",
            f"测点 {names} 缺少仪器高，已采用该仪器的常用高度。请补全手簿。",
        )
        yield Finding("instrument_height_missing", "warning", names, message, clause=edition.cite("instrument_height"))
