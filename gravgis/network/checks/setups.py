"""Findings on set-ups and their readings."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import tzinfo
from pathlib import Path

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, counted, name_all, name_some
from gravgis.reduction.series import STEP_MGAL
from gravgis.reduction.setups import reading_steps
from gravgis.reduction.stays import stay_numbers
from gravgis.reduction.timing.zones import local_time
from gravgis.standards.orders import READING_SPREAD, READING_STEP, READINGS_IN_A_SET, Limits
from gravgis.standards.verdicts import Check, judged, source_of

_MOSTLY_SINGLE = 0.9  # of a book's set-ups


def check_readings(setups: pd.DataFrame, readings: pd.DataFrame, limits: Limits, zone: tzinfo) -> Iterator[Finding]:
    yield from _check_steps(setups, limits, zone)
    is_mean = _holds_means(setups) & (setups["readings"] < READINGS_IN_A_SET) & (setups["spread"] <= STEP_MGAL)
    yield from _say_means_are_unchecked(setups[is_mean], limits)
    if source_of("reading_resolution", limits):
        yield from _check_resolution(readings[readings["setup"].isin(setups["setup"][~is_mean])], limits)
    setups = setups[~is_mean].set_index("station")
    yield from Check(
        "reading_count",
        Text("A set-up has three readings.", "每个测站应有三次读数。"),
        Text("Complete the book, or re-observe there.", "请补全手簿或重测。"),
        READINGS_IN_A_SET,
        "readings",
        under=limits,
    ).at_least(setups["readings"])
    yield from Check(
        "reading_spread",
        Text(
            f"Three readings agree within {READING_SPREAD}, with one extra allowed.",
            f"三次读数互差不大于 {READING_SPREAD}，可补测一次。",
        ),
        Text("Their values were kept; re-observe those stations.", "其观测值已予保留，请重测这些点。"),
        READING_SPREAD,
        "mGal",
        under=limits,
    ).at_most(setups["spread"][setups["readings"] > 1])
    sets = setups[setups["readings"] > 1]
    lacking = Text("Their readings have one time between them.", "这些测站的各次读数只记有一个时间。")
    is_timed = (sets["duration_min"] > 0).groupby(sets["file"].to_numpy()).transform("any").to_numpy()
    if limits.longest_set_min:
        demand = Text(
            f"A set of readings takes at most {limits.longest_set_min:g} min.",
            f"一组读数的时间不超过 {limits.longest_set_min:g} min。",
        )
        remedy = Text("Check the times, or re-observe.", "请核对时间或重测。")
        check = Check("reading_duration", demand, remedy, limits.longest_set_min, "min", under=limits, lacking=lacking)
        yield from check.at_most(sets["set_min"].where(is_timed))
    if limits.shortest_set_min:
        demand = Text(
            "A set of readings takes at least 3 min, which whole minutes show as 2.",
            "一组读数的时间不少于 3 min（按整分记录为 2）。",
        )
        remedy = Text("Re-observe, and read more slowly.", "请重测，并放慢读数。")
        check = Check("reading_haste", demand, remedy, limits.shortest_set_min, "min", under=limits, lacking=lacking)
        yield from check.at_least(sets["duration_min"].where(is_timed)[sets["readings"] >= READINGS_IN_A_SET])


def _check_resolution(readings: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    if len(readings):
        steps = reading_steps(readings).groupby(readings["meter"].to_numpy()).first() / 1000
        demand = Text(f"Readings are taken to {READING_STEP}.", f"读数应估读到 {READING_STEP}。")
        remedy = Text("Give the readings as they were taken, unrounded.", "请提供未经凑整的原始读数。")
        check = Check("reading_resolution", demand, remedy, READING_STEP, under=limits)
        yield from check.at_most(steps.dropna())


def _holds_means(setups: pd.DataFrame) -> pd.Series:
    """Whether each set-up's book has one entry for nearly all. Two entries there are two means, not two readings."""
    return (setups["readings"] == 1).groupby([setups["meter"], setups["file"]]).transform("mean") >= _MOSTLY_SINGLE


