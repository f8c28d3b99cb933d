"""The rules for absolute gravity and the vertical gradient at a datum station."""

from __future__ import annotations

from gravgis.core.text import Text
from gravgis.standards.register.meters import in_20256_for_all
from gravgis.standards.register.rule import Rule, Topic, clause, note, on_paper, ours


def _of_session(key: str, title: Text, number: str) -> Rule:
    return clause(key, title, in_20256_for_all(number), needs=Text("the drops or sets", "各次下落或各组的观测数据"))


def _of_gradient(key: str, title: Text, number: str) -> Rule:
    needs = Text("the observations of the gradient", "重力垂直梯度的观测数据")
    return clause(key, title, in_20256_for_all(number), needs=needs)


def _on_paper(en: str, zh: str, number: str) -> Rule:
    return on_paper(Text(en, zh), in_20256_for_all(number))


_WRONG_VALUE = "that the station's value cannot be used"
_ABSOLUTE = (
    _on_paper("A datum station's site, room, pier and description", "基准点的点位、观测室、标石和点之记", "5.1"),
    _on_paper(
        "The absolute meter is precise enough, adjusted, and run by its own operator as its manual says",
        "绝对重力仪的标称精度合格，经检验调整，由专人按说明书操作",
        "6.1 to 6.3",
    ),
    _of_session("absolute_sets", Text("Enough sets, each with enough drops", "合格组数及每组的下落次数"), "6.4.1 a, b"),
    _of_session("absolute_timing", Text("Sets start on the hour or half hour", "各组在整点或整 30 分开始"), "6.4.1 b"),
    _of_session("absolute_timing.interval", Text("Sets are half an hour apart", "相邻组相隔半小时"), "6.4.1 b"),
    _of_session("absolute_restart", Text("Few sets are void", "无效组数"), "6.4.1 c"),
    _of_session("absolute_restart.stop", Text("The meter never stops for long", "仪器停止工作的时间"), "6.4.1 c"),
    _of_session("absolute_uncorrected", Text("Every correction is made", "各项改正齐全"), "6.5.1"),
    _of_session("absolute_error", Text("The error of the grand mean", "总均值中误差"), "6.4.1 g"),
    clause(
        "absolute_error.value",
        Text("The error of the value, with the meter's own", "计入仪器系统误差后的测定中误差"),
        in_20256_for_all("4.3.1"),
        needs=Text("the absolute meter's own error", "绝对重力仪的系统误差"),
    ),
    _on_paper(
        "The meter is watched and logged, and its laser and clock are calibrated again afterwards",
        "观测中查看仪器并填写记录表，任务完成后重新标定激光器和时间频率标准",
        "6.4.2, 6.4.4",
    ),
    _on_paper("The results are collated, summed up and handed in", "成果整理、技术总结和资料上交", "6.7, 6.8"),
    ours("absolute_uncorrected.pressure", "The pressure is within 25 hPa of the normal one for the height"),
    ours("absolute_outlier", "No set lies further from the others than their scatter explains"),
    ours("absolute_tide", "The tide correction makes the sets agree", _WRONG_VALUE),
    ours("absolute_impossible", "No correction is larger than nature allows", _WRONG_VALUE),
    ours("absolute_corrections", "g's corrections agree with ours; which were kept, added or replaced", _WRONG_VALUE),
    ours("absolute_project.session", "g's project file belongs to the sets", _WRONG_VALUE),
    note("absolute_project", "What was taken from g's project file, overruled, or lacking without one"),
    note("absolute_pairs", "How red and blue sets were paired, and those without a partner"),
    note("absolute_unchecked", "What a session cannot show: its time zone, or a correction of g's"),
    note("absolute_clock", "What became of g's Time Offset; a zone given for its times is not applied"),
    note("absolute_option", "An option that the drops or sets have no use for"),
    note("absolute_value", "An absolute meter's value, reduced to the mark"),
)
_GRADIENT = (
    _of_gradient(
        "gradient_heights", Text("The levels are the pier and 1.3 m above it", "在墩面与 1.3 m 高处之间测定"), "6.6.1 a"
    ),
    _of_gradient("gradient_count.meters", Text("Enough meters", "测定梯度的仪器台数"), "6.6.1 b"),
    _of_gradient("gradient_count", Text("Enough differences from each", "每台仪器的合格段差数"), "6.6.1 c"),
    _of_gradient("gradient_error", Text("The error of the mean difference", "梯度段差平均值中误差"), "6.6.1 c"),
    _on_paper(
        "The meters have the nominal precision, and the plate's height is read to the millimetre",
        "仪器的标称精度合格，平板高度量至毫米",
        "6.6.1 b, 6.6.2 a",
    ),
    ours("gradient_heights.steady", "A level keeps its height within 0.05 m"),
    ours("gradient_heights.likely", "The gradient is 0.17 to 0.5 mGal/m", "that a height or a scale factor is wrong"),
)

TOPICS = (
    Topic(Text("Absolute gravity", "绝对重力测量"), _ABSOLUTE, jobs=("absolute",)),
    Topic(Text("The vertical gradient", "重力垂直梯度"), _GRADIENT, jobs=("gradient", "absolute")),
)
