"""From drops to sets, and from sets to the pier (GB/T 20256-2006 6.5)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.instruments.absolute.corrections import CORRECTIONS
from gravgis.instruments.absolute.red_blue import alternates, set_numbers
from gravgis.standards import meters as standard

SD_IN_MEDIAN_DEVIATIONS = 1.4826

_REJECTED_SD = 3.0
_LEAST_REJECTED_UGAL = 3.0  # for drops that are rounded more coarsely than they scatter


class Transfer(NamedTuple):
    """From the height of the drop down to the pier."""

    drop_height_m: float
    gradient_mgal_m: float
    gradient_sd_mgal_m: float


class PierGravity(NamedTuple):
    """The figures in µGal are those of the set means, at the height of the drop."""

    sets: int
    corrected_ugal: float
    set_sd_ugal: float
    error_ugal: float
    separation_ugal: float  # blue less red, or NaN
    gravity_mgal: float
    gravity_sd_mgal: float
    above_pier_mgal: float


def corrected_drops(drops: pd.DataFrame, modelled: pd.DataFrame, light_speed_ugal: float) -> pd.DataFrame:
    """Eq. 1, at the height of the drop. One that lies 3 σ from its set's median is not accepted."""
    drops = drops.join(modelled.fillna(0.0)).assign(light_speed_ugal=light_speed_ugal)
    corrected_ugal = drops["observed_ugal"] + drops[CORRECTIONS].sum(axis="columns")
    usable = corrected_ugal.where(drops.pop("active"))
    away = (usable - usable.groupby(drops["set"]).transform("median")).abs()
    reach = _REJECTED_SD * SD_IN_MEDIAN_DEVIATIONS * away.groupby(drops["set"]).transform("median")
    return drops.assign(corrected_ugal=corrected_ugal, is_accepted=away <= reach.clip(lower=_LEAST_REJECTED_UGAL))


def set_means(drops: pd.DataFrame) -> pd.DataFrame:
    """Eq. 2 to 4."""
    whole, accepted = drops.groupby("set", sort=False), drops[drops["is_accepted"]].groupby("set")
    sets = whole.agg(
        start_utc=("time_utc", "min"),
        time_utc=("time_utc", "mean"),
        drops=("time_utc", "size"),
        accepted=("is_accepted", "sum"),
    )
    sets = sets.assign(time_utc=sets["time_utc"].dt.round("s")).join(accepted[CORRECTIONS].mean())
    sets = sets.join(accepted["corrected_ugal"].agg(corrected_ugal="mean", drop_sd_ugal="std", error_ugal="sem"))
    return sets.reset_index()


def chosen_sets(sets: pd.DataFrame, is_red_blue: bool | None) -> pd.DataFrame:
    """Which sets are used, and in which pairs. With None, the values tell whether they are red and blue.

    If too few sets have enough drops, all that have a mean are used. A residual is from the mean of the set's colour.
    """
    passes = (sets["drops"] >= standard.SET_DROPS) & (sets["accepted"] >= standard.SET_ACCEPTED_DROPS)
    has_mean, numbers = sets["accepted"] > 0, set_numbers(sets["set"])
    if is_red_blue is None:
        is_red_blue = alternates(numbers[has_mean], sets["corrected_ugal"][has_mean], sets["time_utc"].diff().min())
    size = 2 if is_red_blue else 1
    group = (numbers + size - 1) // size
    whole = (usable.groupby(group).transform("sum") == size for usable in (passes, has_mean))
    if (is_used := next((flags for flags in whole if flags.sum() >= 2 * size), None)) is None:
        of_sets = Text("an error needs at least two sets of drops.", "至少需要两组下落数据才能估算精度。")
        of_pairs = Text(
            "an error needs at least two pairs of a red and a blue set. If the laser kept to one mode, use "
            "`red_blue='no'`.",
            "至少需要两对红蓝组才能估算精度。若激光始终锁定在同一模式，请用 `red_blue='no'`。",
        )
        raise InputError(of_pairs if is_red_blue else of_sets, file="`drops`")
    colour_ugal = sets["corrected_ugal"].where(is_used).groupby(numbers % size).transform("mean")
    return sets.assign(
        residual_ugal=sets["corrected_ugal"] - colour_ugal,
        is_used=is_used,
        passes=passes,
        pair=(group if is_red_blue else group * np.nan).astype("Int64"),
        is_red=(numbers % 2 == 1) & is_red_blue,
    )


def pier_gravity(sets: pd.DataFrame, transfer: Transfer, meter_sd_ugal: float) -> PierGravity:
    """Eq. 5 to 7, over pairs where there are any, and C.9.

    The pier's error has the gradient's and the meter's own in it too.
    """
    used = sets[sets["is_used"]]
    values_ugal, is_red = used["corrected_ugal"], used["is_red"]
    means_ugal = values_ugal.groupby(used["pair"]).mean() if is_red.any() else values_ugal
    pier_mgal = means_ugal.mean() / 1000 + transfer.gradient_mgal_m * transfer.drop_height_m
    transfer_sd_ugal = 1000 * transfer.gradient_sd_mgal_m * transfer.drop_height_m
    return PierGravity(
        sets=len(used),
        corrected_ugal=means_ugal.mean(),
        set_sd_ugal=means_ugal.sem() * len(used) ** 0.5,
        error_ugal=means_ugal.sem(),
        separation_ugal=values_ugal[~is_red].mean() - values_ugal[is_red].mean(),
        gravity_mgal=pier_mgal,
        gravity_sd_mgal=float(np.linalg.norm([means_ugal.sem(), transfer_sd_ugal, meter_sd_ugal])) / 1000,
        above_pier_mgal=pier_mgal - transfer.gradient_mgal_m * standard.REFERENCE_HEIGHT_M,
    )
