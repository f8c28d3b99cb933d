"""What a plan.gpkg holds for a re-check and for following its progress, and how that is read back."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from gravgis.core.errors import InputError
from gravgis.core.paths import Home, settled
from gravgis.core.text import Text, joined
from gravgis.geodesy.cells import Bounds, CellGrid
from gravgis.io.outputs.geopackage import layer_names, read_metadata
from gravgis.io.places.shapes import read_lines
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets.layers import read_layer
from gravgis.jobs.common.inputs import dem_from
from gravgis.planning.cells import Known
from gravgis.planning.forecast import Forecast
from gravgis.planning.reach import Reach
from gravgis.planning.routes.control import without_planned_points
from gravgis.planning.routes.crew import Crew
from gravgis.planning.routes.timetable import Timetable
from gravgis.planning.routes.travel import ByRoad, CrossCountry
from gravgis.standards.editions import EDITIONS
from gravgis.terrain.dem import Dem

_SETTINGS_KEY = "gravgis_plan"
_LAYERS = ("cells", "existing", "surrounding", "control", "roads", "area", "excluded", "preferred")


@dataclass(frozen=True)
class PlanSettings:
    """They are stored in the plan. Those with a default are not in the plans of gravgis 0.1.0."""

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
    dem_systems: Sequence[str | None] = ()  # those that were given for the DEM's files
    access: int = 1
    target_is_stated: bool = False
    walk_km: float | None = None
    max_slope_deg: float | None = None

    def with_dem(self, dem: Dem) -> PlanSettings:
        files = [str(settled(file)) for file in dem.files]
        return replace(self, dem=files, crs=dem.stated_crs, dem_systems=dem.given_systems)

    def with_paths(self, changed: Callable[[str], object]) -> PlanSettings:
        return replace(self, dem=[str(changed(file)) for file in self.dem])

    def metadata(self) -> dict[str, str]:
        return {_SETTINGS_KEY: json.dumps(asdict(self))}

    def crew(self, roads: Any) -> Crew:
        travel = CrossCountry(self.speed_kmh, self.detour) if roads is None else ByRoad(roads, self.speed_kmh)
        return Crew(travel, Timetable(self.station_min / 60, self.day_h), EDITIONS[self.edition], self.difficult)


@dataclass(frozen=True, eq=False)
class StoredPlan:
    """All but its points, which may have been edited and so are read as a user's table is."""

    settings: PlanSettings
    grid: CellGrid
    cells: gpd.GeoDataFrame
    known: Known
    control: pd.DataFrame
    reach: Reach
    preferred: pd.DataFrame

    @classmethod
    def read(cls, file: Path, intake: Intake) -> StoredPlan:
        metadata = read_metadata(file)
        if _SETTINGS_KEY not in metadata:
            raise InputError(Text("it is not a plan made by gravgis.", "它不是 gravgis 生成的布点方案。"), file=file)
        present = {"cells", "existing", *layer_names(file)}
        layers = {name: read_layer(file, (name,)) for name in _LAYERS if name in present}
        return cls.of(metadata, layers, Home.beside(file.parent), intake)

    @classmethod
    def of(
        cls, metadata: Mapping[str, str], layers: Mapping[str, gpd.GeoDataFrame], home: Home | None, intake: Intake
    ) -> StoredPlan:
        settings = PlanSettings(**json.loads(metadata[_SETTINGS_KEY]))
        cells, existing = layers["cells"], layers["existing"]
        forecast = Forecast.from_json(settings.forecast) if settings.forecast else None
        area, excluded = (shapely.union_all(layers[n].geometry) if n in layers else None for n in ("area", "excluded"))
        roads = read_lines(layers["roads"], intake) if "roads" in layers else None
        return cls(
            settings=settings.with_paths(home.file_named) if home else settings,
            grid=CellGrid.covering(Bounds(*cells.total_bounds), settings.cell),
            cells=cells,
            known=Known(existing, layers.get("surrounding", existing[:0]), forecast),
            control=without_planned_points(layers["control"]) if "control" in layers else existing[:0],
            reach=Reach(area, excluded, roads, settings.walk_km or 0.0, settings.max_slope_deg),
            preferred=layers.get("preferred", existing[:0]),
        )

    def open_dem(self, given: Sequence[Path], intake: Intake) -> Dem:
        """The plan's own, unless another is `given`."""
        settings = self.settings
        intake, files = replace(intake, crs=intake.crs or settings.crs), [Path(file) for file in settings.dem]
        try:
            if given:
                return dem_from(given, settings.dem_unit, intake)
            return Dem(files, intake.crs, settings.dem_unit, dict(zip(files, settings.dem_systems, strict=False)).get)
        except InputError as error:
            remedy = Text("Name the plan's DEM with `dem`.", "请用 `dem` 指定该方案的 DEM。")
            raise InputError(joined(error.message, remedy)) from None
