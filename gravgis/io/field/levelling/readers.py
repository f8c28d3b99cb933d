"""Each kind of levelling table."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats
from gravgis.core.text import Text, name_some
from gravgis.io.field.levelling import columns as own
from gravgis.io.tables import columns as c
from gravgis.io.tables.table import Table
from gravgis.levelling.crossings import METHODS
from gravgis.levelling.runs import MEAN_ROUNDING_MM, SIDES, Run
from gravgis.standards.verdicts import judged

_ORDERS = {"3": "三 三等 III third", "4": "四 四等 IV fourth"}
_TRIGONOMETRIC = ("trigonometric", "三角高程", "三角高程测量")
_STADIA_M_MM = 0.1


def _common(table: Table, order: int, carries_on: bool = False) -> pd.DataFrame:
    """With `carries_on`, a row without marks belongs to the run above."""
    marks = pd.DataFrame(
        {"from_station": table.ids(own.FROM, not carries_on), "to_station": table.ids(own.TO, not carries_on)}
    )
    table.require(own.FROM, own.TO)
    rows = marks.assign(
        order=table.choices(c.ORDER, _ORDERS, required=False),
        section=table.ids(own.SECTION),
        side=table.choices(own.SIDE, SIDES, required=False),
    )
    is_blank = (marks == "").all(axis="columns")
    rows.loc[is_blank, ["from_station", "to_station", "order", "section"]] = None
    rows.loc[is_blank & (rows["side"] == ""), "side"] = None
    rows = rows.ffill().fillna("")
    table.refuse_gaps((rows["from_station"] == "").to_numpy(), own.FROM)
    table.refuse_gaps((rows["to_station"] == "").to_numpy(), own.TO)
    return rows.assign(
        order=[int(word or order) for word in rows["order"]], file=table.name, row=table.rows, is_named=~is_blank
    )


def _in_use(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    is_active = table.flags(c.ACTIVE, default=True)
    if off := name_some(np.array(table.rows)[~is_active]):
        message = Text(
            f"{table.name}: rows {off} are switched off. The book must say why each was rejected (9.4 c).",
            f"{table.name}：第 {off} 行已停用。手簿中应注明作废原因（9.4 c）。",
        )
        table.findings.append(judged("rows_ignored", "noted", table.name, message, int((~is_active).sum())))
    return rows[is_active].drop(columns="is_named")


def read_sections(table: Table, order: int, are_means: bool = False) -> Iterator[Run]:
    """A back run has its own sign, as it was observed. With `are_means`, a difference that stands alone is a mean."""
    columns = {"forward": own.FORWARD, "back": own.BACK, "right": own.RIGHT, "left": own.LEFT}
    table.require(*([] if own.LEFT in table or own.MEAN in table else [own.FORWARD]))
    values = pd.DataFrame({name: table.numbers(column) for name, column in columns.items()})
    values["mean"] = _means_m(table, values)
    table.refuse_gaps(values.isna().all(axis="columns").to_numpy(), own.MEAN if own.MEAN in table else own.FORWARD)
    alike = (values["forward"] - values["back"]).abs() < 0.1 * (values["forward"] + values["back"]).abs() - 0.05
    if alike.any():
        cause = Text(
            "the back run has the forward run's sign. Write it as observed, with the opposite sign.",
            "返测高差与往测同号。请按实测填写，符号应相反。",
        )
        raise table.error(cause, int(alike.idxmax()), own.BACK)
    rows = _common(table, order).assign(
        length_km=table.numbers(own.LENGTH, required=True),
        setups=table.numbers(own.SETUPS),
        staff_error_mm_m=table.numbers(own.STAFF_ERROR),
        earlier_m=table.numbers(own.EARLIER),
    )
    stands_alone = (values.count(axis="columns") == 1) & (rows["side"] == "")
    for record, row in _in_use(table, rows).to_dict("index").items():
        for name, value in values.loc[record].dropna().items():
            is_mean = name == "mean" or bool(are_means and name == "forward" and stands_alone[record])
            side = name if name in SIDES else "" if is_mean else row["side"]
            run = Run(**row | {"difference_m": value, "side": side, "is_mean": is_mean})
            yield (
                run._replace(from_station=run.to_station, to_station=run.from_station, earlier_m=-run.earlier_m)
                if name == "back"
                else run
            )


def _means_m(table: Table, runs_m: pd.DataFrame) -> pd.Series:
    """Of the rows that have no runs. Beside runs, a mean is only checked."""
    given_m = pd.Series(table.numbers(own.MEAN))
    computed_m = runs_m.assign(back=-runs_m["back"]).mean(axis="columns")
    differs = (1000 * (given_m - computed_m).abs() > MEAN_ROUNDING_MM) & table.flags(c.ACTIVE, default=True)
    if differs.any():
        rows, header = name_some(np.array(table.rows)[differs]), table.header(own.MEAN)
        message = Text(
            f"{table.name}: in rows {rows}, '{header}' is not the mean of the runs beside it. The runs were used.",
            f"{table.name}：第 {rows} 行的“{header}”与同行各单程的中数不符，已采用各单程的高差。",
        )
        table.findings.append(judged("column_unused", "noted", header, message))
    return given_m.where(computed_m.isna())


def read_book(table: Table, order: int) -> pd.DataFrame:
    """A new run begins where the marks change, or the set-ups' numbers start again."""
    rows = _common(table, order, carries_on=True).assign(
        **{column.name: table.numbers(column, True) for column in own.FACES}
    )
    for sight, wires in zip(own.SIGHTS, (own.WIRES[:2], own.WIRES[2:]), strict=True):
        if any(wire in table for wire in wires) or sight not in table:
            rows[sight.name] = _STADIA_M_MM * np.abs(table.numbers(wires[0], True) - table.numbers(wires[1], True))
        else:
            rows[sight.name] = table.numbers(sight, True)
        table.refuse_gaps((rows[sight.name] == 0).to_numpy(), wires[0])
    marks = rows[["from_station", "to_station", "section"]]
    rows = rows.assign(block=(marks != marks.shift()).any(axis="columns").cumsum(), number=table.numbers(own.SETUP))
    is_headed = rows["is_named"] & ~rows.groupby(["block", "side"])["is_named"].shift(fill_value=True)
    rows = _in_use(table, rows)
    ways = [rows.pop("block"), rows["side"]]
    steps = rows.pop("number").groupby(ways).diff()
    if (unclear := (steps == 0) | (steps.isna() & is_headed[rows.index])).any():
        cause = Text(
            "is this a repeat? Number each run's set-ups from 1, and switch a spoilt set-up off with active = 0.",
            "无法判断此行是否为重测。请为每个单程的测站从 1 起编号，并用 active 列填 0 停用作废的测站。",
        )
        raise table.error(cause, int(unclear.idxmax()), own.SETUP)
    return rows.assign(run=rows.groupby([*ways, (steps < 0).groupby(ways).cumsum()], sort=False).ngroup())


