import io
import math
import shutil
import subprocess

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from PIL import Image, ImageColor

from gravgis.symbology.anomalies import error_ramp
from tests.support import skip_or_fail

STATIONS = "/collections/sample.network.stations"


def pages(service, address):
    while address:
        page = service.get(address).json()
        yield page
        address = next((link["href"] for link in page["links"] if link["rel"] == "next"), None)


def tile_pixel(service, source, lon, lat, zoom=11):
    x = (lon + 180) / 360 * 2**zoom
    y = (1 - math.log(math.tan(math.pi / 4 + math.radians(lat) / 2)) / math.pi) / 2 * 2**zoom
    picture = Image.open(io.BytesIO(service.get(f"/tiles/{source}/{zoom}/{int(x)}/{int(y)}.png").content))
    return picture.getpixel((int(x % 1 * 256), int(y % 1 * 256)))


def test_every_link_of_the_landing_page_leads_somewhere(service):
    links = service.get("/").json()["links"]
    assert {"self", "conformance", "data", "service-desc"} <= {link["rel"] for link in links}
    for link in links:
        assert service.get(link["href"]).headers["content-type"].startswith(link["type"])


def test_paging_gives_every_station_once(service, sample_survey):
    found = list(pages(service, f"{STATIONS}/items?limit=7"))
    features = [feature for page in found for feature in page["features"]]
    stations = sample_survey.network.stations
    assert [f["properties"]["gravity_mgal"] for f in features] == stations["gravity_mgal"].tolist()
    assert [f["geometry"]["coordinates"] for f in features] == stations[["lon", "lat"]].to_numpy().tolist()
    assert {page["numberMatched"] for page in found} == {len(stations)}
    assert service.get(f"{STATIONS}/items/{features[9]['id']}").json()["properties"] == features[9]["properties"]


@pytest.mark.parametrize("layer", ["stations", "segments", "loops"])
def test_a_box_meets_shapes_not_their_envelopes(service, sample_survey, layer):
    frame, random = getattr(sample_survey.network, layer), np.random.default_rng(1)
    west, south, east, north = frame.total_bounds
    for _ in range(15):
        (left, right), (low, high) = sorted(random.uniform(west, east, 2)), sorted(random.uniform(south, north, 2))
        address = f"/collections/sample.network.{layer}/items?limit=5&bbox={left},{low},{right},{high}"
        found = [feature["id"] for page in pages(service, address) for feature in page["features"]]
        assert found == (np.flatnonzero(frame.intersects(shapely.box(left, low, right, high))) + 1).tolist()


@pytest.mark.parametrize(
    ("address", "status"),
    [
        (f"{STATIONS}/items?bbox=1,2,3", 400),
        (f"{STATIONS}/items?limit=0", 400),
        (f"{STATIONS}/items?staton=G01", 400),
        (f"{STATIONS}/items?datetime=yesterday", 400),
        (f"{STATIONS}/items/9999", 404),
        ("/collections/nothing/items", 404),
        ("/tiles/sample.error_5min/2/4/0.png", 404),
        ("/nowhere", 404),
    ],
)
def test_errors_are_json_with_a_cause(service, address, status):
    answer = service.get(address)
    assert answer.status_code == answer.json()["status"] == status
    assert answer.json()["detail"] != service.get(address, headers={"accept-language": "zh-CN"}).json()["detail"]


def test_values_and_tiles_are_those_of_the_cells(service, sample_survey):
    levels, colours = zip(*error_ramp(5).stops, strict=True)
    for cell in sample_survey.grid.cells.dropna(subset="error_mgal").iloc[::7].itertuples():
        west, south, _, _ = cell.geometry.bounds
        lon, lat = west + 0.002, south + 0.002  # a shift of a few pixels would show the neighbour
        value = service.get("/rasters/sample.free_air_5min/value", params={"lon": lon, "lat": lat}).json()["value"]
        assert value == pytest.approx(cell.free_air_mgal, abs=1e-3)
        wanted = [
            np.interp(cell.error_mgal, levels, band) for band in zip(*map(ImageColor.getrgb, colours), strict=True)
        ]
        assert tile_pixel(service, "sample.error_5min", lon, lat) == pytest.approx((*wanted, 255), abs=1)
    assert service.get("/rasters/sample.free_air_5min/value?lon=0&lat=0").json()["value"] is None
    assert tile_pixel(service, "sample.error_5min", 0, 0)[3] == 0


@pytest.mark.slow
def test_gdal_reads_features_and_a_geotiff_in_place(service, served, sample_survey, tmp_path):
    if not shutil.which("ogr2ogr"):
        skip_or_fail("GDAL's programs are not installed")
    line = [
        "ogr2ogr",
        tmp_path / "loops.gpkg",
        f"OAPIF:{service.address}",
        "sample.network.loops",
        "-oo",
        "PAGE_SIZE=3",
    ]
    subprocess.run(line, check=True, env={"PATH": "/usr/bin:/bin"})
    copied, loops = gpd.read_file(tmp_path / "loops.gpkg"), sample_survey.network.loops
    assert copied["misclosure_mgal"].tolist() == loops["misclosure_mgal"].tolist()
    assert copied["passes"].tolist() == loops["passes"].tolist()

    address, file = f"{service.address}/results/sample/files/free_air_5min.tif", served / "sample" / "free_air_5min.tif"
    part = service.get(address, headers={"range": "bytes=10-29"})
    assert (part.status_code, part.content) == (206, file.read_bytes()[10:30])
    with rasterio.Env(GDAL_HTTP_PROXY=""), rasterio.open(address) as remote, rasterio.open(file) as local:
        assert (remote.read() == local.read()).all()


def test_results_are_picked_up_and_only_their_files_are_served(service, served):
    (later := served / "第二期 2027").mkdir()
    shutil.copy(served / "sample" / "network.gpkg", later)
    (later / "salaries.csv").write_text("private")
    (later / "broken.gpkg").write_bytes(b"SQLite format 3\0 and no more")
    (later / "report.html").symlink_to(later / "salaries.csv")
    assert service.get("/results/looks-again").status_code == 404
    (name,) = (found["id"] for found in service.get("/results").json()["results"] if found["title"] == later.name)
    assert [file["name"] for file in service.get(f"/results/{name}").json()["files"]] == ["network.gpkg"]
    for wanted in ("salaries.csv", "report.html", "..%2Fsample%2Fgrid.gpkg"):
        assert service.get(f"/results/{name}/files/{wanted}").status_code == 404
    shutil.rmtree(later)
    assert service.get(f"/collections/{name}.network.stations/items").status_code in (404, 409)
