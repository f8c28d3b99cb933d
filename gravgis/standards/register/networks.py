"""The rules of a network: its segments, loops, control and adjustment, and what is handed in."""

from __future__ import annotations

from gravgis.core.text import Text
from gravgis.standards.register.rule import (
    NATIONAL,
    Topic,
    clause,
    in_2000,
    in_2018,
    in_20256,
    note,
    on_paper,
    ours,
)

_FIELD_DATA = Text("field data", "外业观测数据")
_BASIC, _FIRST, _SECOND, _DENSE = ("basic",), ("first",), ("second",), ("dense",)
_OF_CONTROL = (
    *(in_2018("7.1.1 a", orders=_DENSE), in_2018("7.1.2 a", orders=_SECOND)),
    *(in_2000("3.5.1", orders=_DENSE), in_2000("3.5.3", orders=_SECOND), in_20256("4.4.2")),
)
_OF_COUNTS = (in_2018("table 3"), in_2000("table 3"), in_20256("7.5.1 a"))
_OVER_THE_LIMIT = "that the connection error is over its limit"
_OF_A_FAULT = "that it causes a failure, or moves a station by more than the connection error"

_SEGMENTS = (
    clause(
        "meter_count",
        Text("Each segment is observed by enough meters", "各测段的仪器台数"),
        *_OF_COUNTS,
        needs=_FIELD_DATA,
    ),
    clause(
        "difference_count",
        Text("Each segment has enough differences", "各测段的段差数"),
        *_OF_COUNTS,
        needs=_FIELD_DATA,
    ),
    clause(
        "connection_error",
        Text("Each segment's connection error is within the limit", "各测段的联测中误差"),
        *(in_2018("4.2.1"), in_2000("3.3.1"), in_20256("4.3.2")),
        needs=Text("two differences of a segment", "同一测段的两个段差"),
    ),
    note(
        "segment_unchecked",
        "Segments on which only an estimated scale makes the meters agree",
        concerns=("connection_error",),
    ),
    note(
        "order_unchecked",
        "New stations that the list gives a higher order than the survey is judged by",
        concerns=("connection_error", "meter_count", "difference_count"),
    ),
    ours(
        "repeat_error",
        "The passes of one line agree as well as the meters' nominal precision allows",
        f"{_OVER_THE_LIMIT}, on a segment that has no other line",
        concerns=("connection_error",),
    ),
    clause(
        "rejected_share",
        Text("At most a third of a segment's differences are rejected", "舍去的段差不超过三分之一"),
        *(in_2018("7.1.3"), in_2000("3.5.5")),
        needs=_FIELD_DATA,
    ),
    on_paper(
        Text(
            "Only clear outliers are rejected, after more results were added; results in two camps are all rejected",
            "补测后方可舍去明显离群的成果；成果分群而难以取舍时全部重测",
        ),
        in_20256("7.8.3, 10.2.3"),
    ),
)
_LOOPS = (
    clause(
        "spur",
        Text("Stations other than reference stations are on loops or routes", "引点以外的点均在闭合环或附合路线上"),
        *(in_20256("7.5.1 c", orders=_BASIC), in_20256("4.4.2, 7.5.1 d", orders=_FIRST)),
        needs=_FIELD_DATA,
    ),
    clause(
        "spur_points",
        Text("At most two new second-order points on a spur", "支测的二等点不多于 2 个"),
        in_2000("3.5.3", orders=_SECOND),
        needs=_FIELD_DATA,
        is_occasional=True,
    ),
    clause(
        "loop_segments",
        Text("A loop or route has at most five segments", "闭合环或附合路线不超过 5 段"),
        *(in_20256("7.5.1 c", "should", _BASIC), in_20256("7.5.1 d", "should", _FIRST)),
        needs=Text("a loop or route", "闭合环或附合路线"),
    ),
    clause(
        "loop_misclosure",
        Text("Each loop and route closes within 2 m √n", "闭合环及附合路线的闭合差"),
        in_20256("C.17", orders=(*NATIONAL, "second")),
        needs=Text("a loop or route that more than the drift closes", "不只因零漂改正而闭合的闭合环或附合路线"),
        shows=_OVER_THE_LIMIT,
    ),
    note("loop_unchecked", "Loops that only the drift correction closes", concerns=("loop_misclosure",)),
)
_ADJUSTMENT = (
    clause(
        "no_control",
        Text("Every station is tied to a control station", "各测点均与控制点联测"),
        *_OF_CONTROL,
        needs=Text("field data and control stations", "外业观测数据和控制点"),
    ),
    note("free_network", "There is no control station", concerns=("no_control",)),
    clause(
        "control_order",
        Text("Control stations are of a high enough order", "起算点的等级"),
        *_OF_CONTROL,
        needs=Text("the order of each control station", "各控制点的等级"),
    ),
    ours("control_doubtful", "No control value is marked as doubtful", "that the datum rests on a failed survey"),
    note("control_unused", "Control stations that were not observed"),
    clause(
        "position_missing",
        Text("Every station has coordinates and a height", "各测点均有坐标和高程"),
        *(in_2018("8.1"), in_2000("6.1.1"), in_20256("8.2, 8.3")),
        needs=Text("field data and a station list", "外业观测数据和测点表"),
        can_break=False,
    ),
    note("station_height_missing", "Stations without a height", concerns=("position_missing",)),
    clause(
        "mean_error",
        Text("The new stations' mean error is within the connection error", "平差值的平均中误差"),
        in_20256("4.3.3", orders=_BASIC),
        needs=Text("redundant observations", "多余观测"),
    ),
    clause(
        "station_error",
        Text("Each station's error relative to the control is within the limit", "各点相对于起算点的联测中误差"),
        in_2000("3.3.1"),
        needs=Text("redundant observations and control stations", "多余观测和控制点"),
    ),
    note("redundancy", "Fewer than five redundant observations, so that the errors are rough"),
    ours("global_test", "The error of unit weight fits the meters' nominal precision"),
    ours("meter_variance", "No meter scatters over twice as much as the others"),
    note("meter_terms", "Which meters' scale and periodic terms were held or estimated, and why"),
    note("scale_undetermined", "Neither the control nor a meter that you chose to hold fixes the scale"),
    note("term_undetermined", "A term that was asked for, but cannot be determined"),
    ours(
        "suspect_setup",
        "No misreading, tare or wrong station id shows; its size is what is measured",
        _OF_A_FAULT,
        concerns=("connection_error",),
    ),
    ours("suspect_control", "No control value shows as wrong", _OF_A_FAULT),
    ours("suspect_scale", "No scale factor shows as wrong", _OF_A_FAULT, concerns=("meter_uncalibrated",)),
)
_PAPERS = (
    on_paper(
        Text("The national gravity, coordinate and height datums are used", "采用国家重力基准、坐标系和高程基准"),
        *(in_2018("4.3"), in_2000("3.2"), in_20256("4.5")),
    ),
    on_paper(
        Text("The national network covers the country, and is renewed in time", "国家重力网的覆盖范围和更新周期"),
        in_20256("4.4.1, 4.4.3, 4.4.5"),
    ),
    on_paper(
        Text("Stations are sited, marked and described as prescribed", "按规定选点、埋石并绘制点之记"),
        in_20256("5.2, 5.4, Appendices A, B"),
    ),
    on_paper(
        Text("The papers are complete, numbered and handed in", "资料齐全，统一编号并上交"),
        *(in_2018("10"), in_2000("8.2, 8.4"), in_20256("7.9, 9, 10.1, 10.2, 10.4")),
    ),
    on_paper(
        Text("The work is inspected, rated and summarised", "检查验收、质量评定和技术总结"),
        *(in_2018("4.4"), in_2000("8.3"), in_20256("11")),
    ),
)

TOPICS = (
    Topic(Text("Segments", "测段"), _SEGMENTS),
    Topic(Text("Loops", "闭合环"), _LOOPS),
    Topic(Text("Control and adjustment", "起算点与平差"), _ADJUSTMENT),
    Topic(Text("Datums and papers", "基准与资料"), _PAPERS),
)
