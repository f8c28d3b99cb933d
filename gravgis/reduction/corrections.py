"""Readings reduced to the station mark (GB/T 17944-2018 eq. 7; GB/T 20256-2006 eq. 15)."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats
from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_some
from gravgis.reduction.meters import Meter, scaled_readings_mgal
from gravgis.reduction.stays import stay_numbers
from gravgis.reduction.tide import tide_correction_mgal
from gravgis.standards.editions import FREE_AIR_MGAL_M, Edition
from gravgis.standards.orders import CONTROL_STANDARD, PRESSURE_ADMITTANCE_MGAL_HPA

TERMS = ["scaled_mgal", "tide_mgal", "pressure_mgal", "instrument_height_mgal"]

GREATEST_WEATHER_HPA = 60.0  # beyond any storm: the pressure or the station's height is wrong


def normal_pressure_hpa(height_m: Floats) -> Floats:
    """pn = 1013.25 (1 − 0.0065 H / 288.15)^5.2559, GB/T 20256-2006 C.6."""
    return np.asarray(1013.25 * (1 - 0.0065 * height_m / 288.15) ** 5.2559)


def pressure_correction_mgal(pressure_hpa: Floats, height_m: Floats) -> Floats:
    """0.3 µGal/hPa × (p − pn), GB/T 20256-2006 C.5."""
    return PRESSURE_ADMITTANCE_MGAL_HPA * (pressure_hpa - normal_pressure_hpa(height_m))


def instrument_height_correction_mgal(instrument_height_m: Floats, gradient_mgal_m: Floats) -> Floats:
    """θ h, GB/T 17944-2018 eq. 6, with the normal gradient where none was measured."""
    return np.where(np.isnan(gradient_mgal_m), FREE_AIR_MGAL_M, gradient_mgal_m) * instrument_height_m


def reduce_readings(
    readings: pd.DataFrame,
    stations: pd.DataFrame,
    meters: Mapping[str, Meter],
    edition: Edition,
    apply_tide: bool,
    findings: list[Finding],
) -> pd.DataFrame:
    """The readings, which have `lon` and `lat`, with a column for each of `TERMS`, and their sum in `reduced_mgal`."""
    sites = stations.reindex(index=readings["station"], columns=["height_m", "gradient_mgal_m"])
    sites = sites.set_axis(readings.index).astype(float).fillna({"height_m": readings["elevation_m"]})
    _check_calibration(readings, meters, edition, findings)
    reduced = readings.assign(
        scaled_mgal=scaled_readings_mgal(readings, meters),
        tide_mgal=_tide_mgal(readings, edition, findings) if apply_tide else readings["meter_tide_mgal"].fillna(0.0),
        pressure_mgal=_pressure_mgal(readings, sites, findings),
        instrument_height_mgal=instrument_height_correction_mgal(
            instrument_heights_m(readings, edition, findings), sites["gradient_mgal_m"].to_numpy()
        ),
    )
    return reduced.assign(reduced_mgal=reduced[TERMS].sum(axis="columns", skipna=False))


def _check_calibration(
    readings: pd.DataFrame, meters: Mapping[str, Meter], edition: Edition, findings: list[Finding]
) -> None:
    for name in readings["meter"].unique():
        meter = meters.get(name, Meter())
        if meter.scale is None:
            message = Text(
                f"Meter {name} has no scale factor, so 1 was used. Give it in the meters table.",
                f"仪器 {name} 没有比例因子，已按 1 计算。请在仪器表中给出。",
            )
            findings.append(Finding("meter_uncalibrated", "warning", name, message, clause=edition.cite("scale")))
        if meter.is_lacoste(name) and meter.counter_table is None and abs((meter.scale or 1) - 1) < 0.003:
            message = Text(
                f"Meter {name} seems to be a LaCoste & Romberg but has no counter table. If its readings "
                "are counter units, differences are a few per cent wrong: name the table in the meters table.",
                f"仪器 {name} 似为 LCR 型，但没有格值表。若读数为计数器读数，段差将有百分之几的误差；"
                "请在仪器表中指定格值表。",
            )
            findings.append(
                Finding("counter_table_missing", "warning", name, message, clause=f"{CONTROL_STANDARD} 7.7.1")
            )


def _tide_mgal(readings: pd.DataFrame, edition: Edition, findings: list[Finding]) -> Floats:
    """Without a position, the meter's own tide is better than none."""
    placed = readings["lon"].notna().to_numpy()
    tide = readings["meter_tide_mgal"].to_numpy(copy=True)
    lon, lat = readings.loc[placed, ["lon", "lat"]].to_numpy().T
    tide[placed] = tide_correction_mgal(lon, lat, readings["time_utc"][placed])
    if np.isnan(tide).any():
        names = name_some(readings["meter"][np.isnan(tide)])
        message = Text(
            f"No tide correction for meter {names}: none of its stations has a position. Errors may reach "
            "0.3 mGal. Give `stations`, or `tide=False` if the readings are corrected already.",
            f"仪器 {names} 的测点均无坐标，未作固体潮改正，误差可达 0.3 mGal。请用 `stations` 提供坐标；"
            "若读数已经改正，请用 `tide=False`。",
        )
        findings.append(Finding("tide_missing", "fail", names, message, clause=edition.cite("tide")))
    return np.asarray(np.nan_to_num(tide))


