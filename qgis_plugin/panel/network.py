"""A network's result file, as the panel asks about it."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

from qgis.core import QgsFeatureRequest, QgsGeometry, QgsRectangle, QgsVectorLayer

from ..findings import badge, causes_first
from ..results import Row, query
from ..runtime.catalogue import JOBS, said
from ..words import language
from .recorded import Recorded

MOST_SETUPS = 2000

_ENDS = "from_station || ' → ' || to_station"


def _with_labels(stored: str, job: str) -> str:
    """A message that gravgis 0.1.0 stored spells its options as flags."""
    labels = {option["flag"]: f"“{said(option['title'])}”" for option in JOBS[job]["options"]}
    return re.sub(r"--[a-z-]+", lambda flag: labels.get(flag[0], flag[0]), stored)


class NetworkResult:
    """Rows are dicts with the file's columns. Each list comes worst first."""

    job, unit, finest = "network", "mGal", "setups"  # the table of the panel's third tab
    _LINE_ORDER = "exclusion_row = 0, greatest_residual_mgal DESC"
    _NAMING: ClassVar = {"loops": "loop", "lines": "line", "segments": _ENDS, "setups": "station"}

    def __init__(self, path: Path) -> None:
        self.path = path
        self.stamp, self.recorded = path.stat().st_mtime_ns, Recorded(path)
        self.options, self.exclusions_file = self.recorded.options, self.recorded.exclusions_file
        self.loops = self._rows("SELECT * FROM loops ORDER BY passes, misclosure_ratio DESC")
        self.lines = self._rows(f"SELECT * FROM lines ORDER BY {self._LINE_ORDER}")  # nosec B608
        self.findings = causes_first(self._rows("SELECT * FROM findings ORDER BY fid"))
        for place, finding in enumerate(self.findings):
            finding.update(
                message=_with_labels(finding[f"message_{language()}"], self.job),
                verdict=badge(finding),
                rank=place,
            )

    def setups(self, stations: Sequence[str] = (), line: str = "") -> list[Row]:
        """Those on the stations or on the line, or else the worst of all. Those switched off come first."""
        return self._rows(
            "SELECT * FROM setups WHERE (?1 = '[]' OR station IN (SELECT value FROM json_each(?1))) "
            "AND (?2 = '' OR setup IN (SELECT setup FROM line_sheets WHERE line = ?2) OR (exclusion_row > 0 AND "
            "setup BETWEEN (SELECT min(setup) FROM line_sheets WHERE line = ?2) "
            "AND (SELECT max(setup) FROM line_sheets WHERE line = ?2))) "
            "ORDER BY exclusion_row = 0, suspect_rank IS NULL, suspect_rank, abs(residual_mgal) DESC LIMIT ?3",
            (json.dumps(list(stations)), line, MOST_SETUPS),
        )

    def sheet(self, line: str) -> list[Row]:
        return self._rows("SELECT * FROM line_sheets WHERE line = ? ORDER BY fid", (line,))

    def shapes(self, table: str, fids: Sequence[int]) -> list[QgsGeometry]:
        features = self._features(table, QgsFeatureRequest().setFilterFids(list(fids))) if fids else []
        return [shape for _, shape in features]

    def shapes_named(self, subject: str) -> list[QgsGeometry]:
        """Whatever a finding's subject names: loops, lines, segments or stations."""
        names = json.dumps(subject.partition(" … ")[0].split(", "))
        for table, name in self._NAMING.items():
            # Only this class's own words go into the statement.
            named = f"{name} IN (SELECT value FROM json_each(?))"  # nosec B608
            sql = f"SELECT min(fid) AS fid FROM {table} WHERE {named} GROUP BY {name}"  # nosec B608
            found = self.shapes(table, [row["fid"] for row in self._rows(sql, (names,))])
            if found:
                return found
        return []

    def nearest(self, table: str, place: QgsGeometry, reach: QgsRectangle) -> int | None:
        """The feature at a click: the nearest, and of areas that hold it the smallest."""
        request = QgsFeatureRequest().setFilterRect(reach)
        touched = [
            (shape.distance(place), shape.area(), fid)
            for fid, shape in self._features(table, request)
            if shape.intersects(reach)
        ]
        return int(min(touched)[2]) if touched else None

    def station_of(self, setup_fid: int) -> str:
        return str(self._rows("SELECT station FROM setups WHERE fid = ?", (setup_fid,))[0]["station"])

    def _features(self, table: str, request: QgsFeatureRequest) -> list[tuple[int, QgsGeometry]]:
        """From a layer of its own, because the user may have removed or filtered the project's."""
        table = self.finest if table == "setups" else table
        layer = QgsVectorLayer(f"{self.path}|layername={table}", table, "ogr", QgsVectorLayer.LayerOptions(False))
        return [(feature.id(), feature.geometry()) for feature in layer.getFeatures(request) if feature.hasGeometry()]

    def _rows(self, sql: str, parameters: Sequence[object] = ()) -> list[Row]:
        rows = query(self.path, sql, parameters)
        for row in rows:
            row.pop("geom", None)
            for name in ("time", "start"):  # gravgis 0.1.0 stored no local times
                if row.get(f"{name}_utc"):
                    row.setdefault(f"{name}_local", f"{row[f'{name}_utc'][:16].replace('T', ' ')} UTC")
        return rows


class LevellingResult(NetworkResult):
    """Its sections stand where a gravity network has set-ups. Nothing is switched off here."""

    job, unit, finest = "level", "mm", "sections"
    _LINE_ORDER = "fid"
    _NAMING: ClassVar = {"loops": "loop", "lines": "line", "sections": _ENDS, "benchmarks": "station"}

    def setups(self, stations: Sequence[str] = (), line: str = "") -> list[Row]:
        return self._rows(
            "SELECT * FROM sections WHERE (?1 = '[]' OR (from_station IN (SELECT value FROM json_each(?1)) "
            "AND to_station IN (SELECT value FROM json_each(?1)))) AND (?2 = '' OR line = ?2) "
            "ORDER BY passes, suspect_rank IS NULL, suspect_rank, abs(residual_mm) DESC LIMIT ?3",
            (json.dumps(list(stations)), line, MOST_SETUPS),
        )

    def advice(self) -> str:
        return "\n\n".join(finding["message"] for finding in self.findings if finding["code"] == "suspect_section")

    def line_of(self, section_fid: int) -> str:
        return str(self._rows("SELECT line FROM sections WHERE fid = ?", (section_fid,))[0]["line"])


RESULTS = {kind.job: kind for kind in (NetworkResult, LevellingResult)}