def _say_means_are_unchecked(means: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    if len(means):
        files = name_some(Path(file).name for file in means["file"].unique())
        message = Text(
            f"Not checked: the number, spread and duration of the readings, at {counted(len(means), 'set-up')} for "
            f"which {files} holds only one value. Inspect the original books.",
            f"未检查：{files} 中 {len(means)} 个测站只记有一个数值，无法检查读数个数、互差和用时。请查验原始手簿。",
        )
        yield judged("readings_unchecked", "unchecked", files, message, under=limits)


def _check_steps(setups: pd.DataFrame, limits: Limits, zone: tzinfo) -> Iterator[Finding]:
    identity = setups[["meter", "station", "book_line"]]
    stays = (identity == identity.shift()).all(axis="columns") & ~setups["after_break"]
    step_mgal = setups["reduced_mgal"].diff().abs()[stays & (setups["hours"].diff() < limits.rest_h)]
    if len(stepped := setups.loc[step_mgal.index[step_mgal > STEP_MGAL]]):
        listed = name_some(
            (
                f"{s.station} ({s.meter}, {local_time(s.time_utc, zone)}, {step_mgal[s.Index]:.3f} mGal)"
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
        subject = name_all(stepped["station"])
        yield judged(
            "reading_step",
            "broken",
            subject,
            message,
            step_mgal.max(),
            STEP_MGAL,
            "mGal",
        )


def check_unused(setups: pd.DataFrame, sheets: pd.DataFrame) -> Iterator[Finding]:
    stay = stay_numbers(setups)
    unused = setups["station"][~setups["setup"].isin(sheets["setup"]).groupby(stay).transform("any")]
    if len(unused):
        message = Text(
            f"Set-ups at {name_some(unused)} are joined to no other station and were not used. Check their times.",
            f"测点 {name_some(unused)} 的观测未与其他测点相连，未予采用。请核对观测时间。",
        )
        yield judged("setup_unused", "noted", name_all(unused), message, len(unused))


def check_lost_stations(setups: pd.DataFrame, sheets: pd.DataFrame, adjusted: pd.Index) -> Iterator[Finding]:
    observed = pd.concat([setups["station"][setups["exclusion_row"] > 0], sheets["station"]])
    if len(lost := observed[~observed.isin(adjusted)].unique()):
        message = Text(
            f"The exclusions leave no observation of {name_some(lost)}. Re-observe there.",
            f"停用后，测点 {name_some(lost)} 已没有观测值，请重测。",
        )
        yield judged("station_lost", "noted", name_all(lost), message, len(lost))


def check_lone_survivors(setups: pd.DataFrame, control: pd.Index, limits: Limits) -> Iterator[Finding]:
    """Of two set-ups that disagree, either may be the wrong one. `setups` include those that are switched off."""
    is_off, apart = setups["exclusion_row"] > 0, ["meter", "station", "reduced_mgal"]
    lone = setups[~is_off & ~setups["station"].isin(control)].drop_duplicates("station", keep=False)
    pairs = lone[apart].merge(setups[is_off][apart], on=["meter", "station"])
    off_mgal = (pairs["reduced_mgal_x"] - pairs["reduced_mgal_y"]).abs()
    if len(names := pairs["station"][off_mgal > limits.connection_error_mgal].unique()):
        message = Text(
            f"One set-up is left at {name_some(names)}, and it disagrees with the one that is switched off by up to "
            f"{off_mgal.max():.3f} mGal. Nothing shows which was right: observe there once more.",
            f"测点 {name_some(names)} 仅剩一次观测，与已停用的观测最多相差 {off_mgal.max():.3f} mGal，"
            "无法判断哪一次正确。请再观测一次。",
        )
        yield judged("exclusion_unconfirmed", "noted", name_all(names), message, off_mgal.max(), unit="mGal")
