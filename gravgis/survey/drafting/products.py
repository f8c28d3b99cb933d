"""The [anomalies] and [grid] sections, where they can run."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gravgis.anomalies import field
from gravgis.core.arrays import Flags
from gravgis.core.text import Text, joined
from gravgis.io.inspection.description import Inspected
from gravgis.io.inspection.table_roles import is_called
from gravgis.survey.drafting.draft import Draft
from gravgis.survey.drafting.network import Network

_NO_PRODUCTS = Text("There is no [anomalies] or [grid].", "未加入 [anomalies] 和 [grid]。")


def draft_products(draft: Draft, network: Network | None) -> None:
    points = _after_network(draft, network) if network else _from_table(draft)
    if points is None:
        return
    draft.sections.setdefault("anomalies", {})
    if len(points.drop_duplicates(["lon", "lat"])) < field.LEAST_PLACES:
        message = Text(
            f"There is no [grid]: it needs {field.LEAST_PLACES} stations with a position and a height.",
            f"未加入 [grid]：至少需要 {field.LEAST_PLACES} 个有坐标和高程的测点。",
        )
        draft.say("draft_lacks", message)
        return
    draft.sections["grid"] = {}
    dems = [dem for dem in draft.of_role("dem") if dem.extent is None or _within(points, [dem]).any()]
    draft.use_all("grid", "dem", dems)
    if not dems:
        message = Text(
            "No DEM covers the stations, so cells take their heights from the stations. In hills, give `dem`.",
            "没有覆盖测点的 DEM，格网高程只能由测点推算。山区请给出 `dem`。",
        )
        draft.say("draft_lacks", message, "grid", "dem")


def _after_network(draft: Draft, network: Network) -> pd.DataFrame | None:
    """The stations that will have anomalies; None where the step could not run."""
    listed, points, reasons = network.station_list, network.points, []
    is_ellipsoidal = listed is not None and "ellipsoidal_height_m" in listed.columns
    if not (is_ellipsoidal and _geoid(draft, "network", points)):
        levelled = [name for found in draft.used if found.role == "levelling" for name in found.stations]
        points = points[points["height_m"].notna() | points["station"].isin(levelled)]
    if not network.is_absolute:
        reasons.append(Text("They need `control` with absolute gravity.", "需要有绝对重力值的 `control`。"))
    if points.empty and is_ellipsoidal:
        reasons.append(Text("The heights are ellipsoidal, and need a `geoid`.", "高程为大地高，需要 `geoid`。"))
    elif points.empty:
        reasons.append(Text("They need `stations` with positions and heights.", "需要有坐标和高程的 `stations`。"))
    if reasons:
        draft.say("draft_lacks", joined(_NO_PRODUCTS, *reasons))
    return None if reasons else points


def _from_table(draft: Draft) -> pd.DataFrame | None:
    """Of several tables, the one that the DEM was cut for."""
    dems, has_geoid = draft.of_role("dem"), bool(draft.of_role("geoid"))

    def merit(table: Inspected) -> tuple[float, ...]:
        covered = round(float(_within(table.points, dems).mean()), 1) if table.points is not None else 0
        return covered, is_called(table.path.stem, "stations"), table.rows or 0

    tables = [t for t in draft.of_role("gravity_stations") if all(k.kind == "geoid" and has_geoid for k in t.lacks)]
    if not (table := max(tables, key=merit, default=None)) or table.points is None:
        return None
    table.lacks.clear()  # the geoid supplies what it lacked
    draft.choose("anomalies", "stations", tables, merit)
    if "ellipsoidal_height_m" in table.columns:
        _geoid(draft, "anomalies", table.points)
    return table.points


def _geoid(draft: Draft, section: str, points: pd.DataFrame) -> bool:
    grids = draft.of_role("geoid")
    geoid = draft.choose(section, "geoid", grids, lambda grid: (_within(points, [grid]).sum(),))
    if geoid:
        name = draft.name_of(geoid)
        message = Text(
            f"{name} was taken for the geoid, and makes the ellipsoidal heights normal. Check that it is.",
            f"已将 {name} 视为似大地水准面格网，用于把大地高换算为正常高，请核实。",
        )
        draft.say("draft_choice", message, section, "geoid")
    return geoid is not None


def _within(points: pd.DataFrame, rasters: Sequence[Inspected]) -> Flags:
    inside, lat = np.zeros(len(points), dtype=bool), points["lat"].to_numpy(float)
    for box in (raster.extent for raster in rasters if raster.extent):
        lon = box.unwrap(points["lon"].to_numpy(float))
        inside |= (box.west <= lon) & (lon <= box.east) & (box.south <= lat) & (lat <= box.north)
    return inside
