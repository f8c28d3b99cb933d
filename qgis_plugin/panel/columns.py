"""What each of the panel's tables shows."""

from __future__ import annotations

from ..words import tr
from .tables import Column


def _signed(value: float) -> str:
    return f"{value:+.3f}"


def _minutes(time: str) -> str:
    return time[:16].replace("T", " ")


def loop_columns() -> list[Column]:
    return [
        Column("loop", tr("Loop", "环号"), sort_key="fid"),
        Column("misclosure_mgal", tr("Misclosure", "闭合差"), _signed, by_size=True),
        Column("limit_mgal", tr("Limit", "限差"), "{:.3f}".format),
        Column("misclosure_ratio", tr("Ratio", "比值"), "{:.2f}".format),
        Column("segments", tr("Segments", "测段数")),
        Column("stations", tr("Stations", "测点")),
    ]


def line_columns() -> list[Column]:
    kinds = {"closed": tr("closed", "闭合"), "connected": tr("connected", "附合"), "open": tr("open", "未闭合")}
    return [
        Column("line", tr("Line", "测线")),
        Column("greatest_residual_mgal", tr("Residual", "最大改正数"), "{:.3f}".format),
        Column("drift_mgal_h", tr("Drift/h", "零漂率"), _signed, by_size=True),
        Column("duration_h", tr("Hours", "历时（h）"), "{:.1f}".format),
        Column("kind", tr("Kind", "类型"), kinds.__getitem__),
        Column("start_utc", tr("Start (UTC)", "开始（UTC）"), _minutes),
    ]


def setup_columns() -> list[Column]:
    faults = {
        "misread": tr("misread", "读数有误"),
        "tare": tr("tare", "掉格"),
        "wrong_station": tr("wrong id", "点号有误"),
    }
    return [
        Column("station", tr("Station", "点号")),
        Column("residual_mgal", tr("Residual", "改正数"), _signed, by_size=True),
        Column("suspect_kind", tr("Suspect", "疑似"), faults.__getitem__),
        Column("line", tr("Line", "测线")),
        Column("reading", tr("Reading", "读数"), "{:.3f}".format),
        Column("time_utc", tr("Time (UTC)", "时间（UTC）"), _minutes),
    ]


def finding_columns() -> list[Column]:
    severities = [tr("Fail", "超限"), tr("Warning", "注意"), tr("Pass", "合格")]
    return [Column("rank", tr("Verdict", "结论"), severities.__getitem__), Column("message", tr("Finding", "说明"))]
