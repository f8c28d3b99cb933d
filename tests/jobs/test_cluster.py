"""A real Dask scheduler and two worker processes, on loopback."""

import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import numpy as np
import pandas as pd
import pytest
from distributed import Client

import gravgis
from gravgis.core import parallel
from gravgis.terrain import dem as dems
from tests.support.fields import fractal, gravity_from_free_air, write_dem

pytestmark = pytest.mark.slow


@contextmanager
def cluster(folder):
    def start(*arguments):
        line = [sys.executable, "-m", *arguments, "--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", file]
        line += ["--dashboard-address", "127.0.0.1:0"]
        process = subprocess.Popen(line, cwd=folder, stderr=subprocess.DEVNULL)
        stack.callback(process.wait)
        stack.callback(process.kill)
        return process

    file = folder / "scheduler.json"
    with ExitStack() as stack:
        start("distributed.cli.dask_scheduler", "--port", "0")
        workers = [start("distributed.cli.dask_worker", "--no-nanny", "--nthreads", "1") for _ in range(2)]
        client = stack.enter_context(Client(scheduler_file=str(file), timeout=60, set_as_default=False))
        client.wait_for_workers(2, timeout=60)
        yield client, workers


@pytest.fixture
def survey(tmp_path, monkeypatch):
    """Many tiles, and a DEM named from a folder that the workers are not in."""
    monkeypatch.setattr(dems, "_TILE_PIXELS", 10_000)
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    random = np.random.default_rng(1)
    heights = (2000 + 300 * fractal(random, (1200, 1200), 1.8, 400)).astype("float32")
    write_dem("dem.tif", heights, step=1 / 1200)
    rows, columns = random.integers(0, 1200, (2, 5000))
    lon, lat, height = 100 + (columns + 0.5) / 1200, 31 - (rows + 0.5) / 1200, heights[rows, columns].astype(float)
    gravity = gravity_from_free_air(0.11 * height - 200 + 9 * np.sin(9 * lon) + random.normal(0, 1, 5000), lat, height)
    return pd.DataFrame({"lon": lon, "lat": lat, "height_m": height, "gravity_mgal": gravity})


def results(stations, **how):
    plan = gravgis.plan_stations("dem.tif", **how)
    grid = gravgis.grid_anomalies(stations, dem="dem.tif", terrain_radius=5, **how)
    return [plan.cells, plan.points, grid.cells, grid.stations, pd.DataFrame(grid.surfaces["bouguer"])]


def assert_identical(tables, expected):
    for table, other in zip(tables, expected, strict=True):
        pd.testing.assert_frame_equal(table, other, check_exact=True)


def test_a_cluster_gives_the_local_results_even_when_a_worker_is_killed(tmp_path, survey, monkeypatch):
    expected = results(survey)
    monkeypatch.setattr(parallel, "THREADS", 1)
    assert_identical(results(survey), expected)
    with cluster(tmp_path) as (client, workers):
        address = client.scheduler.address
        assert_identical(results(survey, scheduler=address), expected)
        assert min(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 3

        def kill_one_at_work(fraction, stage):
            while "terrain" in stage and workers[0].poll() is None:
                if not (busy := [name for name, tasks in client.processing().items() if tasks]):
                    return
                victim = client.run(lambda: os.getpid())[busy[0]]
                workers.sort(key=lambda worker: worker.pid != victim)
                workers[0].kill()
                workers[0].wait()

        assert_identical(results(survey, scheduler=address, progress=kill_one_at_work), expected)
        assert [worker.poll() is None for worker in workers] == [False, True]

        workers[1].kill()
        monkeypatch.setattr(parallel, "_WITHOUT_WORKERS_S", 1)
        with pytest.raises(gravgis.InputError, match="no workers"):
            gravgis.plan_stations("dem.tif", scheduler=address)
    monkeypatch.setattr(parallel, "_CONNECT_S", 1)
    with pytest.raises(gravgis.InputError, match="no Dask scheduler answers"):
        gravgis.plan_stations("dem.tif", scheduler=address)
