"""How well the sets would agree with the tide of another hour, or with none."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from gravgis.instruments.absolute.corrections import Site
from gravgis.reduction.tide import shifted_tides_mgal

_SHIFTS_H = np.arange(-16.0, 17)
_LEAST_SCATTER_UGAL = 0.5


class TideFit(NamedTuple):
    """The scatter of the sets about the mean of their colour: as they are, and with the tide that suits them best."""

    freedom: int
    scatter_ugal: float
    best_scatter_ugal: float

    @property
    def evidence(self) -> float:
        """Twice the log likelihood ratio."""
        return float(2 * self.freedom * np.log(self.scatter_ugal / self.best_scatter_ugal))


def fit_tide(sets: pd.DataFrame, site: Site, shifts_h: pd.Series | None = None) -> TideFit:
    """Against each shift of the times in `shifts_h`. By default against every hour, and no tide at all."""
    used = sets[sets["is_used"]]
    lon, lat = np.full(len(used), site.lon_deg), np.full(len(used), site.lat_deg)
    shifts = _SHIFTS_H if shifts_h is None else shifts_h.to_numpy()
    tides_ugal = pd.DataFrame(1000 * shifted_tides_mgal(lon, lat, used["time_utc"], shifts), used.index)
    if shifts_h is None:
        tides_ugal["none"] = 0.0
    values_ugal = tides_ugal.add(used["corrected_ugal"] - used["tide_ugal"], axis="index")
    residuals_ugal = values_ugal - values_ugal.groupby(used["is_red"]).transform("mean")
    freedom = len(used) - used["is_red"].nunique()
    own, best = (used["residual_ugal"] ** 2).sum(), (residuals_ugal**2).sum().min()
    return TideFit(freedom, *(max(float(np.sqrt(squares / freedom)), _LEAST_SCATTER_UGAL) for squares in (own, best)))
