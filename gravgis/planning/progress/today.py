"""The plan's cells as they stand today."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import sphere_points_km
from gravgis.planning.cells import Known, measure_cells
from gravgis.planning.checks import cell_verdicts
from gravgis.planning.forecast import ForecastFit
from gravgis.planning.layout import known_stations, locate_stations
from gravgis.planning.progress.matching import DONE, TO_DO
from gravgis.standards.terrain import MEAN_HEIGHT_TOLERANCE_M
from gravgis.terrain.dem import Dem
from gravgis.terrain.spread import SAME_PLACE_KM

_PLACE = ["station", "lon", "lat", "height_m"]
_OF_THE_PLAN = ["cell_id", "terrain_class", "mean_height_m", "points_required", "target_error_mgal"]


@dataclass(frozen=True, eq=False)
class Standing:
    """`cells` are the plan's, by their numbers on the grid, with the roughness that is known by now.

    `sound` stations count today. Those that are `visited` will count once their doubts are cleared.
    """

    grid: CellGrid
    cells: pd.DataFrame
    sound: Known
    visited: Known


def find_standing(
    plan_cells: pd.DataFrame,
    before: Known,
    points: pd.DataFrame,
    stations: pd.DataFrame,
    fit: ForecastFit,
    grid: CellGrid,
    dem: Dem,
    target_mgal: float,
) -> Standing:
    """The plan's own forecast holds until more stations have been observed than it was made from."""
    cells = pd.DataFrame(plan_cells).set_axis(pd.Index(grid.ids()).get_indexer(plan_cells["cell_id"]))
    forecast = before.forecast
    if fit.forecast and (forecast is None or fit.stations_usable > len(before.existing) + len(before.surrounding)):
        forecast, roughness = fit.forecast, fit.roughness[cells.index]
        targets_mgal = cells["target_error_mgal"].where(np.isnan(roughness), target_mgal)
        cells = cells.assign(roughness=roughness, target_error_mgal=targets_mgal)
    unplaced = points[points["observed_as"].isin(stations["station"][stations["lon"].isna()])]
    observed = pd.concat([stations[_PLACE], unplaced[_PLACE]]).dropna(subset="lon")

    def known(new: pd.DataFrame) -> Known:
        tables = [pd.DataFrame(table[_PLACE]) for table in (new, _not_at(before.existing, new), before.surrounding)]
        every = pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)
        return known_stations(every, locate_stations(every, grid, dem), cells, grid, forecast)

    return Standing(grid, cells, known(stations[stations["is_sound"]]), known(observed))


def _not_at(existing: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """An existing station that was observed again is one station, whatever it is called now."""
    if existing.empty or new.empty:
        return existing
    old_km, new_km = (sphere_points_km(*table[["lon", "lat"]].to_numpy(float).T) for table in (existing, new))
    return existing[KDTree(new_km).query(old_km)[0] > SAME_PLACE_KM]


def cells_today(standing: Standing, points: pd.DataFrame) -> pd.DataFrame:
    """With today's count, mean height and error, and the error once the `points` are all done."""
    grid, cells = standing.grid, standing.cells
    today = measure_cells(cells, points[:0], standing.sound, grid)
    finished = measure_cells(cells, points[points["state"] == TO_DO], standing.visited, grid)
    left = points["cell_id"][points["state"] != DONE].value_counts().reindex(cells["cell_id"], fill_value=0)
    offset_m = today["height_offset_m"]
    return cells[_OF_THE_PLAN].assign(
        points_observed=today["points_existing"],
        points_left=left.to_numpy(),
        height_offset_m=offset_m,
        meets_height=offset_m.abs() <= MEAN_HEIGHT_TOLERANCE_M,
        error_today_mgal=today["predicted_error_mgal"],
        predicted_error_mgal=finished["predicted_error_mgal"],
        is_met=cell_verdicts(today, grid.cell_arcmin),
        will_be_met=cell_verdicts(finished, grid.cell_arcmin),
    )
