"""Readings that are given twice."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_some
from gravgis.standards.verdicts import judged

_IDENTITY = ["meter", "station", "time_utc", "reading"]
_CORRECTED = {"instrument_height_m": Text("instrument height", "仪器高"), "pressure_hpa": Text("pressure", "气压")}
_MOST_REVERSALS = 0.1  # of the rows of a book that is kept in order of time


def without_copies(readings: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Each reading once, from readings in the order of their files.

    A book that gives whole minutes can hold two equal readings of one minute. There a row is a copy
    only in another file, or where the book goes back in time to repeat it.
    """
    times = readings["time_utc"]
    exact = (times != times.dt.floor("min")) | readings["meter_tide_mgal"].notna()
    by_book = [readings["given"], readings["meter"]]
    goes_back = times.groupby(by_book).diff() < pd.Timedelta(0)
    in_order = goes_back.groupby(by_book).transform(lambda back: back.sum() <= max(1, _MOST_REVERSALS * len(back)))
    stretch = goes_back.groupby(by_book).cumsum() * in_order
    nth = readings.assign(stretch=stretch).groupby([*_IDENTITY, "given", "stretch"]).cumcount().where(~exact, 0)
    # Where a book names its lines, the reading at which two of them meet stands once in each.
    copies = readings.assign(nth=nth).duplicated([*_IDENTITY, "line", "nth"])
    if copies.any():
        _refuse_corrected_copies(readings.assign(nth=nth), copies)
        count, files = int(copies.sum()), name_some(Path(file).name for file in readings["file"][copies])
        message = Text(
            f"Readings in {files} that repeat earlier ones were counted once: {count} in all.",
            f"{files} 中有 {count} 个读数与前面的重复，只计一次。",
        )
        findings.append(judged("duplicate_readings", "noted", files, message, count))
    _refuse_two_versions(readings[~copies], exact[~copies])
    return readings[~copies].drop(columns="given")


def _refuse_corrected_copies(readings: pd.DataFrame, copies: pd.Series) -> None:
    """A correction in the later of two files would be dropped with its row."""
    alike = readings.groupby([*_IDENTITY, "line", "nth"], dropna=False)
    first = alike[["file", "row"]].transform("first")
    for column, title in _CORRECTED.items():
        kept = readings[column].where(~copies).groupby(alike.ngroup()).transform("first")
        differs = copies & readings[column].notna() & ~((readings[column] - kept).abs() < 1e-6)
        if differs.any():
            here, there = readings[differs].iloc[0], first[differs].iloc[0]
            cause = Text(
                f"this reading is also in {there['file']}, row {there['row']}, but with another {title}. "
                "Keep one version.",
                f"该读数也见于 {there['file']} 第 {there['row']} 行，但{title.zh}不同。请只保留一个版本。",
            )
            raise InputError(cause, file=here["file"], row=int(here["row"]))


def _refuse_two_versions(readings: pd.DataFrame, exact: pd.Series) -> None:
    """An edited file beside its original would put one meter in two places, or give it two readings, at once."""
    first = readings.groupby(["meter", "time_utc"])[["station", "reading", "given", "file", "row"]].transform("first")
    moved = readings["station"] != first["station"]
    other_file = readings["given"] != first["given"]
    repeated = readings.duplicated(_IDENTITY)
    clash = (moved & (exact | other_file)) | (
        exact & other_file & ~repeated & (readings["reading"] != first["reading"])
    )
    if clash.any():
        here, there = readings[clash].iloc[0], first[clash].iloc[0]
        cause = Text(
            f"meter {here['meter']} reads {here['reading']} on {here['station']}, but at the same moment "
            f"{there['reading']} on {there['station']} ({there['file']}, row {there['row']}). Keep one version.",
            f"仪器 {here['meter']} 在 {here['station']} 的读数为 {here['reading']}，但同一时刻又在 {there['station']} "
            f"读得 {there['reading']}（{there['file']} 第 {there['row']} 行）。请只保留一个版本。",
        )
        raise InputError(cause, file=here["file"], row=int(here["row"]))
