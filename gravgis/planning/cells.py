"""A plan's cells: their terrain, what they need, and how their points measure up."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np
import pandas as pd

from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.geodesy.cells import CellGrid
from gravgis.planning.density import points_for_error, points_required, representation_error_mgal
from gravgis.planning.forecast import Forecast, places_of
from gravgis.terrain.classes import CLASS_NAMES, classify, terrain_in_patch
from gravgis.terrain.dem import Patch
from gravgis.terrain.spread import is_bunched, occupied_blocks

_PLACES_A_BLOCK = 12  # along its side: points closer together than that are one place
_MOST_POINTS = 200  # in a cell


def describe_cells(patch: Patch, land_m: Floats, tile: CellGrid, access: int) -> pd.DataFrame:
    """A row for each cell of the tile. `coefficient` is NaN where the DEM shows no land."""
    whole, coefficient = terrain_in_patch(patch, land_m, tile)
    classes = classify(coefficient)
    return pd.DataFrame(
        {
            "cell_id": tile.ids(),
            "relief_m": whole.relief_m,
            "mean_height_m": whole.mean_height_m,
            "coefficient": coefficient,
            "terrain_class": CLASS_NAMES[classes],
            "points_required": points_required(classes, np.sqrt(tile.areas_km2()), tile.cell_arcmin, access),
            "area_km2": tile.areas_km2(),
            "coverage": whole.coverage,
            "land_fraction": whole.land_fraction,
        }
    )


@dataclass(frozen=True, eq=False)
class Known:
    """The stations in the plan's cells, those around it, and what they all tell of the field."""

    existing: pd.DataFrame
    surrounding: pd.DataFrame
    forecast: Forecast | None


def class_numbers(cells: pd.DataFrame) -> Integers:
    return np.asarray(CLASS_NAMES.get_indexer(cells["terrain_class"]))


def points_needed(cells: pd.DataFrame) -> Integers:
    """The standard's minimum, or more where the terrain class is all that tells how to meet the target."""
    area_km2, target_mgal, required = (
        cells[name].to_numpy(float) for name in ("area_km2", "target_error_mgal", "points_required")
    )
    counts = points_for_error(class_numbers(cells), np.sqrt(area_km2), target_mgal)
    counts = np.where(cells["roughness"].isna(), np.minimum(counts, _MOST_POINTS), 0)
    return np.asarray(np.fmax(counts, required), dtype=int)


def measure_cells(cells: pd.DataFrame, planned: pd.DataFrame, known: Known, grid: CellGrid) -> pd.DataFrame:
    """The cells with their counts, their errors, their points' mean height less their own, and whether those bunch."""
    points = _together(known.existing, planned)
    offset_m = (
        points.groupby("cell_id")["height_m"].mean().reindex(cells["cell_id"]).to_numpy() - cells["mean_height_m"]
    )
    return cells.assign(
        points_existing=_counts(cells, known.existing),
        points_planned=_counts(cells, planned),
        error_before_mgal=predicted_errors_mgal(cells, planned[:0], known, grid),
        predicted_error_mgal=predicted_errors_mgal(cells, planned, known, grid),
        height_offset_m=offset_m,
        bunched=_bunched(cells, points, grid.cell_arcmin),
    )


def predicted_errors_mgal(cells: pd.DataFrame, planned: pd.DataFrame, known: Known, grid: CellGrid) -> Floats:
    """From the covariance where a cell has a `roughness`, else from its terrain class."""
    points = _together(known.existing, planned)
    on_route = planned.reindex(columns=["purpose"])["purpose"] == "levelling"
    given, placed = _together(known.existing, planned[on_route]), _together(planned[~on_route])
    spread = np.minimum(
        evenly_spread(cells, given, grid.cell_arcmin) + evenly_spread(cells, placed, grid.cell_arcmin),
        _occupied_blocks(cells, points, grid.cell_arcmin, _PLACES_A_BLOCK),
    )
    errors = representation_error_mgal(class_numbers(cells), np.sqrt(cells["area_km2"].to_numpy()), spread)
    if known.forecast and (fitted := cells["roughness"].notna().to_numpy()).any():
        places = places_of(*_together(points, known.surrounding)[["lon", "lat", "height_m"]].to_numpy(dtype=float).T)
        numbers = pd.Index(grid.ids()).get_indexer(cells["cell_id"][fitted])
        roughness, mean_height_m = cells[["roughness", "mean_height_m"]].to_numpy()[fitted].T
        errors[fitted] = np.sqrt(known.forecast.variances_mgal2(places, grid, numbers, roughness, mean_height_m))
    return errors


def _together(*tables: pd.DataFrame) -> pd.DataFrame:
    columns = {"cell_id": "string", "lon": float, "lat": float, "height_m": float}
    return pd.concat(
        [pd.DataFrame(table).reindex(columns=list(columns)).astype(columns) for table in tables], ignore_index=True
    )


def _rows_of(cells: pd.DataFrame, points: pd.DataFrame) -> Integers:
    """Each point's row of `cells`, or −1."""
    return np.asarray(pd.Index(cells["cell_id"]).get_indexer(points["cell_id"]))


def _counts(cells: pd.DataFrame, points: pd.DataFrame) -> Integers:
    rows = _rows_of(cells, points)
    return np.bincount(rows[rows >= 0], minlength=len(cells))


def _bunched(cells: pd.DataFrame, points: pd.DataFrame, cell_arcmin: float) -> Flags:
    land_fraction = cells["land_fraction"].to_numpy()
    return is_bunched(points, _rows_of(cells, points), points_needed(cells), land_fraction, cell_arcmin)


def evenly_spread(cells: pd.DataFrame, points: pd.DataFrame, cell_arcmin: float) -> Integers:
    """How many evenly spread points each cell's are worth.

    Points that stand bunched, or outnumber those needed, count only for the parts of the cell that they occupy.
    """
    by_parts = _bunched(cells, points, cell_arcmin) | (_counts(cells, points) > points_needed(cells))
    parts, places = (_occupied_blocks(cells, points, cell_arcmin, finer) for finer in (1, _PLACES_A_BLOCK))
    return np.where(by_parts, parts, places)


def free_ids(cell_id: str, used_ids: Collection[str]) -> Iterator[str]:
    """A point's id is its cell's with a serial number, so it stays the same when the area grows (5.2.3)."""
    return (name for serial in count(1) if (name := f"{cell_id}-{serial:02d}") not in used_ids)


def _occupied_blocks(cells: pd.DataFrame, points: pd.DataFrame, cell_arcmin: float, finer: int = 1) -> Integers:
    return occupied_blocks(points, _rows_of(cells, points), points_needed(cells), cell_arcmin, finer)
