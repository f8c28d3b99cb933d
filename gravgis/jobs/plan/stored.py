"""What a plan.gpkg holds for a re-check, and how that is read back."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.geodesy.cells import Bounds, CellGrid
from gravgis.io.outputs.geopackage import layer_names, read_metadata
from gravgis.io.tables.sheets.layers import read_layer
from gravgis.planning.cells import Known
from gravgis.planning.forecast import Forecast
from gravgis.planning.routes.control import without_planned_points

_SETTINGS_KEY = "gravgis_plan"


@dataclass(frozen=True)
class PlanSettings:
    """What a re-check needs to know. It is stored in the plan."""

    cell: int
    edition: int
    dem: list[str]
    crs: str | None
    dem_unit: str
    target_mgal: float
    forecast: dict[str, Any] | None
    speed_kmh: float
    station_min: float
    day_h: float
    detour: float
    difficult: bool
    sites: dict[str, tuple[float, float]]  # the preferred sites in use

    def metadata(self) -> dict[str, str]:
        return {_SETTINGS_KEY: json.dumps(asdict(self))}


@dataclass(frozen=True, eq=False)
class StoredPlan:
    """All but its points, which may have been edited and so are read as a user's table is."""

    grid: CellGrid
    cells: gpd.GeoDataFrame
    known: Known
    control: pd.DataFrame
    roads: gpd.GeoDataFrame | None


def read_settings(file: Path) -> PlanSettings:
    metadata = read_metadata(file)
    if _SETTINGS_KEY not in metadata:
        raise InputError(Text("it is not a plan made by gravgis.", "它不是 gravgis 生成的布点方案。"), file=file)
    return PlanSettings(**json.loads(metadata[_SETTINGS_KEY]))


def read_stored_plan(file: Path, settings: PlanSettings) -> StoredPlan:
    cells = read_layer(file, ("cells",))
    surrounding, control, roads = (
        read_layer(file, (name,)) if name in layer_names(file) else None for name in ("surrounding", "control", "roads")
    )
    forecast = Forecast.from_json(settings.forecast) if settings.forecast else None
    existing = read_layer(file, ("existing",))
    return StoredPlan(
        grid=CellGrid.covering(Bounds(*cells.total_bounds), settings.cell),
        cells=cells,
        known=Known(existing, existing[:0] if surrounding is None else surrounding, forecast),
        control=existing[:0] if control is None else without_planned_points(control),
        roads=roads,
    )
