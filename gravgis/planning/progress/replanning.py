"""The rest of a plan, revised by the gravity that has been seen. A point that stays keeps its id and its place."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
import pandas as pd
from scipy import ndimage

from gravgis.core.progress import Progress, share
from gravgis.planning.cells import measure_cells
from gravgis.planning.checks import cell_verdicts
from gravgis.planning.infill import Infill
from gravgis.planning.layout import locate_stations, place_in_cells
from gravgis.planning.numbering import number_points
from gravgis.planning.progress.today import Standing
from gravgis.planning.sites import Sites
from gravgis.planning.tiles import Brief, TilePlanner
from gravgis.standards.terrain import MEAN_HEIGHT_TOLERANCE_M
from gravgis.terrain.dem import Dem


def replan(
    standing: Standing, left: pd.DataFrame, dem: Dem, brief: Brief | None, used_ids: Collection[str], progress: Progress
) -> tuple[pd.Series, pd.DataFrame]:
    """Whether each of the points `left` is still needed, and the points to add. Without a `brief`, none is added."""
    grid, cells, known = standing.grid, standing.cells, standing.visited
    is_fixed = (left["purpose"] == "levelling") | (left["order"] == "second")  # they serve more than their cell
    is_fitted = left["cell_id"].isin(cells["cell_id"][cells["roughness"].notna()])
    is_kept = is_fixed | is_fitted | ~left["cell_id"].isin(_served_by(left[is_fixed], standing))
    as_planned = measure_cells(cells, left[is_kept], known, grid)
    placed, offers = _further_sites(standing, as_planned, left[is_kept], dem, brief, share(progress, 0, 0.3))
    if known.forecast:
        open_ones = left[is_fitted & ~is_fixed].sort_values("priority", ascending=False, kind="stable")
        staying = (known.existing, known.surrounding, left[is_kept].drop(index=open_ones.index))
        settled = Sites.joined(*(Sites.of(table, grid.bounds) for table in staying), *(sites for _, sites in placed))
        infill = Infill(known.forecast, grid, cells, settled, offers, Sites.of(open_ones, grid.bounds))
        placed.append(("infill", infill.choose(share(progress, 0.3, 1))))
        is_kept[open_ones.index] = infill.keeps_planned()
    nothing = Sites.of(left[:0], grid.bounds)
    added = number_points([("cell", nothing), *placed], grid, brief.preferred if brief else left[:0], used_ids)
    revised = measure_cells(cells, pd.concat([left[is_kept], added]), known, grid)
    return is_kept | left["cell_id"].isin(cells["cell_id"][revised["bunched"] & ~as_planned["bunched"]]), added


def _served_by(points: pd.DataFrame, standing: Standing) -> pd.Series:
    """The ids of the cells that need no more than these and the stations that were visited."""
    cells = measure_cells(standing.cells, points, standing.visited, standing.grid)
    is_even = ~cells["bunched"] & (cells["height_offset_m"].abs() <= MEAN_HEIGHT_TOLERANCE_M)
    return cells["cell_id"][cell_verdicts(cells, standing.grid.cell_arcmin) & is_even]


def _further_sites(
    standing: Standing, measured: pd.DataFrame, left: pd.DataFrame, dem: Dem, brief: Brief | None, progress: Progress
) -> tuple[list[tuple[str, Sites]], dict[int, Sites]]:
    """The points that cells lack by their count, and the sites that an infill may take in and around short cells."""
    grid = standing.grid
    short = measured.index[~cell_verdicts(measured, grid.cell_arcmin)]
    if brief is None or short.empty:
        return [], {}
    roughness, numbers = measured["roughness"].reindex(range(len(grid))).to_numpy(), np.arange(len(grid))
    near = ndimage.binary_dilation(np.isin(numbers, short).reshape(grid.rows, grid.columns), np.ones((3, 3))).ravel()
    present = pd.concat([pd.DataFrame(standing.visited.existing), left], ignore_index=True)
    preferred = locate_stations(brief.preferred, grid, dem)
    planner = TilePlanner(
        grid, near & np.isin(numbers, measured.index), roughness, brief, present, preferred, preferred[:0]
    )
    placement = place_in_cells(dem, planner, progress)
    placed = [
        (purpose, sites[np.isin(grid.locate(sites.lon_deg, sites.lat_deg), short)])
        for purpose, sites in placement.placed
    ]
    return placed, placement.offers
