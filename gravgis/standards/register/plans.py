"""What a plan must hold. Whether the survey then did so is in `products`."""

from __future__ import annotations

from gravgis.core.text import Text
from gravgis.standards.register.rule import Topic, clause, in_2000, in_2018, note, ours

_TABLE_2 = (in_2018("5.1.9"), in_2000("3.4.7"))
_MOUNTAIN_PLAN = Text("a plan of 30′ cells in mountains", "山地 30′ 格网的布点方案")
_LACKS_POINTS = "that the plan lacks its points"

_POINTS = (
    clause(
        "point_count.plan",
        Text("A planned 30′ cell in mountains has the points of table 2", "山地 30′ 格网的设计点数符合表 2"),
        *_TABLE_2,
        needs=_MOUNTAIN_PLAN,
        is_occasional=True,
    ),
    clause(
        "point_spread.plan",
        Text("Its planned points are spread over it", "山地 30′ 格网的设计点位分布均匀"),
        *_TABLE_2,
        needs=_MOUNTAIN_PLAN,
        is_occasional=True,
    ),
    clause(
        "mean_height.plan",
        Text(
            "Their mean height is within 200 m of the cell's",
            "山地 30′ 格网设计点位的平均高程与格网平均高程互差不大于 200 m",
        ),
        *_TABLE_2,
        needs=_MOUNTAIN_PLAN,
        is_occasional=True,
    ),
    clause(
        "point_count.plan_basic",
        Text("A point is planned in each 5′ cell, outside difficult areas", "一般地区每个 5′ 格网设计一个点"),
        in_2000("3.4.7"),
        needs=Text("a plan of 5′ cells", "5′ 格网的布点方案"),
        is_occasional=True,
    ),
    clause(
        "point_spread.plan_other",
        Text("The planned points of other cells are spread evenly", "其他格网的设计点位分布均匀"),
        in_2018("5.1.4", "should"),
        in_2000("3.4.4", "should"),
        needs=Text("a plan", "布点方案"),
        is_occasional=True,
    ),
    ours("point_count.plan_other", "A cell for which the standard gives no count has gravgis's own", _LACKS_POINTS),
    ours("mean_height.plan_other", "In any other cell too, the points' mean height is within 200 m of the cell's"),
    ours("target_error", "Each cell's predicted error meets the target", "that the plan misses its target"),
    ours("cell_unreachable", "Each cell has enough ground within reach", _LACKS_POINTS),
    ours("route_reach", "Each point is on a line that should close in time", "that the plan cannot be observed"),
    note("second_order_proposed", "Second-order stations that are proposed where control is too far"),
)
_INPUTS = (
    note("dem_missing.plan", "Cells that the DEM lacks, which are left out of the plan"),
    ours("dem_coverage.plan", "The DEM covers 95 % of each planned cell"),
    ours("dem_resolution", "The DEM has at least 5 pixels along a 5′ cell"),
    ours("below_sea_level", "No point lies over 10 m below sea level"),
    ours("existing_outside", "Some existing station is in the plan"),
    note("forecast_by_class", "Too few existing stations have gravity to predict errors from"),
    note("levelling_left_out", "Points of the levelling route that could not be planned"),
    note("point_unusable", "Edited points that are outside the plan, at sea, on a void or on another point"),
    note("point_numbered", "Edited points that were given an id"),
)

_PROGRESS = (
    note("plan_unfinished", "Planned points that are still to do, or to re-observe"),
    note("cell_short", "Cells that will miss their count or target even when all points are done"),
    note("cell_short.height", "Finished cells whose stations' mean height is over 200 m from their own"),
    note("point_displaced", "Points that were observed far from where they were planned"),
    note("point_displaced.all", "Stations that all lie outside the plan, or control that is listed elsewhere"),
    note("point_matched", "Stations that were matched to a point by their place"),
    note("station_incomplete", "Observed stations without a position or a height, which count for no cell"),
    note("station_odd", "Observed stations that disagree with their neighbours, and so bear on the forecast"),
    note("replanned", "How many points re-planning dropped and added"),
)

TOPICS = (
    Topic(Text("The plan", "布点方案"), (*_POINTS, *_INPUTS), jobs=("plan",)),
    Topic(Text("Progress", "观测进度"), _PROGRESS, jobs=("progress",)),
)
