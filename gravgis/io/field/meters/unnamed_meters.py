"""Names for the meters of files that give none."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_some
from gravgis.io.tables import columns as c
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets import Source
from gravgis.io.tables.table import Table
from gravgis.io.tables.values import plain_id, tidy
from gravgis.standards.verdicts import judged

_IN_TITLE = re.compile(
    r"(?:(?:仪器|重力仪)编?号[:=\s,;\"]*|(?:仪器|重力仪|\b(?:gravimeter|meter|instrument))\s*[:=][\s,;\"]*"
    r"|\b(?:(?:gravimeter|meter|instrument|serial) (?:no\b\.?|number|id\b)|S/N)[:=\s,;\"]*"
    r"|\b(?:gravimeter|meter) (?=[A-Z]-?\d))"
    r"(?P<name>(?:CG-?[356]M?[ #]+(?=\d+(?![-/.\d])))?[A-Za-z-]*\d[A-Za-z\d-]*)",
    re.IGNORECASE,
)
_METER_HEADING = re.compile(
    r"(gravi?)?(meter|instrument|instr?|device|serial)(no|nr|num|number|name|sn|serial|code|id)*|sn"
    r"|(相对)?(仪器|重力仪|设备)(名称?|编?号|代号|序列号)?"
)
_AT_ONCE = pd.Timedelta(hours=2)
_ANOTHER_METER_MGAL = 5.0


def meter_of_book(table: Table) -> str:
    """For a book without the column: the meter that its title names, or "" for one that has yet to be named."""
    if any(_METER_HEADING.fullmatch(c.bare_name(str(heading))) for heading in table.other_columns(())):
        table.require(c.METER)  # it is there, under a name that the user must confirm
    names = {plain_id(found["name"]) for found in _IN_TITLE.finditer(tidy(table.preamble[:2000]))}
    if len(names) != 1:
        return ""
    table.findings.append(_named(name := names.pop(), [table.name], Text("its title", "表头上方的标题")))
    return name


def with_meter_names(readings: pd.DataFrame, meters: Source | None, intake: Intake) -> pd.DataFrame:
    """Files of one `format` are one meter's, unless they were read at the same time or are named for several."""
    unnamed = readings[readings["meter"] == ""]
    if unnamed.empty:
        return readings
    _refuse_mixed_books(unnamed)
    listed = _listed(meters, intake)
    names = {file: name for file in unnamed["file"].unique() if (name := _in_file_name(file, listed))}
    for name in dict.fromkeys(names.values()):
        files = [file for file in names if names[file] == name]
        intake.findings.append(_named(name, files, Text("the file's name", "文件名")))
    groups = [
        files for _, own in unnamed[~unnamed["file"].isin(names)].groupby("format") for files in _files_by_meter(own)
    ]
    taken = {*readings["meter"], *names.values()}
    free = [name for name in listed if name.lstrip("0") not in {other.lstrip("0") for other in taken}]
    if listed and groups and not len(groups) == len(free) == 1:
        cause = Text(
            f"it names no meter, so it cannot be matched with `meters` ({name_some(listed)}). Put the meter's name "
            "into the file's name, or give a book a column 'meter'.",
            f"其中未注明仪器，无法与 `meters`（{name_some(listed)}）对应。"
            "请在文件名中写明仪器号，或在手簿中增加“仪器号”列。",
        )
        raise InputError(cause, file=groups[0][0])
    for files in groups:
        name = free[0] if free else _stem(files[0].partition(" [")[0] if len(files) > 1 else files[0])
        while name in taken:
            name += "_"
        taken.add(name)
        names |= dict.fromkeys(files, name)
        source = Text("the meters table", "仪器表") if free else Text("the file's name", "文件名")
        intake.findings.append(_named(name, files, source))
    return readings.assign(meter=readings["meter"].mask(readings["meter"] == "", readings["file"].map(names)))


def _listed(meters: Source | None, intake: Intake) -> list[str]:
    if meters is None:
        return []
    # The table is read in full later, and remarked on then.
    table = Table.open(meters, (c.METER, c.SCALE), replace(intake, findings=[]), ("meters",))
    return list(dict.fromkeys(table.ids(c.METER, required=True)))


def _stem(file: str) -> str:
    """With the title of a workbook's sheet."""
    sheet = re.fullmatch(r"(.*) \[(.*)\]", file)
    return f"{Path(sheet[1]).stem}_{sheet[2]}" if sheet else Path(file).stem.strip("<>")


def _in_file_name(file: str, listed: list[str]) -> str:
    """A short number there is more likely a day than a meter."""
    stem = _stem(file)
    found = [
        name
        for name in listed
        if name == stem
        or (len(name) > 2 and re.search(rf"(?<![A-Za-z\d])0*{re.escape(name.lstrip('0'))}(?![A-Za-z\d])", stem))
    ]
    return found[0] if len(found) == 1 else ""


def _files_by_meter(readings: pd.DataFrame) -> list[list[str]]:
    """One meter's files follow each other within a day; those of several alternate."""
    files = sorted(readings["file"].unique())
    rows = readings.drop_duplicates(["station", "time_utc", "reading"]).sort_values("time_utc", kind="stable")
    is_switch = (rows["file"] != rows["file"].shift()) & (rows["time_utc"].diff() < _AT_ONCE)
    outing = (rows["time_utc"].diff() >= _AT_ONCE).cumsum()
    alternate = is_switch.groupby(outing).sum() >= rows["file"].groupby(outing).nunique()
    return [[file] for file in files] if alternate.any() else [files]


def _refuse_mixed_books(readings: pd.DataFrame) -> None:
    """Two meters in one book read every station differently, and neither a tare nor a blunder goes to and fro."""
    for file, own in readings[(readings["station"] != "") & (readings["format"] == "book")].groupby("file"):
        rows = own.sort_values("time_utc", kind="stable")
        step = rows["reading"].diff()[
            (rows["station"] == rows["station"].shift()) & (rows["time_utc"].diff() < _AT_ONCE)
        ]
        stations = rows.loc[step.index[step.abs() > _ANOTHER_METER_MGAL], "station"].nunique()
        if stations > max(1, rows["station"].nunique() / 2):
            cause = Text(
                "there is no column 'meter', but the readings are those of several meters. Add it, or name yours with "
                "`columns='meter=HEADING'`.",
                "缺少“meter”列，但其中的读数来自多台仪器。请增加“仪器号”列，或用 `columns='meter=表头'` 指定。",
            )
            raise InputError(cause, file=file)


def _named(name: str, files: list[str], source: Text) -> Finding:
    listed = name_some(Path(file).name for file in files)
    message = Text(
        f"The rows of {listed} name no meter. They were taken as those of one meter, called {name} after {source}.",
        f"{listed} 的数据行未注明仪器，已视为同一台仪器的读数，并按{source.zh}称为 {name}。",
    )
    return judged("meter_assumed", "noted", name, message)
