"""The part of a plan that one block of cells can settle by itself."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.geodesy.cells import CellGrid
from gravgis.planning.cells import describe_cells, evenly_spread, points_needed
from gravgis.planning.placement import place_points
from gravgis.planning.reach import Reach
from gravgis.planning.sites import Sites, candidate_sites
from gravgis.standards.editions import Edition
from gravgis.standards.terrain import BASIC_CELL_ARCMIN
from gravgis.terrain.dem import Patch

_SITES_PER_POINT, _MOST_SITES = 400, 20_000
_OFFERS = {5: 36, 30: 144}  # sites that the infill chooses among, by cell size


@dataclass(frozen=True, eq=False)
class Brief:
    """What is asked for. Without a stated target, table 2 is taken as the standard's own answer to 4.2.2."""

    access: int
    edition: Edition
    target_mgal: float
    target_is_stated: bool
    reach: Reach
    preferred: pd.DataFrame
    levelling: pd.DataFrame
    control: pd.DataFrame


@dataclass(eq=False)
class TilePlan:
    """`placed` is by purpose. `offers` are for the infill, by cell number. `confined` cells lack room."""

    cells: pd.DataFrame
    placed: dict[str, Sites] = field(default_factory=dict)
    offers: dict[int, Sites] = field(default_factory=dict)
    confined: list[str] = field(default_factory=list)


class TilePlanner:
    """The three tables hold the stations on the grid, with their `cell_id`."""

    def __init__(
        self,
        grid: CellGrid,
        wanted: Flags,
        roughness: Floats,
        brief: Brief,
        existing: pd.DataFrame,
        preferred: pd.DataFrame,
        levelling: pd.DataFrame,
    ) -> None:
        self.grid, self.wanted, self.roughness, self.brief = grid, wanted, roughness, brief
        self._given = pd.concat([existing, levelling], ignore_index=True)
        self._known = [
            (Sites.of(table, grid.bounds, table is preferred), table.groupby("cell_id").indices)
            for table in (existing, preferred, levelling)
        ]

    def __call__(self, tile: CellGrid, numbers: Integers, patch: Patch) -> TilePlan:
        land_m = patch.with_sea_at(np.nan)
        cells = describe_cells(patch, land_m, tile, self.brief.access).set_axis(numbers)[self.wanted[numbers]]
        plan = TilePlan(cells := self._with_targets(cells))
        # Where a target is to be met, stations that stand bunched count only for the parts that they occupy.
        given = self._given[self._given["cell_id"].isin(cells["cell_id"])]
        spread = np.where(cells["target_error_mgal"].isna(), np.inf, evenly_spread(cells, given, tile.cell_arcmin))
        gentle_m = self.brief.reach.gentle_heights_m(patch, land_m)
        land = cells.assign(needed=points_needed(cells), spread=spread).dropna(subset="coefficient")
        placed = [self._place_in(cell, patch, gentle_m, plan) for cell in land.itertuples()]
        for purpose, parts in zip(("levelling", "cell"), zip(*placed, strict=True), strict=False):
            plan.placed[purpose] = Sites.joined(*parts)
        return plan

    def _with_targets(self, cells: pd.DataFrame) -> pd.DataFrame:
        roughness = self.roughness[cells.index]
        by_table = np.isnan(roughness) & (self.grid.cell_arcmin > BASIC_CELL_ARCMIN and not self.brief.target_is_stated)
        return cells.assign(roughness=roughness, target_error_mgal=np.where(by_table, np.nan, self.brief.target_mgal))

    def _place_in(self, cell: Any, patch: Patch, gentle_m: Floats, plan: TilePlan) -> tuple[Sites, Sites]:
        """The cell's points on the levelling route, and its own."""
        bounds, reach = self.grid.block(*divmod(cell.Index, self.grid.columns)).bounds, self.brief.reach
        nothing = np.zeros(0, dtype=int)
        existing, preferred, levelling = (sites[rows.get(cell.cell_id, nothing)] for sites, rows in self._known)
        levelling = levelling.within(replace(reach, roads=None))  # a levelling route is its own road
        present, is_fitted, placed = Sites.joined(existing, levelling), not np.isnan(cell.roughness), existing[nothing]
        if (lacking := max(cell.needed - int(min(len(present), cell.spread)), 0)) == 0 and not is_fitted:
            return levelling, placed
        most = min(_SITES_PER_POINT * cell.needed, _MOST_SITES)
        preferred = preferred.within(reach).apart_from(present)
        open_ground = candidate_sites(patch, gentle_m, bounds, reach, cell.mean_height_m, most)
        open_ground = open_ground.apart_from(Sites.joined(present, preferred))
        if lacking:
            placed = place_points(Sites.joined(open_ground, preferred), lacking, cell.mean_height_m, present)
        if len(placed) < lacking:
            plan.confined.append(cell.cell_id)
        if is_fitted:
            offers = Sites.joined(open_ground.thinned(_OFFERS[round(self.grid.cell_arcmin)]), preferred)
            plan.offers[cell.Index] = offers.apart_from(placed)
        return levelling, placed
