"""What each of the panel's tables shows."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..results import Row
from ..words import tr
from .tables import Column


def of_network(is_on: Callable[[Row], bool]) -> dict[str, tuple[Any, ...]]:
    """For each table: its columns, which rows fail, and which are ticked."""
    return {
        "loops": (loop_columns(), lambda row: not row["passes"], None),
        "lines": (line_columns(), lambda row: row["kind"] == "open", is_on),
        "setups": (setup_columns(), lambda row: row["suspect_rank"] is not None, is_on),
        "stations": (
            _station_columns("gravity", "mgal", tr("Gravity", "重力值")),
            lambda row: bool(row["doubt"]),
            None,
        ),
        "findings": (finding_columns(), lambda row: row["severity"] == "fail", None),
    }


def of_levelling(is_on: Callable[[Row], bool]) -> dict[str, tuple[Any, ...]]:
    signed, plain = "{:+.1f}".format, "{:.1f}".format
    ends = [Column("from_station", tr("From", "起点")), Column("to_station", tr("To", "终点"))]
    length, limit = Column("length_km", "km", plain), Column("limit_mm", tr("Limit", "限差"), plain)
    name, _, _, *rest = loop_columns()
    loops = [name, Column("misclosure_mm", tr("Misclosure", "闭合差"), signed, by_size=True), limit, *rest]
    sections = [
        Column("section", tr("Section", "测段")),
        Column("residual_mm", tr("Residual", "改正数"), signed, by_size=True),
        Column("discrepancy_mm", tr("Runs differ", "不符值"), signed, by_size=True),
        limit,
    ]
    return {
        "loops": (loops, lambda row: not row["passes"], None),
        "lines": ([Column("line", tr("Line", "路线"), sort_key="fid"), *ends, length], lambda row: False, None),
        "setups": (sections, lambda row: row.get("state") != "good", is_on),
        "stations": (
            _station_columns("height", "m", tr("Height (m)", "高程（m）")),
            lambda row: bool(row["doubt"]),
            None,
        ),
        "findings": (finding_columns(), lambda row: row["severity"] == "fail", None),
    }


def _signed(value: float) -> str:
    return f"{value:+.3f}"


def loop_columns() -> list[Column]:
    return [
        Column("loop", tr("Loop", "环号"), sort_key="fid"),
        Column("misclosure_mgal", tr("Misclosure", "闭合差"), _signed, by_size=True),
        Column("limit_mgal", tr("Limit", "限差"), "{:.3f}".format),
        Column("misclosure_ratio", tr("Ratio", "比值"), "{:.2f}".format),
        Column("segments", tr("Segments", "测段数")),
    ]


def line_columns() -> list[Column]:
    kinds = {"closed": tr("closed", "闭合"), "connected": tr("connected", "附合"), "open": tr("open", "未闭合")}
    return [
        Column("line", tr("Line", "测线")),
        Column("greatest_residual_mgal", tr("Residual", "改正数"), "{:.3f}".format),
        Column("drift_mgal_h", tr("Drift/h", "零漂率"), _signed, by_size=True),
        Column("duration_h", tr("Hours", "小时"), "{:.1f}".format),
        Column("kind", tr("Kind", "类型"), kinds.__getitem__),
        Column("start_local", tr("Day", "日期"), lambda local: local[5:10], sort_key="start_utc"),
    ]


def setup_columns() -> list[Column]:
    return [
        Column("station", tr("Station", "点号")),
        Column("residual_mgal", tr("Residual", "改正数"), _signed, by_size=True),
        Column("line", tr("Line", "测线")),
        Column("time_local", tr("Time", "时间"), _short_time, sort_key="time_utc"),
    ]


def _short_time(local: str) -> str:
    """Without its year and its zone, which are the books'. A tip has both."""
    return local if local.endswith("UTC") else local[5:16]


def _station_columns(quantity: str, unit: str, title: str) -> list[Column]:
    return [
        Column("station", tr("Station", "点号")),
        Column(f"{quantity}_{unit}", title, "{:.3f}".format),
        Column(f"{quantity}_sd_{unit}", tr("Error", "中误差"), "{:.3f}".format),
        Column("doubt", tr("Doubtful", "存疑"), lambda doubt: tr("yes", "是") if doubt else ""),
    ]


def reading_columns() -> list[Column]:
    uses = {
        "": tr("used", "已采用"),
        "settling": tr("still settling", "尚未稳定"),
        "reobserved": tr("read again", "已重测"),
        "disagrees": tr("disagrees", "与其余不符"),
        "poor": tr("tilted or noisy", "倾斜或噪声大"),
        "resting": tr("at rest", "静置期间"),
    }
    return [
        Column("time_local", tr("Time", "时间"), _short_time, sort_key="time_utc"),
        Column("reading", tr("Reading", "读数"), "{:.3f}".format),
        Column("reduced_mgal", tr("Reduced", "归算值"), "{:.3f}".format),
        Column("left_out_as", tr("Use", "取舍"), lambda why: uses.get(why, why)),
    ]


def finding_columns() -> list[Column]:
    return [Column("verdict", tr("Verdict", "结论"), sort_key="rank"), Column("message", tr("Finding", "说明"))]
