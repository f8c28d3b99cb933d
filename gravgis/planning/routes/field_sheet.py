"""The list that a crew takes along."""

from __future__ import annotations

from sys import intern

import pandas as pd

from gravgis.geodesy.map_sheets import gauss_kruger_m, sheet_number


def field_sheet(points: pd.DataFrame, stops: pd.DataFrame) -> pd.DataFrame:
    """The routes' stops in order, and then the points that are on none."""
    loose = points[~points["station"].isin(stops["station"])][["station", "lon", "lat", "height_m"]]
    parts = [part for part in (stops, loose.assign(route="", is_control=False)) if len(part)] or [stops]
    sheet = pd.concat(parts, ignore_index=True).reindex(columns=stops.columns)
    sheet = sheet.astype(
        {"stop": "Int64", "day": "Int64", "lon": float, "lat": float, "height_m": float, "elapsed_h": float}
    )
    lon, lat = sheet["lon"].to_numpy(), sheet["lat"].to_numpy()
    zone, x_m, y_m = gauss_kruger_m(lon, lat)
    return sheet.assign(
        site=sheet["station"].map(dict(zip(points["station"], points["site"], strict=True))),
        sheet_50k=[intern(sheet_number(*place, 50_000)) for place in zip(lon, lat, strict=True)],
        sheet_100k=[intern(sheet_number(*place, 100_000)) for place in zip(lon, lat, strict=True)],
        gk_zone=zone,
        gk_north_m=x_m,
        gk_east_m=y_m,
    ).round({"lon": 7, "lat": 7, "height_m": 1, "elapsed_h": 2, "gk_north_m": 1, "gk_east_m": 1})
