"""Fifty readers of a 100,000-station result, on loopback, while a job runs."""

from __future__ import annotations

import math
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import numpy as np

from benchmarks.measure import FOLDER, Row
from benchmarks.networks import whole_job

_READERS, _SECONDS = 50, 30
_LAYERS = ("stations", "segments", "loops")


def readers() -> Iterator[Row]:
    survey = FOLDER / "network_100000"
    if not (survey / "network.gpkg").exists():
        list(whole_job())
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(survey / "network.gpkg", folder)
        line = [sys.executable, "-m", "gravgis", "serve", folder, "--port", "0"]
        with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as server:
            try:
                address = re.findall(r"http://[^/]+", server.stdout.readline() if server.stdout else "")[0]
                with httpx.Client(base_url=address, trust_env=False, timeout=60) as client:
                    yield from _rows(client, survey)
            finally:
                server.terminate()


def _rows(client: httpx.Client, survey: Path) -> Iterator[Row]:
    box = client.get("/collections/main.network.stations").json()["extent"]["spatial"]["bbox"][0]
    alone = [_timed(client, _tile("stations", (box[0] + box[2]) / 2, (box[1] + box[3]) / 2, z)) for z in range(3, 13)]
    slowest = max(seconds for seconds, _ in alone)
    is_whole = all(is_fine for _, is_fine in alone)
    yield Row("A new tile of 100,000 stations, zooms 3 to 12", f"{slowest:.2f} s at most", "", "no error", is_whole, "")

    tables = {"files": "book", "stations": "stations", "control": "control"}
    inputs = {
        option: client.post(f"/uploads?name={name}.csv", content=(survey / f"{name}.csv").read_bytes()).json()
        for option, name in tables.items()
    }
    job = client.post("/processes/network/execution", json={"inputs": inputs}).headers["location"]
    with ThreadPoolExecutor(_READERS) as pool:
        answers = [
            answer for some in pool.map(lambda seed: _read(client, box, seed), range(_READERS)) for answer in some
        ]
    was_running = client.get(job).json()["status"] == "running"
    while (status := client.get(job).json()["status"]) == "running":
        time.sleep(1)
    median, slow = np.percentile([seconds for seconds, _ in answers], [50, 95])
    errors = sum(not is_fine for _, is_fine in answers)
    yield Row(
        f"{_READERS} readers of its tiles and features for {_SECONDS} s, while a job runs",
        f"{len(answers) / _SECONDS:.0f} requests a second; median {median:.2f} s, 95 % within {slow:.2f} s",
        "",
        f"{errors} errors, of none",
        errors == 0 and was_running and status == "successful",
        "",
    )


def _read(client: httpx.Client, box: list[float], seed: int) -> list[tuple[float, bool]]:
    """One reader, who never pauses."""
    chance, end, answers = random.Random(seed), time.monotonic() + _SECONDS, []
    while time.monotonic() < end:
        layer, lon, lat = chance.choice(_LAYERS), chance.uniform(box[0], box[2]), chance.uniform(box[1], box[3])
        items = f"/collections/main.network.{layer}/items"
        paths = (
            _tile(layer, lon, lat, chance.randint(8, 13)),
            f"{items}?limit=100&bbox={lon},{lat},{lon + 0.1},{lat + 0.1}",
            f"{items}/{chance.randint(1, 1000)}",
        )
        answers.append(_timed(client, chance.choice(paths)))
    return answers


def _tile(layer: str, lon_deg: float, lat_deg: float, zoom: int) -> str:
    x, y = (lon_deg + 180) / 360, (1 - math.asinh(math.tan(math.radians(lat_deg))) / math.pi) / 2
    return f"/tiles/main.network.{layer}/{zoom}/{int(x * 2**zoom)}/{int(y * 2**zoom)}.png"


def _timed(client: httpx.Client, path: str) -> tuple[float, bool]:
    start = time.perf_counter()
    try:
        is_fine = client.get(path).status_code == 200
    except httpx.HTTPError:
        is_fine = False
    return time.perf_counter() - start, is_fine
