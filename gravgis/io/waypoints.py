"""Points and routes for handheld receivers (GPX 1.1) and globes (KML 2.2). Both take CGCS2000 for WGS 84."""

from __future__ import annotations

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import pandas as pd


def write_gpx(path: Path, sheet: pd.DataFrame) -> None:
    """`sheet` is a field sheet: a row for each stop."""
    root = Element("gpx", version="1.1", creator="gravgis", xmlns="http://www.topografix.com/GPX/1/1")
    _add_gpx_points(root, "wpt", sheet.drop_duplicates("station"))
    for name, stops in sheet[sheet["route"] != ""].groupby("route", sort=False):
        _add_gpx_points(_named(root, "rte", name), "rtept", stops)
    _save(root, path)


def write_kml(path: Path, sheet: pd.DataFrame, routes: pd.DataFrame) -> None:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _named(root, "Document", path.stem)
    points = _named(document, "Folder", "points")
    for stop in sheet.drop_duplicates("station").itertuples():
        point = SubElement(_named(points, "Placemark", stop.station), "Point")
        SubElement(point, "coordinates").text = f"{_wrapped(stop.lon):.7f},{stop.lat:.7f}"
    lines = _named(document, "Folder", "routes")
    for route in routes.itertuples():
        line = SubElement(_named(lines, "Placemark", route.route), "LineString")
        SubElement(line, "tessellate").text = "1"
        SubElement(line, "coordinates").text = " ".join(f"{_wrapped(x):.6f},{y:.6f}" for x, y in route.geometry.coords)
    _save(root, path)


def _add_gpx_points(parent: Element, tag: str, stops: pd.DataFrame) -> None:
    for stop in stops.itertuples():
        point = SubElement(parent, tag, lat=f"{stop.lat:.7f}", lon=f"{_wrapped(stop.lon):.7f}")
        if pd.notna(stop.height_m):
            SubElement(point, "ele").text = f"{stop.height_m:.1f}"
        SubElement(point, "name").text = stop.station


def _wrapped(lon_deg: float) -> float:
    return (lon_deg + 180) % 360 - 180


def _named(parent: Element, tag: str, name: str) -> Element:
    element = SubElement(parent, tag)
    SubElement(element, "name").text = name
    return element


def _save(root: Element, path: Path) -> None:
    for element in root.iter("name"):
        element.text = re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", element.text or "")  # XML cannot hold these
    indent(root)
    ElementTree(root).write(path, encoding="UTF-8", xml_declaration=True)
