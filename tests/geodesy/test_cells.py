import numpy as np
import pytest
import shapely
from pyproj import Geod

from gravgis import InputError
from gravgis.geodesy.cells import Bounds, CellGrid


@pytest.mark.parametrize("south", [0, 35, -60])
def test_area_agrees_with_a_geodesic_polygon(south):
    grid = CellGrid.covering(Bounds(100, south, 100.5, south + 0.5), 30)
    area_m2, _ = Geod(ellps="GRS80").geometry_area_perimeter(shapely.segmentize(grid.polygons()[0], 0.001))
    assert grid.areas_km2()[0] == pytest.approx(abs(area_m2) / 1e6, rel=1e-7)


def test_bounds_widen_to_the_graticule_but_not_for_rounded_minutes():
    assert CellGrid.covering(Bounds(103.1, 30.1, 103.6, 30.4), 30).bounds == (103, 30, 104, 30.5)
    assert len(CellGrid.covering(Bounds(103.0833, 30, 103.1667, 30.0834), 5)) == 1


def test_a_cell_owns_its_western_and_southern_edges():
    grid = CellGrid.covering(Bounds(100, 30, 101, 31), 30)
    lon, lat = np.array([(100, 30), (100.5, 30.5), (101, 30.2), (100.2, 31), (100.49, 30.99)]).T
    assert grid.locate(lon, lat).tolist() == [2, 1, -1, -1, 0]


def test_every_point_has_a_cell_even_on_edges_and_across_180():
    lon, lat = np.array([179.5, -179.5, 180 - 5 / 60]), np.array([-17.0, -16.0, -16 - 25 / 60])
    grid = CellGrid.holding(lon, lat, 5)
    assert grid.columns == 13
    assert (grid.locate(lon, lat) >= 0).all()


def test_ids_name_the_south_west_corner():
    assert CellGrid.covering(Bounds(-0.5, -0.5, 0.5, 0.5), 30).ids() == [
        "N0000W00030", "N0000E00000", "S0030W00030", "S0030E00000",
    ]  # fmt: skip


def test_an_absurd_number_of_cells_is_refused():
    with pytest.raises(InputError, match="`cell`"):
        CellGrid.covering(Bounds(70, 15, 135, 55), 0.05)
