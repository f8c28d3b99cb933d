"""The rules for relative meters: their checks, tests and scale factors, and the baselines that calibrate them."""

from __future__ import annotations

from gravgis.core.text import Text
from gravgis.standards.register.rule import (
    LOCAL,
    NATIONAL,
    Rule,
    Source,
    Topic,
    clause,
    in_2000,
    in_2018,
    in_20256,
    note,
    on_paper,
    ours,
)

_SECOND, _DENSE = ("second",), ("dense",)


def in_20256_for_all(number: str) -> Source:
    """For work that only GB/T 20256 describes, whichever survey it then serves."""
    return in_20256(number, orders=NATIONAL + LOCAL)


def _lcr(check: str, title: Text, appendix: str, item: str) -> Rule:
    """GB/T 17944-2018 takes these checks over from GB/T 20256."""
    needs = Text("the book of each LCR meter's checks", "各台 LCR 型仪器的检验记录")
    sources = in_20256(f"Appendix {appendix}"), in_2018(f"6.2.2.1 {item}")
    return clause(f"lcr_check.{check}", title, *sources, needs=needs, is_occasional=True)


_CHECKS = (
    on_paper(
        Text("The meters are of a permitted kind and nominal precision", "仪器的类型和标称精度符合要求"),
        in_2018("6.1"),
        in_20256("7.1"),
    ),
    clause(
        "check_overdue",
        Text("Each meter is checked before the work, and monthly", "作业前及作业中每月检验与调整仪器"),
        in_2018("6.2.1"),
        in_2000("4.2.1"),
        in_20256("7.2.1"),
        needs=Text("the dates of each meter's checks", "各台仪器的检验日期"),
    ),
    on_paper(
        Text("Each check has all the items for that kind of meter", "检验与调整的项目齐全，与仪器类型相符"),
        in_2018("6.2.2, 6.2.4"),
        in_2000("4.2.2, 4.2.3, Appendix A"),
        in_20256("7.2.2"),
    ),
    on_paper(
        Text(
            "The levels, and an LCR's sensitivity, are checked before each line",
            "每条测线开始前检验水准器及 LCR 型仪器的灵敏度",
        ),
        in_2018("6.2.1, 6.2.3"),
    ),
    _lcr("optical_sensitivity", Text("An LCR's optical sensitivity", "LCR 型仪器的光学位移灵敏度"), "F", "a"),
    _lcr("long_level", Text("An LCR's reading line and long level", "LCR 型仪器的正确读数线"), "G", "b"),
    _lcr("cross_level", Text("An LCR's cross level", "LCR 型仪器的横水准器"), "H", "c"),
    _lcr("electronic_zero", Text("An LCR's electronic zero", "LCR 型仪器的电子读数零位"), "I", "d"),
    _lcr("electronic_sensitivity", Text("An LCR's electronic sensitivity", "LCR 型仪器的电子灵敏度"), "J", "e"),
    on_paper(
        Text(
            "An LCR is linear within the observing error, for which no figure is set",
            "LCR 型仪器的线性度不符值在观测误差以内（规范未规定数值）",
        ),
        in_2018("6.2.2.1 f, g"),
        in_20256("Appendices K, L"),
    ),
    ours("lcr_check.optical_linearity", "An LCR's optical sensitivity is alike on both sides of the reading line"),
    ours("lcr_check.electronic_linearity", "So is its electronic sensitivity"),
    on_paper(
        Text("The meters are stored, carried and repaired with care", "仪器的保管、运输和维修符合要求"), in_2000("4.5")
    ),
)

