"""What a Scintrex meter says of its own readings. No standard limits these figures, so the limits are gravgis's."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gravgis.standards.orders import METER_PRECISION_MGAL

GREATEST_TILT_ARCSEC = 20.0  # there the tilt correction reaches the 0.005 mGal by which readings may differ
GREATEST_ERROR_MGAL = METER_PRECISION_MGAL
MOST_REJECTIONS_A_MINUTE = 12.0

_USUAL_DURATION_S = 60.0


def quality_figures(readings: pd.DataFrame) -> pd.DataFrame:
    """Each reading's figures over their limits, so that more than 1 is poor. NaN where the meter gives none."""
    duration_s = readings["duration_s"].where(readings["duration_s"] > 0, _USUAL_DURATION_S)
    return pd.DataFrame(
        {
            "meter_sd_mgal": readings["meter_sd_mgal"] / np.sqrt(duration_s) / GREATEST_ERROR_MGAL,
            "tilt_arcsec": tilt_arcsec(readings) / GREATEST_TILT_ARCSEC,
            "rejected_samples": 60 * readings["rejected_samples"] / duration_s / MOST_REJECTIONS_A_MINUTE,
        }
    )


def tilt_arcsec(readings: pd.DataFrame) -> pd.Series:
    return readings[["tilt_x_arcsec", "tilt_y_arcsec"]].abs().max(axis="columns")
