"""What the standards ask of a survey, clause by clause, and the findings that answer each."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from gravgis.core.text import Text
from gravgis.standards import meters
from gravgis.standards.orders import CONTROL_STANDARD, Limits


class Requirement(NamedTuple):
    """`lacking` says why, where no finding has one of the `codes`. With a `step`, only that step's findings count."""

    clause: str
    demand: Text
    codes: str
    lacking: Text
    step: str = ""


_NO_NETWORK = Text("No field data were given.", "未提供外业观测数据。")
_NO_PLAN = Text("No plan was made.", "未进行布点设计。")
_PAPERS = Text("It does not show in the data. Inspect the papers.", "无法由数据判断，请查验有关资料。")


def requirements(limits: Limits) -> Iterator[Requirement]:
    def clause(in_2018: str, in_2000: str, national: str = "") -> str:
        if limits.is_national and national:
            return f"{CONTROL_STANDARD} {national}"
        return f"GB/T 17944-{limits.edition.year} {in_2018 if limits.edition.year == 2018 else in_2000}"

    if not limits.is_national:
        yield from _of_cells(limits)
    rows = (
        (
            clause("4.3", "3.2", "4.5"),
            "National gravity, coordinate and height datums",
            "采用国家重力基准、坐标系和高程基准",
            "free_network no_control datum_shift",
            _PAPERS,
        ),
        (
            meters.cite("checks", limits),
            "Meters checked and adjusted",
            "仪器的检验与调整",
            "lcr_check check_overdue",
            Text("No checks were given.", "未提供仪器检验资料。"),
        ),
        (
            meters.cite("static", limits),
            "Static test",
            "静态试验",
            "static_duration static_interval static_linearity",
            Text("No static test was given.", "未提供静态试验资料。"),
        ),
        (
            meters.cite("dynamic", limits),
            "Dynamic test",
            "动态试验",
            "dynamic_error dynamic_layout",
            Text("No dynamic test was given.", "未提供动态试验资料。"),
        ),
        (
            meters.cite("consistency", limits),
            "Consistency between meters",
            "仪器一致性试验",
            "consistency",
            Text("No test of two or more meters was given.", "未提供多台仪器的试验资料。"),
        ),
        (
            meters.cite("scale", limits),
            "Scale factors valid, over the range read",
            "比例因子有效且覆盖读数范围",
            "meter_uncalibrated meter_out_of_date scale_extrapolated",
            Text("The meters table has no calibration dates.", "仪器表中没有标定日期。"),
        ),
        (
            limits.cite("control_order"),
            "Control stations of a higher order",
            "起算点等级",
            "control_order",
            Text("The control table gives no order.", "控制点表未注明等级。"),
        ),
        (
            limits.cite("line_closure"),
            "Lines close or connect",
            "测线闭合或附合",
            "line_open line_symmetry",
            _NO_NETWORK,
        ),
        (
            limits.cite("closing_time"),
            "Closing time",
            "测线闭合时间",
            "closing_time",
            Text("No line closes.", "没有闭合或附合的测线。"),
        ),
        (
            limits.cite("observations"),
            "Meters and differences for each segment",
            "仪器台数和段差数",
            "meter_count difference_count",
            _NO_NETWORK,
        ),
        (
            limits.cite("rejection"),
            "Share of rejected differences",
            "舍去段差的比例",
            "rejected_share",
            Text(
                "Nothing was rejected here; the books show what the crew rejected.",
                "计算中未舍去段差；外业的取舍请查验手簿。",
            ),
        ),
        (limits.cite("rest"), "Readings repeated after a rest", "静置后重复观测", "rest_unobserved", _NO_NETWORK),
        (
            limits.cite("readings"),
            "Number, spread and duration of readings",
            "读数个数、互差和用时",
            "readings_unchecked reading_count reading_spread reading_duration reading_haste reading_step",
            _NO_NETWORK,
        ),
        (clause("7.3", "8.1", "7.6"), "Books kept on the spot and unaltered", "手簿现场记录，无涂改", "", _PAPERS),
        (clause("8.2", "3.3.4", "8.1"), "Accuracy of positions", "平面点位精度", "position_missing", _PAPERS),
        (
            clause("8.2", "3.3.4", "8.1"),
            "Accuracy of heights",
            "高程精度",
            "height_error",
            Text("The heights have no standard errors.", "未提供高程中误差。"),
        ),
        (
            limits.cite("connection_error"),
            "Connection error of each segment",
            "段差联测中误差",
            "connection_error repeat_error segment_unchecked",
            Text("No segment has two differences.", "没有含两个以上段差的测段。"),
        ),
        (
            f"{CONTROL_STANDARD} C.17",
            "Misclosure of loops and routes",
            "闭合环及附合路线闭合差",
            "loop_misclosure loop_unchecked",
            Text("There is no loop, and no route between control stations.", "没有闭合环或附合路线。"),
        ),
        (
            limits.cite("mean_error"),
            "Mean error of the adjusted values",
            "平差值的平均中误差",
            "mean_error",
            Text("There is no redundant observation of a new station.", "待定点没有多余观测。"),
        ),
    )
    yield from (Requirement(cited, Text(en, zh), codes, lacking) for cited, en, zh, codes, lacking in rows)


def _of_cells(limits: Limits) -> Iterator[Requirement]:
    density = limits.edition.cite("point_density")
    for clause, demand, codes in (
        (density, Text("The plan has enough points, evenly spread", "设计点数及分布"), "point_count point_spread"),
        (density, Text("Planned points' mean height", "设计点位的平均高程"), "mean_height"),
        (limits.edition.cite("cell_error"), Text("Predicted error of the plan", "布点方案的预估精度"), "target_error"),
    ):
        yield Requirement(clause, demand, codes, _NO_PLAN, "plan")
    yield Requirement(
        limits.edition.cite("cell_error"),
        Text("Error of the cell means", "格网平均异常中误差"),
        "cell_error",
        Text("It needs a grid from a DEM and at least 30 stations.", "需用 DEM 和至少 30 个测点计算格网。"),
    )
