"""The columns that gravgis knows, under the names and units that people give them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

_LENGTH = {"m": 1.0, "米": 1.0, "metres": 1.0, "meters": 1.0, "cm": 0.01, "厘米": 0.01, "mm": 0.001}
_LENGTH |= {"毫米": 0.001, "ft": 0.3048, "feet": 0.3048, "英尺": 0.3048, "km": 1000.0}
_GRAVITY = {"mgal": 1.0, "毫伽": 1.0, "105ms2": 1.0, "ugal": 1e-3, "微伽": 1e-3, "108ms2": 1e-3}
_GRAVITY |= {"gal": 1e3, "ms2": 1e5, "ums2": 0.1, "gu": 0.1, "nms2": 1e-4}
_PRESSURE = {"hpa": 1.0, "百帕": 1.0, "mbar": 1.0, "mb": 1.0, "pa": 0.01, "帕": 0.01, "kpa": 10.0}
_PRESSURE |= {"mmhg": 1.333224}
_GRADIENT = {"mgalm": 1.0, "ugalm": 1e-3, "ugalcm": 0.1}
DECIMAL_DEGREES = ("deg", "degree", "degrees", "度", "dd", "decimaldegrees", "十进制度")
PACKED = ("dms", "度分秒", "ddmmss", "dddmmss", "dmmss")
MINUTES, SECONDS = ("分", "′", "'", "min", "minutes"), ("秒", "″", "′′", '"', "''", "sec", "seconds")
_DEGREES = dict.fromkeys((*DECIMAL_DEGREES, *PACKED), 1.0)
_ELLIPSOIDAL = ("ellipsoidal", "ellipsoid", "大地高", "椭球高", "hae", "wgs84", "cgcs2000", "gps", "gnss")
_NORMAL = dict.fromkeys(("normal", "orthometric", "正常高", "masl", "1985", "85", "1985国家高程基准"), 1.0)


@dataclass(frozen=True, eq=False)
class Column:
    """A quantity that a table may hold.

    `loose_aliases` are too vague to win over any other header. `units` turn a unit written in the
    header into the one in `name`. Values outside `least` to `most` cannot be real.
    """

    name: str
    aliases: str = ""
    loose_aliases: str = ""
    units: Mapping[str, float] = field(default_factory=dict)
    least: float = -math.inf
    most: float = math.inf
    book_unit: str = ""  # the standards' forms use it: taken where no unit is stated and nothing else is possible
    book_range: tuple[float, float] = (0, 0)
    is_missed: bool = False  # optional, but the results change without it
    only_if: tuple[str, ...] = ()  # a loose alias counts only with one of these in brackets
    unless: tuple[str, ...] = ()  # and no name counts with one of these

    @property
    def is_numeric(self) -> bool:
        return bool(self.units) or self.least > -math.inf

    def match(self, header: str) -> Match | None:
        """How a header names this column, if it does."""
        words, bracketed = _split_header(header)
        if squeeze(header) == squeeze(self.name):
            return Match(0, "")
        if bracketed in self.unless:
            return None
        for rank, names in enumerate(self._names, 1):
            if rank == 2 and self.only_if:
                return Match(1, "") if "".join(words) in names and bracketed in self.only_if else None
            if "".join(words) in names:
                return Match(rank, bracketed)
            for cut in range(1, len(words)):
                unit = "".join(words[cut:])
                if unit in self.units and "".join(words[:cut]) in names:
                    return Match(rank, bracketed or unit)
        return None

    def unit_in(self, header: str) -> str:
        """What a heading of any name says of its unit, in brackets or as its last word."""
        words, bracketed = _split_header(header)
        return bracketed or next((word for word in words[1:][-1:] if word in self.units), "")

    @cached_property
    def _names(self) -> list[set[str]]:
        return [set(map(squeeze, names.split())) for names in (f"{self.name} {self.aliases}", self.loose_aliases)]


@dataclass(frozen=True)
class Match:
    rank: int  # 0 for the column's own name, 1 for an alias, 2 for a loose alias
    unit: str


def _fold(text: str) -> str:
    return unicodedata.normalize("NFKC", text).lower().replace("μ", "u")


@lru_cache(maxsize=4096)
def squeeze(text: str) -> str:
    return re.sub(r"[\W_]+", "", _fold(text))


def bare_name(header: str) -> str:
    return "".join(_split_header(header)[0])


def is_unit(text: str) -> bool:
    units = {*_LENGTH, *_GRAVITY, *_PRESSURE, *_GRADIENT, *_DEGREES}
    return text.strip("()（） ") == "°" or squeeze(text[:40]) in units


@lru_cache(maxsize=4096)
def _split_header(header: str) -> tuple[list[str], str]:
    """The header's words, and what it says in brackets or after a slash."""
    text = _fold(header[:200]).strip()
    found = re.fullmatch(r"(.+?)\s*(?:[(\[【](.*)[)\]】]|/(.*))", text, re.DOTALL)
    name, unit = (found[1], found[2] or found[3] or "") if found else (text, "")
    return [word for word in re.split(r"[\W_]+|(?<=[一-鿿])(?=[a-z])", name) if word], squeeze(unit)


