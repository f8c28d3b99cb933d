"""The differences of a test: one from each round that a meter makes back to where it began."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import tzinfo

import pandas as pd

from gravgis.adjustment.names import DASH, segment_names
from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_some
from gravgis.reduction.exclusions import Exclusion, check_exclusions
from gravgis.reduction.observations import Observed, observe
from gravgis.reduction.segments import connection_error_mgal
from gravgis.standards.verdicts import Check, Scope, judged


@dataclass(frozen=True, eq=False)
class Rounds(Observed):
    """Only the lines that close are in use; `open_lines` names the others."""

    open_lines: list[str]


def closed_rounds(setups: pd.DataFrame, rejections: Sequence[Exclusion] = ()) -> Rounds:
    """No known value may serve here, since it would take a scale error for drift. Nor do the book's own lines."""
    observed = observe(setups.assign(book_line=""), {}, rejections)
    closes = observed.lines["kind"] == "closed"
    if lacking := name_some(sorted({*setups["meter"]} - {*observed.lines["meter"][closes]})):
        cause = Text(
            f"{lacking} never comes back to the station where it began, so its drift is unknown. Observe out and back.",
            f"仪器 {lacking} 未返回起始点，无法确定零漂。请按往返对称观测法观测。",
        )
        raise InputError(cause)
    kept = observed.lines["line"][closes]
    tables = {name: getattr(observed, name) for name in ("lines", "sheets", "differences", "results")}
    tables = {name: table[table["line"].isin(kept)] for name, table in tables.items()}
    return Rounds(**vars(observed) | tables, open_lines=observed.lines["line"][~closes].tolist())


def check_rounds(rounds: Rounds, zone: tzinfo) -> Iterator[Finding]:
    yield from check_exclusions(rounds.matches, zone)
    if rounds.open_lines:
        names = name_some(rounds.open_lines)
        message = Text(f"These lines do not close, and were left out: {names}.", f"以下测线未闭合，未予采用：{names}。")
        yield judged("round_open", "noted", names, message)


def check_symmetry(key: str, is_one_way: pd.Series, under: Scope = None) -> Iterator[Finding]:
    demand = Text("Each line comes back by the stations of its way out.", "每条测线应按往返对称观测法观测。")
    return Check(key, demand, Text("Observe it again.", "请重测。"), under=under).never(is_one_way)


def by_meter(results: pd.DataFrame) -> pd.DataFrame:
    """Each meter's mean on each segment, with GB/T 17944-2018 eq. 2. The index names both."""
    grouped = results.groupby(["meter", "from_station", "to_station"], sort=False)["difference_mgal"]
    table = grouped.agg(differences="size", difference_mgal="mean").assign(error_mgal=connection_error_mgal(grouped))
    table = table.assign(spread_mgal=(grouped.max() - grouped.min()).where(table["differences"] > 1)).reset_index()
    return table.set_axis(table["meter"] + " " + segment_names(table, DASH))


def with_residuals(results: pd.DataFrame) -> pd.DataFrame:
    """Each round's difference, and the mean of all meters less it."""
    residual_mgal = results.groupby("segment")["difference_mgal"].transform("mean") - results["difference_mgal"]
    columns = ["meter", "line", "start_utc", "from_station", "to_station", "difference_mgal"]
    return results[columns].assign(residual_mgal=residual_mgal).reset_index(drop=True)


def with_local_start(results: pd.DataFrame, zone: tzinfo) -> pd.DataFrame:
    """For a chart's axis."""
    return results.assign(start_local=results["start_utc"].dt.tz_convert(zone).dt.tz_localize(None))
