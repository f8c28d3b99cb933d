"""Set-ups: the consecutive readings of one meter on one station (GB/T 17944-2018 7.2.3 i)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats
from gravgis.reduction.corrections import TERMS
from gravgis.reduction.quality import quality_figures, tilt_arcsec
from gravgis.reduction.rests import find_rests
from gravgis.reduction.series import STEP_MGAL, Series, choose
from gravgis.standards.orders import READING_SPREAD, READINGS_IN_A_SET

_SHORTEST_MOVE = pd.Timedelta(minutes=3)
_READINGS_TO_SHOW_A_STEP = 20


@dataclass(frozen=True, eq=False)
class Setups:
    """`readings` are those given, each with its `setup`, whether it `is_used`, and if not, `left_out_as` what."""

    table: pd.DataFrame
    readings: pd.DataFrame

    def only(self, numbers: pd.Series) -> Setups:
        return Setups(*(table[table["setup"].isin(numbers)] for table in (self.table, self.readings)))


def gather_setups(readings: pd.DataFrame, rest_h: float) -> Setups:
    """The value of each set-up, from reduced readings in order of meter and time.

    A pause of `rest_h` or a break in the book starts a new set-up on the same station: the two then frame a rest.
    So do the two ends of a stay as long as that, and a step after a pause, as the meter may have moved under a
    stale id.

    `hours` counts from the survey's first reading. `spread`, `set_min` and the meter's own figures are those of the
    readings that are used.
    """
    start = readings["time_utc"].min()
    readings = readings.assign(
        hours=(readings["time_utc"] - start) / pd.Timedelta(hours=1),
        shown=readings["reading"] + readings["meter_tide_mgal"].fillna(0),  # as the crew saw it
        tilt_arcsec=tilt_arcsec(readings),
        is_poor=(quality_figures(readings) > 1 + 1e-9).any(axis="columns"),
    )
    begins = _beginnings(readings, rest_h)
    rests = find_rests(readings, begins.cumsum(), rest_h)
    begins |= _steps_after_pause(readings) & ~rests["is_rest"]
    is_resting, departs = rests["is_resting"], rests["departs"]
    readings = readings.assign(setup=(begins | departs).cumsum(), after_break=readings["after_break"] | departs)
    reasons, judged = _judge(readings[~is_resting])
    reasons = reasons.reindex(readings.index, fill_value="resting")
    readings = readings.assign(is_used=reasons == "", left_out_as=reasons)

    everything, kept = readings.groupby("setup"), readings[readings["is_used"]].groupby("setup")
    setups = everything[["meter", "station", "line", "after_break", "lon", "lat", "file", "row"]].first()
    means = kept[["hours", "reading", "instrument_height_m", *TERMS, "reduced_mgal"]].mean()
    setups = (
        setups.rename(columns={"line": "book_line"})
        .join(means)
        .assign(
            time_utc=(start + pd.to_timedelta(means["hours"], unit="h")).dt.round("s"),
            readings=everything.size(),
            readings_used=kept.size(),
            duration_min=_minutes_spanned(readings),
        )
        .join(judged)
        .join(kept[["meter_sd_mgal", "tilt_arcsec", "rejected_samples"]].max())
    )
    return Setups(setups.reset_index(), readings.drop(columns=["hours", "shown"]))


def _beginnings(readings: pd.DataFrame, rest_h: float) -> pd.Series:
    identity = readings[["meter", "station", "line"]]
    return (
        (identity != identity.shift()).any(axis="columns")
        | (readings["time_utc"].diff() >= pd.Timedelta(hours=rest_h))
        | readings["after_break"]
    )


def _steps_after_pause(readings: pd.DataFrame) -> pd.Series:
    """One wild reading between two that agree is no step."""
    reduced, pause = readings["reduced_mgal"], readings["time_utc"].diff()
    lasting = (reduced.diff(2).abs() > STEP_MGAL) & ((reduced.shift(-1) - reduced.shift()).abs() > STEP_MGAL)
    is_far = (reduced.diff().abs() > STEP_MGAL) & (pause > _SHORTEST_MOVE)
    return is_far & (lasting | (pause > 3 * _SHORTEST_MOVE))


def _judge(readings: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame]:
    """Why each reading is left out, and each set-up's figures. Most set-ups agree throughout and leave no choice."""
    own = readings.groupby("setup")
    quickest_min = (60 * own["hours"].diff(READINGS_IN_A_SET - 1)).groupby(readings["setup"]).min().round(3)
    judged = pd.DataFrame(
        {
            "spread": (own["shown"].max() - own["shown"].min()).round(6),
            "set_min": quickest_min.fillna(_minutes_spanned(readings)),
            "is_settled": True,
        }
    )
    sizes = own.size()
    has_choice = (sizes > READINGS_IN_A_SET) & ((judged["spread"] > READING_SPREAD) | own["is_poor"].any())
    reasons = np.full(len(readings), "", dtype=object)
    shown, reduced_mgal, hours, is_poor = (
        readings[name].to_numpy() for name in ("shown", "reduced_mgal", "hours", "is_poor")
    )
    rounding, figures = _rounding(readings), []
    for stop, size in zip(sizes.cumsum()[has_choice], sizes[has_choice], strict=True):
        rows = slice(stop - size, stop)
        series = Series(shown[rows], reduced_mgal[rows], 60 * hours[rows], rounding[stop - 1])
        reasons[rows], *found = choose(series, is_poor[rows])
        figures.append(found)
    judged.update(pd.DataFrame(figures, judged.index[has_choice], judged.columns))
    return pd.Series(reasons, readings.index, "str"), judged


def _minutes_spanned(readings: pd.DataFrame) -> pd.Series:
    hours = readings.groupby("setup")["hours"]
    return (60 * (hours.max() - hours.min())).round(3)


def _rounding(readings: pd.DataFrame) -> Floats:
    """The step of a meter that is read more coarsely than to 0.001, else 0."""
    step = reading_steps(readings)
    return np.where((step > 1) & (step <= 10), step / 1000, 0.0)


def reading_steps(readings: pd.DataFrame) -> pd.Series:
    """For each reading, the thousandths to which its meter is read. NaN where too few readings differ to show that."""
    thousandths = (readings["reading"] * 1000).round().astype("int64").groupby(readings["meter"])
    return thousandths.transform(
        lambda own: np.gcd.reduce(own) if own.nunique() >= _READINGS_TO_SHOW_A_STEP else np.nan
    )