def _pressure_mgal(readings: pd.DataFrame, sites: pd.DataFrame, findings: list[Finding]) -> Floats:
    pressure = readings["pressure_hpa"]
    correction = pressure_correction_mgal(pressure.to_numpy(), sites["height_m"].to_numpy())
    by_book = readings[pressure.notna()].groupby(["meter", "file"])
    unchanging = (by_book["pressure_hpa"].transform("nunique") == 1) & (by_book["station"].transform("nunique") > 2)
    placeholder = unchanging.reindex(readings.index, fill_value=False).to_numpy()
    believable = np.abs(correction) <= PRESSURE_ADMITTANCE_MGAL_HPA * GREATEST_WEATHER_HPA
    unusable = pressure.notna().to_numpy() & ~believable & ~placeholder
    clause = f"{CONTROL_STANDARD} C.2"
    if placeholder.any():
        names = name_some(readings["meter"][placeholder])
        message = Text(
            f"The pressure never changes in the books of {names}, so it was taken for a placeholder and "
            "no pressure correction was made.",
            f"{names} 手簿中的气压始终不变，视为占位值，未作气压改正。",
        )
        findings.append(Finding("pressure_placeholder", "warning", names, message, clause=clause))
    if unusable.any():
        names = name_some(readings["station"][unusable])
        message = Text(
            f"No pressure correction at {names}: the height is missing or does not fit the pressure. Check both.",
            f"测点 {names} 缺少高程或高程与气压不符，未作气压改正。请核对二者。",
        )
        findings.append(Finding("pressure_unusable", "warning", names, message, clause=clause))
    return np.where(believable & ~placeholder, correction, 0.0)


def instrument_heights_m(readings: pd.DataFrame, edition: Edition, findings: list[Finding]) -> Floats:
    """Books often give the height once for each set-up. Zero for a gap would put 0.06 mGal into a segment."""
    stay = stay_numbers(readings)
    heights = readings["instrument_height_m"].groupby(stay).ffill().groupby(stay).bfill()
    usual = heights.groupby(readings["meter"]).transform("median")
    assumed = heights.isna() & usual.notna()
    if assumed.any():
        names = name_some(readings["station"][assumed])
        message = Text(
            f"No instrument height at {names}, so the meter's usual height was used. Complete the book.",
            f"测点 {names} 缺少仪器高，已采用该仪器的常用高度。请补全手簿。",
        )
        clause = edition.cite("instrument_height")
        findings.append(Finding("instrument_height_missing", "warning", names, message, clause=clause))
    return np.asarray(heights.fillna(usual).fillna(0.0).to_numpy())
