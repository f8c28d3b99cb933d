"""Points spread evenly over a cell and over its heights (GB/T 17944-2018 5.1.9). Nothing here is random."""

from __future__ import annotations

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from gravgis.core.arrays import Floats, Integers
from gravgis.core.compiled import kernel
from gravgis.planning.sites import Sites
from gravgis.standards.terrain import MEAN_HEIGHT_TOLERANCE_M

# Half of the tolerance is left to the crew, who will not stand exactly on the planned spot.
_AIMED_OFFSET_M = MEAN_HEIGHT_TOLERANCE_M / 2
_LEAST_HEIGHT_SCALE_M = 30.0  # smaller differences are not worth a detour
_RELAXATIONS = 25
_PREFERRED_REACH = 0.75  # of the points' spacing, which takes in the corners of a cell with one point


def place_points(sites: Sites, count: int, mean_height_m: float, existing: Sites) -> Sites:
    """`count` of the sites, or all if there are fewer, to complement the existing stations.

    Even positions and even height quantiles are found apart, paired at least cost, and each pair
    takes the site that suits both best. The mean height is then brought to the cell's.
    """
    if len(sites) <= count:
        return sites
    shrink = np.cos(np.radians(sites.lat_deg.mean()))
    plan, taken = (np.column_stack([s.lon_deg * shrink, s.lat_deg]) for s in (sites, existing))
    known_m = existing.height_m[~np.isnan(existing.height_m)]
    aim_m = _aim_m(count, mean_height_m, known_m)
    centres = _even_positions(plan, count, taken)
    targets_m = _missing_quantiles_m(sites.height_m, count, known_m)
    targets_m += aim_m - targets_m.mean()

    total = count + len(existing)
    away = cdist(centres, plan, "sqeuclidean") / (plan.var(axis=0).sum() / total)
    height_scale_m = max(float(sites.height_m.std()) / np.sqrt(total), _LEAST_HEIGHT_SCALE_M)
    off = ((sites.height_m - targets_m[:, None]) / height_scale_m) ** 2
    _, paired = linear_sum_assignment(np.array([(row + off).min(axis=1) for row in away]))
    costs = away + off[paired]
    _, chosen = linear_sum_assignment(costs)
    chosen = _balance(chosen, costs, sites.height_m, aim_m)
    reach_deg = _PREFERRED_REACH * np.sqrt(12 * plan.var(axis=0).mean() / total)
    chosen = _move_to_preferred(chosen, sites, plan, reach_deg, known_m, mean_height_m)
    return sites[np.sort(chosen)]


def _move_to_preferred(
    chosen: Integers, sites: Sites, plan: Floats, reach_deg: float, existing_m: Floats, mean_height_m: float
) -> Integers:
    """Nearest first, wherever the 200 m rule allows (5.1.4)."""

    def offset_m(points: Integers) -> float:
        return abs(float(np.r_[sites.height_m[points], existing_m].mean()) - mean_height_m)

    if not len(preferred := np.flatnonzero(sites.preferred)):
        return chosen
    away_deg = cdist(plan[chosen], plan[preferred])
    pairs = np.argwhere(away_deg <= reach_deg)
    for point, site in pairs[np.argsort(away_deg[tuple(pairs.T)], kind="stable")]:
        moved = chosen.copy()
        moved[point] = preferred[site]
        is_free = not sites.preferred[chosen[point]] and preferred[site] not in chosen
        if is_free and offset_m(moved) <= max(MEAN_HEIGHT_TOLERANCE_M, offset_m(chosen)):
            chosen = moved
    return chosen


def _aim_m(count: int, mean_height_m: float, existing_m: Floats) -> float:
    """The mean height for the new points: the cell's, unless they must make up for the existing stations."""
    surplus_m = float((existing_m - mean_height_m).sum())
    total = count + len(existing_m)
    gentle = np.clip(-surplus_m / count, -_AIMED_OFFSET_M, _AIMED_OFFSET_M)
    left = np.clip((surplus_m + gentle * count) / total, -0.7 * MEAN_HEIGHT_TOLERANCE_M, 0.7 * MEAN_HEIGHT_TOLERANCE_M)
    return float(mean_height_m + (left * total - surplus_m) / count)


def _even_positions(plan: Floats, count: int, taken: Floats) -> Floats:
    """Lloyd's relaxation from the emptiest places. Existing stations hold their ground."""
    if count == 1 and not len(taken):
        return np.asarray(plan.mean(axis=0, keepdims=True))
    centres = taken
    # Drawing the starts inwards keeps them out of the corners.
    inner = (plan - plan.mean(axis=0)) * (1 - 1 / np.sqrt(count + len(taken))) + plan.mean(axis=0)
    for _ in range(count):
        emptiest = cdist(inner, centres).min(axis=1).argmax() if len(centres) else 0
        centres = np.vstack([centres, inner[emptiest]])
    _relax(plan, centres, len(taken))
    return centres[len(taken) :]


@kernel
def _relax(plan: Floats, centres: Floats, fixed: int) -> None:
    """Move all centres but the first `fixed` to the middle of the places that are nearest to them."""
    for _ in range(_RELAXATIONS):
        sums = np.zeros((len(centres), 3))
        for place in range(len(plan)):
            east, north, nearest, least = plan[place, 0], plan[place, 1], 0, np.inf
            for centre in range(len(centres)):
                away = (east - centres[centre, 0]) ** 2 + (north - centres[centre, 1]) ** 2
                if away < least:
                    nearest, least = centre, away
            sums[nearest, 0] += east
            sums[nearest, 1] += north
            sums[nearest, 2] += 1
        for centre in range(fixed, len(centres)):
            if sums[centre, 2]:
                centres[centre, 0] = sums[centre, 0] / sums[centre, 2]
                centres[centre, 1] = sums[centre, 1] / sums[centre, 2]


def _missing_quantiles_m(heights_m: Floats, count: int, existing_m: Floats) -> Floats:
    """Even quantiles of the cell's heights, less those that existing stations stand for."""
    total = count + len(existing_m)
    quantiles_m = np.quantile(heights_m, (np.arange(total) + 0.5) / total)
    _, served = linear_sum_assignment((existing_m[:, None] - quantiles_m) ** 2)
    return np.delete(quantiles_m, served)


def _balance(chosen: Integers, costs: Floats, heights_m: Floats, aim_m: float) -> Integers:
    """Move one point at a time, where a metre of mean height costs least, until the mean is near the aim."""
    count = len(chosen)
    slack_m = (MEAN_HEIGHT_TOLERANCE_M - _AIMED_OFFSET_M) / 2
    for _ in range(20 * count):
        offset_m = heights_m[chosen].mean() - aim_m
        if abs(offset_m) <= slack_m:
            break
        after_m = np.abs(offset_m + (heights_m - heights_m[chosen, None]) / count)
        gain_m = abs(offset_m) - np.maximum(after_m, slack_m)
        gain_m[:, chosen] = 0
        if gain_m.max() < 1e-6:
            break
        extra = costs - costs[np.arange(count), chosen][:, None]
        worthwhile = gain_m >= gain_m.max() / 10
        price = np.where(worthwhile, extra / np.maximum(gain_m, 1e-9), np.inf)
        point, site = np.unravel_index(price.argmin(), price.shape)
        chosen[point] = site
    return chosen
