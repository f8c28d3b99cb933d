"""Which observed station is which planned point."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from gravgis.core.arrays import Integers
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import distance_km, sphere_points_km
from gravgis.planning.cells import free_ids
from gravgis.terrain.spread import SAME_PLACE_KM

TO_DO, DONE, REOBSERVE = "to_do", "done", "reobserve"
UNPLANNED, CONTROL = "unplanned", "control"  # purposes, besides those of a plan

_PLANNED = ["station", "lon", "lat", "height_m", "order", "purpose", "site", "priority"]


def tally_points(
    planned: pd.DataFrame, stations: pd.DataFrame, older_ids: Collection[str], grid: CellGrid, within_km: float
) -> pd.DataFrame:
    """Each planned point with its `state`, and then the stations that are no planned point.

    An observed point stands where it was observed, if that is known. `older_ids` are the control and the stations that
    the plan counted on; they are listed only if they need a visit.
    """
    is_older = stations["station"].isin(older_ids) | stations["is_control"]
    rows = _match(planned, stations, is_older, grid, within_km)
    seen = stations.reindex(rows).set_axis(planned.index)
    away_km = distance_km(*(table[axis].to_numpy(float) for table in (planned, seen) for axis in ("lon", "lat")))
    points = pd.DataFrame(planned[_PLANNED]).assign(offset_km=away_km)
    points = points.assign(**{n: points[n].where(seen["lon"].isna(), seen[n]) for n in ("lon", "lat", "height_m")})
    others = stations[~stations.index.isin(rows) & (~is_older | stations["to_reobserve"])]
    extra = others[_PLANNED[:4]].assign(
        order="dense", purpose=np.where(others["is_control"], CONTROL, UNPLANNED), site=""
    )
    points, seen = (pd.concat(parts, ignore_index=True) for parts in ((points, extra), (seen, others)))
    state = np.where(seen["station"].isna(), TO_DO, np.where(seen["to_reobserve"].eq(True), REOBSERVE, DONE))
    return points.assign(
        state=pd.array(state, dtype=str),
        observed_as=seen["station"].fillna(""),
        is_doubtful=seen["is_doubtful"].eq(True),
        doubt=seen["doubt"].where(seen["doubt"].notna(), ""),
    )


def with_free_ids(points: pd.DataFrame, used_ids: Collection[str]) -> pd.DataFrame:
    """A point that is left must not be observed under an id that the books have for another place."""
    ids, taken = points["station"].copy(), {*used_ids, *points["station"]}
    for row in points.index[(points["state"] == TO_DO) & ids.isin(points["observed_as"])]:
        ids[row] = next(free_ids(points["cell_id"][row], taken))
        taken.add(ids[row])
    return points.assign(station=ids)


def _match(
    planned: pd.DataFrame, stations: pd.DataFrame, is_older: pd.Series, grid: CellGrid, within_km: float
) -> Integers:
    """Each point's row of `stations`, or −1: by its id, or else the nearest in its cell that no other point has.

    A station that is far from the point of its id, and stands on another, is that other: the ids or the plan changed.
    """
    firsts = stations["station"].drop_duplicates()
    rows = np.array(planned["station"].map(pd.Series(firsts.index, firsts.to_numpy())).fillna(-1), dtype=int)
    placed = stations[stations["lon"].notna()]
    if placed.empty or planned.empty:
        return rows
    places = [table[["lon", "lat"]].to_numpy(float).T for table in (planned, placed)]
    points, seen = (KDTree(sphere_points_km(*place)) for place in places)
    own = placed.index.get_indexer(rows)
    is_far = (own >= 0) & (np.linalg.norm(points.data - seen.data[own], axis=1) > within_km)
    rows[is_far & (points.query(seen.data[own])[0] <= min(SAME_PLACE_KM, within_km))] = -1
    own_cells, their_cells = (grid.locate(*place) for place in places)
    taken = {*rows, *stations.index[is_older]}
    pairs = points.sparse_distance_matrix(seen, within_km, output_type="ndarray")
    for point, station, _ in np.sort(pairs, order=["v", "i", "j"]):
        if rows[point] < 0 and placed.index[station] not in taken and own_cells[point] == their_cells[station]:
            rows[point] = placed.index[station]
            taken.add(rows[point])
    return rows
