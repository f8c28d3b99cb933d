"""What a plan costs: points against accuracy, and by terrain class."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gravgis.geodesy.cells import CellGrid
from gravgis.planning.cells import Known, predicted_errors_mgal
from gravgis.standards.terrain import TERRAIN_CLASSES

_CURVE_STEPS = 12


def accuracy_curve(cells: pd.DataFrame, planned: pd.DataFrame, known: Known, grid: CellGrid) -> pd.DataFrame:
    """The errors as the points are observed in order of `priority`. They are empty while any cell has no answer."""
    ordered, rows = planned.sort_values("priority", kind="stable"), []
    for count in np.unique(np.linspace(0, len(ordered), _CURVE_STEPS + 1).round().astype(int)):
        errors = predicted_errors_mgal(cells, ordered[:count], known, grid)
        answerable = errors[cells["predicted_error_mgal"].notna().to_numpy()]
        worst, rms = (answerable.max(), np.sqrt(np.mean(answerable**2))) if len(answerable) else (np.nan, np.nan)
        over = ~(errors <= cells["target_error_mgal"]) & cells["target_error_mgal"].notna()
        rows.append((count, worst, rms, int(over.sum())))
    return pd.DataFrame(rows, columns=["points_planned", "worst_error_mgal", "rms_error_mgal", "cells_over_target"])


def by_terrain_class(cells: pd.DataFrame) -> pd.DataFrame:
    groups = cells.assign(cells=1, land_km2=cells["area_km2"] * cells["land_fraction"]).groupby("terrain_class")
    table = groups[["land_km2", "cells", "points_required", "points_existing", "points_planned"]].sum()
    table["worst_error_mgal"] = groups["predicted_error_mgal"].max()
    return table.loc[[terrain.name for terrain in TERRAIN_CLASSES if terrain.name in table.index]].reset_index()
