"""A synthetic levelling net, and the printed examples of GB 12898-91."""

import io
from itertools import pairwise

import numpy as np
import pandas as pd

I_ANGLE = "instrument,check,group,distance_m,a,b\n" + "".join(
    f"DS3,i_angle,{group},{distance},{a},{b}\n"
    for group, distance, readings in (
        (1, 6.8, ((1484, 1489), (1485, 1487), (1484, 1488), (1484, 1487))),
        (2, 40.3, ((1510, 1517), (1511, 1516), (1510, 1517), (1512, 1517))),
    )
    for a, b in readings
)


def table(text):
    return pd.read_csv(io.StringIO(text), dtype=str)


def known(**heights_m):
    return pd.DataFrame({"station": list(heights_m), "height_m": list(heights_m.values())})


def net(seed=0, side=5, sd_mm=6.0, bad=None, size_m=0.2):
    """Single runs on a lattice of 4 km, with normal heights as the truth: its sections, and all its marks."""
    random, (row, column) = np.random.default_rng(seed), np.indices((side, side)).reshape(2, -1)
    marks = pd.DataFrame(
        {
            "station": [f"B{r}{c}" for r, c in zip(row, column, strict=True)],
            "lon": 108 + 0.043 * column,
            "lat": 34 + 0.036 * row,
        }
    )
    marks["height_m"] = 600 + 12 * row + random.uniform(0, 40, len(marks))
    lattice = np.arange(side**2).reshape(side, side)
    start, end = (
        marks.iloc[list(ends)].reset_index(drop=True)
        for ends in zip(*(pair for line in (*lattice, *lattice.T) for pair in pairwise(line)), strict=True)
    )
    # From normal gravity itself: a level surface sinks by H Δγ / γ towards the pole.
    gamma = [1 + 0.0053024 * np.sin(np.radians(ends["lat"])) ** 2 for ends in (start, end)]
    levelled_m = (
        end["height_m"] - start["height_m"] + (start["height_m"] + end["height_m"]) / 2 * (gamma[1] / gamma[0] - 1)
    )
    levelled_m += random.normal(0, 2 * sd_mm / 1000, len(start)) + size_m * (start["station"] + end["station"] == bad)
    return pd.DataFrame(
        {"from": start["station"], "to": end["station"], "difference_m": levelled_m, "length_km": 4.0}
    ), marks


def write_net(folder, **options):
    """The options of the level job."""
    sections, marks = net(**options)
    tables = {"sections": sections, "benchmarks": marks.iloc[[0, -1]], "stations": marks.drop(columns="height_m")}
    for name, rows in tables.items():
        rows.to_csv(folder / f"level_{name}.csv", index=False)
    return {name: folder / f"level_{name}.csv" for name in tables}
