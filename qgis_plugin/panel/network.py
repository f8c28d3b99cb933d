"""A network's result file, as the panel asks about it."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from pathlib import Path

from qgis.core import QgsFeatureRequest, QgsGeometry, QgsRectangle

from ..findings import badge, causes_first
from ..places import features_of, shapes_of
from ..results import Row, query
from ..runtime.catalogue import JOBS, said
from ..words import language
from .recorded import Recorded

MOST_SETUPS = 2000


def _with_labels(stored: str, job: str) -> str:
    """A message that gravgis 0.1.0 stored spells its options as flags."""
    labels = {option["flag"]: f"“{said(option['title'])}”" for option in JOBS[job]["options"]}
    return re.sub(r"--[a-z-]+", lambda flag: labels.get(flag[0], flag[0]), stored)


class NetworkResult:
    """Rows are dicts with the file's columns. Each list comes worst first."""

    job, unit, finest = "network", "mGal", "setups"  # the table of the panel's third tab
    _LINE_ORDER = "exclusion_row = 0, greatest_residual_mgal DESC"
    _STATIONS = "stations"

    def __init__(self, path: Path) -> None:
        self.path = path
        self.stamp, self.recorded = path.stat().st_mtime_ns, Recorded(path)
        self.options, self.exclusions_file = self.recorded.options, self.recorded.exclusions_file
        self.loops = self._rows("SELECT * FROM loops ORDER BY passes, misclosure_ratio DESC")
        self.lines = self._rows(f"SELECT * FROM lines ORDER BY {self._LINE_ORDER}")  # nosec B608
        stations = self._rows(f"SELECT * FROM {self._STATIONS}")  # nosec B608
        self.stations = sorted(stations, key=lambda row: not row.setdefault("doubt", ""))
        self._tables = {row["table_name"] for row in query(path, "SELECT table_name FROM gpkg_contents")}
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
        return self._rows(
            "SELECT line_sheets.*, suspect_rank, suspect_kind FROM line_sheets LEFT JOIN setups USING (setup) "
            "WHERE line_sheets.line = ? ORDER BY line_sheets.fid",
            (line,),
        )

    def readings(self, setup: int) -> list[Row]:
        """gravgis 0.1.0 stored none."""
        sql = "SELECT * FROM readings WHERE setup = ? ORDER BY fid"
        return self._rows(sql, (setup,)) if "readings" in self._tables else []

    def shapes(self, table: str, row: Row) -> list[QgsGeometry]:
        return shapes_of(self.path, row.get("table") or self._table(table), [abs(row["fid"])])

    def nearest(self, table: str, place: QgsGeometry, reach: QgsRectangle) -> int | None:
        """The feature at a click: the nearest, and of areas that hold it the smallest."""
        request = QgsFeatureRequest().setFilterRect(reach)
        touched = [
            (shape.distance(place), shape.area(), fid)
            for fid, shape in features_of(self.path, self._table(table), request)
            if shape.intersects(reach)
        ]
        return int(min(touched)[2]) if touched else None

    def station_of(self, setup_fid: int) -> str:
        return str(self._rows("SELECT station FROM setups WHERE fid = ?", (setup_fid,))[0]["station"])

    def _table(self, tab: str) -> str:
        return {"setups": self.finest, "stations": self._STATIONS}.get(tab, tab)

    def _rows(self, sql: str, parameters: Sequence[object] = ()) -> list[Row]:
        rows = query(self.path, sql, parameters)
        for row in rows:
            row.pop("geom", None)
            for name in ("time", "start"):  # gravgis 0.1.0 stored no local times
                if row.get(f"{name}_utc"):
                    row.setdefault(f"{name}_local", f"{row[f'{name}_utc'][:16].replace('T', ' ')} UTC")
        return rows


class LevellingResult(NetworkResult):
    """Its sections stand where a gravity network has set-ups."""

    job, unit, finest = "level", "mm", "sections"
    _LINE_ORDER = "fid"
    _STATIONS = "benchmarks"

    def setups(self, stations: Sequence[str] = (), line: str = "") -> list[Row]:
        off = self._rows("SELECT * FROM switched_off") if "switched_off" in self._tables else []
        in_use = self._rows(
            "SELECT *, 0 AS exclusion_row FROM sections "
            "WHERE (?1 = '[]' OR (from_station IN (SELECT value FROM json_each(?1)) "
            "AND to_station IN (SELECT value FROM json_each(?1)))) AND (?2 = '' OR line = ?2) "
            "ORDER BY passes, suspect_rank IS NULL, suspect_rank, abs(residual_mm) DESC LIMIT ?3",
            (json.dumps(list(stations)), line, MOST_SETUPS),
        )
        for row in in_use:  # gravgis 0.1.0 did not name them
            row.setdefault("section", f"{row['from_station']} → {row['to_station']}")
        return [*({**row, "table": "switched_off", "fid": -row["fid"]} for row in off), *in_use]

    def advice(self) -> str:
        return "\n\n".join(finding["message"] for finding in self.findings if finding["code"] == "suspect_section")

    def line_of(self, section_fid: int) -> str:
        return str(self._rows("SELECT line FROM sections WHERE fid = ?", (section_fid,))[0]["line"])


RESULTS = {kind.job: kind for kind in (NetworkResult, LevellingResult)}
