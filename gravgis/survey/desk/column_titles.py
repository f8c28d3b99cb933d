"""What the columns of input tables are called in a dialog."""

from __future__ import annotations

from gravgis.core.text import Text
from gravgis.symbology.fields import FIELD_TITLES

# Those that no result has, or that mean something else in one.
_OF_INPUTS = {
    "time": ("Time", "时间"),
    "year": ("Year", "年"),
    "month": ("Month", "月"),
    "day": ("Day", "日"),
    "hour": ("Hour", "时"),
    "minute": ("Minute", "分"),
    "second": ("Second", "秒"),
    **{f"reading_{n}": (f"Reading {n}", f"第 {n} 次读数") for n in range(1, 5)},
    **{f"time_{n}": (f"Time of reading {n}", f"第 {n} 次读数时间") for n in range(1, 5)},
    "meter_tide_mgal": ("The meter's own tide (mGal)", "仪器自带的固体潮改正（mGal）"),
    "after_break": ("After a break", "中断之后"),
    "active": ("In use", "是否启用"),
    "elevation_m": ("Elevation in the meter (m)", "仪器中的高程（m）"),
    "rough_position": ("Position is rough", "坐标为概略值"),
    "at_rest": ("At rest", "静置"),
    "easting": ("Easting (m)", "东坐标（m）"),
    "northing": ("Northing (m)", "北坐标（m）"),
    "x": ("Coordinate X", "坐标 X"),
    "y": ("Coordinate Y", "坐标 Y"),
    "ellipsoidal_height_m": ("Ellipsoidal height (m)", "大地高（m）"),
    "gravity_ugal": ("Gravity (µGal)", "重力值（µGal）"),
    "gravity_sd_ugal": ("Error of gravity (µGal)", "重力值中误差（µGal）"),
    "instrument_height_mm": ("Instrument height (mm)", "仪器高（mm）"),
    "instrument_height_cm": ("Instrument height (cm)", "仪器高（cm）"),
    "table": ("Counter table", "格值表"),
    "type": ("Model", "型号"),
    "event": ("Event", "事项"),
    "until": ("Until", "截止"),
    "clock_offset_h": ("Clock offset (h)", "钟差（h）"),
    "counter_reading": ("Counter reading", "计数器读数"),
    "value_mgal": ("Value (mGal)", "毫伽值"),
    "interval_factor": ("Interval factor", "间隔因子"),
    "reason": ("Reason", "原因"),
    "format_version": ("Format version", "格式版本"),
    "dial": ("Dial", "读数轮读数"),
    "eyepiece": ("Eyepiece", "目镜读数"),
    "voltage_mv": ("Voltage (mV)", "电压（mV）"),
    "group": ("Group", "组号"),
    "distance_m": ("Distance (m)", "距离（m）"),
    **{letter: (f"Value {letter}", f"观测值 {letter}") for letter in "abc"},
    "from": ("From", "起点"),
    "to": ("To", "终点"),
    "section": ("Section", "测段号"),
    "left_m": ("Left line's difference (m)", "左路线高差（m）"),
    "right_m": ("Right line's difference (m)", "右路线高差（m）"),
    "earlier_m": ("Earlier difference (m)", "原测高差（m）"),
    "mean_m": ("Mean difference (m)", "高差中数（m）"),
    "staff_error_mm_m": ("Error of the staffs' metre (mm)", "尺长改正系数（mm/m）"),
    "back_upper_mm": ("Back staff, upper wire (mm)", "后尺上丝（mm）"),
    "back_lower_mm": ("Back staff, lower wire (mm)", "后尺下丝（mm）"),
    "fore_upper_mm": ("Fore staff, upper wire (mm)", "前尺上丝（mm）"),
    "fore_lower_mm": ("Fore staff, lower wire (mm)", "前尺下丝（mm）"),
    "sight_m": ("Sight across the river (m)", "跨河视线长度（m）"),
    "near_mm": ("Near staff (mm)", "近标尺读数（mm）"),
    "far_mm": ("Far staff (mm)", "远标尺读数（mm）"),
    "link_m": ("Difference on the far bank (m)", "对岸高差（m）"),
    "slope_m": ("Slope distance (m)", "斜距（m）"),
    "face_left_deg": ("Face left (°)", "盘左（°）"),
    "face_right_deg": ("Face right (°)", "盘右（°）"),
    "correction_mm": ("Correction for the air (mm)", "气象改正（mm）"),
    "additive_mm": ("Additive constant (mm)", "加常数（mm）"),
    "scale_ppm": ("Scale constant (ppm)", "乘常数（ppm）"),
    "temperature_c": ("Temperature (°C)", "气温（°C）"),
    "wet_c": ("Wet bulb (°C)", "湿温（°C）"),
}
# The same column in other units, for a heading that states none.
IN_OTHER_UNITS = {
    "gravity_mgal": ("gravity_ugal",),
    "gravity_sd_mgal": ("gravity_sd_ugal",),
    "instrument_height_m": ("instrument_height_cm", "instrument_height_mm"),
}


def column_title(name: str) -> Text | None:
    return Text(*_OF_INPUTS[name]) if name in _OF_INPUTS else FIELD_TITLES.get(name)
