"""The columns of levelling data."""

from __future__ import annotations

from gravgis.io.tables import columns as c
from gravgis.io.tables.columns import Column

_M = dict(c.INSTRUMENT_HEIGHT.units) | {"公里": 1000.0, "千米": 1000.0, "dm": 0.1}
_KM, _MM = ({unit: factor * per_m for unit, factor in _M.items()} for per_m in (0.001, 1000))


def _difference(name: str, aliases: str) -> Column:
    return Column(name, aliases, "", _M, -3000, 3000)


def _staff(name: str, aliases: str) -> Column:
    return Column(f"{name}_mm", f"{name} {aliases}", "", _MM, -100, 10_000, "m", (0, 10))


def _angle(name: str, aliases: str, least: float, most: float) -> Column:
    return Column(name, aliases, "", dict.fromkeys((*c.DECIMAL_DEGREES, *c.PACKED), 1.0), least, most)


FROM = Column("from", "from_station start 起点 始点 起点号 测站点")
TO = Column("to", "to_station end 终点 末点 终点号 照准点")
SECTION = Column("section", "测段号 测段编号")
SIDE = Column("side", "路线")

FORWARD = _difference("difference_m", "difference height_difference dh forward forward_m 高差 观测高差 往测高差 往测")
BACK = _difference("back_m", "back backward 返测高差 返测")
MEAN = _difference(
    "mean_m",
    "mean mean_difference mean_difference_m mean_height_difference mean_dh 高差中数 测段高差中数 往返测高差中数 "
    "往返高差中数 往返测中数 往返中数 中数 平均高差 高差平均值 往返平均高差 往返测平均高差",
)
LEFT, RIGHT = _difference("left_m", "left 左路线高差"), _difference("right_m", "right 右路线高差")
EARLIER = _difference("earlier_m", "earlier 原测高差")
LENGTH = Column("length_km", "length distance distance_km 距离 测段距离 测段长度 路线长度 长度", "", _KM, 0.001, 250)
SETUPS = Column("setups", "测站数", least=1, most=10_000)
STAFF_ERROR = Column("staff_error_mm_m", "staff_error 尺长改正系数", least=-2, most=2)

SETUP = Column("setup", "测站编号", least=0)
FACES = tuple(
    _staff(f"{side}_{face}", f"{near}尺{colour}面 {near}视{colour}面")
    for side, near in (("back", "后"), ("fore", "前"))
    for face, colour in (("black", "黑"), ("red", "红"))
)
WIRES = tuple(
    _staff(f"{side}_{wire}", f"{near}尺{place}丝 {near}视{place}丝")
    for side, near in (("back", "后"), ("fore", "前"))
    for wire, place in (("upper", "上"), ("lower", "下"))
)
SIGHTS = (
    Column("back_sight_m", "back_sight 后距 后视距", "", _M, 0.5, 1000),
    Column("fore_sight_m", "fore_sight 前距 前视距", "", _M, 0.5, 1000),
)

SIGHT = Column("sight_m", "sight 跨河视线长度 视线长度", "", _M, 10, 10_000)
METHOD = Column("method", "方法 观测方法")
NEAR, FAR = _staff("near", "近标尺读数"), _staff("far", "远标尺读数")
LINK = _difference("link_m", "link 对岸高差")

SLOPE = Column("slope_m", "slope slope_distance 斜距 斜距观测值", "", _M, 1, 50_000)
ANGLE = _angle("angle_deg", "angle vertical_angle 垂直角", -45, 45)
CIRCLES = _angle("face_left_deg", "face_left 盘左", 45, 135), _angle("face_right_deg", "face_right 盘右", 225, 315)
TARGET = Column("target_height_m", "target_height 觇标高 觇牌高 棱镜高", "", _M, -5, 50)
OF_DISTANCE = (
    Column("correction_mm", "correction 气象改正", "", _MM, -1000, 1000),
    Column("additive_mm", "additive 加常数", "", _MM, -200, 200),
    Column("scale_ppm", "乘常数", "", {"ppm": 1.0, "mmkm": 1.0}, -200, 200),
    Column("temperature_c", "temperature 气温 干温", least=-50, most=60),
    Column("wet_c", "wet_bulb 湿温", least=-50, most=60),
    c.PRESSURE,
)

ALL = (
    *(FROM, TO, SECTION, SIDE, c.ORDER, c.ACTIVE, FORWARD, BACK, LEFT, RIGHT, EARLIER, LENGTH, SETUPS, STAFF_ERROR),
    *(MEAN, SETUP, *FACES, *WIRES, *SIGHTS, SIGHT, METHOD, NEAR, FAR, LINK),
    *(SLOPE, ANGLE, *CIRCLES, c.INSTRUMENT_HEIGHT, TARGET, *OF_DISTANCE),
)
