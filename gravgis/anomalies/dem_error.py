"""How far a DEM can be trusted, judged by the stations' own heights."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from gravgis.core.arrays import Floats
from gravgis.geodesy.ellipsoid import sphere_points_km
from gravgis.terrain.dem import Dem
from gravgis.terrain.sampling import sample_heights

_HIDDEN_RELIEF = 2.0  # how far ground within a pixel may depart from it, in steps to its neighbours
_UNCHECKED_ERROR_M = 10.0  # SRTM's absolute error, for a DEM with too few stations on it
_LEAST_STATIONS, _MOST_STATIONS = 5, 20_000
_PAIR_RANK = 4  # the very nearest station may share a pixel, and so all of its error


@dataclass(frozen=True)
class DemError:
    bias_m: float  # DEM less stations
    mean_m: float  # of a cell's mean height: only what neighbouring stations share survives averaging
    point_m: float  # of a height at one point


def measure_dem_error(dem: Dem, lon_deg: Floats, lat_deg: Floats, height_m: Floats) -> DemError:
    chosen = np.lexsort((lon_deg, lat_deg))[:: -(-len(height_m) // _MOST_STATIONS)]
    samples = sample_heights(dem, lon_deg[chosen], lat_deg[chosen])
    covered = ~np.isnan(samples.pixel_m)
    if covered.sum() < _LEAST_STATIONS:
        return DemError(0.0, _UNCHECKED_ERROR_M, _UNCHECKED_ERROR_M)
    chosen = chosen[covered]
    by_pixel, by_slope = (heights[covered] - height_m[chosen] for heights in (samples.pixel_m, samples.bilinear_m))
    # Either way of reading the DEM may be the right one, so only what both show is held against it.
    misfit_m = np.median([by_pixel, by_slope, np.zeros(len(chosen))], axis=0)
    misfit_m = np.clip(misfit_m, *np.quantile(misfit_m, [0.02, 0.98]))  # mistyped station heights
    # Pixels cannot follow a valley floor, and that misfit is no error in a cell's mean. So a misfit
    # counts where the ground is too smooth to explain it, or where nearly all stations have it alike.
    unexplained_m = _beyond(misfit_m, _HIDDEN_RELIEF * samples.roughness_m[covered])
    common_m = float(_beyond(np.array(misfit_m.mean()), 3 * misfit_m.std()))
    points_km = sphere_points_km(lon_deg[chosen], lat_deg[chosen])
    partner = KDTree(points_km).query(points_km, [_PAIR_RANK + 1])[1][:, 0]
    bias_m = max(common_m, float(unexplained_m.mean()), key=abs)
    shared_m2 = max(float(np.mean(unexplained_m * unexplained_m[partner])), bias_m**2)
    return DemError(bias_m, float(np.sqrt(shared_m2)), float(np.sqrt(np.mean(by_slope**2))))


def _beyond(values: Floats, allowance: Floats) -> Floats:
    return np.where(np.abs(values) > allowance, values, 0.0)
