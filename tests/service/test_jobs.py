import io

import pandas as pd
import pytest

import gravgis
from gravgis.survey.catalogue import JOBS
from tests.support import SAMPLE
from tests.support.commands import command
from tests.support.servers import serving, text_file

STATIONS = text_file("测点.csv", "station,lon,lat,height_m,gravity_mgal\nA,103,30,1000,979100\n")


def test_every_job_is_a_process_with_its_options(service):
    assert [process["id"] for process in service.get("/processes").json()["processes"]] == list(JOBS)
    for name, job in JOBS.items():
        inputs = service.get(f"/processes/{name}").json()["inputs"]
        assert inputs.keys() - {"attachments"} == job.options.model_fields.keys() - {"scheduler", "per_file"}


def test_a_job_gives_what_python_gives_and_can_be_dismissed(service, served):
    job = service.submit("anomalies", stations=STATIONS)
    assert service.get(f"{job}/results").json()["type"].endswith("result-not-ready")
    assert service.wait(job)["progress"] == 100
    result = service.get(f"{job}/results").json()["result"]
    (feature,) = service.get(f"/collections/{result}.anomalies.stations/items").json()["features"]
    direct = gravgis.compute_anomalies(pd.read_csv(io.StringIO(STATIONS["value"]["text"])))
    assert feature["properties"]["free_air_mgal"] == direct.stations["free_air_mgal"][0]
    assert service.delete(job).json()["status"] == "dismissed"
    assert not (served / job[1:]).exists()
    assert service.get(f"{job}/results").status_code == 404


@pytest.mark.slow
def test_served_results_are_inputs(service, served):
    network = {"href": "/results/sample/files/network.gpkg"}
    assert service.run("compare", earlier=network, later=network).json()["result"]
    (served / "sample" / "notes.txt").write_text("added")
    counts = service.run("verify", folder={"href": "/results/sample"}).json()["summary"]
    assert (counts["changed"], counts["added"]) == (0, 1)


@pytest.mark.slow
def test_bad_input_names_the_cause_and_no_path_of_the_server(service, served):
    early = service.post("/processes/grid/execution", json={"inputs": {"stations": STATIONS, "cell": -1}})
    assert (early.status_code, "'cell'" in early.json()["detail"]) == (400, True)
    late = service.run("anomalies", stations=text_file("a.csv", STATIONS["value"]["text"].replace("1000", "high")))
    assert late.status_code == 400
    assert late.json()["detail"].startswith("a.csv, row 2")


@pytest.mark.slow
def test_jobs_survive_a_kill_and_the_queue_is_bounded(tmp_path):
    with serving(tmp_path, "--queue", 2) as service:
        assert "another service" in command("serve", tmp_path, "--port", 0, timeout=60).stderr
        service.wait(done := service.submit("anomalies", stations=STATIONS))
        running, waiting = (
            service.submit("run", **service.sample_inputs()),
            service.submit("anomalies", stations=STATIONS),
        )
        assert (
            service.post("/processes/anomalies/execution", json={"inputs": {"stations": STATIONS}}).status_code == 429
        )
        service.wait(running, ["running"])
        service.process.kill()
    with serving(tmp_path) as service:
        assert service.get(f"{done}/files/anomalies.gpkg").content.startswith(b"SQLite")
        assert service.get(running).json()["message"].startswith("Interrupted")
        assert service.wait(waiting)["status"] == "successful"
    assert not (tmp_path / running[1:]).exists()


@pytest.mark.slow
def test_a_running_job_is_stopped_by_dismissal(service, served):
    service.wait(job := service.submit("run", **service.sample_inputs()), ["running"])
    assert service.delete(job).json()["status"] == "dismissed"
    assert service.run("anomalies", stations=STATIONS).status_code == 200
    assert not (served / job[1:]).exists()


@pytest.mark.slow
def test_time_and_size_are_limited(tmp_path):
    with serving(tmp_path, "--job-minutes", 0.002, "--upload-mb", 0.01) as service:
        assert "limit of 0.002 minutes" in service.run("anomalies", stations=STATIONS).json()["detail"]
        dem = (SAMPLE / "dem.tif").read_bytes()
        for content in (dem, iter([dem[:9000], dem[9000:18000]])):  # with its length, and without
            assert service.post("/uploads?name=dem.tif", content=content).status_code == 413
        assert not list(tmp_path.rglob("data"))


@pytest.mark.slow
@pytest.mark.parametrize("path", ["/uploads?name=a.csv", "/processes/run/execution"])
def test_read_only_takes_nothing(tmp_path, path):
    with serving(tmp_path, "--read-only") as service:
        assert service.post(path, json={}).status_code == 404
        assert "processes" not in service.get("/conformance").text
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("inputs", [{"stations": [STATIONS] * 2}, {}])
def test_a_refusal_names_an_input_by_its_id_or_its_title(service, inputs):
    for wording, name in (("keys", "stations"), ("labels", "Gravity stations")):
        answer = service.post(f"/processes/grid/execution?wording={wording}", json={"inputs": inputs})
        assert (answer.status_code, answer.json()["detail"][1:].split(":")[0][:-1]) == (400, name)


@pytest.mark.slow
def test_a_surveys_files_are_inspected_and_its_progress_and_status_are_given(service):
    inputs = service.sample_inputs()
    assert service.run("inspect", files=inputs["attachments"]).json()["summary"]["dem_files"] == "dem.tif"
    assert service.run("status", **inputs).json()["steps"]["network"]["state"] == "missing"
    plan, network = ({"href": f"/results/sample/files/{name}.gpkg"} for name in ("plan", "network"))
    dem = service.upload(SAMPLE / "dem.tif")
    assert "Name the plan's DEM" in service.run("progress", plan=plan).json()["detail"]
    answer = service.run("progress", plan=plan, stations=network, dem=dem).json()
    assert (answer["summary"]["points_reobserve"], answer["summary"]["points_to_do"]) == (1, 0)
    assert b"<rte>" in service.get(f"/results/{answer['result']}/files/progress.gpx").content
