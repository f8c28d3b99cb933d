import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import gravgis
from tests.support import found
from tests.support.fields import MountainField, write_dem

FIELD = MountainField(seed=2, degrees=1)


@pytest.fixture
def planned(tmp_path):
    plan = gravgis.plan_stations(
        write_dem(tmp_path / "dem.tif", FIELD.height), cell=30, existing=FIELD.valley_stations(60)
    )
    return plan, plan.write(tmp_path / "plan")[0]


def test_an_untouched_plan_is_judged_as_before_and_can_be_rechecked_again(planned, tmp_path):
    plan, file = planned
    again = gravgis.recheck_plan(gravgis.recheck_plan(file).write(tmp_path / "second")[0])
    pd.testing.assert_frame_equal(again.cells, plan.cells, check_dtype=False)
    pd.testing.assert_frame_equal(again.points, plan.points, check_dtype=False, check_like=True)


def test_points_moved_into_the_valleys_fail_whatever_their_attributes_say(planned):
    plan, file = planned
    points = plan.points.copy()
    first = points.index[points["cell_id"] == plan.cells["cell_id"][0]]
    rows, columns = np.divmod(np.argsort(FIELD.height[:60, :60], axis=None)[1 : len(first) + 1], 60)
    points.loc[first, "geometry"] = shapely.points(FIELD.lon[columns], FIELD.lat[rows])
    points.to_file(file, layer="points")
    result = gravgis.recheck_plan(file)
    assert result.cells["passes"].tolist() == [False, True, True, True]
    assert result.points["height_m"][first].tolist() == FIELD.height[rows, columns].tolist()
    assert found(result, "mean_height", "fail")[0].subject == plan.cells["cell_id"][0]


def test_deleted_added_and_pasted_points(planned, tmp_path):
    plan, file = planned
    added = gpd.GeoDataFrame(geometry=shapely.points([100.9, 105], [30.1, 30]), crs=4490)
    result = gravgis.recheck_plan(file, points=pd.concat([plan.points[1:], plan.points[1:2], added]))
    assert (result.cells["points_planned"] - plan.cells["points_planned"]).tolist() == [-1, 0, 0, 1]
    assert found(result, "point_count", "fail")[0].measured == 1
    assert found(result, "point_unusable")[0].measured == 2
    assert result.points["station"].is_unique
    assert (result.points["order"] == "dense").all()
    assert result.write(tmp_path / "again")


def test_a_plan_with_every_point_deleted(planned):
    assert not gravgis.recheck_plan(planned[1], points=planned[0].points[:0]).cells["passes"].any()


def test_a_dem_that_has_moved_must_be_named(planned, tmp_path):
    moved = (tmp_path / "dem.tif").rename(tmp_path / "moved.tif")
    with pytest.raises(gravgis.InputError, match="`dem`"):
        gravgis.recheck_plan(planned[1])
    assert gravgis.recheck_plan(planned[1], dem=moved).cells["passes"].all()
    with pytest.raises(gravgis.InputError, match="not a plan"):
        gravgis.recheck_plan(moved)
