"""Each stage of a plan by itself."""

import numpy as np
import pandas as pd
import pytest

from gravgis.core.progress import silent
from gravgis.geodesy.cells import Bounds, CellGrid
from gravgis.planning.checks import cell_verdicts
from gravgis.planning.numbering import number_points
from gravgis.planning.recheck import settle_edits
from gravgis.planning.routes.checks import check_routes, routed_verdicts
from gravgis.planning.routes.control import assign_control
from gravgis.planning.routes.crew import Crew
from gravgis.planning.routes.routing import find_routes
from gravgis.planning.routes.timetable import Timetable
from gravgis.planning.routes.travel import CrossCountry
from gravgis.planning.sites import Sites
from gravgis.standards.editions import EDITIONS

# A degree an hour, around the clock: out and back, a dense line reaches 30°, and a second-order line 18°.
CREW = Crew(CrossCountry(111.2, 1), Timetable(0, 24), EDITIONS[2018], difficult=False)


def on_the_equator(order="dense", **lon_deg):
    return pd.DataFrame({"station": list(lon_deg), "lon": list(lon_deg.values())}).assign(
        lat=0.0, height_m=0.0, order=order, cell_id=list(lon_deg), site=""
    )


@pytest.mark.parametrize(
    ("change", "cell_arcmin", "passes"),
    [
        ({}, 30, True),
        ({"points_required": 3}, 30, False),
        ({"predicted_error_mgal": 3.1}, 30, False),
        ({"bunched": True}, 30, False),
        ({"bunched": True, "terrain_class": "hill"}, 30, True),
        ({"height_offset_m": -201}, 30, False),
        ({"height_offset_m": -201, "terrain_class": "hill"}, 30, True),
        ({"height_offset_m": -201}, 5, True),
    ],
)
def test_a_cells_verdict(change, cell_arcmin, passes):
    counts = {"terrain_class": "low_mountain", "points_existing": 1, "points_planned": 1, "points_required": 2}
    at_the_limits = {"height_offset_m": 200, "predicted_error_mgal": 3, "target_error_mgal": 3, "bunched": False}
    assert cell_verdicts(pd.DataFrame([counts | at_the_limits | change]), cell_arcmin).tolist() == [passes]


def test_new_points_take_free_ids_and_the_names_of_their_sites():
    grid, places = (
        CellGrid.covering(Bounds(100, -0.5, 100.5, 0), 30),
        on_the_equator(x=100.1, BM=100.2).assign(lat=-0.1),
    )
    (cell_id,) = grid.ids()
    points = number_points([("cell", Sites.of(places, grid.bounds))], grid, places[1:], {f"{cell_id}-01"})
    assert points[["station", "site"]].to_numpy().tolist() == [[f"{cell_id}-02", ""], [f"{cell_id}-03", "BM"]]


def test_a_pasted_point_is_renumbered_and_counts_only_at_a_place_of_its_own():
    points = pd.concat([on_the_equator(P=lon) for lon in (1.0, 1.0, 2.0)], ignore_index=True)
    edits = settle_edits(points, existing=on_the_equator(E=3.0), control_ids=["P-01"], sites={})
    assert edits.is_renumbered.tolist() == [False, True, True]
    assert edits.counted["station"].tolist() == ["P", "P-03"]


def test_a_point_on_the_way_becomes_control_for_one_that_is_too_far():
    tiers = assign_control(CREW, on_the_equator(near=15.0, far=40.0), on_the_equator("first", A=0.0))
    assert tiers.proposed.tolist() == ["near"]
    assert tiers.dense.points["station"].tolist() == ["far"]
    assert tiers.dense.control["station"].tolist() == ["A", "near"]


def test_a_point_beyond_all_reach_fails_the_routes_and_its_own_cell():
    points = on_the_equator(near=1.0, beyond=60.0)
    routing = find_routes(CREW, points, on_the_equator("first", A=0.0), silent)
    assert routing.routes["duration_h"].to_numpy() == pytest.approx(np.array([2.0]), rel=0.01)
    assert [(f.severity, f.subject) for f in check_routes(routing)] == [("fail", "beyond")]
    assert routed_verdicts(points.assign(passes=True), points, routing).tolist() == [True, False]
