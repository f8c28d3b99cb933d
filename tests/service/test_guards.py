"""Every file and listener that a request points at here is the test's own."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest
import rasterio.shutil

from tests.support import SAMPLE
from tests.support.commands import command
from tests.support.servers import never_called, serving, text_file

STATIONS = "station,lon,lat,height_m,gravity_mgal\nA,103,30,1000,979100\n"
CONFINED = "only uploaded files"


@pytest.fixture
def private(tmp_path):
    shutil.copytree(SAMPLE, tmp_path / "private")
    (tmp_path / "private" / "gravity.csv").write_text(STATIONS)
    return tmp_path / "private"


def test_another_address_needs_a_token(tmp_path):
    for flags in (("--host", "0.0.0.0"), ("--allow-host", "maps.example")):
        finished = command("serve", tmp_path, "--port", 0, *flags, timeout=60)
        assert (finished.returncode, "--token" in finished.stderr) == (2, True)


@pytest.mark.slow
def test_the_token_guards_every_route(tmp_path):
    with serving(tmp_path, "--token", "口令 1", "--allow-host", "maps.example") as service:
        for path in ("/", "/api", "/collections", "/static/page.js", "/jobs", "/nowhere"):
            assert service.get(path).status_code == service.get(path, auth=("x", "口令")).status_code == 401
        assert service.get("/jobs", auth=("anyone", "口令 1"), headers={"host": "maps.example"}).status_code == 200
        assert service.get("/jobs", headers={"authorization": "Bearer 口令 1".encode()}).status_code == 200


def test_host_and_origin_are_checked(service):
    assert service.get("/jobs", headers={"host": "localhost:1", "origin": "http://localhost:1"}).status_code == 200
    for host in ("rebound.example", "127.0.0.1.example", "localhost@other.example"):
        assert service.get("/jobs", headers={"host": host}).status_code == 400
    for origin in ("http://other.example", "null", "http://127.0.0.1:1"):
        assert service.post("/uploads?name=a.csv", content=b"a", headers={"origin": origin}).status_code == 403


@pytest.mark.parametrize(
    "name", ["../a.csv", "/a.csv", "C:a.csv", "a\\b.csv", ".hidden", "nul.csv", "a.vrt", "a.tif.ovr"]
)
def test_an_upload_has_a_plain_name(service, name):
    assert service.post("/uploads", params={"name": name}, content=b"a").status_code == 400


def test_a_request_names_no_path_or_address(service, private):
    with never_called() as listener:
        places = [str(private / "gravity.csv"), (private / "gravity.csv").as_uri(), f"http://{listener}/a.csv"]
        for given in (*places, *({"href": place} for place in places), {"href": "/uploads/../jobs"}):
            answer = service.post("/processes/anomalies/execution", json={"inputs": {"stations": given}})
            assert (answer.status_code, "not followed" in answer.text) == (400, True)


@pytest.mark.slow
def test_a_survey_file_reaches_no_further_than_its_uploads(service, private):
    table = text_file("a.csv", STATIONS)
    with never_called() as listener:
        for section, cause in (
            (f"stations = '{private}/gravity.csv'", CONFINED),
            (f"stations = '{'../' * 20}{private}/gravity.csv'", CONFINED),
            (f"stations = 'a.csv'\nterrain_radius = 1\ndem = ['/vsicurl/http://{listener}/a.tif']", CONFINED),
            (f"stations = 'a.csv'\nscheduler = 'tcp://{listener}'", "does not follow"),
            (f"stations = 'a.csv'\ncrs = '+proj=longlat +ellps=krass +nadgrids={private}/dem.tif'", "does not follow"),
        ):
            answer = service.run("run", survey=text_file("survey.toml", f"[anomalies]\n{section}"), attachments=table)
            assert cause in answer.json()["detail"]


@pytest.mark.slow
def test_a_meters_table_names_no_file_of_the_server(service, private):
    meters = text_file("meters.csv", f"meter,counter_table\nA101,{private}/gravity.csv\n")
    answer = service.run("network", files=service.upload(SAMPLE / "book_A101.csv"), meters=meters, timezone="+08:00")
    assert CONFINED in answer.json()["detail"]


@pytest.mark.slow
def test_a_virtual_raster_is_not_opened_under_any_name(service, private):
    rasterio.shutil.copy(private / "dem.tif", private.parent / "pointer.tif", driver="VRT")
    text = (
        (private.parent / "pointer.tif")
        .read_text()
        .replace('relativeToVRT="1">', f'relativeToVRT="0">{private.parent}/')
    )
    (private.parent / "pointer.tif").write_text(text)
    with rasterio.open(private.parent / "pointer.tif") as unguarded:
        assert unguarded.read().any()
    assert "cannot be read" in service.run("plan", dem=service.upload(private.parent / "pointer.tif")).json()["detail"]


@pytest.mark.slow
def test_layers_lead_nowhere_else(service, served, private):
    layer = f'<OGRVRTLayer name="gravity"><SrcDataSource>{private}/gravity.csv</SrcDataSource></OGRVRTLayer>'
    pointer = text_file("a.shp", f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
    assert "cannot be opened" in service.run("anomalies", stations=pointer).json()["detail"]
    with never_called() as listener:
        crs = {"type": "link", "properties": {"href": f"http://{listener}/crs"}}
        linked = json.dumps({"type": "FeatureCollection", "crs": crs, "features": []})
        for file in (text_file("a.geojson", linked), text_file("a.kml", " " * 5000 + linked)):
            assert "does not follow" in service.run("anomalies", stations=file).json()["detail"]
    with closing(sqlite3.connect(shutil.copy(served / "sample" / "network.gpkg", private))) as database:
        database.execute("CREATE VIEW more AS SELECT * FROM stations")
    assert "does not follow" in service.run("anomalies", stations=service.upload(private / "network.gpkg")).text
