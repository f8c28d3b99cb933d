"""Drift along a line (GB/T 17944-2018 eq. 8; GB/T 20256-2006 C.12, C.13).

As printed, eq. 8 spreads the drift over the whole elapsed time and leaves the jump of each rest in,
so that a line with a rest does not close. Here the time and the jump of every earlier rest come out.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from gravgis.core.arrays import Flags, Floats
from gravgis.reduction.lines import Line

_LEAST_COMPARABLE_LINES = 3  # of two that differ, either may be the odd one


def without_rests(values: Floats, rests: Flags) -> Floats:
    """The change since a line's first set-up, less Σ(D − C) over the rests before each set-up.

    `rests` says of each step between set-ups whether the meter stayed on its station.
    """
    return np.concatenate([[0.0], np.cumsum(np.where(rests, 0.0, np.diff(values)))])


def drift_factor_mgal_h(misclosure_mgal: pd.Series, moving_h: pd.Series) -> pd.Series:
    """K of eq. 8, from the line's misclosure and its time on the move. It is minus the meter's drift."""
    return -misclosure_mgal / moving_h


def correct_drift(
    setups: pd.DataFrame, lines: Sequence[Line], known_mgal: Mapping[str, float]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each line, and its computation sheet with a row for each of its set-ups.

    An open line takes the usual drift of its meter's other lines, or none if there are none.
    """
    stations, hours, reduced = (setups[name].to_numpy() for name in ("station", "hours", "reduced_mgal"))
    stays = stations[1:] == stations[:-1]
    summaries, moving_h, change_mgal = [], [], []
    for line in lines:
        rests = stays[line.first : line.last]
        moving_h.append(without_rests(hours[line.rows], rests))
        change_mgal.append(without_rests(reduced[line.rows], rests))
        start, end = stations[line.first], stations[line.last]
        known_difference = known_mgal[end] - known_mgal[start] if line.kind == "connected" else 0.0
        closes = line.kind != "open" and moving_h[-1][-1] > 0
        summaries.append(
            {
                "line": line.name,
                "meter": line.meter,
                "kind": line.kind if closes else "open",
                "from_station": start,
                "to_station": end,
                "exclusion_row": line.exclusion_row,
                "setups": len(rests) + 1,
                "rests": int(rests.sum()),
                "duration_h": hours[line.last] - hours[line.first],
                "moving_h": moving_h[-1][-1],
                "misclosure_mgal": change_mgal[-1][-1] - known_difference if closes else np.nan,
            }
        )
    table = pd.DataFrame(summaries)
    table["start_utc"] = setups["time_utc"].iloc[[line.first for line in lines]].array
    own = -drift_factor_mgal_h(table["misclosure_mgal"], table["moving_h"])
    table["usual_drift_mgal_h"] = table["meter"].map(
        _usual_drifts_mgal_h(table.assign(drift=own)[table["exclusion_row"] == 0])
    )
    table["drift_mgal_h"] = own.fillna(table["usual_drift_mgal_h"]).fillna(0.0)

    rows = np.concatenate([np.arange(line.first, line.last + 1) for line in lines])
    of_line = np.repeat(np.arange(len(lines)), table["setups"])
    sheets = setups[["setup", "meter", "station", "time_utc", "reduced_mgal"]].iloc[rows].reset_index(drop=True)
    sheets.insert(0, "line", table["line"].to_numpy()[of_line])
    start_mgal = reduced[[line.first for line in lines]][of_line]
    sheets["moving_h"] = np.concatenate(moving_h)
    sheets["rest_mgal"] = start_mgal + np.concatenate(change_mgal) - reduced[rows]
    sheets["drift_mgal"] = -table["drift_mgal_h"].to_numpy()[of_line] * sheets["moving_h"]
    sheets["corrected_mgal"] = sheets["reduced_mgal"] + sheets["rest_mgal"] + sheets["drift_mgal"]
    return table, sheets


def has_comparable_drift(closing_lines: pd.DataFrame) -> pd.Series:
    """Whether each line's meter closed enough lines for its usual drift to be a yardstick."""
    return closing_lines.groupby("meter")["kind"].transform("size") >= _LEAST_COMPARABLE_LINES


def _usual_drifts_mgal_h(lines: pd.DataFrame) -> Mapping[str, float]:
    """Each meter's median drift, weighted by time: neither a tare nor a short line sways it."""
    usual: dict[str, float] = defaultdict(lambda: np.nan)
    for meter, own in lines.dropna(subset="drift").sort_values("drift").groupby("meter"):
        weights = own["moving_h"].to_numpy()
        usual[meter] = float(np.interp(weights.sum() / 2, weights.cumsum() - weights / 2, own["drift"]))
    return usual
