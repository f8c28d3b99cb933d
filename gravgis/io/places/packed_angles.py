"""Angles packed as DDD.MMSS, where 108.5624 is 108°56′24″. Taken for degrees, that is 35 km out."""

from __future__ import annotations

import numpy as np

from gravgis.core.arrays import Floats, Integers

_DIGITS = 10**11
_MINUTE, _SECOND = _DIGITS // 100, _DIGITS // 10_000
_CHANCE = 0.6  # that two digits of a decimal fraction are below 60
_FALSE_ALARM_RATE = 0.02
_MOST_JUDGED = 10_000


def unpacked_deg(packed: Floats) -> Floats:
    """NaN where the minutes or the seconds reach 60. A value beyond 360 is DDDMMSS."""
    degrees, minutes, seconds = _parts(packed)
    angle = np.sign(packed) * (degrees + minutes / 60 + seconds / _SECOND / 3600)
    return np.where((minutes < 60) & (seconds < 60 * _SECOND) & (degrees <= 360), angle, np.nan)


def look_packed(*columns: Floats) -> bool:
    """Whether nearly every value could be packed, and decimal degrees would seldom be so by chance."""
    evidence = 0
    for column in columns:
        values = column[~np.isnan(column)]
        if (
            np.isnan(unpacked_deg(values[:_MOST_JUDGED])).sum() > min(len(values), _MOST_JUDGED) // 20
        ):  # a few may be rounded up to 60″
            return False
        degrees, _, seconds = _parts(values[:_MOST_JUDGED])
        evidence += len(np.unique(degrees)) + len(np.unique(seconds[seconds > 0]))
    return _CHANCE ** min(evidence, 100) < _FALSE_ALARM_RATE


def _parts(packed: Floats) -> tuple[Integers, Integers, Integers]:
    """In whole numbers, because 108.30 is stored as 108.2999…"""
    size = np.clip(np.abs(np.nan_to_num(packed)), 0, 1e7)
    digits = np.round(np.where(size > 360, size / 10_000, size) * _DIGITS).astype(np.int64)
    return digits // _DIGITS, digits % _DIGITS // _MINUTE, digits % _MINUTE
