"""Where a finding is on the map."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsFeatureRequest, QgsGeometry, QgsVectorLayer

from .results import query

_ENDS = ("from_station", "to_station")
# Tables, and the columns that name their features. Of equally good matches the first wins.
_NAMED_BY = [
    *((table, ("station",)) for table in ("stations", "benchmarks", "points", "changes", "control", "existing")),
    *((table, ends) for table in ("segments", "sections", "switched_off") for ends in (_ENDS, _ENDS[::-1])),
    ("lines", ("line",)),
    ("cells", ("cell_id",)),
    ("routes", ("route",)),
    ("loops", ("loop",)),
]
_OF_A_METER = [("lines", ("meter",))]


class Place(NamedTuple):
    """Without a `table`, the finding is on the result as a whole, and its shape is that one's outline."""

    table: str
    fids: list[int]
    shapes: list[QgsGeometry]


def place_of(result: Path, code: str, subject: str) -> Place:
    """What the subject lists; else what it mentions, such as the station of a set-up; else its meter's lines."""
    columns = "SELECT table_name, name FROM gpkg_geometry_columns, pragma_table_info(table_name)"
    present = {(row["table_name"], row["name"]) for row in query(result, columns)}
    listed = subject.partition(" … ")[0]
    names, words = listed.split(", "), re.split(r"[\s,，()（）]+", listed)
    # A station may be called L1 too.
    ways = sorted(_NAMED_BY, key=lambda way: way[0] != "loops") if re.search("loop|misclosure", code) else _NAMED_BY
    for candidates, wanted in ((ways, names), (ways, words), (_OF_A_METER, words)):
        found = [
            (table, _fids_named(result, table, keys, wanted))
            for table, keys in candidates
            if all((table, key) in present for key in keys)
        ]
        table, fids = max(found, key=lambda match: len(match[1]), default=("", []))
        if shapes := shapes_of(result, table, fids):
            return Place(table, fids, shapes)
    return Place("", [], _outline(result, {table for table, _ in present}))


def shapes_of(result: Path, table: str, fids: Sequence[int]) -> list[QgsGeometry]:
    found = features_of(result, table, QgsFeatureRequest().setFilterFids(list(fids))) if fids else []
    return [shape for _, shape in found]


def features_of(result: Path, table: str, request: QgsFeatureRequest) -> list[tuple[int, QgsGeometry]]:
    """From a layer of its own, because the user may have removed or filtered the project's."""
    layer = _layer(result, table)
    features = (feature for feature in layer.getFeatures(request) if feature.hasGeometry())
    return [(feature.id(), feature.geometry()) for feature in features if not feature.geometry().isEmpty()]


def _fids_named(result: Path, table: str, keys: Sequence[str], names: Sequence[str]) -> list[int]:
    name = " || ' → ' || ".join(keys)  # only this module's own words go into the statement
    sql = f"SELECT fid FROM {table} WHERE {name} IN (SELECT value FROM json_each(?))"  # nosec B608
    return [row["fid"] for row in query(result, sql, (json.dumps(list(names)),))]


def _outline(result: Path, tables: set[str]) -> list[QgsGeometry]:
    boxes = (_layer(result, table).extent() for table, _ in _NAMED_BY if table in tables)
    return [QgsGeometry.fromRect(box) for box in boxes if box.isFinite() and box.width() + box.height() > 0][:1]


def _layer(result: Path, table: str) -> QgsVectorLayer:
    return QgsVectorLayer(f"{result}|layername={table}", table, "ogr", QgsVectorLayer.LayerOptions(False))
