"""Set-ups: the consecutive readings of one meter on one station (GB/T 17944-2018 7.2.3 i)."""

from __future__ import annotations

from itertools import combinations

import numpy as np
import pandas as pd

from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.reduction.corrections import TERMS
from gravgis.standards.orders import READING_SPREAD, READINGS_IN_A_SET

STEP_MGAL = 0.1  # no meter that stays on one mark changes so much between two readings

_SHORTEST_MOVE = pd.Timedelta(minutes=3)
_READINGS_TO_SHOW_A_STEP = 20
_WILD_MGAL, _WILD_DEVIATIONS = 0.02, 8.0  # from the median of a long series, in median deviations


def form_setups(readings: pd.DataFrame, rest_h: float) -> pd.DataFrame:
    """The mean of each set-up, from reduced readings in order of meter and time.

    A pause of `rest_h` or a break in the book starts a new set-up on the same station: the two
    then frame a rest. So does a step after a pause, as the meter may have moved under a stale id.

    `hours` counts from the survey's first reading. `spread` and `set_min` are
    those of the set of three readings that the set-up is judged by.
    """
    start = readings["time_utc"].min()
    readings = readings.assign(hours=(readings["time_utc"] - start) / pd.Timedelta(hours=1))
    identity = readings[["meter", "station", "line"]]
    begins = (
        (identity != identity.shift()).any(axis="columns")
        | (readings["time_utc"].diff() >= pd.Timedelta(hours=rest_h))
        | readings["after_break"]
        | _steps_after_pause(readings)
    )
    number = begins.cumsum().to_numpy()
    shown = (readings["reading"] + readings["meter_tide_mgal"].fillna(0)).to_numpy()  # as the crew saw it
    sets = _best_sets(shown, readings["hours"].to_numpy(), number)
    used = ~_odd_fourth_readings(sets, shown, number, _rounding(readings)) & ~_wild_readings(
        readings["reduced_mgal"], number
    )

    everything, kept = readings.assign(shown=shown).groupby(number), readings[used].groupby(number[used])
    setups = everything[["meter", "station", "line", "after_break", "lon", "lat", "file", "row"]].first()
    means = kept[["hours", "reading", "instrument_height_m", *TERMS, "reduced_mgal"]].mean()
    greatest_step_mgal = kept["reduced_mgal"].diff().abs().groupby(number[used]).max().round(6)
    duration_min = (60 * (everything["hours"].max() - everything["hours"].min())).round(3)
    setups = (
        setups.rename(columns={"line": "book_line"})
        .join(means)
        .assign(
            time_utc=(start + pd.to_timedelta(means["hours"], unit="h")).dt.round("s"),
            readings=everything.size(),
            readings_used=kept.size(),
            duration_min=duration_min,
            spread=sets["spread"]
            .reindex(means.index)
            .fillna((everything["shown"].max() - everything["shown"].min()).round(6))
            .mask(greatest_step_mgal > STEP_MGAL, greatest_step_mgal),
            set_min=sets["minutes"].reindex(means.index).fillna(duration_min),
        )
    )
    setups.insert(0, "setup", np.arange(1, len(setups) + 1))
    return setups.reset_index(drop=True)


def _steps_after_pause(readings: pd.DataFrame) -> pd.Series:
    """One wild reading between two that agree is no step."""
    reduced, pause = readings["reduced_mgal"], readings["time_utc"].diff()
    lasting = (reduced.diff(2).abs() > STEP_MGAL) & ((reduced.shift(-1) - reduced.shift()).abs() > STEP_MGAL)
    is_far = (reduced.diff().abs() > STEP_MGAL) & (pause > _SHORTEST_MOVE)
    return is_far & (lasting | (pause > 3 * _SHORTEST_MOVE))


def _best_sets(shown: Floats, hours: Floats, number: Integers) -> pd.DataFrame:
    """For each set-up, the closest three of any four successive readings: the one extra that 7.2.2 f allows."""
    candidates = []
    for offsets in combinations(range(1, READINGS_IN_A_SET + 1), READINGS_IN_A_SET - 1):
        members = np.arange(max(len(shown) - offsets[-1], 0))[:, None] + (0, *offsets)
        members = members[number[members[:, 0]] == number[members[:, -1]]]
        spread, minutes = np.ptp(shown[members], axis=1), 60 * np.ptp(hours[members], axis=1)
        candidates.append(
            pd.DataFrame(
                {
                    "setup": number[members[:, 0]],
                    "spread": spread.round(6),
                    "minutes": minutes.round(3),
                    "row_sum": members.sum(axis=1),
                }
            )
        )
    sets = pd.concat(candidates, ignore_index=True)
    # Of the sets that are close enough, the quickest.
    rank = sets["minutes"].where(sets["spread"] <= READING_SPREAD, np.inf)
    return sets.assign(rank=rank).sort_values(["rank", "spread"]).drop_duplicates("setup").set_index("setup")


def _rounding(readings: pd.DataFrame) -> Floats:
    """The step of a meter that is read more coarsely than to 0.001, else 0. It widens a spread by that much."""
    thousandths = (readings["reading"] * 1000).round().astype("int64").groupby(readings["meter"])
    step = thousandths.transform(lambda own: np.gcd.reduce(own) if own.nunique() >= _READINGS_TO_SHOW_A_STEP else 1)
    return np.where((step > 1) & (step <= 10), step / 1000, 0.0)


def _odd_fourth_readings(sets: pd.DataFrame, shown: Floats, number: Integers, rounding: Floats) -> Flags:
    """Of four readings that are too far apart, the one without which the others agree."""
    rows = pd.DataFrame({"shown": shown, "row": np.arange(len(shown)), "rounding": rounding}).groupby(number)
    spread = (rows["shown"].max() - rows["shown"].min() - rows["rounding"].first()).round(6)
    too_wide = (rows.size() == READINGS_IN_A_SET + 1) & (spread > READING_SPREAD)
    mended = sets[(sets["spread"] <= READING_SPREAD) & too_wide.reindex(sets.index)]
    odd = np.zeros(len(shown), dtype=bool)
    odd[(rows["row"].sum()[mended.index] - mended["row_sum"]).to_numpy(dtype=int)] = True
    return odd


def _wild_readings(reduced_mgal: pd.Series, number: Integers) -> Flags:
    """A long series is averaged whole, but for the jolt of a lorry or an earthquake."""
    series = reduced_mgal.groupby(number)
    deviation = (reduced_mgal - series.transform("median")).abs()
    limit = np.maximum(_WILD_MGAL, _WILD_DEVIATIONS * deviation.groupby(number).transform("median"))
    return np.asarray((series.transform("size") > READINGS_IN_A_SET + 1) & (deviation > limit))
