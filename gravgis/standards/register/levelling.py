"""Third and fourth order levelling (GB 12898-91), and trigonometric heights (GB/T 17942-2000)."""

from __future__ import annotations

from gravgis.core.text import Text
from gravgis.standards.levelling import TRIANGULATION_STANDARD
from gravgis.standards.register.rule import FOURTH, THIRD, Rule, Source, Topic, clause, in_12898, note, on_paper, ours

_JOBS = ("level", "levelcheck")

_SECTIONS = Text("levelled sections", "水准测段高差")
_BOTH_RUNS = Text("both runs of each section", "各测段的往返测或左右路线高差")
_LOOPS = Text("loops, or routes between known benchmarks", "环线或附合路线")
_BOOKS = Text("levelling books or a digital level's files", "水准观测手簿或数字水准仪文件")
_CROSSINGS = Text("the rounds of river crossings", "跨河水准的各测回")
_SIGHTS = Text("the sights of height traverses", "高程导线的观测值")
_ROUNDS = Text("each round of each sight", "每条视线的各测回观测值")
_CHECKS = Text("a book of the instrument's checks", "仪器检验记录")


def _third(number: str) -> Source:
    return in_12898(number, orders=(THIRD,))


def _fourth(number: str) -> Source:
    return in_12898(number, orders=(FOURTH,))


def _in_17942(number: str) -> Source:
    """Trigonometric heights have no order (7.1.1), so they may go with either."""
    return Source(TRIANGULATION_STANDARD, number, "shall", (THIRD, FOURTH))


def _if_any(key: str, en: str, zh: str, *sources: Source, needs: Text) -> Rule:
    """Of something that not every survey has."""
    return clause(key, Text(en, zh), *sources, needs=needs, is_occasional=True)


def _always(key: str, en: str, zh: str, *sources: Source, needs: Text) -> Rule:
    return clause(key, Text(en, zh), *sources, needs=needs)


def _papers(number: str, en: str, zh: str) -> Rule:
    return on_paper(Text(en, zh), in_12898(number))


_LAYOUT = (
    _if_any(
        "level_length",
        "Routes, loops and lines between junctions are no longer than their order allows",
        "附合路线、环线及结点间路线的长度不超过规定",
        _third("3.1.2"),
        _fourth("3.1.3"),
        needs=_LOOPS,
    ),
    _if_any(
        "level_spur",
        "A spur of over 20 km is of the third order",
        "20 km 以上的支线按三等精度施测",
        in_12898("3.1.4", "should", (FOURTH,)),
        needs=_SECTIONS,
    ),
    _always("level_spacing", "Benchmarks are close enough", "水准点的间距不超过规定", in_12898("3.2"), needs=_SECTIONS),
    _always(
        "level_ends",
        "A line starts and ends on known marks or on lines of its order or higher, unless it is a spur",
        "除支线外，路线起闭于已知点或同等及以上等级的路线",
        in_12898("3.4.1"),
        needs=_SECTIONS,
    ),
    note("benchmark_unused", "Known benchmarks that no section reaches"),
    _papers(
        "3.1.4, 3.4.2-3.4.4",
        "Old benchmarks and other fixed points near a line are tied to it",
        "路线附近的已测水准点和其他固定点已连测",
    ),
    _papers(
        "3.4.1, 3.5",
        "The known heights are of the same order or higher, and are normal heights on the 1985 datum",
        "起算点不低于本等级，其高程为 1985 国家高程基准的正常高",
    ),
    _papers(
        "3.3, 3.7",
        "The net was designed, and its lines and marks are named by rule",
        "有技术设计，路线和点按规定命名编号",
    ),
    _papers("4.1", "Lines follow good roads, and marks stand on firm and safe ground", "路线便于施测，点位坚实安全"),
    _papers(
        "3.2, 4.2-4.4, A4-A7",
        "Marks are monuments of the right type, make and protection, on land that was granted",
        "标石的类型、造埋和外部整饰符合规定，用地手续齐全",
    ),
    _papers(
        "4.3.4, 4.5, 4.6, 6.7.1, A1-A3, A8",
        "Marks are described and handed into custody, and lines and junctions are drawn",
        "点之记、委托保管书、路线图和结点接测图齐全",
    ),
)


def _table_5(item: str, en: str, zh: str, method: str, is_for_all: bool = False, is_curable: bool = False) -> Rule:
    """Table 4 asks some checks of all work. Where computing cures an excess, table 5 lets the staff be used."""
    source = in_12898(f"table 5, {method}", "should" if is_curable else "shall")
    return clause(f"level_instrument.{item}", Text(en, zh), source, needs=_CHECKS, is_occasional=not is_for_all)


