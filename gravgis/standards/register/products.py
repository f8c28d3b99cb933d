"""What binds a finished survey's stations and cells, and what gravgis says of anomalies and comparisons."""

from __future__ import annotations

from gravgis.core.text import Text
from gravgis.standards.register.rule import Topic, clause, in_2000, in_2018, in_20256, note, on_paper, ours

_DESIGN = (
    on_paper(
        Text(
            "A technical design to CH/T 1004 precedes the work, and suits its purpose and terrain",
            "布测前按 CH/T 1004 进行技术设计，布设方案与用途和地形类别相适应",
        ),
        in_2018("5.1.1, 5.3.1"),
        in_2000("3.4.1, 3.6"),
    ),
    on_paper(
        Text(
            "The area's records were studied for the design, and the design was handed in",
            "设计前搜集并分析测区资料，设计书已编写上交",
        ),
        in_2018("5.3.2, 5.3.3"),
    ),
    on_paper(
        Text(
            "Stations stand at features of the field and at geodetic marks, closer where the field is rough",
            "点位选在重力场特征点和已有大地点上，变化剧烈地区增大密度",
        ),
        in_2018("5.1.4, 5.1.7", "should"),
        in_2000("3.4.4", "should"),
    ),
    on_paper(
        Text(
            "Sites are firm, quiet, away from magnets and easy to observe", "点位地基稳定，远离震源和强磁场，便于观测"
        ),
        in_2018("5.1.5", "should"),
    ),
    on_paper(
        Text(
            "Stations along first- and second-order levelling lines follow the levelling standard",
            "一、二等水准路线上的加密点按水准测量规范布设",
        ),
        in_2018("5.1.8"),
        in_2000("3.4.6"),
    ),
    on_paper(
        Text(
            "In a 30′ cell in mountains, the stations stand at different heights", "山地 30′ 格网内的点位分布于不同高程"
        ),
        in_2018("5.1.9"),
        in_2000("3.4.7"),
    ),
    on_paper(
        Text(
            "Work for deflections of the vertical or gravimetric levelling has its further stations and accuracy",
            "用于垂线偏差内插、天文重力水准和 GPS 重力水准的测量满足其布点和精度要求",
        ),
        in_2000("3.3.2, 3.4.5, 3.4.8, 3.4.9"),
    ),
    on_paper(
        Text(
            "Stations are named for their places and numbered in one scheme", "点名取自所在地且书写规范，点号统一编制"
        ),
        in_2018("5.2"),
    ),
    clause(
        "station_id_shared",
        Text("No two stations share an id", "点号唯一"),
        in_2018("5.2.3"),
        needs=Text("a table of stations", "测点表"),
        is_occasional=True,
    ),
)

_OF_PLACES = (in_20256("8.1"), in_2018("8.2"), in_2000("3.3.4"))
_PLACES = (
    clause(
        "height_error",
        Text("Standard error of the stations' heights", "重力点的高程中误差"),
        *_OF_PLACES,
        needs=Text("each station's height_sd_m", "各测点的高程中误差"),
    ),
    clause(
        "position_error",
        Text("Standard error of the stations' plane positions", "重力点的平面点位中误差"),
        *_OF_PLACES,
        needs=Text("each station's position_sd_m", "各测点的平面点位中误差"),
    ),
    on_paper(
        Text(
            "Those errors are relative to geodetic control, and to benchmarks of the fourth order or better",
            "上述中误差相对于大地控制点和不低于国家四等的水准点",
        ),
        in_2018("8.2"),
        in_2000("3.3.4"),
    ),
    on_paper(
        Text(
            "Positions and heights were measured by permitted methods, with checked instruments",
            "坐标和高程的测定方法及仪器检验符合规定",
        ),
        in_2018("8.5"),
        in_2000("6.1"),
    ),
    on_paper(
        Text(
            "Map readings, intersections, traverses, chains, GPS and height traverses keep their own limits",
            "图上量测、交会、导线、锁网、GPS 及高程导线测量符合各自的限差",
        ),
        in_2000("6.2-6.7"),
    ),
)