_STATIC = Text("a static test of each meter", "各台仪器的静态试验")
_DYNAMIC = Text("a dynamic test of each meter", "各台仪器的动态试验")
_TEST_DATES = Text("the dates and outcomes of each meter's tests", "各台仪器性能试验的日期和结论")
_SITE = in_2018("6.3.3 a"), in_2000("4.4.3.1"), in_20256("7.3.2 a")
_TESTS = (
    clause(
        "meter_unfit",
        Text("A meter passes its tests before it is used", "仪器经性能试验合格后方可使用"),
        in_2018("6.3.1"),
        in_2000("4.4.1"),
        in_20256("7.3.4"),
        needs=_TEST_DATES,
    ),
    clause(
        "meter_unfit.yearly",
        Text("The tests are repeated before each year's work", "每年作业前进行性能试验"),
        in_2000("4.4.1"),
        needs=_TEST_DATES,
    ),
    on_paper(Text("The tests follow the meter's adjustment", "性能试验在检验与调整之后进行"), in_2000("4.4.1")),
    on_paper(
        Text(
            "The static test is made in a quiet room of even temperature, on a settled and unclamped meter",
            "静态试验在稳固、无干扰、温度变化小的室内进行，仪器稳定且处于读数状态",
        ),
        in_2018("6.3.2 a, b"),
        in_2000("4.4.2.1, 4.4.2.2"),
        in_20256("7.3.1 a, b"),
    ),
    clause(
        "static_duration",
        Text("The static test lasts long enough", "静态试验的连续观测时间"),
        in_2018("6.3.2 b"),
        in_2000("4.4.2.2"),
        in_20256("7.3.1 b"),
        needs=_STATIC,
    ),
    clause(
        "static_duration.scintrex",
        Text("That of a CG-5 or CG-6 lasts a day", "CG-5、CG-6 型仪器静态测试一昼夜"),
        in_2018("6.2.2.3 a"),
        needs=_STATIC,
        is_occasional=True,
    ),
    clause(
        "static_interval",
        Text("It has a reading every half hour", "静态试验每半小时读数一次"),
        in_2018("6.3.2 b"),
        in_2000("4.4.2.2"),
        in_20256("7.3.1 b"),
        needs=_STATIC,
    ),
    ours("static_linearity", "The drift at rest stays within 0.02 mGal of a straight line"),
    note("round_open", "Lines of a test that do not close, and are left out"),
    clause(
        "dynamic_layout.span",
        Text("The dynamic test spans enough gravity", "动态试验场地的段差"),
        *_SITE,
        needs=_DYNAMIC,
    ),
    clause("dynamic_layout.rounds", Text("It has enough rounds", "动态试验的往返次数"), *_SITE, needs=_DYNAMIC),
    clause(
        "dynamic_layout.symmetry",
        Text("Each round comes back the way that it went", "动态试验按往返对称观测"),
        *_SITE,
        needs=_DYNAMIC,
    ),
    clause(
        "dynamic_layout.stations",
        Text("Its site has enough stations", "动态试验场地的点数"),
        in_20256("7.3.2 a"),
        needs=_DYNAMIC,
    ),
    clause(
        "dynamic_layout.duration",
        Text("Each round lasts long enough", "动态试验每测回的时间"),
        in_20256("7.3.2 a"),
        needs=_DYNAMIC,
    ),
    clause(
        "dynamic_error",
        Text("Each meter's connection error in the dynamic test", "动态试验中各台仪器的联测中误差"),
        in_2018("6.3.3 c", orders=_DENSE),
        in_2018("6.3.3 d", orders=_SECOND),
        needs=_DYNAMIC,
    ),
    ours(
        "dynamic_error.nominal",
        "In the basic and first orders, a meter's dynamic precision agrees with the nominal 0.02 mGal",
        "that the meter lacks the precision which GB/T 20256-2006 7.1 asks for",
    ),
    clause(
        "consistency",
        Text("The meters agree with each other", "仪器间的一致性中误差"),
        in_2018("6.3.4 b 1", orders=_DENSE),
        in_2018("6.3.4 b 2", orders=_SECOND),
        in_2000("4.4.3.3"),
        in_20256("7.3.3"),
        needs=Text("a dynamic test of all meters on one site", "全部仪器在同一场地的动态试验"),
    ),
)

