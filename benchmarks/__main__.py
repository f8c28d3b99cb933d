"""python -m benchmarks [NAME...] prints the table of docs/performance.md."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Iterator

from benchmarks import grids, networks, service, surveys, terrain
from benchmarks.measure import Row, gravgis

_HEAVY = {"numpy", "pandas", "scipy", "shapely", "pyproj", "rasterio", "geopandas", "pyogrio", "matplotlib", "numba"}


def start_up() -> Iterator[Row]:
    line = [sys.executable, "-X", "importtime", "-m", "gravgis", "--help"]
    log = subprocess.run(line, capture_output=True, text=True, check=True).stderr
    loaded = _HEAVY & {entry.rpartition("|")[2].strip() for entry in log.splitlines()}
    yield Row("`gravgis --help`", str(gravgis("--help", repeats=3)), "", "none of the geo stack", not loaded, "")


BENCHMARKS = {
    "adjust": networks.adjustment,
    "network": networks.whole_job,
    "relief": terrain.relief,
    "plan": terrain.plan,
    "terrain": terrain.corrections,
    "scattered": terrain.scattered,
    "grid": grids.grid,
    "service": service.readers,
    "unchanged": surveys.unchanged,
    "day": surveys.one_more_day,
    "start": start_up,
}

print("| Work | gravgis | Peer | Target | Difference |\n|---|---|---|---|---|")
for name in sys.argv[1:] or BENCHMARKS:
    for row in BENCHMARKS[name]():
        print(row, flush=True)
