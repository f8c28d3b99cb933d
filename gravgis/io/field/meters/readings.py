"""What every field format is read into."""

from __future__ import annotations

from datetime import datetime
from math import nan
from typing import Literal, NamedTuple

import pandas as pd

# Whose word the zone is: the user's option, a meter's setting, its format's rule, or the book's heading or value.
ZoneSource = Literal["option", "meter", "format", "book"]


class Reading(NamedTuple):
    """One reading, in the meter's own units, with any tide that the meter applied taken out.

    A reader leaves `meter` or `station` empty where the file names none; they are named once all files are read.
    """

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
    meter_line: str = ""  # a Scintrex's LINE: a profile of the survey grid, or whatever the crew counts with it
    meter_sd_mgal: float = nan  # of the samples that the meter averaged
    tilt_x_arcsec: float = nan
    tilt_y_arcsec: float = nan
    rejected_samples: float = nan
    duration_s: float = nan
    meter_load_mgal: float = nan  # an ocean load correction that the meter applied, and that is still in `reading`
    utc_offset_h: float = nan  # of the clock by which the time was written down, east-positive
    zone_source: ZoneSource = "book"
    zone_shift_h: float = nan  # from the zone that the meter was set to, by which it computed its tide


class Found(NamedTuple):
    """What one file holds. `others` has each sheet's other columns, by file and row."""

    readings: list[Reading]
    left_out: list[Reading]  # by the file itself
    others: list[pd.DataFrame]