_CALIBRATION = Text("the observations of each meter's calibration", "各台仪器比例因子标定的观测数据")
_RECHECK = Text("the observations of the re-check", "比例因子检测的观测数据")
_ORDERS = Text("a calibration, with the orders of its known stations", "比例因子标定数据及其已知点的等级")
_TABLE_4 = in_2000("table 4")
_APPLIED = in_2018("9.1.3, eq. 7"), in_2000("7.1.3"), in_20256("7.7.5, C.14")


def _of_recheck(key: str, title: Text, *others: Source) -> Rule:
    return clause(key, title, in_2018("6.4.7"), *others, needs=_RECHECK, is_occasional=True)


_SCALES = (
    clause(
        "meter_out_of_date",
        Text("Each meter has a valid calibration when it is used", "作业时比例因子已标定且有效"),
        in_2018("6.4.1"),
        in_2000("4.3.1"),
        in_20256("7.4 a"),
        needs=Text("the date of each meter's calibration", "各台仪器的标定日期"),
    ),
    clause(
        "meter_out_of_date.changed",
        Text("Work after a new calibration uses the new factor", "重新标定后的观测采用新的比例因子"),
        *_APPLIED,
        needs=Text("the date of each meter's calibration", "各台仪器的标定日期"),
        is_occasional=True,
    ),
    clause(
        "calibration_unused",
        Text("The network uses the factors that the survey found", "重力网采用本次标定的比例因子"),
        *_APPLIED,
        needs=_CALIBRATION,
        is_occasional=True,
    ),
    note("calibration_due", "A scale factor with under 90 days left"),
    clause(
        "scale_extrapolated",
        Text("The calibration covers the readings of the survey", "标定范围覆盖测区的读数范围"),
        in_2018("6.4.2", "should"),
        in_20256("7.4 b"),
        needs=Text("the range of readings of each meter's calibration", "各台仪器标定时的读数范围"),
    ),
    clause(
        "scale_control",
        Text("The calibration's known stations are of a high enough order", "标定所用已知点的等级"),
        in_2018("6.4.2"),
        in_2000("4.3.2", "should"),
        in_20256("7.4 a"),
        needs=_ORDERS,
    ),
    clause(
        "scale_control.lcr_g",
        Text("An LCR-G is calibrated between datum or basic stations", "LCR-G 型仪器在基准点或基本点间标定"),
        in_2000("4.3.2"),
        needs=_ORDERS,
        is_occasional=True,
    ),
    clause(
        "scale_control.recheck",
        Text("A re-check's stations are fit for a national short baseline", "检测所用已知点的等级与国家短基线相称"),
        in_2018("6.4.6", "should"),
        in_2000("4.3.3"),
        needs=_ORDERS,
        is_occasional=True,
    ),
    on_paper(Text("The calibration's stations lie on a long baseline", "标定点位于长基线上"), in_20256("7.4 a")),
    on_paper(Text("An LCR-G travels to its calibration by air", "LCR-G 型仪器标定时用飞机运输"), in_2000("4.3.2")),
    on_paper(
        Text("Any re-check is made on a national short baseline", "比例因子检测在国家短基线场进行"),
        in_2018("6.4.6", "should"),
        in_2000("4.3.3"),
    ),
    clause(
        "scale_differences",
        Text("The calibration has enough differences", "标定的段差个数"),
        in_2018("6.4.3"),
        _TABLE_4,
        in_20256("7.4 c"),
        needs=_CALIBRATION,
    ),
    clause(
        "scale_symmetry",
        Text("Its lines come back the way that they went", "标定按往返对称观测"),
        in_2018("6.4.3"),
        in_20256("7.5.1 f"),
        needs=_CALIBRATION,
    ),
    clause("scale_error", Text("Its connection error", "标定的联测中误差"), in_2018("6.4.3"), needs=_CALIBRATION),
    clause(
        "scale_error.spread",
        Text("Its differences agree", "标定段差的互差"),
        _TABLE_4,
        in_20256("7.4 c"),
        needs=_CALIBRATION,
    ),
    clause("scale_error.relative", Text("Its relative error", "标定的相对中误差"), _TABLE_4, needs=_CALIBRATION),
    clause(
        "scale_error.closing",
        Text("Its lines close in time", "标定测线的闭合时间"),
        in_2018("6.4.4"),
        in_20256("7.5.1 g"),
        needs=_CALIBRATION,
    ),
    clause(
        "scale_rejections",
        Text("Few of its differences are rejected", "标定中舍去的段差数"),
        in_2018("6.4.9 b"),
        _TABLE_4,
        needs=_CALIBRATION,
        is_occasional=True,
    ),
    _of_recheck("scale_differences.recheck", Text("A re-check has enough differences", "检测的段差个数"), _TABLE_4),
    _of_recheck("scale_symmetry.recheck", Text("A re-check is observed out and back", "检测按往返对称观测")),
    _of_recheck("scale_error.recheck", Text("A re-check's connection error", "检测的联测中误差")),
    _of_recheck("scale_error.closing_recheck", Text("A re-check's lines close in a day", "检测测线的闭合时间")),
    clause(
        "scale_recheck",
        Text("A re-check agrees with the scale factor", "检测结果与原比例因子相符"),
        in_2018("6.4.5"),
        in_2000("4.3.3"),
        needs=_RECHECK,
        shows="that the scale factor no longer holds",
        is_occasional=True,
    ),
    ours("scale_doubtful", "A new scale is within 1 % of the one given", "that the new scale cannot be used as it is"),
    ours("scale_doubtful.fit", "A new scale fits every known station on the way"),
    ours("meter_unstable", "A meter's scale and drift stay within the limits that its earlier values set"),
)


