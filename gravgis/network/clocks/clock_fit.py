"""Clocks that were wrong on some days, or in one file, caught from the tide that is left in the readings.

One day's repeats seldom show it alone. So three things are weighed, each as χ²: the residuals, the day's drift beside
the meter's usual one, and its hours beside the survey's.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from gravgis.adjustment.least_squares import LeastSquares
from gravgis.core.arrays import Flags, Floats
from gravgis.network.clocks.tide_fit import ALIKE_CHI_SQUARED, LEAST_SD_MGAL, SHIFTS_H
from gravgis.network.clocks.working_days import WorkingHours, day_numbers
from gravgis.network.equations import picker, steps
from gravgis.reduction.tide import shifted_tides_mgal
from gravgis.reduction.timing.clock import twin_of

_MOST_DIFFERENCES = 3000  # at a time; days far apart tell little of each other
_MOST_DAYS_TRIED, _MOST_ROUNDS = 8, 12
_USUAL_SD_MGAL, _SCALE_SD = 0.01, 1e-3
_BEST_DRIFT_SD_MGAL_H, _USUAL_DRIFT_SD_MGAL_H = 0.005, 0.015  # from line to line
_LEAST_SHIFT_H = 2  # one day is too short to tell less from the weather
_SURE, _TELLING, _ODD_HOURS, _VERY_ODD_HOURS = 25.0, 12.0, 4.0, 6.0  # χ²
_ANOTHER_FAULT = 9.0  # χ² of one residual; more is no longer noise
_WHOLE_DAY_H = 3.0
_HALF_A_DAY_H = 12
_BEIJING_H, _CHINA_DEG = 8, (73, 135)
_ZONE_BONUS = 2.0  # the commonest slip is local time for UTC, or the reverse


@dataclass(frozen=True, eq=False)
class ClockFault:
    """One day's set-ups, whose times need `shift_h`. `twin_h` is half a day from it, and fits the tide as well."""

    meter: str
    setups: pd.Index
    shift_h: float
    twin_h: float | None
    is_sure: bool


