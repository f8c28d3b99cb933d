"""Points and routes for handheld receivers (GPX 1.1) and globes (KML 2.2). Both take CGCS2000 for WGS 84."""

from __future__ import annotations

import re
from collections.abc import Iterator
from html import escape
from pathlib import Path

import pandas as pd

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'


def write_gpx(path: Path, sheet: pd.DataFrame) -> None:
    """`sheet` is a field sheet: a row for each stop."""
    with path.open("w", encoding="utf-8") as file:
        file.write(f'{_DECLARATION}<gpx version="1.1" creator="gravgis" xmlns="http://www.topografix.com/GPX/1/1">\n')
        file.writelines(_gpx_points("wpt", sheet.drop_duplicates("station")))
        for name, stops in sheet[sheet["route"] != ""].groupby("route", sort=False):
            file.writelines([f"<rte>{_name(name)}\n", *_gpx_points("rtept", stops), "</rte>\n"])
        file.write("</gpx>\n")


def write_kml(path: Path, sheet: pd.DataFrame, routes: pd.DataFrame) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.write(f'{_DECLARATION}<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{_name(path.stem)}\n')
        file.write(f"<Folder>{_name('points')}\n")
        for stop in sheet.drop_duplicates("station").itertuples():
            point = f"<Point><coordinates>{_wrapped(stop.lon):.7f},{stop.lat:.7f}</coordinates></Point>"
            file.write(f"<Placemark>{_name(stop.station)}{point}</Placemark>\n")
        file.write(f"</Folder>\n<Folder>{_name('routes')}\n")
        for route in routes.itertuples():
            places = " ".join(f"{_wrapped(x):.6f},{y:.6f}" for x, y in route.geometry.coords)
            line = f"<LineString><tessellate>1</tessellate><coordinates>{places}</coordinates></LineString>"
            file.write(f"<Placemark>{_name(route.route)}{line}</Placemark>\n")
        file.write("</Folder></Document></kml>\n")


def _gpx_points(tag: str, stops: pd.DataFrame) -> Iterator[str]:
    for stop in stops.itertuples():
        height = f"<ele>{stop.height_m:.1f}</ele>" if pd.notna(stop.height_m) else ""
        task = f"<type>{stop.state}</type>" if getattr(stop, "state", "") else ""
        place = f'lat="{stop.lat:.7f}" lon="{_wrapped(stop.lon):.7f}"'
        yield f"<{tag} {place}>{height}{_name(stop.station)}{task}</{tag}>\n"


def _wrapped(lon_deg: float) -> float:
    return (lon_deg + 180) % 360 - 180


def _name(text: str) -> str:
    printable = re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", text)  # XML cannot hold these
    return f"<name>{escape(printable)}</name>"
