"""A client of an earlier release's service still works, and what that service kept is still served."""

import io
import json

import pytest
import rasterio
from PIL import Image

from tests.released.compatibility import breaks
from tests.released.probes import service as probe
from tests.released.probes.files import layer_names, metadata, query
from tests.support.servers import serving

TILE = "9/409/204"  # over the synthetic survey


@pytest.fixture(scope="module")
def served(release, tmp_path_factory):
    return release.unpack(tmp_path_factory.mktemp("served"))


@pytest.fixture(scope="module")
def jobs(served):
    """As they were stored, before the service starts on the one that waits."""
    return [json.loads(file.read_text("utf-8")) for file in served.glob(".gravgis_service/jobs/*/job.json")]


@pytest.fixture(scope="module")
def service(served, jobs):
    with serving(served) as running:
        yield running


def having(status, jobs):
    found = [job for job in jobs if job["status"] == status]
    assert found
    return found


def is_drawn(service, member):
    return Image.open(io.BytesIO(service.get(f"/tiles/{member}/{TILE}.png").content)).getbbox() is not None


def test_every_route_keeps_its_parameters(release, service):
    assert breaks(release.record("routes"), probe.routes(service)) == []


def test_every_process_keeps_its_inputs(release, service):
    assert breaks(release.record("processes"), probe.processes(service)) == []


def test_every_answer_keeps_its_status_and_keys(release, service):
    record = release.record("answers")
    assert breaks(record, {request: probe.answer(service, request) for request in record}) == []


def test_it_conforms_to_all_that_it_did(release, service):
    assert breaks(release.record("conformance"), service.get("/conformance").json()) == []


def test_every_layer_of_every_stored_geopackage_is_listed_and_served_whole(served, service):
    listed = {collection["id"] for collection in service.get("/collections").json()["collections"]}
    layers = [(file, name) for file in served.glob("results/*.gpkg") for name in layer_names(file)]
    assert len({file for file, _ in layers}) >= 15
    for file, name in (layer for layer in layers if layer[1] != "layer_styles"):
        collection = f"results.{file.stem}.{name}"
        assert collection in listed
        features = service.get(f"/collections/{collection}/items", params={"limit": 10_000}).json()["features"]
        for row, feature in zip(query(file, f'SELECT * FROM "{name}" ORDER BY fid'), features, strict=True):
            assert (feature["id"], bool(feature["geometry"])) == (row.pop("fid"), bool(row.pop("geom", None)))
            assert row.items() <= feature["properties"].items(), collection


def test_every_stored_style_is_served_and_drawn(served, service):
    described = {layer["id"]: layer for layer in service.get("/results/results").json()["layers"]}
    styles = {
        f"results.{file.stem}.{name}": style
        for file in served.glob("results/*.gpkg")
        for name, style in json.loads(metadata(file)["gravgis_styles"]).items()
    }
    assert "results.network.loops" in styles
    for name, style in styles.items():
        today = described[name]["style"]
        for old, new in zip(style.pop("swatches"), today["swatches"], strict=True):
            assert breaks(old, new, name) == []
        assert breaks(style, today, name) == []
    assert all(is_drawn(service, f"results.{name}") for name in ("plan.cells", "network.loops", "grid.cells"))


def test_every_stored_raster_gives_its_values_and_tiles(served, service):
    files = sorted(served.glob("results/*.tif"))
    assert files
    for file in files:
        with rasterio.open(file) as raster:
            (expected,) = next(raster.sample([(108.041, 34.041)]))
        answer = service.get(f"/rasters/results.{file.stem}/value", params={"lon": 108.041, "lat": 34.041})
        assert answer.json()["value"] == pytest.approx(float(expected), abs=1e-3)
        assert is_drawn(service, f"results.{file.stem}")


def test_stored_jobs_are_listed_with_their_times(service, jobs):
    listed = {job["jobID"]: job for job in service.get("/jobs").json()["jobs"]}
    assert {job["id"]: (job["process"], job["created"]) for job in jobs} == {
        name: (job["processID"], job["created"]) for name, job in listed.items()
    }


def test_a_finished_job_gives_its_summary_findings_and_files(served, service, jobs):
    for job in having("successful", jobs):
        results = service.get(f"/jobs/{job['id']}/results").json()
        assert [results[key] for key in ("summary", "findings")] == [
            job["outcome"][key] for key in ("summary", "findings")
        ]
        assert {file["name"]: service.get(file["href"]).content for file in results["files"]} == {
            name: (served / "jobs" / job["id"] / name).read_bytes() for name in job["outcome"]["files"]
        }


def test_a_failed_job_gives_its_cause_in_both_languages(service, jobs):
    for job in having("failed", jobs):
        assert service.get(f"/jobs/{job['id']}").json()["status"] == "failed"
        for language, message in zip(("en", "zh"), job["message"], strict=True):
            answer = service.get(f"/jobs/{job['id']}/results", params={"lang": language})
            assert (answer.status_code, answer.json()["detail"]) == (job["error_status"], message)


def test_a_job_that_was_waiting_runs_with_its_inputs(served, service, jobs):
    for job in having("accepted", jobs):
        assert service.wait(f"/jobs/{job['id']}")["status"] == "successful"
        options = json.loads(metadata(served / "jobs" / job["id"] / "levelcheck.gpkg")["gravgis_options"])
        assert options["order"] == job["values"]["order"]
