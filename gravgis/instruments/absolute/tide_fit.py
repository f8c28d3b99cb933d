"""How well the sets would agree with the tide of another hour, or with none."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from gravgis.instruments.absolute.corrections import Site
from gravgis.instruments.absolute.scatter import departures_ugal
from gravgis.reduction.tide import shifted_tides_mgal
from gravgis.standards.meters import ABSOLUTE_ERROR_UGAL

_SHIFTS_H = np.arange(-16.0, 17)
_LEAST_SCATTER_UGAL = 0.5
_LEAST_EVIDENCE = 25.0  # twice the log likelihood ratio, as in a network


class TideFit(NamedTuple):
    """The scatter of the sets about the mean of their colour: as they are, and with the tide that suits them best."""

    scatter_ugal: float
    best_scatter_ugal: float
    is_refuted: bool
    hidden_ugal: float  # the most that the value changes with a tide that the sets do not refute


def fit_tide(sets: pd.DataFrame, site: Site) -> TideFit:
    """Without the wild sets, which would drown the difference between two tides."""
    used = sets[sets["is_used"]]
    away_ugal, reach_ugal = departures_ugal(used)
    used = used[away_ugal <= max(reach_ugal, ABSOLUTE_ERROR_UGAL)]
    lon, lat = np.full(len(used), site.lon_deg), np.full(len(used), site.lat_deg)
    tides_ugal = pd.DataFrame(1000 * shifted_tides_mgal(lon, lat, used["time_utc"], _SHIFTS_H), used.index)
    changes_ugal = tides_ugal.assign(none=0.0).sub(used["tide_ugal"], axis="index").assign(own=0.0)
    values_ugal = changes_ugal.add(used["corrected_ugal"], axis="index")
    residuals_ugal = values_ugal - values_ugal.groupby(used["is_red"]).transform("mean")
    freedom = max(len(used) - used["is_red"].nunique(), 1)
    scatters_ugal = (((residuals_ugal**2).sum() / freedom) ** 0.5).clip(lower=_LEAST_SCATTER_UGAL)
    best_ugal = scatters_ugal.min()
    is_refuted = scatters_ugal > max(ABSOLUTE_ERROR_UGAL, 2 * best_ugal)
    is_refuted &= 2 * freedom * np.log(scatters_ugal / best_ugal) > _LEAST_EVIDENCE
    hidden_ugal = changes_ugal.mean()[~is_refuted].abs().max()
    return TideFit(scatters_ugal["own"], best_ugal, bool(is_refuted["own"]), hidden_ugal)
