"""Findings on set-ups and their readings."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.rules import Rule
from gravgis.core.text import Text, counted, name_all, name_some
from gravgis.reduction.setups import STEP_MGAL
from gravgis.reduction.stays import stay_numbers
from gravgis.standards.orders import READING_SPREAD, READINGS_IN_A_SET, Limits


def check_readings(setups: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    yield from _check_steps(setups, limits)
    clause, setups = limits.cite("readings"), setups.set_index("station")
    yield from Rule(
        "reading_count",
        clause,
        Text("A set-up has three readings.", "每个测站应有三次读数。"),
        Text("Where a book holds only their mean, they cannot be checked here.", "手簿若只记中数，则此处无法检查。"),
        READINGS_IN_A_SET,
        "readings",
        "warning",
    ).at_least(setups["readings"])
    yield from Rule(
        "reading_spread",
        clause,
        Text(
            f"Three readings agree within {READING_SPREAD}, with one extra allowed.",
            f"三次读数互差不大于 {READING_SPREAD}，可补测一次。",
        ),
        Text("Their means were used; re-observe those stations.", "已采用其平均值，请重测这些点。"),
        READING_SPREAD,
        "mGal",
    ).at_most(setups["spread"][setups["readings"] > 1])
    sets_min = setups["set_min"][setups["readings"] > 1]
    if limits.longest_set_min:
        demand = Text(
            f"A set of readings takes at most {limits.longest_set_min:g} min.",
            f"一组读数的时间不超过 {limits.longest_set_min:g} min。",
        )
        remedy = Text("Check the times, or re-observe.", "请核对时间或重测。")
        yield from Rule("reading_duration", clause, demand, remedy, limits.longest_set_min, "min").at_most(sets_min)
    if limits.shortest_set_min:
        demand = Text(
            "A set of readings takes at least 3 min, which whole minutes show as 2.",
            "一组读数的时间不少于 3 min（按整分记录为 2）。",
        )
        remedy = Text("Read more slowly.", "请放慢读数。")
        rule = Rule("reading_haste", clause, demand, remedy, limits.shortest_set_min, "min", "warning")
        yield from rule.at_least(setups["duration_min"][setups["readings"] >= READINGS_IN_A_SET])
    left_out = setups["readings"] - setups["readings_used"]
    if left_out.any():
        stations, count = left_out.index[left_out > 0], int(left_out.sum())
        message = Text(
            f"Left out of the set-up's mean, for disagreeing with the others: {counted(count, 'reading')} at "
            f"{name_some(stations)}.",
            f"测点 {name_some(stations)} 共有 {count} 个读数与其余读数不符，未计入中数。",
        )
        yield Finding("reading_left_out", "warning", name_all(stations), message, count, unit="readings", clause=clause)


def _check_steps(setups: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    identity = setups[["meter", "station", "book_line"]]
    stays = (identity == identity.shift()).all(axis="columns") & ~setups["after_break"]
    step_mgal = setups["reduced_mgal"].diff().abs()[stays & (setups["hours"].diff() < limits.rest_h)]
    if len(stepped := setups.loc[step_mgal.index[step_mgal > STEP_MGAL]]):
        listed = name_some(
            (
                f"{s.station} ({s.meter}, {s.time_utc:%Y-%m-%d %H:%M} UTC, {step_mgal[s.Index]:.3f} mGal)"
                for s in stepped.itertuples()
            ),
            5,
        )
        message = Text(
            f"The readings jump while the station id stays the same: {listed}. The set-up there, or the one before "
            "it, probably has another station's id. Correct the id or switch the set-up off; if the meter was "
            "knocked, record a tare.",
            f"点号未变而读数突变：{listed}。该测站或其前一测站很可能误记了点号。请改正点号或停用该测站；若仪器受过碰撞，请登记掉格。",
        )
        subject, clause = name_all(stepped["station"]), limits.cite("readings")
        yield Finding("reading_step", "fail", subject, message, step_mgal.max(), STEP_MGAL, "mGal", clause)


def check_unused(setups: pd.DataFrame, sheets: pd.DataFrame) -> Iterator[Finding]:
    stay = stay_numbers(setups)
    unused = setups["station"][~setups["setup"].isin(sheets["setup"]).groupby(stay).transform("any")]
    if len(unused):
        message = Text(
            f"Set-ups at {name_some(unused)} are joined to no other station and were not used. Check their times.",
            f"测点 {name_some(unused)} 的观测未与其他测点相连，未予采用。请核对观测时间。",
        )
        yield Finding("setup_unused", "warning", name_all(unused), message, len(unused))


def check_lost_stations(setups: pd.DataFrame, sheets: pd.DataFrame, adjusted: pd.Index) -> Iterator[Finding]:
    observed = pd.concat([setups["station"][setups["exclusion_row"] > 0], sheets["station"]])
    if len(lost := observed[~observed.isin(adjusted)].unique()):
        message = Text(
            f"The exclusions leave no observation of {name_some(lost)}. Re-observe there.",
            f"停用后，测点 {name_some(lost)} 已没有观测值，请重测。",
        )
        yield Finding("station_lost", "warning", name_all(lost), message, len(lost))