def read_halves(table: Table, order: int) -> pd.DataFrame:
    """A half round's difference is given, or else is near less far, plus the link on the far bank."""
    if own.FORWARD in table:
        difference_m = table.numbers(own.FORWARD, True)
    else:
        difference_m = (table.numbers(own.NEAR, True) - table.numbers(own.FAR, True)) / 1000 + table.numbers(
            own.LINK, True
        )
    rows = _common(table, order).assign(
        difference_m=difference_m, sight_m=table.numbers(own.SIGHT, True), method=table.choices(own.METHOD, METHODS)
    )
    return _in_use(table, rows)


def read_rounds(table: Table, order: int) -> pd.DataFrame:
    """Successive rows from one place to one target are the rounds of a sight."""
    rows = _common(table, order, carries_on=True).assign(
        is_trigonometric=[text.strip().lower() in _TRIGONOMETRIC for text in table.texts(own.METHOD)],
        **{column.name: table.numbers(column) for column in own.OF_DISTANCE},
    )
    if own.CIRCLES[0] in table:
        left, right = (read_angles_deg(table, column) for column in own.CIRCLES)
        rows = rows.assign(angle_deg=(right - left - 180) / 2, index_deg=(left + right - 360) / 2)
    else:
        rows = rows.assign(angle_deg=read_angles_deg(table, own.ANGLE), index_deg=np.nan)
    marks = rows[["from_station", "to_station", "side"]]
    rows["sight"] = (marks != marks.shift()).any(axis="columns").cumsum()
    measured = (own.SLOPE, own.TARGET, c.INSTRUMENT_HEIGHT)
    rows = rows.assign(**{column.name: table.numbers(column) for column in measured})
    table.refuse_gaps((rows["temperature_c"].notna() & rows["pressure_hpa"].isna()).to_numpy(), c.PRESSURE)
    corrections = [column.name for column in own.OF_DISTANCE]
    rows[corrections] = rows.groupby("sight")[corrections].ffill()
    rows = _in_use(table, rows)
    for column in measured:
        is_needed = (rows["side"] == "") | (column is not c.INSTRUMENT_HEIGHT)
        lacking = is_needed & (rows.groupby("sight")[column.name].transform("count") == 0)
        table.refuse_gaps(lacking.reindex(range(len(table)), fill_value=False).to_numpy(), column)
    return rows


def read_angles_deg(table: Table, column: c.Column, required: bool = True) -> Floats:
    """A bare 1.0732 might be 1°07′32″, so decimal degrees must be declared."""
    angles_deg = table.numbers(column, required, hemispheres="+-")
    if column not in table or table.unit(column) in c.DECIMAL_DEGREES or table.header(column) == column.name:
        return angles_deg
    if (bare := table.plain_numbers(column) & (np.nan_to_num(angles_deg) != 0)).any():
        cause = Text(
            "write the angle as 1°07′32″, or put (deg) in the heading for decimal degrees.",
            "请将角度写成 1°07′32″；若为十进制度，请在表头注明“(度)”。",
        )
        raise table.error(cause, int(bare.argmax()), column)
    return angles_deg
