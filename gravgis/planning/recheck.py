"""A plan judged again after its points were moved, added or deleted by hand."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import geopandas as gpd
import numpy as np
import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_some
from gravgis.geodesy.cells import CellGrid
from gravgis.geodesy.ellipsoid import distance_km
from gravgis.geodesy.points import with_points
from gravgis.planning import checks
from gravgis.planning.cells import Known, free_ids, judge_cells
from gravgis.planning.sites import SAME_PLACE_KM
from gravgis.standards.editions import Edition
from gravgis.terrain.dem import Dem
from gravgis.terrain.sampling import sample_heights


def judge_again(
    cells: gpd.GeoDataFrame,
    points: pd.DataFrame,
    known: Known,
    control_ids: Collection[str],
    grid: CellGrid,
    dem: Dem,
    edition: Edition,
    findings: list[Finding],
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame, pd.DataFrame]:
    """The cells, the points, and those of them that count.

    A moved point keeps its old attributes, so cell and height are found anew.
    """
    points, existing = pd.DataFrame(points).drop(columns="geometry"), known.existing
    words = points.reindex(columns=["order", "purpose", "site"]).astype("string").fillna("")
    lon, lat = points["lon"].to_numpy(), points["lat"].to_numpy()
    samples = sample_heights(dem, lon, lat)
    numbers = grid.locate(lon, lat)
    cell_ids = pd.Series(np.array(grid.ids())[numbers], dtype="string")
    points = points.assign(
        cell_id=cell_ids.where((numbers >= 0) & cell_ids.isin(cells["cell_id"])),
        height_m=np.where(samples.at_sea, np.nan, samples.pixel_m),
        order=words["order"].replace("", "dense"),
        purpose=words["purpose"].replace("", "cell"),
        site=words["site"],
        priority=pd.to_numeric(points.reindex(columns=["priority"])["priority"], errors="coerce")
        .rank(method="first", na_option="bottom")
        .astype(int),
    )
    points["station"] = _unique_ids(points, {*existing["station"], *control_ids}, findings)
    places = pd.concat([existing[["lon", "lat"]], points[["lon", "lat"]]])
    usable = points["cell_id"].notna() & points["height_m"].notna() & ~places.duplicated().to_numpy()[len(existing) :]
    if not usable.all():
        names = name_some(points["station"][~usable])
        message = Text(
            f"Not counted, being outside the plan, at sea, on a void of the DEM or on another point: {names}.",
            f"以下点位在设计范围之外、海上、DEM 空值处或与其他点重合，未予计入：{names}。",
        )
        findings.append(Finding("point_unusable", "warning", names, message, int((~usable).sum()), unit="points"))
    judged = judge_cells(cells, points[usable], known, grid)
    findings += checks.check_cells(judged, edition)
    findings += checks.check_below_sea(points)
    return judged, with_points(points), points[usable]


def sites_still_held(points: pd.DataFrame, sites: Mapping[str, tuple[float, float]]) -> pd.Series:
    """A point that has left its preferred site must not keep that site's name."""
    lon, lat = np.reshape([sites.get(name, (np.nan, np.nan)) for name in points["site"]], (-1, 2)).T
    return points["site"].where(
        distance_km(lon, lat, points["lon"].to_numpy(), points["lat"].to_numpy()) < SAME_PLACE_KM, ""
    )


def _unique_ids(points: pd.DataFrame, used_ids: set[str], findings: list[Finding]) -> pd.Series:
    """A new point has no id, and a pasted one has its original's (GB/T 17944-2018 5.2.3)."""
    ids = points["station"].copy()
    lacking = (ids == "") | ids.duplicated() | ids.isin(used_ids)
    used_ids |= set(ids)
    for row in ids.index[lacking]:
        ids[row] = next(free_ids(points["cell_id"].fillna("X")[row], used_ids))
        used_ids.add(ids[row])
    if lacking.any():
        names = name_some(ids[lacking])
        message = Text(
            f"Points without an id of their own were numbered: {names}.", f"已为缺少点号或点号重复的点位编号：{names}。"
        )
        findings.append(Finding("point_numbered", "pass", names, message, int(lacking.sum()), unit="points"))
    return ids