def find_clock_faults(
    differences: pd.DataFrame, lines: pd.DataFrame, setups: pd.DataFrame, shifts_h: Mapping[str, float], zone_h: float
) -> list[ClockFault]:
    """`shifts_h` are what whole meters seem to need. A day of theirs that is better left alone has a fault of 0 h."""
    setups = setups.assign(day=day_numbers(setups), shift_h=setups["meter"].map(dict(shifts_h)).astype(float))
    setups = setups.fillna({"shift_h": 0.0}).set_index("setup")
    of_days = setups.groupby("day").groups
    differences = differences[differences["meter"].isin(setups["meter"][setups["lon"].notna()])]
    setups = setups.loc[np.unique(differences[["from_setup", "to_setup"]])]
    if setups["day"].nunique() < 2:
        return []
    hours, sizes = WorkingHours.of(setups), differences.groupby("line").size()
    in_time = lines.sort_values("start_utc")["line"]
    batch = differences["line"].map(sizes.reindex(in_time).fillna(0).cumsum() // _MOST_DIFFERENCES)
    drifts, lon_deg = _drift_priors(lines), setups["lon"].median()
    local_h = _BEIJING_H if _CHINA_DEG[0] <= lon_deg <= _CHINA_DEG[1] else round(lon_deg / 15)
    return [
        replace(fault, setups=of_days[setups["day"][fault.setups[0]]])
        for _, some in differences.groupby(batch)
        for fault in _Search(some, drifts, setups, hours, (zone_h, local_h)).faults()
    ]


def _drift_priors(lines: pd.DataFrame) -> pd.DataFrame:
    """Each line's drift, and how far such a drift strays from its meter's usual one."""
    lines = lines.set_index("line")
    away = (lines["drift_mgal_h"] - lines["usual_drift_mgal_h"]).abs().where(lines["kind"] != "open")
    by_meter = away.groupby(lines["meter"])
    sd_mgal_h = (1.4826 * by_meter.transform("median")).clip(lower=_BEST_DRIFT_SD_MGAL_H)
    sd_mgal_h = sd_mgal_h.where(by_meter.transform("count") > 2, _USUAL_DRIFT_SD_MGAL_H)
    return lines[["meter", "drift_mgal_h"]].assign(sd_mgal_h=sd_mgal_h)


@dataclass(frozen=True, eq=False)
class _Trial:
    fault: ClockFault
    evidence: float
    change: Floats  # of the misfit


class _Search:
    """The differences of all meters, with an unknown for each station, line, and meter's scale and usual drift."""

    def __init__(
        self,
        differences: pd.DataFrame,
        drifts: pd.DataFrame,
        setups: pd.DataFrame,
        hours: WorkingHours,
        zones_h: tuple[float, float],
    ) -> None:
        self.differences, self.hours, self.zones_h = differences, hours, zones_h
        self.setups = setups.loc[np.unique(differences[["from_setup", "to_setup"]])]
        self.drifts = drifts.loc[differences["line"].unique()]
        self.steps = steps(differences, self.setups.index, "setup").tocsc()
        design, self.freedom = self._design()
        observed = np.zeros(design.shape[0])
        observed[: len(differences)] = differences["difference_mgal"] + self._known_tide_changes_mgal()
        observed[len(differences) : len(differences) + len(self.drifts)] = -self.drifts["drift_mgal_h"]
        self._weigh(design, observed, _USUAL_SD_MGAL)
        shown_share = min(self.freedom / len(differences), 1.0)  # of an error's variance, in the residuals
        typical = 1.4826 * np.median(np.abs(self.misfit[: len(differences)])) / np.sqrt(shown_share)
        self._weigh(design, observed, max(LEAST_SD_MGAL, _USUAL_SD_MGAL * float(typical)))

    def _design(self) -> tuple[sparse.csr_array, float]:
        differences, lines = self.differences, self.drifts.index
        stations, meters = pd.Index(self.setups["station"].unique()), pd.Index(self.drifts["meter"].unique())
        ties = steps(differences, stations, "station")
        by_line = sparse.diags_array(differences["moving_h"].to_numpy()) @ picker(lines, differences["line"])
        by_meter = sparse.diags_array(differences["difference_mgal"].to_numpy()) @ picker(meters, differences["meter"])
        design = sparse.block_array(
            [
                [ties, by_line, None, by_meter],
                [None, sparse.eye_array(len(lines)), -picker(meters, self.drifts["meter"]), None],
                [None, None, None, sparse.eye_array(len(meters))],
                [sparse.eye_array(len(stations)), None, None, None],  # so weak that it only stands in for a datum
                [None, None, sparse.eye_array(len(meters)), None],
            ],
            format="csr",
        )
        return design, max(float(differences["weight"].sum()) - len(stations) + 1 - len(meters), 1.0)

    def _weigh(self, design: sparse.csr_array, observed: Floats, sd_mgal: float) -> None:
        meters = self.drifts["meter"].nunique()
        stated = np.concatenate(
            [np.sqrt(self.differences["weight"]) / sd_mgal, 1 / self.drifts["sd_mgal_h"], [1 / _SCALE_SD] * meters]
        )
        self.root_weights = np.concatenate([stated, np.full(len(observed) - len(stated), 1e-4)])
        self.system = LeastSquares(design, self.root_weights**2)
        self.misfit = self.root_weights * self.system.residuals(observed)

    def _known_tide_changes_mgal(self) -> Floats:
        changes = np.zeros(len(self.differences))
        for shift_h, own in self.setups[self.setups["shift_h"] != 0].groupby("shift_h"):
            tides = _tides_mgal(own, np.array([shift_h, 0.0]))
            changes += self._steps_of(own) @ (tides[:, 0] - tides[:, 1])
        return changes

    def _steps_of(self, own: pd.DataFrame) -> sparse.csc_array:
        return self.steps[:, self.setups.index.get_indexer(own.index)]

    def _effects(self, changes_mgal: Floats) -> Floats:
        """On the misfit, of each column of changes to the differences."""
        padded = np.vstack([changes_mgal, np.zeros((len(self.misfit) - len(changes_mgal), changes_mgal.shape[1]))])
        return np.asarray(self.root_weights[:, None] * self.system.residuals(padded))

    def faults(self) -> Iterator[ClockFault]:
        """The best first, each with those before it mended."""
        in_use = {(meter, 0.0) for meter in self.setups["meter"][self.setups["shift_h"] != 0]}
        done: set[int] = set()
        for _ in range(_MOST_ROUNDS):
            trials = [self._try(own, in_use) for own in self._candidates(done, {meter for meter, _ in in_use})]
            best = max((trial for trial in trials if trial), key=lambda trial: trial.evidence, default=None)
            if best is None:
                return
            days = self.setups["day"][best.fault.setups]
            yield from (replace(best.fault, setups=own.index) for _, own in days.groupby(days))
            self.misfit = self.misfit + best.change
            done |= {*days}
            in_use |= {(best.fault.meter, best.fault.shift_h)} if best.fault.is_sure else set()

    def _candidates(self, done: set[int], doubted_meters: set[str]) -> Iterator[pd.DataFrame]:
        """The days that fit worst: each alone, with its file, and with the meter's other days at odd hours."""
        setups, count = self.setups[~self.setups["day"].isin(done)], len(self.differences)
        day = self.setups["day"][self.differences["to_setup"]].to_numpy()
        of_lines = pd.Series(self.misfit[count : count + len(self.drifts)] ** 2, self.drifts.index)
        shared = self.differences["line"].map(of_lines / self.differences.groupby("line").size()).to_numpy()
        squares = (self.misfit[:count] ** 2 + shared) / self._variance(self.misfit)
        excess = pd.Series(squares - self.freedom / count).groupby(day).sum()
        days = setups.groupby("day").first()
        odd = pd.Series(self.hours.oddness(days.index, days[["shift_h"]].to_numpy())[:, 0], days.index)
        promise = excess.reindex(days.index, fill_value=0.0).clip(lower=0) + odd
        is_tried = (promise >= _TELLING) | (odd >= _VERY_ODD_HOURS)
        # In a short survey, a wrong day inflates the variance that it is measured by.
        is_tried |= (days["meter"].isin(doubted_meters) | (len(days) <= _MOST_DAYS_TRIED)) & (promise >= _ODD_HOURS)
        tried = days.loc[promise[is_tried].nlargest(_MOST_DAYS_TRIED).index]
        yield from (setups[setups["day"] == day] for day in tried.index)
        for meter, file in tried[["meter", "file"]].drop_duplicates().itertuples(index=False):
            own = setups[(setups["meter"] == meter) & (setups["file"] == file)]
            if own["day"].nunique() > 1 and len(own) < (self.setups["meter"] == meter).sum():
                yield own
        for _, odd_days in days[odd >= _ODD_HOURS].groupby("meter"):
            if len(odd_days) > 1:
                yield setups[setups["day"].isin(odd_days.index)]

    def _try(self, own: pd.DataFrame, in_use: set[tuple[str, float]]) -> _Trial | None:
        meter, now_h = own["meter"].iloc[0], own["shift_h"].iloc[0]
        tides = _tides_mgal(own, np.append(SHIFTS_H, now_h))
        effects = self._effects(self._steps_of(own) @ (tides[:, :-1] - tides[:, -1:]))
        gains = self.misfit[:, None] ** 2 - (self.misfit[:, None] + effects) ** 2
        variance = self._variance(self.misfit + effects[:, gains.sum(axis=0).argmax()])
        by_tide, by_repeats = gains.sum(axis=0) / variance, gains[: len(self.differences)].sum(axis=0) / variance
        oddness = self.hours.oddness(own["day"].unique(), np.append(SHIFTS_H, now_h)).sum(axis=0)
        by_hours = oddness[-1] - oddness[:-1]
        is_in_use = np.array([(meter, shift_h) in in_use for shift_h in SHIFTS_H])
        liking = _ZONE_BONUS * np.isin(np.abs(SHIFTS_H), np.abs(self.zones_h)) + ALIKE_CHI_SQUARED * is_in_use
        most_h = max(_HALF_A_DAY_H, np.abs(self.zones_h).max() + 1)  # with summer time; a day less fits nearly alike
        liking -= 0.1 * np.abs(SHIFTS_H) + _TELLING * ((np.abs(SHIFTS_H) > most_h) | self._lands_on_other_days(own))
        score = by_tide + by_hours + liking
        best = int(np.where(np.abs(SHIFTS_H - now_h) >= _LEAST_SHIFT_H, score, -np.inf).argmax())
        evidence = by_tide[best] + by_hours[best]
        if by_tide[best] <= 0 or by_hours[best] < 0:
            return None
        # An odd drift alone may be the meter's own.
        is_sure = evidence >= _SURE and (by_repeats[best] >= _TELLING or by_hours[best] >= _ODD_HOURS)
        is_sure |= is_in_use[best] and evidence >= ALIKE_CHI_SQUARED
        is_whole_day = self.hours.days["span_h"][own["day"].unique()].max() >= _WHOLE_DAY_H
        if not (is_sure or (is_whole_day and by_hours[best] >= _VERY_ODD_HOURS)):
            return None
        if evidence < self._best_blunder(own) / variance + ALIKE_CHI_SQUARED:
            return None
        shift_h = float(SHIFTS_H[best])
        twin_h = twin_of(shift_h, SHIFTS_H, -by_tide, ALIKE_CHI_SQUARED)
        return _Trial(ClockFault(meter, own.index, shift_h, twin_h or None, bool(is_sure)), evidence, effects[:, best])

    def _lands_on_other_days(self, own: pd.DataFrame) -> Flags:
        """For each shift: a meter is in one place at a time. But the other day's clock may be wrong too."""
        others = self.setups[self.setups["meter"] == own["meter"].iloc[0]].drop(own.index)
        own_h, others_h = ((each["time_utc"] - own["time_utc"].min()) / pd.Timedelta(hours=1) for each in (own, others))
        spans_h = own_h.groupby(own["day"]).agg(["min", "max"]).to_numpy()[:, :, None] + SHIFTS_H
        before = np.searchsorted(np.sort(others_h + others["shift_h"]), spans_h)
        return np.asarray((before[:, 0] != before[:, 1]).any(axis=0))

    def _variance(self, misfit: Floats) -> float:
        """Whatever misfit is left counts against the precision that was assumed."""
        return max(1.0, float(np.minimum(misfit**2, _ANOTHER_FAULT).sum()) / self.freedom)

    def _best_blunder(self, own: pd.DataFrame) -> float:
        """The most that one misreading or one tare among these set-ups would explain."""
        misreadings = self._steps_of(own)
        touched = np.unique(misreadings.indices)
        faults = sparse.hstack([misreadings, sparse.eye_array(len(self.differences), format="csc")[:, touched]], "csc")
        pulls = faults.T @ (self.root_weights * self.misfit)[: len(self.differences)]
        effects = self._effects(faults[:, np.argsort(-np.abs(pulls))[: len(SHIFTS_H)]].toarray())
        squares = (effects**2).sum(axis=0)
        return float(((self.misfit @ effects) ** 2 / np.where(squares > 1e-3, squares, np.inf)).max())


def _tides_mgal(setups: pd.DataFrame, shifts_h: Floats) -> Floats:
    return shifted_tides_mgal(setups["lon"].to_numpy(), setups["lat"].to_numpy(), setups["time_utc"], shifts_h)