_INSTRUMENTS = (
    _table_5(
        "bend", "A staff is straight, or its length is corrected", "标尺弯曲差合限，否则施加改正", "B3", True, True
    ),
    _table_5("zeros", "The zeros of a pair of staffs agree", "一对标尺零点不等差合限", "B4", True),
    _table_5(
        "constant",
        "A staff has its nominal constant, or the measured one is used",
        "基辅分划常数偏差合限，否则采用实测值",
        "B4",
        True,
        True,
    ),
    _table_5("metre", "The staffs' metre is true", "一对标尺名义米长偏差合限", "B5", True),
    _table_5("decimetres", "A staff's decimetres are true", "标尺分米分划误差合限", "B6", True),
    _table_5("i_angle", "The level's i angle is within its limit", "水准仪 i 角合限", "B13", True),
    _table_5("focus", "Focusing does not move the line of sight", "调焦透镜运行误差合限", "B11"),
    _table_5("setup", "The error of one set-up is within its limit", "测站高差观测中误差合限", "B14"),
    _table_5("axis", "The error of the vertical axis is within its limit", "竖轴误差合限", "B14"),
    _table_5("micrometer", "The run of a theodolite's micrometer is within its limit", "垂直度盘测微器行差合限", "B15"),
    _table_5("angle", "The error of a round's vertical angle is within its limit", "一测回垂直角观测中误差合限", "B16"),
    _if_any(
        "level_instrument.stadia",
        "The stadia constant is found precisely enough",
        "视距乘常数的测定中误差合限",
        in_12898("B10.3"),
        needs=_CHECKS,
    ),
    note("level_checks_lacking", "Checks that table 4 asks for before work, and that the book lacks"),
    _papers(
        "5.1, 5.2.1",
        "Instruments are of table 3's types or better, and distance meters and check scales are certified",
        "仪器不低于表 3 的型号，测距仪和检查尺经过检定",
    ),
    _papers(
        "5.2.2, B1, B2, B7-B9, B12",
        "Staffs and levels were inspected, and their bubbles, cross hairs and cross error adjusted",
        "标尺和水准仪已检视，水准器、十字丝和交叉误差已检校",
    ),
    _papers(
        "5.2.2, 5.2.3, table 5",
        "New and repaired instruments, and those for a crossing, had their further checks, the magnetic one included",
        "新仪器、修理后及跨河前的仪器已作相应检验，磁致误差合限",
    ),
    _papers(
        "5.2.4-5.2.6, D2.1.1",
        "The i angle and the staffs were checked again during and after the work, and changes were allowed for",
        "作业期间及结束后按期检验 i 角和标尺，其变化已作处理",
    ),
    _papers(
        "B3-B6, B10, B11, B13-B16",
        "Each check had the layout, the rounds and the agreement of readings that its method sets",
        "各项检验的场地、测回数和读数互差符合规定",
    ),
)

_OBSERVING = (
    _if_any(
        "section_single",
        "Third order sections and fourth order spurs are levelled twice",
        "三等测段和四等支线作往返测或单程双转点观测",
        _third("6.1.1"),
        _fourth("6.1.2"),
        needs=_BOTH_RUNS,
    ),
    _if_any(
        "section_single.sides",
        "Left and right lines stand for forward and back only with a micrometer",
        "三等单程双转点观测使用光学测微器",
        _third("6.1.1"),
        needs=_BOTH_RUNS,
    ),
    _always(
        "level_setup.sights",
        "Sights are short enough, and equal back and fore",
        "视线长度、前后视距差及其累积差合限",
        in_12898("table 6"),
        needs=_BOOKS,
    ),
    _always(
        "level_setup.height",
        "A sight is high enough for the lowest wire to be read",
        "视线高度满足三丝能读数",
        in_12898("table 6"),
        needs=_BOOKS,
    ),
    _always(
        "level_setup.faces",
        "A staff's two faces agree, and so do their height differences",
        "基辅分划读数差及所测高差之差合限",
        in_12898("table 8"),
        needs=_BOOKS,
    ),
    _if_any(
        "level_setup.turning",
        "Left and right lines agree at each turning point",
        "左右路线转点差合限",
        in_12898("table 8"),
        needs=_BOOKS,
    ),
    _always(
        "level_odd_setups",
        "Each run has an even number of set-ups",
        "每一测段往测与返测的测站数均为偶数",
        in_12898("6.6.6"),
        needs=Text("each run's number of set-ups", "各单程的测站数"),
    ),
    ours("level_record", "A digital level's readings are whole, and give its own heights", "that a run is not as read"),
    note("level_setup_unchecked", "Runs without a book, and set-ups that lack a second reading or a distance"),
    note("level_point_names", "A digital level's points that could be marks or turning points"),
    on_paper(Text("Left and right lines were read on invar staffs", "单程双转点观测使用因瓦标尺"), _third("6.1.1")),
    _papers(
        "6.2, 6.3, 6.5.1",
        "Staffs stood on plates, and were read in a steady image, below their tops, in order and to the set digit",
        "使用尺台，成像稳定，视线不超出尺顶，观测顺序和读数取位符合规定",
    ),
    _papers(
        "6.4, 6.5.2",
        "Resting points were checked after each break, and spoilt set-ups were repeated from a sound point",
        "间歇后已检测间歇点，超限测站自可靠点起重测",
    ),
    _papers(
        "6.6",
        "The level was shaded, set up and focused as prescribed, and the staffs changed places for the back run",
        "仪器的遮阳、整置和调焦符合规定，返测时互换标尺",
    ),
)

