"""A plan's points after they were moved, added or deleted by hand."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import distance_km
from gravgis.planning.cells import free_ids
from gravgis.planning.sites import SAME_PLACE_KM
from gravgis.terrain.dem import Dem
from gravgis.terrain.sampling import sample_heights


@dataclass(frozen=True, eq=False)
class Edits:
    """All the points, and two flags for each."""

    points: pd.DataFrame
    is_renumbered: pd.Series
    is_usable: pd.Series  # on land in one of the plan's cells, and alone at its place

    @property
    def counted(self) -> pd.DataFrame:
        return self.points[self.is_usable]


def relocate(points: pd.DataFrame, planned_cell_ids: pd.Series, grid: CellGrid, dem: Dem) -> pd.DataFrame:
    """A moved point keeps its old attributes, so cell and height are found anew. A new one gets the usual ones."""
    points = pd.DataFrame(points).drop(columns="geometry")
    words = points.reindex(columns=["order", "purpose", "site"]).astype("string").fillna("")
    lon, lat = points["lon"].to_numpy(), points["lat"].to_numpy()
    samples = sample_heights(dem, lon, lat)
    return points.assign(
        cell_id=cell_ids_of(points, planned_cell_ids, grid),
        height_m=np.where(samples.at_sea, np.nan, samples.pixel_m),
        order=words["order"].replace("", "dense"),
        purpose=words["purpose"].replace("", "cell"),
        site=words["site"],
        priority=pd.to_numeric(points.reindex(columns=["priority"])["priority"], errors="coerce")
        .rank(method="first", na_option="bottom")
        .astype(int),
    )


def cell_ids_of(points: pd.DataFrame, planned_cell_ids: pd.Series, grid: CellGrid) -> pd.Series:
    """Missing for a point that has no place, or is in none of those cells."""
    placed = points.dropna(subset="lon")
    numbers = grid.locate(placed["lon"].to_numpy(float), placed["lat"].to_numpy(float))
    cell_ids = pd.Series(np.array(grid.ids())[numbers], placed.index, dtype="string")
    return cell_ids.where((numbers >= 0) & cell_ids.isin(planned_cell_ids)).reindex(points.index)


def settle_edits(
    points: pd.DataFrame, existing: pd.DataFrame, control_ids: Collection[str], sites: Mapping[str, tuple[float, float]]
) -> Edits:
    """Give the points of `relocate` their ids, and find which of them count. `sites` are the preferred ones."""
    ids, is_renumbered = _unique_ids(points, {*existing["station"], *control_ids})
    places = pd.concat([existing[["lon", "lat"]], points[["lon", "lat"]]])
    usable = points["cell_id"].notna() & points["height_m"].notna() & ~places.duplicated().to_numpy()[len(existing) :]
    return Edits(points.assign(station=ids, site=_sites_still_held(points, sites)), is_renumbered, usable)


def _sites_still_held(points: pd.DataFrame, sites: Mapping[str, tuple[float, float]]) -> pd.Series:
    """A point that has left its preferred site must not keep that site's name."""
    lon, lat = np.reshape([sites.get(name, (np.nan, np.nan)) for name in points["site"]], (-1, 2)).T
    return points["site"].where(
        distance_km(lon, lat, points["lon"].to_numpy(), points["lat"].to_numpy()) < SAME_PLACE_KM, ""
    )


def _unique_ids(points: pd.DataFrame, used_ids: set[str]) -> tuple[pd.Series, pd.Series]:
    """A new point has no id, and a pasted one has its original's (GB/T 17944-2018 5.2.3). The flags show those."""
    ids = points["station"].copy()
    lacking = (ids == "") | ids.duplicated() | ids.isin(used_ids)
    used_ids |= set(ids)
    for row in ids.index[lacking]:
        ids[row] = next(free_ids(points["cell_id"].fillna("X")[row], used_ids))
        used_ids.add(ids[row])
    return ids, lacking
