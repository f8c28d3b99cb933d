"""Readings reduced to the station mark (GB/T 17944-2018 eq. 7; GB/T 20256-2006 eq. 15)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.core.arrays import Flags, Floats
from gravgis.reduction.meters import Meter, scaled_readings_mgal
from gravgis.reduction.ocean_loading import Loading, LoadSite, ocean_loading
from gravgis.reduction.stays import stay_numbers
from gravgis.reduction.tide import tide_correction_mgal
from gravgis.standards.editions import FREE_AIR_MGAL_M
from gravgis.standards.orders import PRESSURE_ADMITTANCE_MGAL_HPA

TERMS = ["scaled_mgal", "tide_mgal", "ocean_load_mgal", "pressure_mgal", "instrument_height_mgal"]

GREATEST_WEATHER_HPA = 60.0  # beyond any storm: the pressure or the station's height is wrong


@dataclass(frozen=True, eq=False)
class PressureCorrections:
    """There is none where a book's pressure never changes, or where it does not fit the height."""

    correction_mgal: Floats
    is_placeholder: Flags
    is_unusable: Flags


@dataclass(frozen=True, eq=False)
class InstrumentHeights:
    height_m: Floats
    is_assumed: Flags  # the meter's usual one


@dataclass(frozen=True, eq=False)
class Reduced:
    """`readings` have a column for each of `TERMS`, and their sum in `reduced_mgal`. The rest is in their order."""

    readings: pd.DataFrame
    has_our_tide: bool
    lacks_tide: Flags
    pressures: PressureCorrections
    heights: InstrumentHeights
    loading: Loading | None = None


def normal_pressure_hpa(height_m: Floats) -> Floats:
    """pn = 1013.25 (1 − 0.0065 H / 288.15)^5.2559, GB/T 20256-2006 C.6."""
    return np.asarray(1013.25 * (1 - 0.0065 * height_m / 288.15) ** 5.2559)


def pressure_correction_mgal(pressure_hpa: Floats, height_m: Floats) -> Floats:
    """0.3 µGal/hPa × (p − pn), GB/T 20256-2006 C.5."""
    return PRESSURE_ADMITTANCE_MGAL_HPA * (pressure_hpa - normal_pressure_hpa(height_m))


def instrument_height_correction_mgal(instrument_height_m: Floats, gradient_mgal_m: Floats) -> Floats:
    """θ h, GB/T 17944-2018 eq. 6, with the normal gradient where none was measured."""
    return np.where(np.isnan(gradient_mgal_m), FREE_AIR_MGAL_M, gradient_mgal_m) * instrument_height_m


def reduce_readings(
    readings: pd.DataFrame,
    stations: pd.DataFrame,
    meters: Mapping[str, Meter],
    apply_tide: bool,
    load_sites: Sequence[LoadSite] = (),
) -> Reduced:
    """For readings that have `lon` and `lat`. Ocean loading is no part of the Earth tide, and ignores `apply_tide`."""
    loading = ocean_loading(readings, load_sites) if load_sites else None
    if loading:
        readings = _without_meter_load(readings, ~np.isnan(loading.correction_mgal))
    sites = stations.reindex(index=readings["station"], columns=["height_m", "gradient_mgal_m"])
    sites = sites.set_axis(readings.index).astype(float).fillna({"height_m": readings["elevation_m"]})
    scaled_mgal = scaled_readings_mgal(readings, meters)
    tide_mgal = tides_mgal(readings) if apply_tide else readings["meter_tide_mgal"].fillna(0.0).to_numpy()
    pressures, heights = pressure_corrections(readings, sites["height_m"].to_numpy()), instrument_heights(readings)
    terms = readings.assign(
        scaled_mgal=scaled_mgal,
        tide_mgal=np.nan_to_num(tide_mgal),
        ocean_load_mgal=np.nan_to_num(loading.correction_mgal) if loading else 0.0,
        pressure_mgal=pressures.correction_mgal,
        instrument_height_mgal=instrument_height_correction_mgal(heights.height_m, sites["gradient_mgal_m"].to_numpy()),
    )
    reduced = terms.assign(reduced_mgal=terms[TERMS].sum(axis="columns", skipna=False))
    return Reduced(reduced, apply_tide, np.isnan(tide_mgal), pressures, heights, loading)


def _without_meter_load(readings: pd.DataFrame, is_replaced: Flags) -> pd.DataFrame:
    """A meter's own load correction comes out where ours takes its place."""
    taken_mgal = readings["meter_load_mgal"].where(is_replaced).fillna(0.0)
    return readings.assign(
        reading=readings["reading"] - taken_mgal, meter_load_mgal=readings["meter_load_mgal"] - taken_mgal
    )


def tides_mgal(readings: pd.DataFrame) -> Floats:
    """Without a position, the meter's own tide is better than none. NaN where there is neither."""
    placed = readings["lon"].notna().to_numpy()
    tide: Floats = readings["meter_tide_mgal"].to_numpy(copy=True)
    lon, lat = readings.loc[placed, ["lon", "lat"]].to_numpy().T
    tide[placed] = tide_correction_mgal(lon, lat, readings["time_utc"][placed])
    return tide


def pressure_corrections(readings: pd.DataFrame, height_m: Floats) -> PressureCorrections:
    pressure = readings["pressure_hpa"]
    correction = pressure_correction_mgal(pressure.to_numpy(), height_m)
    by_book = readings[pressure.notna()].groupby(["meter", "file"])
    unchanging = (by_book["pressure_hpa"].transform("nunique") == 1) & (by_book["station"].transform("nunique") > 2)
    placeholder = unchanging.reindex(readings.index, fill_value=False).to_numpy()
    believable = np.abs(correction) <= PRESSURE_ADMITTANCE_MGAL_HPA * GREATEST_WEATHER_HPA
    unusable = pressure.notna().to_numpy() & ~believable & ~placeholder
    return PressureCorrections(np.where(believable & ~placeholder, correction, 0.0), placeholder, unusable)


def instrument_heights(readings: pd.DataFrame) -> InstrumentHeights:
    """Books often give the height once for each set-up. Zero for a gap would put 0.06 mGal into a segment."""
    stay = stay_numbers(readings)
    heights = readings["instrument_height_m"].groupby(stay).ffill().groupby(stay).bfill()
    usual = heights.groupby(readings["meter"]).transform("median")
    return InstrumentHeights(heights.fillna(usual).fillna(0.0).to_numpy(), (heights.isna() & usual.notna()).to_numpy())