_CLOSING = (
    _if_any(
        "section_discrepancy",
        "A section's two runs agree",
        "测段往返测或左右路线高差不符值合限",
        in_12898("table 9"),
        needs=_BOTH_RUNS,
    ),
    _if_any(
        "section_discrepancy.line",
        "A line's two runs agree",
        "路线往返测或左右路线高差不符值合限",
        in_12898("table 9"),
        needs=_BOTH_RUNS,
    ),
    _always(
        "section_moved",
        "An old section is checked at each known mark, and agrees with its earlier value",
        "在每个已知点检测一已测测段，高差之差合限",
        in_12898("6.7.2"),
        needs=Text("old sections with their earlier differences", "检测测段及其原测高差"),
    ),
    _always(
        "level_misclosure", "Loops and routes close", "环线及附合路线闭合差合限", in_12898("table 9"), needs=_LOOPS
    ),
    _if_any(
        "level_mean_error.accidental",
        "The accidental error of a kilometre, MΔ, is within table 1",
        "每公里偶然中误差 MΔ 不超过表 1 的规定",
        in_12898("3.6, 9.5.2"),
        needs=_BOTH_RUNS,
    ),
    _if_any(
        "level_mean_error.total",
        "With over 20 loops, the total error of a kilometre, MW, is within table 1",
        "水准环超过 20 个时，每公里全中误差 MW 不超过表 1 的规定",
        in_12898("3.6, 9.5.3"),
        needs=_LOOPS,
    ),
    _if_any(
        "section_reobserved",
        "A run is rejected only where a limit was broken and it was observed again",
        "观测成果仅在超限并重测后按规定取舍",
        in_12898("6.9"),
        needs=_BOTH_RUNS,
    ),
    ours("level_mean_error.few_loops", "With 20 loops or fewer, MW is not significantly over table 1"),
    ours("suspect_section", "No section or known height stands out as a blunder", "the cause of a broken limit"),
    ours("section_mean", "A mean that is given agrees with its section's runs"),
    note("section_reobserved.left_out", "Runs that a repeat has replaced"),
    note("excluded.section", "Each section that is switched off, with its reason", concerns=("section_reobserved",)),
    note("section_unchecked", "Sections given as means, whose discrepancy and MΔ are not checked"),
    note("section_split", "Opposite runs under two section names", concerns=("section_discrepancy",)),
    note(
        "level_position_missing",
        "Marks without a position, which the normal-height correction needs",
        concerns=("level_misclosure",),
    ),
    _papers(
        "9.1-9.4",
        "Books are numbered, complete and written in the field, with corrections and repeats marked as prescribed",
        "手簿编号完整、现场记录，更改和重测按规定注明",
    ),
    _papers(
        "9.5.1, 9.5.4",
        "Two people computed the heights, with the staffs' measured metre and the marks' latitudes",
        "高差与概略高程表由两人独立编算，已加尺长改正和正常水准面不平行改正",
    ),
    _papers("9.6-9.8", "The work was accepted, summed up and handed in", "成果已验收，技术总结和上交资料齐全"),
)

_CROSSING = (
    _if_any(
        "river_crossing.ordinary",
        "A crossing of up to 200 m is observed twice, and the two agree",
        "200 m 以内的跨河观测两次，两次高差之差合限",
        in_12898("7.1"),
        needs=_CROSSINGS,
    ),
    _if_any(
        "river_crossing",
        "A longer crossing suits its method, and has enough rounds that agree",
        "跨河视线长度、测回数和测回高差互差符合规定",
        in_12898("table 10"),
        needs=_CROSSINGS,
    ),
    _papers(
        "7.1-7.6, C1",
        "Any crossing, over water or on ice, had the site, targets, procedure and weather that are set",
        "如有跨河或冰上水准，其场地、觇板、观测程序和气象条件符合规定",
    ),
)

