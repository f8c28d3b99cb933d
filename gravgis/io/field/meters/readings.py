"""What every field format is read into."""

from __future__ import annotations

from datetime import datetime
from math import nan
from typing import NamedTuple


class Reading(NamedTuple):
    """One reading, in the meter's own units, with any tide that the meter applied taken out."""

    meter: str
    station: str
    time_utc: datetime
    reading: float
    meter_tide_mgal: float = nan
    line: str = ""
    instrument_height_m: float = nan
    pressure_hpa: float = nan
    after_break: bool = False  # a rest or a tare is marked just before it
    lon: float = nan
    lat: float = nan
    elevation_m: float = nan  # as the meter has it: good enough for the pressure, never for an anomaly
    rough_position: bool = False  # the survey's, not the station's: good enough for the tide only
    file: str = ""
    row: int = 0
