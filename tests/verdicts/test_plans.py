"""Each clause on plans fails the plan that it binds, and no other."""

import geopandas as gpd
import pytest
import shapely

import gravgis
from gravgis.core.findings import work_items
from gravgis.standards.register import plans
from tests.support.breaches import assert_fails_alone, failed_rules, shall_cases
from tests.support.cells import places_in_row, row_of_cells

PLAIN, MEDIUM_MOUNTAIN = 0.1, 2.0

# The cell's size, and the points of two cells, of which the second breaks the rule.
BREACHES = {
    "point_count.plan": (30, {"counts": [9, 8]}),
    "point_spread.plan": (30, {"counts": 9, "shares": [1, 0.3]}),
    "mean_height.plan": (30, {"counts": 9, "offsets_m": [0, 250]}),
    "point_count.plan_basic": (5, {"counts": [1, 0]}),
}


def edited(folder, coefficient, cell, points, **options):
    gravgis.plan_stations(row_of_cells(folder, [coefficient] * 2, cell), cell=cell, **options).write(folder)
    return gravgis.recheck_plan(folder / "plan.gpkg", points=places_in_row(cell=cell, **points))


def judged(folder, coefficient, cell, points, **options):
    """The points stand there already, and the plan may add none."""
    everywhere = gpd.GeoDataFrame(geometry=[shapely.box(99, -1, 120, 1)], crs="EPSG:4490")
    dem, existing = row_of_cells(folder, [coefficient] * 2, cell), places_in_row(cell=cell, **points)
    return gravgis.plan_stations(dem, cell=cell, existing=existing, exclude=everywhere, **options)


def outcomes(result, code):
    return [(f.rule, f.severity, f.clause) for f in result.findings if f.code == code]


@pytest.mark.parametrize(("key", "order", "edition", "clause"), shall_cases(plans))
def test_each_shall_rule_fails_a_plan_alone(tmp_path, key, order, edition, clause):
    """A plan has no order: it is the same for the dense points of either."""
    cell, points = BREACHES[key]
    plan = judged(tmp_path, MEDIUM_MOUNTAIN if cell == 30 else PLAIN, cell, points, edition=edition)
    assert_fails_alone(plan, key, clause)
    assert plan.cells["passes"].tolist() == [True, False]


def test_a_sound_plan_says_that_it_meets_each_rule(tmp_path):
    plan = gravgis.plan_stations(row_of_cells(tmp_path, [MEDIUM_MOUNTAIN], 30), cell=30)
    met = {finding.rule for finding in plan.findings if finding.outcome == "met" and finding.clause}
    assert met == {"point_count.plan", "point_spread.plan", "mean_height.plan"}


@pytest.mark.parametrize("options", [{"edition": 2018}, {"edition": 2000, "difficult": True}])
def test_an_empty_5_minute_cell_fails_in_no_clauses_name_where_none_asks_for_a_point(tmp_path, options):
    plan = judged(tmp_path, PLAIN, 5, {"counts": [1, 0]}, **options)
    assert outcomes(plan, "point_count") == [("point_count.plan_other", "fail", "")]


def test_on_a_plain_bunched_or_high_points_only_warn(tmp_path):
    plan = judged(tmp_path, PLAIN, 30, {"counts": 9, "shares": [1, 0.3], "offsets_m": [250, 0]})
    assert outcomes(plan, "point_spread") == [("point_spread.plan_other", "warning", "GB/T 17944-2018 5.1.4")]
    assert outcomes(plan, "mean_height") == [("mean_height.plan_other", "warning", "")]
    assert plan.cells["passes"].all()


def test_points_that_are_lacking_for_want_of_ground_are_one_item_of_work(tmp_path):
    plan = judged(tmp_path, MEDIUM_MOUNTAIN, 30, {"counts": [9, 8]})
    items = [(cause.code, [effect.code for effect in effects]) for cause, effects in work_items(plan.findings)]
    assert items[0] == ("cell_unreachable", ["point_count"])


@pytest.mark.slow
def test_an_edited_plan_is_judged_by_its_own_edition(tmp_path):
    plan = edited(tmp_path, PLAIN, 5, {"counts": [1, 0]}, edition=2000)
    assert failed_rules(plan) == {("point_count.plan_basic", "GB/T 17944-2000 3.4.7")}