_TRAVERSES = (
    _if_any(
        "traverse_order", "No traverse stands for the third order", "高程导线不用于三等", _third("8.1"), needs=_SIGHTS
    ),
    _if_any(
        "traverse_sight",
        "A sight is 1 km long and 15° steep at most",
        "视线不超过 1 km，垂直角不超过 15°",
        _fourth("8.2.1"),
        needs=_SIGHTS,
    ),
    _if_any(
        "traverse_sight.usual",
        "As a rule, a sight is 700 m at most",
        "视线长度一般不大于 700 m",
        in_12898("8.2.1", "should", (FOURTH,)),
        needs=_SIGHTS,
    ),
    _if_any(
        "traverse_sight.unequal",
        "Leap-frog sights are nearly equal",
        "隔点设站的前后视线长度之差合限",
        _fourth("8.2.2"),
        needs=_SIGHTS,
    ),
    _if_any(
        "section_single.traverse",
        "A traverse is observed both ways, or twice from each set-up",
        "高程导线作对向观测或单程双测",
        _fourth("8.2.2"),
        needs=_SIGHTS,
    ),
    _if_any(
        "traverse_sight.rounds",
        "Distances, angles and the heights of instrument and target are measured often enough, and agree",
        "斜距、垂直角、仪器高和觇牌高的测回数及互差符合规定",
        _fourth("8.2.3"),
        needs=_ROUNDS,
    ),
    _if_any(
        "section_discrepancy.traverse",
        "A traverse's two observations agree",
        "高程导线对向或两次观测的高差不符值合限",
        _fourth("table 12"),
        needs=_SIGHTS,
    ),
    _if_any(
        "level_misclosure.traverse",
        "Loops and routes with traverses close",
        "含高程导线的环线及附合路线闭合差合限",
        _fourth("table 12"),
        needs=_LOOPS,
    ),
    note("traverse_unchecked", "Sights whose rounds are not all given"),
    on_paper(
        Text(
            "Any traverse was needed, kept clear of the ground, and has distances that were read and corrected as set",
            "如有高程导线，其适用条件、视线高度、斜距读数及各项改正符合规定",
        ),
        _fourth("8.1-8.3"),
    ),
    _if_any(
        "section_single.trigonometric",
        "A trigonometric height is observed both ways",
        "三角高程作对向观测",
        _in_17942("3.7.1"),
        needs=_SIGHTS,
    ),
    _if_any(
        "traverse_sight.trigonometric",
        "Its vertical angles have four rounds that agree",
        "三角高程的垂直角观测四测回，互差合限",
        _in_17942("7.1.4, 7.1.6"),
        needs=_ROUNDS,
    ),
    _if_any(
        "section_discrepancy.trigonometric",
        "Its two ways agree, or else their mean closes its loops",
        "三角高程对向高差之差合限，或其中数满足闭合差要求",
        _in_17942("8.2.6 a"),
        needs=_SIGHTS,
    ),
    _if_any(
        "level_misclosure.trigonometric",
        "Loops and routes with trigonometric heights close",
        "含三角高程的环线及附合路线闭合差合限",
        _in_17942("8.2.6 b"),
        needs=_LOOPS,
    ),
    on_paper(
        Text(
            "Any trigonometric heights were observed as set, and a triangulation point has the ties of its order",
            "如有三角高程，其仪器、观测时间和量高符合规定，三角点的推算边数和高差个数满足其等级要求",
        ),
        _in_17942("3.7.2, 7.1.2, 7.1.7, 8.2.6 c"),
    ),
)

TOPICS = (
    Topic(Text("Levelling: the net and its marks", "水准网的布设与埋石"), _LAYOUT, _JOBS),
    Topic(Text("Levelling: instruments", "水准仪器"), _INSTRUMENTS, _JOBS),
    Topic(Text("Levelling: observing", "水准观测"), _OBSERVING, _JOBS),
    Topic(Text("Levelling: discrepancies, closures and records", "水准测量的不符值、闭合差与记录"), _CLOSING, _JOBS),
    Topic(Text("Levelling: river crossings", "跨河水准测量"), _CROSSING, _JOBS),
    Topic(Text("Height traverses and trigonometric heights", "高程导线与三角高程"), _TRAVERSES, _JOBS),
)
