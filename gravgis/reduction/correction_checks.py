"""Findings on the corrections that could not be made as the standards ask."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined, name_all, name_some
from gravgis.reduction.corrections import InstrumentHeights, PressureCorrections, Reduced
from gravgis.reduction.meters import Meter
from gravgis.reduction.ocean_loading import REACH_KM, Loading
from gravgis.reduction.stays import stay_numbers
from gravgis.standards.orders import Limits
from gravgis.standards.verdicts import Check, judged, source_of


def check_corrections(reduced: Reduced, meters: Mapping[str, Meter], limits: Limits) -> Iterator[Finding]:
    readings = reduced.readings
    used = {name: meters.get(name, Meter()) for name in readings["meter"].unique()}
    unscaled = [finding for name, meter in used.items() for finding in _check_calibration(name, meter, limits)]
    given = Text("Each meter's scale factor was applied.", "各仪器均已采用其比例因子。")
    yield from unscaled or [judged("meter_uncalibrated", "met", "all", given, under=limits)]
    if reduced.has_our_tide:
        yield from _check_tides(readings["meter"][reduced.lacks_tide], limits)
    yield from _check_pressures(readings, reduced.pressures)
    if source_of("pressure_missing", limits):
        yield from _check_pressure_given(readings, reduced.pressures, limits)
    if readings["instrument_height_m"].notna().any():
        yield from _check_heights(readings, reduced.heights, limits)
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
    yield judged(
        "ocean_loading",
        "noted" if len(unserved) else "met",
        name_all(unserved) or "all",
        joined(*parts),
        furthest_km,
        REACH_KM,
        "km",
    )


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


def _check_calibration(name: str, meter: Meter, limits: Limits) -> Iterator[Finding]:
    if meter.scale is None:
        message = Text(
            f"Meter {name} has no scale factor, so 1 was used. Give it in the meters table.",
            f"仪器 {name} 没有比例因子，已按 1 计算。请在仪器表中给出。",
        )
        yield judged("meter_uncalibrated", "unchecked", name, message, under=limits)
    if meter.lacks_counter_table(name):
        message = Text(
            f"Meter {name} seems to be a LaCoste & Romberg but has no counter table. If its readings "
            "are counter units, differences are a few per cent wrong: name the table in the meters table.",
            f"仪器 {name} 似为 LCR 型，但没有格值表。若读数为计数器读数，段差将有百分之几的误差；"
            "请在仪器表中指定格值表。",
        )
        yield judged("counter_table_missing", "unchecked", name, message, under=limits)


def _check_tides(uncorrected_meters: pd.Series, limits: Limits) -> Iterator[Finding]:
    if len(uncorrected_meters):
        names = name_some(uncorrected_meters)
        message = Text(
            f"No tide correction for meter {names}: none of its stations has a position. Errors may reach "
            "0.3 mGal. Give `stations`, or `tide=False` if the readings are corrected already.",
            f"仪器 {names} 的测点均无坐标，未作固体潮改正，误差可达 0.3 mGal。请用 `stations` 提供坐标；"
            "若读数已经改正，请用 `tide=False`。",
        )
        yield judged("tide_missing", "broken", name_all(uncorrected_meters), message, under=limits)
    else:
        message = Text("Every reading is corrected for the tide.", "各读数均已作固体潮改正。")
        yield judged("tide_missing", "met", "all", message, under=limits)


def _check_pressures(readings: pd.DataFrame, pressures: PressureCorrections) -> Iterator[Finding]:
    if pressures.is_placeholder.any():
        names = name_some(readings["meter"][pressures.is_placeholder])
        message = Text(
            f"The pressure never changes in the books of {names}, so it was taken for a placeholder and "
            "no pressure correction was made.",
            f"{names} 手簿中的气压始终不变，视为占位值，未作气压改正。",
        )
        yield judged(
            "pressure_placeholder",
            "noted",
            names,
            message,
        )
    if pressures.is_unusable.any():
        names = name_some(readings["station"][pressures.is_unusable])
        message = Text(
            f"No pressure correction at {names}: the height is missing or does not fit the pressure. Check both.",
            f"测点 {names} 缺少高程或高程与气压不符，未作气压改正。请核对二者。",
        )
        yield judged(
            "pressure_unusable",
            "noted",
            names,
            message,
        )


def _check_pressure_given(readings: pd.DataFrame, pressures: PressureCorrections, limits: Limits) -> Iterator[Finding]:
    is_corrected = readings["pressure_hpa"].notna() & ~pressures.is_placeholder & ~pressures.is_unusable
    by_stay = is_corrected.groupby(stay_numbers(readings)).transform("any")
    demand = Text("The readings at each station are corrected for the air pressure.", "各测点的读数均应作气压改正。")
    lacking = Text("Give the pressure at each set-up.", "请给出各测站的气压。")
    is_whole = by_stay.groupby(readings["station"], sort=False).all()
    check = Check("pressure_missing", demand, lacking, under=limits, lacking=lacking)
    return check.never((~is_whole).where(is_whole))


def _check_heights(readings: pd.DataFrame, heights: InstrumentHeights, limits: Limits) -> Iterator[Finding]:
    has_none = readings["instrument_height_m"].isna().groupby(readings["meter"]).transform("all")
    stations, meters = name_some(readings["station"][heights.is_assumed]), name_some(readings["meter"][has_none])
    assumed = Text(
        f"No instrument height at {stations}, so the meter's usual height was used.",
        f"测点 {stations} 缺少仪器高，已采用该仪器的常用高度。",
    )
    absent = Text(f"No instrument height for meter {meters}.", f"仪器 {meters} 没有仪器高。")
    if stations or meters:
        message = joined(
            assumed if stations else "", absent if meters else "", Text("Complete the book.", "请补全手簿。")
        )
        yield judged("instrument_height_missing", "unchecked", stations or meters, message, under=limits)
    else:
        message = Text("Every reading is reduced to its mark.", "各读数均已作仪器高改正。")
        yield judged("instrument_height_missing", "met", "all", message, under=limits)