STATION = Column(
    "station",
    "station_id station_no site_id site point_id point_no 点号 测点号 测点编号 站号 测站 测点 重力点号 控制点 控制点号",
    "id point stn 编号",
)
NAME = Column("name", "station_name site_name 点名 站名 测点名称")
ORDER = Column("order", "等级")
LON = Column("lon", "longitude long lng 经度 东经 大地经度 经度L 大地经度L", "l", _DEGREES | {"e": 1, "w": -1, "l": 1})
LAT = Column("lat", "latitude 纬度 北纬 大地纬度 纬度B 大地纬度B", "b", _DEGREES | {"n": 1, "s": -1, "b": 1})
EASTING = Column("easting", "东坐标 横坐标 横坐标Y Y横坐标 东坐标Y 东坐标E", "east e", _LENGTH | {"y": 1, "e": 1})
NORTHING = Column("northing", "北坐标 纵坐标 纵坐标X X纵坐标 北坐标X 北坐标N", "north n", _LENGTH | {"x": 1, "n": 1})
X = Column("x", "x坐标 坐标x", units=_LENGTH | _DEGREES | {"北": 1, "n": 1, "东": 1, "e": 1})
Y = Column("y", "y坐标 坐标y", units=X.units)
HEIGHT = Column(
    "height_m",
    "height elevation elev height_sea_level normal_height orthometric_height 高程 高程H 正常高 海拔 海拔高 水准高程",
    "h z altitude",
    _LENGTH | _NORMAL,
    -500,
    9000,
    unless=_ELLIPSOIDAL,
)
HEIGHT_SD = Column("height_sd_m", "height_sd height_error error_of_the_height 高程中误差", "", _LENGTH, 0, 1000)
POSITION_SD = Column(
    "position_sd_m",
    "position_sd position_error horizontal_sd horizontal_error 平面点位中误差 点位中误差 平面中误差 平面位置中误差 "
    "平面坐标中误差 坐标中误差 error_of_the_position",
    "",
    _LENGTH,
    0,
    100_000,
)
ELLIPSOIDAL_HEIGHT = Column(
    "ellipsoidal_height_m",
    "ellipsoidal_height ellipsoid_height height_ellipsoidal ell_height h_ell hae gps_height gnss_height 大地高 大地高H "
    "椭球高",
    "height elevation altitude h z 高程",
    _LENGTH,
    -600,
    9100,
    only_if=_ELLIPSOIDAL,
)
GRAVITY = Column("gravity_mgal", "gravity observed_gravity 重力值 重力 加密点重力值 绝对重力值", "g", _GRAVITY)
GRAVITY_SD = Column(
    "gravity_sd_mgal", "gravity_sd gravity_error 重力值中误差 中误差", "sd sigma", _GRAVITY, 0, 100, is_missed=True
)
GRADIENT = Column(
    "gradient_mgal_m", "gradient vertical_gradient 垂直梯度 重力垂直梯度", "", _GRADIENT, 0.05, 0.8, is_missed=True
)
TIED_TO_CONTROL = Column("tied_to_control")
IS_CONTROL = Column("is_control")
IS_DOUBTFUL = Column("is_doubtful", "doubtful 存疑")
DOUBT = Column("doubt", "why_it_is_doubtful 存疑原因")

METER = Column("meter", "meter_id gravimeter 仪器号 仪器编号", "instrument 仪器 serial")
SCALE = Column(
    "scale", "scale_factor calibration_factor 比例因子 一次项比例因子 格值", least=1e-3, most=100, is_missed=True
)
COUNTER_TABLE = Column("table", "counter_table 格值表")
CLOCK_OFFSET = Column(
    "clock_offset_h", "clock_offset 钟差", "", {"h": 1.0, "小时": 1.0, "min": 1 / 60, "s": 1 / 3600}, -9000, 9000
)
METER_TYPE = Column("type", "model 型号 仪器型号")
LINE = Column("line", "loop line_id line_no 测线 测线号 测线编号 线号")
READING = Column(
    "reading",
    "读数 仪器读数 重力仪读数 观测读数 观测值",
    units=_GRAVITY | {"格": 1.0, "counterunits": 1.0},
    least=-1e6,
    most=1e6,
)
METER_TIDE = Column("meter_tide_mgal", "meter_tide", units=_GRAVITY, least=-0.5, most=0.5)
INSTRUMENT_HEIGHT = Column(
    "instrument_height_m",
    "instrument_height meter_height inst_height instr_height 仪器高 仪器高度 仪高",
    "hi 量高 架高",
    _LENGTH,
    -5,
    5,
    "mm",
    (100, 2000),
    is_missed=True,
)
PRESSURE = Column(
    "pressure_hpa",
    "pressure air_pressure 气压 大气压 气压值",
    "",
    _PRESSURE,
    300,
    1100,
    "pa",
    (30_000, 110_000),
    is_missed=True,
)
AFTER_BREAK = Column("after_break")
ACTIVE = Column("active")

TIME_UTC = Column("time_utc", "datetime_utc utc")
TIME = Column("time", "datetime date_time timestamp 时间 观测时间 北京时间 世界时 读数时间 日期时间 时刻")
DATE = Column("date", "日期 观测日期")
YEAR = Column("year", "年", least=1900, most=2100)
MONTH = Column("month", "月", least=1, most=12)
DAY = Column("day", "日", least=1, most=31)
HOUR = Column("hour", "时", least=0, most=23)
MINUTE = Column("minute", "分", least=0, most=59)
SECOND = Column("second", "秒", least=0, most=60)
