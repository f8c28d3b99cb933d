"""Control stations, from tables and from absolute meters' reports."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats
from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.geodesy.normal_gravity import ABSOLUTE_MGAL
from gravgis.io.places.absolute_reports import AbsoluteValue, is_report, read_report
from gravgis.io.tables import columns as c
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.io.tables.table import Table
from gravgis.standards.orders import STATION_ORDERS, station_order
from gravgis.standards.verdicts import judged

_NAMES = ["station", "gravity_mgal", "gravity_sd_mgal", "order", "is_doubtful"]
_IS_DOUBTFUL = c.Column("is_doubtful")
COLUMNS = (c.STATION, c.GRAVITY, c.GRAVITY_SD, c.ORDER, c.TIED_TO_CONTROL, _IS_DOUBTFUL)
_REPORTS_AGREE_SD = 4.0
_GREATEST_LIKELY_SD_MGAL = 1.0


def read_control(sources: Sequence[Source], intake: Intake) -> pd.DataFrame:
    """`gravity_mgal`, `gravity_sd_mgal` (0: held fixed), `order` ("" if unknown) and `is_doubtful`, by station."""
    reports = {Path(source): read_report(Path(source), intake.findings) for source in sources if is_report(source)}
    known = {row[0]: row for row in _from_reports(reports)}
    for source in (source for source in sources if not is_report(source)):
        table = Table.open(source, COLUMNS, intake, ("control", "stations"))
        for record, row in enumerate(_from_table(table)):
            if known.setdefault(row[0], row) != row:
                cause = Text(
                    f"station {row[0]} already has another value, {known[row[0]][1]:.3f} mGal. Keep one.",
                    f"测点 {row[0]} 已有另一个值 {known[row[0]][1]:.3f} mGal，请只保留一个。",
                )
                raise table.error(cause, record, c.GRAVITY)
    types = dict.fromkeys(_NAMES[1:3], float) | {"is_doubtful": bool}
    return pd.DataFrame(known.values(), columns=_NAMES).astype(types).set_index("station")


def read_gradients(sources: Sequence[Source], intake: Intake) -> pd.Series:
    """In mGal/m, by station, from tables that have been read as control."""
    gradients: dict[str, float] = {}
    for source in (source for source in sources if not is_report(source)):
        table = Table.open(source, (c.STATION, c.GRADIENT), replace(intake, findings=[]), ("control", "stations"))
        gradients |= zip(table.ids(c.STATION), table.numbers(c.GRADIENT), strict=True)
    return pd.Series(gradients, dtype=float).dropna()


def _from_table(table: Table) -> list[tuple[str, float, float, str, bool]]:
    if not (tied := table.flags(c.TIED_TO_CONTROL, default=True)).all():
        cause = Text(
            "this station was never tied to a control station, so it cannot be one. Remove it.",
            "该测点未与控制点联测，不能作为控制点，请删除。",
        )
        raise table.error(cause, int(tied.argmin()), c.TIED_TO_CONTROL)
    orders = []
    for record, word in enumerate(table.ids(c.ORDER)):
        if word and not station_order(word):
            known = ", ".join(STATION_ORDERS)
            raise table.error(
                Text(f"'{word}' is not one of {known}.", f"“{word}”不是有效的等级，可用：{known}。"), record, c.ORDER
            )
        orders.append(station_order(word))
    stations, gravity = table.ids(c.STATION, required=True), table.numbers(c.GRAVITY, required=True)
    sd_mgal = np.nan_to_num(table.numbers(c.GRAVITY_SD))
    _check_units(table, gravity, sd_mgal)
    doubtful = table.flags(_IS_DOUBTFUL, default=False).tolist()
    return list(zip(stations, gravity.tolist(), sd_mgal.tolist(), orders, doubtful, strict=True))


def _check_units(table: Table, gravity_mgal: Floats, sd_mgal: Floats) -> None:
    """Control may be relative, so small values are possible; those of whole gravity in Gal or m/s² are suspect."""
    if (beyond := np.abs(gravity_mgal) > ABSOLUTE_MGAL[1]).any():
        cause = Text(
            "this is more than gravity in mGal can be. Give the unit in the heading, as in gravity (µGal).",
            "该值超出以 mGal 为单位的重力值范围。请在表头注明单位，如“重力值(µGal)”。",
        )
        raise table.error(cause, int(beyond.argmax()), c.GRAVITY)
    doubtful = [c.GRAVITY_SD] * bool((sd_mgal >= _GREATEST_LIKELY_SD_MGAL).any())
    for factor in (1e3, 1e5) if len(table) else ():
        doubtful += [c.GRAVITY] * bool((np.clip(gravity_mgal * factor, *ABSOLUTE_MGAL) == gravity_mgal * factor).all())
    for header in (table.header(column) for column in doubtful if not table.unit(column)):
        message = Text(
            f"{table.name}: '{header}' was read as mGal, but its values suggest another unit. State the unit in "
            "brackets in the heading.",
            f"{table.name}：“{header}”列已按 mGal 读取，但其数值疑为其他单位。请在表头的括号中注明单位。",
        )
        table.findings.append(judged("unit_doubtful", "noted", header, message))


def _from_reports(reports: dict[Path, AbsoluteValue]) -> list[tuple[str, float, float, str, bool]]:
    """Several reports of one station give their mean. Its error does not shrink: most of it is the meter's."""
    rows = []
    for station in dict.fromkeys(value.station for value in reports.values()):
        files = [file for file, value in reports.items() if value.station == station]
        gravity, sd = np.array([reports[file][1:] for file in files]).T
        if np.ptp(gravity) > _REPORTS_AGREE_SD * np.hypot(sd.max(), sd.min()):
            cause = Text(
                f"the reports for {station} differ by {np.ptp(gravity):.3f} mGal. Give only that of this campaign.",
                f"{station} 的各份报告相差 {np.ptp(gravity):.3f} mGal，请只提供本期的报告。",
            )
            raise InputError(cause, file=files[-1])
        rows.append((station, float(gravity.mean()), float(sd.mean()), "datum", False))
    return rows
