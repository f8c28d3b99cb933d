"""What is said of a file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.geodesy.cells import Bounds

ROLES = {
    "field_book": Text("field data", "外业观测数据"),
    "stations": Text("station list", "测点表"),
    "gravity_stations": Text("gravity stations", "重力点成果表"),
    "control": Text("control stations", "控制点表"),
    "absolute_report": Text("absolute meter's report", "绝对重力仪报告"),
    "absolute_sets": Text("absolute meter's sets", "绝对重力仪组文件"),
    "drops": Text("absolute meter's drops", "绝对重力仪下落数据"),
    "pole": Text("pole coordinates", "地极坐标"),
    "meters": Text("meters table", "仪器表"),
    "counter_table": Text("counter table", "格值表"),
    "lcr_checks": Text("LaCoste & Romberg checks", "LCR 重力仪检验记录"),
    "exclusions": Text("exclusions", "停用记录"),
    "levelling": Text("levelling data", "水准观测数据"),
    "benchmarks": Text("benchmarks", "已知水准点"),
    "level_checks": Text("level and staff checks", "水准仪与标尺检验记录"),
    "ocean_loading": Text("ocean loading", "海潮负荷系数"),
    "dem": Text("DEM", "数字高程模型"),
    "geoid": Text("geoid grid", "似大地水准面格网"),
    "raster": Text("other raster", "其他栅格"),
    "lines": Text("roads or other lines", "道路或其他线要素"),
    "area": Text("area", "范围（面要素）"),
    "survey": Text("survey file", "测量项目文件"),
    "result": Text("result of gravgis", "gravgis 成果"),
    "unknown": Text("unknown", "无法识别"),
}
NO_TIMEZONE = Text(
    "Its times state no zone. Give `timezone`, such as +08:00 for Beijing time, or UTC.",
    "时间未注明时区。请用 `timezone` 指定，北京时间为 +08:00，世界时为 UTC。",
)
NO_METER = Text(
    "It names no meter, so the meters table or the file's name would have to.",
    "其中未注明仪器号，只能由仪器表或文件名确定。",
)

_SETTINGS = ("timezone", "crs", "geoid")


class Lack(NamedTuple):
    """`kind` is the option that would supply it, or else column, meter, rows, sheet or fault."""

    kind: str
    message: Text
    column: str = ""


@dataclass(eq=False)
class Inspected:
    """A file, or one `part` of a workbook or GeoPackage. What could not be read stays empty."""

    path: Path
    role: str = "unknown"
    format: str = ""
    part: str = ""
    could_be: tuple[str, ...] = ()  # other roles that it can serve
    reason: Text | None = None  # why it is unknown, or no DEM
    rows: int | None = None
    meters: tuple[str, ...] = ()
    stations: tuple[str, ...] = ()
    times: pd.DatetimeIndex | None = None  # by the clock that they were written by
    points: pd.DataFrame | None = None  # station, lon, lat, height_m and gravity_mgal, NaN for none
    crs: str = ""
    extent: Bounds | None = None
    columns: dict[str, str] = field(default_factory=dict)  # our name, and the file's heading
    renames: set[object] = field(default_factory=set)  # those of the user's that it needed
    known_columns: tuple[str, ...] = ()  # all that its role has
    headings: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()
    preview: list[list[str]] = field(default_factory=list)
    lacks: list[Lack] = field(default_factory=list)
    remarks: list[Finding] = field(default_factory=list)  # the readers' own

    def needs(self, *kinds: str) -> bool:
        return any(lack.kind in kinds for lack in self.lacks)

    def lack(self, kind: str, message: Text, column: str = "") -> None:
        if all(lack.message != message for lack in self.lacks) and not (kind in _SETTINGS and self.needs(kind)):
            self.lacks.append(Lack(kind, message, column))

    @contextmanager
    def trying(self) -> Iterator[None]:
        """A reader's refusal is noted, and the inspection goes on."""
        try:
            yield
        except InputError as error:
            kind = next((name for name in _SETTINGS if f"`{name}`" in error.message), "fault")
            self.lack(kind, without_file(error, self.path))

    def note_times(self, utc: Iterable[object], offset_h: object = 0.0) -> None:
        offsets = pd.to_timedelta(np.nan_to_num(np.asarray(offset_h, dtype=float)), unit="h")
        times = (pd.DatetimeIndex(utc).tz_localize(None) + offsets).dropna()
        if len(times):
            self.times = times if self.times is None else self.times.append(times)

    def note_points(self, points: pd.DataFrame) -> None:
        self.points = points.reindex(columns=["station", "lon", "lat", "height_m", "gravity_mgal"])
        if len(placed := self.points.dropna(subset=["lon", "lat"])):
            self.extent = Bounds.around(placed["lon"].to_numpy(), placed["lat"].to_numpy())


def distinct(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, names)))


def without_file(error: InputError, path: Path) -> Text:
    """Its message as a sentence, for a place where the file has been named."""
    en, zh = (re.sub(rf"^{re.escape(str(path))}[,:，： ]*", "", text) for text in (error.message.en, error.message.zh))
    return Text(en if en == error.message.en else en[:1].upper() + en[1:], zh)  # another file's name keeps its case
