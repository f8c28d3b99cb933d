"""The errors of levelled heights, as those of dense gravity stations."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.reduction.station_accuracy import check_station_accuracy
from gravgis.standards.editions import Edition
from gravgis.standards.orders import Limits


def check_height_errors(stations: pd.DataFrame, edition: Edition, difficult: bool) -> Iterator[Finding]:
    return check_station_accuracy(stations.filter(["station", "height_sd_m"]), Limits("dense", edition, difficult))
