"""The ids of new points, and the order in which to observe them."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from gravgis.core.arrays import Integers
from gravgis.geodesy.cells import CellGrid
from gravgis.planning.cells import class_numbers, free_ids
from gravgis.planning.density import representation_error_mgal
from gravgis.planning.sites import Sites


def number_points(
    placed: Sequence[tuple[str, Sites]], grid: CellGrid, preferred: pd.DataFrame, used_ids: Collection[str]
) -> pd.DataFrame:
    """Sites with their purpose, in the order that they were placed. `cell` is the number of each point's."""
    sites = Sites.joined(*(sites for _, sites in placed))
    cell = grid.locate(sites.lon_deg, sites.lat_deg)
    cell_ids = np.array(grid.ids(), dtype=object)[cell].tolist()
    names = np.empty(len(cell), dtype=object)
    for cell_id, points in groupby(np.argsort(cell, kind="stable"), cell_ids.__getitem__):
        for point, name in zip(points, free_ids(cell_id, used_ids), strict=False):
            names[point] = name
    mark_at = dict(zip(_places(Sites.of(preferred, grid.bounds)), preferred["station"], strict=True))
    return pd.DataFrame(
        {
            "station": pd.array(names, dtype=str),
            "cell_id": pd.array(cell_ids, dtype=str),
            "lon": (sites.lon_deg - 360 * (sites.lon_deg > 180)).round(8),
            "lat": sites.lat_deg.round(8),
            "height_m": sites.height_m,
            "order": "dense",
            "purpose": pd.array([purpose for purpose, some in placed for _ in range(len(some))], dtype=str),
            "site": pd.array([mark_at.get(place, "") for place in _places(sites)], dtype=str),
            "cell": cell,
        }
    )


def priorities(planned: pd.DataFrame, cells: pd.DataFrame) -> Integers:
    """From 1: the cells' own points by the error that each meets, then the infill as it was chosen."""
    own = cells.loc[planned["cell"]]
    earlier = planned.groupby("cell").cumcount().to_numpy()
    by_class = representation_error_mgal(
        class_numbers(own), np.sqrt(own["area_km2"].to_numpy()), own["points_existing"].to_numpy() + earlier
    )
    met_mgal = np.where(own["roughness"].isna(), by_class, own["error_before_mgal"] / (1 + earlier) ** 0.75)
    need = np.where(planned["purpose"] == "infill", 0, np.nan_to_num(met_mgal, nan=np.inf))
    return np.argsort(np.argsort(-need, kind="stable")) + 1


def _places(sites: Sites) -> Iterator[tuple[float, float]]:
    return zip(sites.lon_deg.round(7), sites.lat_deg.round(7), strict=True)
