import numpy as np
import pandas as pd
import pytest
from affine import Affine
from pyproj import Transformer

import gravgis
from tests.support import SAMPLE, found
from tests.support.fields import write_dem


@pytest.fixture
def table(sample_survey):
    return pd.DataFrame(sample_survey.anomalies.stations[["station", "lon", "lat", "height_m", "gravity_mgal"]])


def plane(table, code, datum=4490):
    easting, northing = Transformer.from_crs(datum, code, always_xy=True).transform(table["lon"], table["lat"])
    return table.drop(columns=["lon", "lat"]).assign(X=northing, Y=easting)


def assert_placed(result, table, atol=1e-7):
    np.testing.assert_allclose(result.stations[["lon", "lat"]], table[["lon", "lat"]], rtol=0, atol=atol)


def packed(degrees):
    minutes, seconds = np.divmod((degrees * 3600).round(4), 60)
    return (minutes // 60 + minutes % 60 / 100 + seconds / 10_000).round(9)


# EPSG:4496 and 4523 are zones 18 and 35; 4507 and 4544 are the same without the number.
@pytest.mark.parametrize(("written", "stated"), [(4523, 4544), (4544, 4523), (4496, 4544), (4507, 4507), (4496, 4490)])
def test_gauss_krueger_with_or_without_the_zones_number(table, written, stated):
    result = gravgis.compute_anomalies(plane(table, written), crs=f"EPSG:{stated}")
    assert_placed(result, table)
    assert not result.findings


def test_each_row_may_have_its_own_zone_and_an_unnamed_datum_is_a_warning(table):
    west = table["lon"] < 103.5
    result = gravgis.compute_anomalies(pd.concat([plane(table[west], 4522), plane(table[~west], 4523)]).sort_index())
    assert_placed(result, table)
    assert "34 (102°E), 35 (105°E)" in found(result, "crs_assumed")[0].message


@pytest.mark.parametrize(
    ("written", "stated", "message"),
    [(4544, None, "`crs`"), (4523, "EPSG:4545", r"zone 35 \(105°E\).*108°E"), (3857, None, "`crs`")],
)
def test_plane_coordinates_that_cannot_be_placed(table, written, stated, message):
    with pytest.raises(gravgis.InputError, match=message):
        gravgis.compute_anomalies(plane(table, written), crs=stated)


def test_a_mistyped_easting_is_named(table):
    rows = plane(table, 4523)
    rows.loc[4, "Y"] /= 10
    with pytest.raises(gravgis.InputError, match=r"row 5: .*zone"):
        gravgis.compute_anomalies(rows)


@pytest.mark.parametrize(("datum", "code"), [(4610, 2360), (4214, 21418)])
def test_old_datums_warn_unless_their_shift_is_given(table, datum, code):
    rows = plane(table, code, datum)
    result = gravgis.compute_anomalies(rows, crs=f"EPSG:{code}")
    assert_placed(result, table, atol=0.002)
    assert found(result, "datum_shift")


def test_a_users_own_shift_is_applied(table):
    own = "+proj=tmerc +lon_0=105 +x_0=500000 +ellps=krass +towgs84=15.8,-154.4,-82.3"
    result = gravgis.compute_anomalies(plane(table, own, 4326).assign(Y=lambda t: t["Y"] + 35e6), crs=own)
    assert_placed(result, table)
    assert not result.findings


def test_packed_angles_on_request_and_a_warning_without(table):
    table[["lon", "lat"]] += np.random.default_rng(1).uniform(0, 1e-3, (len(table), 2))
    rows = table.assign(lon=packed(table["lon"]), lat=packed(table["lat"]))
    assert_placed(gravgis.compute_anomalies(rows, packed_dms=True), table)
    assert_placed(
        gravgis.compute_anomalies(rows.assign(lon=rows["lon"] * 1e4, lat=rows["lat"] * 1e4), packed_dms=True), table
    )
    assert_placed(
        gravgis.compute_anomalies(rows.rename(columns={"lon": "经度(度.分秒)", "lat": "纬度(DD.MMSS)"})), table
    )
    assert found(gravgis.compute_anomalies(rows), "looks_packed")
    assert not gravgis.compute_anomalies(table).findings
    with pytest.raises(gravgis.InputError, match=r"row \d+, column 'lon'.*not DDD.MMSS"):
        gravgis.compute_anomalies(table, packed_dms=True)


def test_swapped_coordinates_are_noticed_where_both_are_possible(table):
    table["lon"] -= 65
    assert not gravgis.compute_anomalies(table).findings
    swapped = table.rename(columns={"lon": "lat", "lat": "lon"})
    assert "swapped" in found(gravgis.compute_anomalies(swapped), "unit_doubtful")[0].message
    with pytest.raises(gravgis.InputError, match=r"row 8: .*swapped"):
        gravgis.compute_anomalies(pd.concat([table[:7], swapped[7:8], table[8:]]))


def test_swapped_coordinates_are_noticed_in_a_network():
    stations = pd.read_csv(SAMPLE / "stations.csv").assign(lon=lambda t: t["lat"], lat=lambda t: t["lon"])
    stations["lat"] += 45
    books = sorted(SAMPLE.glob("book_*"))
    network = gravgis.adjust_network(books, stations=stations, control=SAMPLE / "control.csv", timezone="+08:00")
    assert "swapped" in found(network, "unit_doubtful")[0].message


def test_heights_in_feet_are_noticed(table):
    low = table[table["height_m"] < 1000]
    assert (
        "feet"
        in found(gravgis.compute_anomalies(low.assign(height_m=low["height_m"] / 0.3048)), "unit_doubtful")[0].message
    )


def undulation_m(lon, lat):
    return -35 + 4 * (lon - 103) - 3 * (lat - 30)


@pytest.fixture
def geoid(tmp_path):
    lon, lat = np.meshgrid(np.arange(102.25, 106, 0.5), np.arange(32.75, 29, -0.5))
    return write_dem(tmp_path / "geoid.tif", undulation_m(lon, lat), transform=Affine(0.5, 0, 102, 0, -0.5, 33))


@pytest.mark.parametrize("heading", ["ellipsoidal_height_m", "大地高(m)", "高程（大地高）", "Height (ellipsoidal)"])
def test_ellipsoidal_heights_need_a_geoid(table, geoid, heading):
    rows = table.drop(columns="height_m").assign(
        **{heading: table["height_m"] + undulation_m(table["lon"], table["lat"])}
    )
    np.testing.assert_allclose(
        gravgis.compute_anomalies(rows, geoid=geoid).stations["height_m"], table["height_m"], atol=1e-4
    )
    with pytest.raises(gravgis.InputError, match=r"ellipsoidal.*`geoid`"):
        gravgis.compute_anomalies(rows)
    rows.loc[2, "lon"] = 107
    with pytest.raises(gravgis.InputError, match=r"row 3: the geoid grid .* no value"):
        gravgis.compute_anomalies(rows, geoid=geoid)


def test_ellipsoidal_heights_pass_through_a_network_without_becoming_normal(geoid):
    stations = pd.read_csv(SAMPLE / "stations.csv").rename(columns={"height_m": "大地高"})
    books = sorted(SAMPLE.glob("book_*"))
    network = gravgis.adjust_network(books, stations=stations, control=SAMPLE / "control.csv", timezone="+08:00")
    with pytest.raises(gravgis.InputError, match="`geoid`"):
        gravgis.compute_anomalies(network.stations)
    result = gravgis.compute_anomalies(network.stations, geoid=geoid).stations
    np.testing.assert_allclose(
        result["ellipsoidal_height_m"] - result["height_m"], undulation_m(result["lon"], result["lat"]), atol=1e-4
    )


def test_a_height_called_h_is_a_warning_and_a_geoid_with_nothing_to_do_an_error(table, geoid):
    assert found(gravgis.compute_anomalies(table.rename(columns={"height_m": "H"})), "height_kind")
    with pytest.raises(gravgis.InputError, match="`geoid`: no table has ellipsoidal"):
        gravgis.compute_anomalies(table, geoid=geoid)
    with pytest.raises(gravgis.InputError, match="not heights of the geoid"):
        gravgis.compute_anomalies(table, geoid=SAMPLE / "dem.tif", columns="ellipsoidal_height_m=height_m")
