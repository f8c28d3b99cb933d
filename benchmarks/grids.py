"""A million stations to 5′ means, beside GMT."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np
import rasterio

from benchmarks import inputs
from benchmarks.measure import FOLDER, Row, agree, gravgis, made, run
from gravgis.core.arrays import Floats

_REGION = "-R100/120/20/40 -I1m -r"


def grid() -> Iterator[Row]:
    stations = made("million.csv", partial(inputs.write_stations, count=1_000_000, degrees=20))
    ours = gravgis("grid", stations, "--bounds", "100,20,120,40", "--out", FOLDER / "grid", repeats=3)
    steps = f"gmt blockmean anomalies.xyz {_REGION} > means.xyz && gmt surface means.xyz {_REGION} -T0.25 -Ve -Ggmt.nc"
    peer = run("sh", "-c", f"cd {FOLDER} && {steps}", repeats=3)
    centres = (np.arange(1200) + 0.5) / 60
    truth = _cell_means(inputs.free_air_mgal(100 + centres[None], 40 - centres[:, None]))
    means, errors, surface = map(_band, ("grid/free_air_5min.tif", "grid/error_5min.tif", "gmt.nc"))
    inside = np.mean(np.abs(means - truth) <= 1.96 * errors)
    agree("the share inside 1.96 σ and 95 %", inside - 0.95, 0.03, "")
    yield Row(
        "`grid`, 1,000,000 stations over 20° × 20°, file to file",
        str(ours),
        f"GMT {peer}",
        f"{ours.seconds / peer.seconds:.1f} times its time, of 2; under 2 GB",
        ours.seconds <= 2 * peer.seconds and ours.megabytes < 2000,
        agree("rms", _rms(means - _cell_means(surface)), 0.5, "mGal")
        + f". From the truth, ours {_rms(means - truth):.2f} and GMT's {_rms(_cell_means(surface) - truth):.2f};"
        + f" {inside:.0%} inside 1.96 σ",
    )


def _band(name: str) -> Floats:
    with rasterio.open(FOLDER / name) as raster:
        return np.asarray(raster.read(1))


def _cell_means(minutes: Floats) -> Floats:
    return np.asarray(minutes.reshape(240, 5, 240, 5).mean(axis=(1, 3)))


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))
