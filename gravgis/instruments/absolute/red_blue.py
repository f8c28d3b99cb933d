"""An A10's laser is locked to its red mode in odd sets and its blue one in even sets. Only their mean is calibrated."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import stdtr

_BY_CHANCE = 0.001
_SOON = pd.Timedelta(minutes=15)  # an A10 changes colour within minutes; an FG5's sets are half an hour apart or more


def set_numbers(names: pd.Series) -> pd.Series:
    """The sets' own numbers where they are such, so that a missing set does not swap the colours after it."""
    if names.str.fullmatch("[0-9]{1,6}").all() and (numbers := names.astype(int)).is_unique:
        return numbers
    return pd.Series(np.arange(1, len(names) + 1), names.index)


def alternates(numbers: pd.Series, values_ugal: pd.Series, spacing: pd.Timedelta) -> bool:
    """Whether even sets differ from the odd ones before them, by more than about one sound session in 500 shows.

    The steps back from even to odd must go the other way, which those of a drift or a wrong tide do not.
    """
    by_number = pd.Series(values_ugal.to_numpy(), numbers.to_numpy())
    steps = (by_number - by_number.reindex(by_number.index - 1).to_numpy()).dropna()
    within, between = steps[steps.index % 2 == 0], steps[steps.index % 2 == 1]
    if len(within) < (2 if spacing < _SOON else 4) or between.empty or within.median() * between.median() >= 0:
        return False
    usual = within.median()
    zigzag = pd.concat([within, -between]) / usual
    # One wild set would hide the separation from Student's test, but spoils only two steps.
    is_plain = ((zigzag - 1).abs() < 0.5).sum() >= max(len(zigzag) - 2, 9)
    return bool(is_plain or _chance_of_separation(by_number) < _BY_CHANCE)


def _chance_of_separation(by_number: pd.Series) -> float:
    """Student's test, beside a linear drift where there are sets to spare."""
    numbers, values = by_number.index.to_numpy(dtype=float), (by_number - by_number.mean()).to_numpy()
    design = np.column_stack([numbers % 2, np.ones(len(numbers)), numbers - numbers.mean()])
    design = design if len(numbers) > 6 else design[:, :2]
    solver, freedom = np.linalg.pinv(design), len(numbers) - design.shape[1]
    fitted = solver @ values
    sd_ugal = np.linalg.norm(values - design @ fitted) / np.sqrt(freedom) * np.linalg.norm(solver[0])
    return float(2 * stdtr(freedom, -abs(fitted[0]) / max(sd_ugal, 1e-9)))