def _of_baseline(key: str, title: Text, number: str, is_short_only: bool = False) -> Rule:
    needs = Text("the baseline's observations and control", "基线的联测数据和控制点")
    return clause(key, title, in_20256_for_all(number), needs=needs, is_occasional=is_short_only)


_BASELINES = (
    _of_baseline("baseline_span", Text("A baseline spans enough gravity", "基线两端点的重力差"), "4.4.4"),
    _of_baseline("baseline_error", Text("Its relative error", "基线段差的相对误差"), "4.4.4"),
    _of_baseline("baseline_control", Text("Its tie to national control", "基线与国家重力控制点的联系"), "4.4.4"),
    _of_baseline("baseline_lines.symmetry", Text("It is observed out and back", "基线按往返对称观测"), "7.5.1 f"),
    _of_baseline("baseline_lines.closing", Text("Its lines close in time", "基线测线的闭合时间"), "7.5.1 g"),
    _of_baseline("baseline_stations", Text("A short baseline has enough stations", "短基线的点数"), "5.3 a", True),
    _of_baseline(
        "baseline_error.segment", Text("The error of each of its segments", "短基线段差中误差"), "4.3.4", True
    ),
    _of_baseline("baseline_meters", Text("Its meters and results", "短基线的仪器数和成果数"), "7.5.1 b", True),
    on_paper(
        Text(
            "A long baseline runs north and south; a short one keeps off cliffs, and has a basic station's marks",
            "长基线大致沿南北方向；短基线避开陡崖，按基本点埋石",
        ),
        in_20256_for_all("4.4.4, 5.3 b, c"),
    ),
)

TOPICS = (
    Topic(Text("Meters and their checks", "仪器的选用与检验"), _CHECKS),
    Topic(Text("Tests of the meters", "仪器性能试验"), _TESTS),
    Topic(Text("Scale factors", "比例因子"), _SCALES),
    Topic(Text("Calibration baselines", "标定基线"), _BASELINES, jobs=("meter_baseline",)),
)
