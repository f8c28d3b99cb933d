"""The rules of relative observation: readings, their corrections, and lines."""

from __future__ import annotations

from gravgis.core.text import Text
from gravgis.standards.register.rule import Topic, clause, in_2000, in_2018, in_20256, note, on_paper, ours

_EACH_READING = Text("field data with each reading and its time", "含各次读数及其时间的观测数据")
_FIELD_DATA = Text("field data", "外业观测数据")
_SECOND, _DENSE = ("second",), ("dense",)

_READINGS = (
    clause(
        "reading_count",
        Text("A set-up has three readings", "每个测站有三次读数"),
        *(in_2018("7.2.3 i"), in_2000("5.4.4"), in_20256("7.5.3 a")),
        needs=_EACH_READING,
    ),
    clause(
        "reading_spread",
        Text("The readings that are used agree within 0.005", "所用读数的互差不大于 0.005"),
        *(in_2018("7.2.3 i"), in_2000("5.4.4"), in_20256("7.5.3 a")),
        needs=_EACH_READING,
    ),
    clause(
        "reading_duration",
        Text("A set of readings takes at most 8 min", "一组读数的时间不超过 8 min"),
        *(in_2018("7.2.3 i"), in_20256("7.5.3 a")),
        needs=_EACH_READING,
    ),
    clause(
        "reading_haste",
        Text("A set of readings takes at least 3 min", "一组读数的时间不少于 3 min"),
        in_20256("7.5.3 a"),
        needs=_EACH_READING,
    ),
    clause(
        "reading_resolution",
        Text("Readings are taken to 0.001", "读数估读到 0.001"),
        in_2018("7.2.3 i"),
        needs=Text("20 different readings of each meter", "每台仪器 20 个不同的读数"),
    ),
    note(
        "readings_unchecked",
        "A book of means, whose readings cannot be checked",
        concerns=("reading_spread", "reading_count", "reading_duration", "reading_haste", "reading_resolution"),
    ),
    ours(
        "reading_step",
        "No jump over 0.1 mGal under one station id, as when the id was not changed",
        "that readings on one station disagree",
        concerns=("reading_spread",),
    ),
    note(
        "reading_left_out", "Readings that were left out of a mean, and why; a warning if that moves it by over 0.005"
    ),
    ours("reading_unsettled", "The readings had stopped rising or falling"),
    ours("reading_quality", "The meter's own SD, tilt and rejections"),
    on_paper(
        Text(
            "The meter is powered, warmed up, carried, levelled and left to settle as prescribed, and not adjusted "
            "within a line",
            "按规定通电恒温、搬运、整平和停放仪器，测线中不作调整",
        ),
        *(in_2018("7.2.1-7.2.3"), in_2000("5.1-5.3"), in_20256("7.5.2, 7.5.3 b")),
    ),
    on_paper(
        Text(
            "Meters stand at fixed places near the mark; any offset and any shaking are noted",
            "仪器位置固定并靠近标志中心，偏离及震动情况均有注记",
        ),
        *(in_2018("7.2.3 f, g"), in_2000("5.4.1-5.4.3"), in_20256("7.5.3 d, e")),
    ),
    on_paper(
        Text("After a slip or a shock, the station before is observed again", "读错、记错或受震后返回前一站重测"),
        *(in_2018("7.2.3 e"), in_2000("5.3.8")),
    ),
    on_paper(Text("Readings are estimated to a tenth of a division", "读数估读到 0.1 格"), in_2000("5.4.4")),
    on_paper(Text("Times are written in Beijing time, to the minute", "按北京时间记录至整分"), in_20256("7.5.3 c")),
    on_paper(
        Text(
            "Books are kept on the spot, whole and unaltered, and electronic ones cannot be forged",
            "手簿现场记录，完整且无涂改；电子记簿具有防伪能力",
        ),
        *(in_2018("7.3"), in_2000("8.1"), in_20256("7.6")),
    ),
)
_CORRECTIONS = (
    clause(
        "tide_missing",
        Text("Every reading is corrected for the tide", "各读数均作固体潮改正"),
        *(in_2018("9.1.1"), in_2000("7.1.1"), in_20256("7.7.2")),
        needs=Text("readings whose tide is not corrected already", "尚未作固体潮改正的读数"),
    ),
    clause(
        "instrument_height_missing",
        Text("Every reading is reduced to the mark", "各读数均作仪器高改正"),
        *(in_2018("9.1.2"), in_2000("7.1.2"), in_20256("7.7.2")),
        needs=Text("instrument heights", "仪器高"),
        can_break=False,
    ),
    clause(
        "pressure_missing",
        Text("Every reading is corrected for the air pressure", "各读数均作气压改正"),
        in_20256("7.7.2"),
        needs=Text("the air pressure at each set-up", "各测站的气压"),
        can_break=False,
    ),
    clause(
        "meter_uncalibrated",
        Text("Each meter's scale factor is applied", "各仪器均采用其比例因子"),
        *(in_2018("9.1.3"), in_2000("7.1.3"), in_20256("7.7.5")),
        needs=Text("field data and a meters table", "外业观测数据和仪器表"),
        can_break=False,
    ),
    note("counter_table_missing", "An LCR meter without a counter table", concerns=("meter_uncalibrated",)),
)
_LINES = (
    clause(
        "line_open",
        Text("Every line closes or connects", "测线闭合或附合"),
        *(in_2018("7.1.1 b", orders=_DENSE), in_2018("7.1.2 b", orders=_SECOND), in_2000("3.5.2"), in_20256("7.5.1 g")),
        needs=_FIELD_DATA,
    ),
    clause(
        "closing_time",
        Text("It does so within the closing time", "测线在规定时间内闭合"),
        *(in_2018("7.1.1 b", orders=_DENSE), in_2018("7.1.2 b", orders=_SECOND), in_2000("3.5.2"), in_20256("7.5.1 g")),
        needs=Text("a line that closes", "闭合或附合的测线"),
    ),
    clause(
        "line_symmetry",
        Text("A line goes out and back the same way", "采用往返对称观测"),
        in_20256("7.5.1 f"),
        needs=Text("a line that closes", "闭合或附合的测线"),
    ),
    clause(
        "line_start",
        Text("A dense line touches a control station, on one reading of the clause", "加密测线由控制点起算"),
        in_2018("7.1.1 a", "should", _DENSE),
        needs=Text("field data and control stations", "外业观测数据和控制点"),
        concerns=("control_order",),
    ),
    clause(
        "rest_unobserved",
        Text("A meter that rests is read before and after", "仪器静置前后均有读数"),
        *(in_2018("7.2.3 d"), in_2000("5.3.7"), in_20256("7.5.1 f")),
        needs=_FIELD_DATA,
    ),
    clause(
        "new_points",
        Text("At most four new second-order points on a line", "每条测线的待测二等点不多于 4 个"),
        *(in_2018("7.1.2 c", orders=_SECOND), in_2000("3.5.3", orders=_SECOND)),
        needs=_FIELD_DATA,
    ),
    ours("line_drift", "A line's misclosure is no more than drift explains"),
    note("setup_unused", "Set-ups that are on no line"),
    note("excluded", "Each thing that is switched off, with its reason"),
    note("exclusion_unmatched", "An exclusion that does not find what it names"),
    note("exclusion_unconfirmed", "A station whose one set-up disagrees with another that is switched off"),
    note("station_lost", "Stations that the exclusions leave unobserved"),
    on_paper(
        Text(
            "Second-order work follows CH/T 2003, as a rule by the three-leg method",
            "二等联测按 CH/T 2003 执行，一般采用三程循环法",
        ),
        in_2000("3.5.1, 3.5.3", orders=_SECOND),
    ),
)

TOPICS = (
    Topic(Text("Readings", "测站观测"), _READINGS, passed_by="network"),
    Topic(Text("Corrections", "各项改正"), _CORRECTIONS, passed_by="network"),
    Topic(Text("Lines", "测线"), _LINES, passed_by="network"),
)
