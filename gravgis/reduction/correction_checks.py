"""Findings on the corrections that could not be made as the standards ask."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_some
from gravgis.reduction.corrections import PressureCorrections, Reduced
from gravgis.reduction.meters import Meter
from gravgis.standards.editions import Edition
from gravgis.standards.orders import CONTROL_STANDARD


def check_corrections(reduced: Reduced, meters: Mapping[str, Meter], edition: Edition) -> Iterator[Finding]:
    readings = reduced.readings
    for name in readings["meter"].unique():
        yield from _check_calibration(name, meters.get(name, Meter()), edition)
    yield from _check_tides(readings["meter"][reduced.lacks_tide], edition)
    yield from _check_pressures(readings, reduced.pressures)
    yield from _check_heights(readings["station"][reduced.heights.is_assumed], edition)


def _check_calibration(name: str, meter: Meter, edition: Edition) -> Iterator[Finding]:
    if meter.scale is None:
        message = Text(
            f"Meter {name} has no scale factor, so 1 was used. Give it in the meters table.",
            f"仪器 {name} 没有比例因子，已按 1 计算。请在仪器表中给出。",
        )
        yield Finding("meter_uncalibrated", "warning", name, message, clause=edition.cite("scale"))
    if meter.is_lacoste(name) and meter.counter_table is None and abs((meter.scale or 1) - 1) < 0.003:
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