_TABLE_2 = (in_2018("5.1.9"), in_2000("3.4.7"))
_MOUNTAIN_GRID = Text("a grid of 30′ cells, with a DEM", "采用 DEM 的 30′ 格网")
_CELLS = (
    clause(
        "cell_error",
        Text("Standard error of a 5′ cell's mean anomaly", "5′ 格网平均重力异常的中误差"),
        in_2018("4.2.2"),
        in_2000("3.3.3"),
        needs=Text("a grid of 5′ cells, from a DEM and at least 30 stations", "由 DEM 和至少 30 个测点计算的 5′ 格网"),
    ),
    clause(
        "cell_error.30",
        Text("Standard error of a 30′ cell's mean anomaly", "30′ 格网平均重力异常的中误差"),
        in_2018("4.2.2"),
        in_2000("3.3.3", "should"),  # 一般, with no relaxation
        needs=Text(
            "a grid of 30′ cells, from a DEM and at least 30 stations", "由 DEM 和至少 30 个测点计算的 30′ 格网"
        ),
        is_occasional=True,
    ),
    ours("cell_error.other", "A cell of another size keeps the limit of 5′, or from 30′ upwards that of 30′"),
    clause(
        "point_count",
        Text("A 30′ cell in mountains has the stations of table 2", "山地 30′ 格网的实测点数符合表 2"),
        *_TABLE_2,
        needs=_MOUNTAIN_GRID,
    ),
    clause(
        "point_spread",
        Text("A 30′ cell in mountains has its stations spread over it", "山地 30′ 格网的实测点位分布均匀"),
        *_TABLE_2,
        needs=_MOUNTAIN_GRID,
    ),
    clause(
        "mean_height",
        Text(
            "A 30′ cell in mountains has its stations' mean height within 200 m of its own",
            "山地 30′ 格网实测点的平均高程与格网平均高程互差不大于 200 m",
        ),
        *_TABLE_2,
        needs=_MOUNTAIN_GRID,
    ),
    clause(
        "point_count.basic",
        Text("Each 5′ cell has a station; difficult areas may have fewer", "每个 5′ 格网有一个实测点，困难地区可放宽"),
        in_2000("3.4.7"),
        needs=Text("a grid of 5′ cells, with a DEM", "采用 DEM 的 5′ 格网"),
    ),
    ours("mean_height.other", "No other cell lies over 200 m above or below all the stations around it"),
    ours("suspect_station", "Each station agrees with its neighbours"),
    ours("few_stations", "At least 30 stations describe the field"),
    ours("dem_bias", "The DEM is within 10 m of the stations on average"),
    ours("dem_coverage", "The DEM covers 90 % of each cell"),
    note("no_dem", "A grid without a DEM, of which no cell is passed"),
    note("dem_missing", "Cells that the DEM covers less than half of"),
    note("too_far", "Cells and points too far from any station"),
    note("height_missing", "Prediction points that have no height"),
)

_UNUSABLE = "that the result cannot be used"
_ANOMALIES = (
    ours("source_failed", "The stations and heights come from results that passed their own checks", _UNUSABLE),
    ours("anomaly_extreme", "Free-air anomalies are within 500 mGal", "that a height, position or value is wrong"),
    note("heights_replaced", "Which stations take a levelled height"),
    note(
        "station_left_out", "A network's stations that lack a position, a height or a tie; a plan's that are doubtful"
    ),
    ours("terrain_missing", "The DEM has a height at each station", "that a terrain correction is missing"),
    ours("terrain_height", "The DEM's height at each station is near the station's own"),
    ours("terrain_dem_coarse", "The DEM's pixels at the stations are at most 250 m wide"),
    ours("terrain_dem_ends", "The DEM reaches the terrain radius"),
    ours("terrain_voids", "The DEM has no voids within that radius"),
)
_COMPARISONS = (
    ours("datum_differs", "Two campaigns have the same control, and differ by under 1 mGal as a whole", _UNUSABLE),
    ours("station_moved", "A station's position and height are the same in both"),
    note("station_not_compared", "Stations that are in one campaign only"),
    note("change_without_error", "Changes that have no standard error"),
)

TOPICS = (
    Topic(Text("Design, sites and names", "技术设计、选点与命名"), _DESIGN),
    Topic(Text("Positions and heights", "坐标和高程"), _PLACES),
    Topic(Text("Anomalies", "重力异常"), _ANOMALIES),
    Topic(Text("Cells", "格网"), _CELLS),
    Topic(Text("Comparisons", "两期比较"), _COMPARISONS, jobs=("compare",)),
)
