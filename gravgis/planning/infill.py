"""The fewest further points that bring every cell to its target: greedy choice, then pruning."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gravgis.anomalies.block_means import bins_of, cell_nodes
from gravgis.anomalies.collocation import Observations
from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.core.progress import Progress, share
from gravgis.core.text import Text
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import KM_PER_DEGREE, sphere_points_km
from gravgis.planning.forecast import Forecast, places_of
from gravgis.planning.sites import Sites
from gravgis.standards.terrain import BASIC_CELL_ARCMIN, MEAN_HEIGHT_TOLERANCE_M

_PREFERENCE = 1.5  # a preferred site wins unless another does this much more
_LOCAL_PLACES = 400  # for 5′ cells; more than the neighbours of nine cells can be
_SCORING_PLACES = 64
_STAGE = Text("Adding points to meet the target", "按目标精度加点")


class Infill:
    """`cells` is indexed by cell number, with `roughness`, `mean_height_m` and `target_error_mgal`.

    `settled` are the stations and points that stay; `offers` the sites that each cell could take. `planned` points stay
    only where they are needed, and the first of them are the first to go.
    """

    def __init__(
        self,
        forecast: Forecast,
        grid: CellGrid,
        cells: pd.DataFrame,
        settled: Sites,
        offers: Mapping[int, Sites],
        planned: Sites | None = None,
    ) -> None:
        planned = settled[np.arange(0)] if planned is None else planned
        self.planned = range(len(settled), len(settled) + len(planned))
        self.least_count = cells.reindex(index=range(len(grid)), columns=["points_required"]).to_numpy().ravel()
        self.forecast, self.grid = forecast, grid
        self.roughness, self.mean_height_m, target_mgal = (
            cells[name].reindex(range(len(grid))).to_numpy()
            for name in ("roughness", "mean_height_m", "target_error_mgal")
        )
        self.target_mgal2 = target_mgal**2
        self.judged = ~np.isnan(self.roughness * target_mgal)
        self.sites = Sites.joined(settled, planned, *offers.values())
        self.places = places_of(self.sites.lon_deg, self.sites.lat_deg, self.sites.height_m)
        self.cell_of = grid.locate(self.sites.lon_deg, self.sites.lat_deg)
        self.in_cell = pd.Series(self.cell_of).groupby(self.cell_of).indices
        self.taken = np.arange(len(self.sites)) < self.planned.stop
        self.added = list(self.planned)
        self.centres_km = sphere_points_km(*grid.centres_deg())
        self.parts = round(grid.cell_arcmin / BASIC_CELL_ARCMIN)
        self.hopeless, self.tried = np.zeros((2, len(grid)), dtype=bool)

    def choose(self, progress: Progress) -> Sites:
        """In the order of their need."""
        self._add(share(progress, 0, 0.7))
        self._prune(share(progress, 0.7, 0.95))
        self._add(share(progress, 0.95, 1))  # pruning looks no further than the next cells
        return self.sites[np.array([site for site in self.added if site not in self.planned], dtype=int)]

    def keeps_planned(self) -> Flags:
        """After `choose`."""
        return self.taken[self.planned]

    def _add(self, progress: Progress) -> None:
        """Until a fresh look at every cell finds none over its target that could be helped."""
        most_failing, done = 1, 0.0
        while True:
            excess = np.full(len(self.grid), -1.0)
            if len(cells := np.flatnonzero(self.judged & ~self.hopeless)):
                excess[cells] = self._excess_mgal2(cells, np.flatnonzero(self.taken))
            if excess.max() <= 0:
                return
            while (failing := int((excess > 0).sum())) > 0:
                most_failing = max(most_failing, failing)
                progress(done := max(done, 1 - failing / most_failing), _STAGE)
                self._help(int(excess.argmax()), excess)

    def _help(self, worst: int, excess: Floats) -> None:
        """Add one point for the worst cell, or give that cell up, and bring `excess` up to date."""
        around = self._around(worst)
        free = np.concatenate([self.in_cell.get(cell, np.zeros(0, dtype=int)) for cell in around])
        free = free[~self.taken[free]]
        if not self.tried[worst]:
            self.tried[worst] = True
            self.hopeless[worst] = self._excess_mgal2(np.array([worst]), np.r_[self._taken_near(worst), free])[0] > 0
        free = self._keeping_mean_height(free, worst)
        if self.hopeless[worst] or not len(free):
            self.hopeless[worst], excess[worst] = True, -1
            return
        failing = around[excess[around] > 0]
        gains = self._gains_mgal2(failing, free, worst)
        # Each cell counts for the share of its excess that the point removes; the worst must be among them.
        score = np.minimum(gains / excess[failing, None], 1).sum(axis=0) + 0.01 * (gains / excess[failing, None]).sum(
            axis=0
        )
        own = gains[np.flatnonzero(failing == worst)[0]]
        score *= (own >= 0.25 * own.max()) * np.where(self.sites.preferred[free], _PREFERENCE, 1)
        best = int(free[score.argmax()])
        self.taken[best] = True
        self.added.append(best)
        excess[failing] = self._excess_mgal2(failing, self._taken_near(worst))

    def _prune(self, progress: Progress) -> None:
        """Later points often make an earlier one needless."""
        for number, site in enumerate(chosen := list(self.added)):
            progress(number / len(chosen), _STAGE)
            cell = int(self.cell_of[site])
            around = self._around(cell)
            around = around[self.judged[around] & ~self.hopeless[around]]
            allowed_m = max(MEAN_HEIGHT_TOLERANCE_M, abs(self._offsets_m(cell)[0]))
            self.taken[site] = False
            needed = abs(self._offsets_m(cell)[0]) > allowed_m
            if site in self.planned:
                needed |= self.hopeless[cell] or self.taken[self.in_cell[cell]].sum() < self.least_count[cell]
            if needed or (len(around) and self._excess_mgal2(around, self._taken_near(cell)).max() > 0):
                self.taken[site] = True
            else:
                self.added.remove(site)

    def _around(self, cell: int) -> Integers:
        row, column = divmod(cell, self.grid.columns)
        rows = np.arange(max(row - 1, 0), min(row + 2, self.grid.rows))
        columns = np.arange(max(column - 1, 0), min(column + 2, self.grid.columns))
        return np.asarray((rows[:, None] * self.grid.columns + columns).ravel())

    def _taken_near(self, cell: int) -> Integers:
        """The nearest places, and all within three cells, however crowded."""
        taken = np.flatnonzero(self.taken)
        distance_km = np.linalg.norm(self.places.points_km[taken] - self.centres_km[cell], axis=1)
        nearest_km = np.sort(distance_km)[:_LOCAL_PLACES][-1]
        return np.asarray(taken[distance_km <= max(nearest_km, 3 * self.grid.cell_deg * KM_PER_DEGREE)])

    def _observed(self, places: Integers) -> Observations:
        return places_of(self.sites.lon_deg[places], self.sites.lat_deg[places], self.sites.height_m[places])

    def _excess_mgal2(self, cells: Integers, places: Integers) -> Floats:
        variances = self.forecast.variances_mgal2(
            self._observed(places), self.grid, cells, self.roughness[cells], self.mean_height_m[cells]
        )
        return np.asarray(variances - self.target_mgal2[cells])

    def _gains_mgal2(self, cells: Integers, free: Integers, centre: int) -> Floats:
        """How much each free site (column) would take off each cell's (row) variance."""
        model, near = self.forecast.model, self._observed(self._taken_near(centre))
        near = near.merged(bins_of(near.points_km, self.grid.cell_deg / (3 + self.parts)))
        members = near.nearest(self.centres_km[centre], _SCORING_PLACES * min(self.parts, 4))
        known_km, free_km = near.points_km[members], self.places.points_km[free]
        west, south = (corner[cells] for corner in self.grid.corners_deg())
        nodes_km, shares = cell_nodes(west, south, self.grid.cell_deg, 5 + self.parts)
        both_km = np.vstack([known_km, free_km])
        with_cells = model.with_sums(nodes_km, shares, np.broadcast_to(both_km, (len(shares), *both_km.shape)))
        with_free = model.between(known_km, free_km)
        # The bordered system of a collocation with an unknown mean.
        system = np.ones((len(members) + 1,) * 2)
        system[:-1, :-1], system[-1, -1] = near.covariances(model, members), 0
        sides = np.vstack([with_free, np.ones(len(free))])
        weights = np.linalg.solve(system, sides)
        own_mgal2 = model.local_mgal2 + model.regional_mgal2 + model.nugget_mgal2 - (weights * sides).sum(axis=0)
        shared = with_cells[:, len(members) :] - with_cells[:, : len(members)] @ weights[:-1] - weights[-1]
        return np.asarray(self.roughness[cells, None] * shared**2 / np.maximum(own_mgal2, model.nugget_mgal2))

    def _offsets_m(self, cell: int) -> tuple[float, int]:
        """The mean height of the cell's points less its own, and their number."""
        members = self.in_cell[cell]
        heights_m = self.sites.height_m[members[self.taken[members]]]
        heights_m = heights_m[~np.isnan(heights_m)]
        return (float(heights_m.mean() - self.mean_height_m[cell]) if len(heights_m) else 0.0), len(heights_m)

    def _keeping_mean_height(self, free: Integers, worst: int) -> Integers:
        """Sites that keep their cell within the 200 m rule. If the worst cell has none, those that come nearest."""
        keep: Flags = np.zeros(len(free), dtype=bool)
        for cell in np.unique(self.cell_of[free]).tolist():
            (offset_m, count), here = self._offsets_m(cell), self.cell_of[free] == cell
            after_m = np.abs(
                (offset_m * count + self.sites.height_m[free[here]] - self.mean_height_m[cell]) / (count + 1)
            )
            lacking = cell == worst and after_m.min() > MEAN_HEIGHT_TOLERANCE_M
            keep[here] = after_m <= (np.quantile(after_m, 0.25) if lacking else MEAN_HEIGHT_TOLERANCE_M)
        return free[keep]
