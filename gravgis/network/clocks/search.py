"""What a network's readings say of its clocks: of each meter as a whole, and then of each day and file."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pandas as pd

from gravgis.network.clocks.clock_fit import ClockFault, find_clock_faults
from gravgis.network.clocks.tide_fit import ALIKE_CHI_SQUARED, TideFit, fit_tides
from gravgis.network.equations import steps
from gravgis.reduction.tide import tide_correction_mgal
from gravgis.reduction.timing.zones import offsets_h


@dataclass(frozen=True, eq=False)
class Clocks:
    """`meters` are those that fit another tide far better. `faults` hold in their place, for the set-ups they name."""

    meters: list[TideFit]
    faults: list[ClockFault]


def fit_clocks(
    differences: pd.DataFrame, lines: pd.DataFrame, setups: pd.DataFrame, meters: Collection[str], zone: tzinfo
) -> Clocks:
    """Of the `meters` named."""
    differences = differences[differences["meter"].isin(meters)]
    fits = [fit for fit in fit_tides(differences, setups) if fit.is_telling]
    differences = differences[~differences["meter"].isin([fit.meter for fit in fits if fit.best_shift_h is None])]
    zone_h = float(offsets_h(setups["time_utc"].head(1), zone).iloc[0])
    shifts_h = {fit.meter: fit.best_shift_h for fit in fits if fit.best_shift_h is not None}
    by_day = find_clock_faults(differences, lines, setups, {}, zone_h)
    # A few wrong days also make some shift of the whole meter fit better, though it is right for none of them.
    for meter, shift_h in list(shifts_h.items()):
        own_days, own = [fault for fault in by_day if fault.meter == meter], differences[differences["meter"] == meter]
        if own_days and _misfit(own, setups, 0.0, own_days) < _misfit(own, setups, shift_h, []) - ALIKE_CHI_SQUARED:
            del shifts_h[meter]
    fits = [fit for fit in fits if fit.best_shift_h is None or fit.meter in shifts_h]
    return Clocks(fits, find_clock_faults(differences, lines, setups, shifts_h, zone_h) if shifts_h else by_day)


def needed_shifts_h(setup: pd.Series, usual_h: float, faults: list[ClockFault]) -> pd.Series:
    """For one meter's set-up numbers."""
    needed_h = pd.Series(usual_h, setup.index)
    for fault in faults:
        needed_h[setup.between(fault.setups.min(), fault.setups.max())] = fault.shift_h
    return needed_h


def _misfit(differences: pd.DataFrame, setups: pd.DataFrame, usual_h: float, faults: list[ClockFault]) -> float:
    """Of one meter's differences once its times are shifted, as χ² but for a constant."""
    own = setups[setups["meter"] == differences["meter"].iloc[0]].set_index("setup", drop=False)
    shifted = own["time_utc"] + pd.to_timedelta(needed_shifts_h(own["setup"], usual_h, faults), unit="h")
    new_mgal, old_mgal = (
        tide_correction_mgal(own["lon"].to_numpy(), own["lat"].to_numpy(), times)
        for times in (shifted, own["time_utc"])
    )
    changes_mgal = steps(differences, own.index, "setup") @ (new_mgal - old_mgal)
    mended = differences.assign(difference_mgal=differences["difference_mgal"] + changes_mgal)
    (fit,) = fit_tides(mended, own.assign(time_utc=shifted))
    return float(2 * fit.freedom * np.log(fit.sd_mgal))
