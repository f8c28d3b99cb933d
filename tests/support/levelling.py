"""A synthetic levelling net, a digital level's file, and the printed examples of GB 12898-91."""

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


GSI_UNITS_M = {0: 1e-3, 1: 0.3048e-3, 6: 1e-4, 7: 0.3048e-4, 8: 1e-5}
# The method's code, and the words of odd and of even set-ups.
GSI_METHODS = {
    "BF": (1, (331, 332), (331, 332)),
    "BFFB": (2, (331, 332, 336, 335), (331, 332, 336, 335)),
    "aBF": (3, (331, 332), (332, 331)),
    "aBFFB": (4, (331, 332, 336, 335), (332, 331, 335, 336)),
}


def gsi_block(point, words, width=16, unit=8, number=0):
    """`words` are lengths in metres, by their index."""
    values = (f"{index:.<5}{unit}{round(m / GSI_UNITS_M[unit]):+0{width + 1}}" for index, m in words.items())
    return f"{'*' * (width == 16)}11{number:04}+{point:0>{width}} {' '.join(values)} \n"


def gsi_line(points, method="BFFB", rise_m=0.5, sights_m=(30, 30), second_mm=(0, 0), width=16, unit=8):
    """A Leica level's line, from a height of 10 m. Each set-up rises by `rise_m`; the pairs are back, then fore."""
    (code, *turns), names, height_m = GSI_METHODS[method], points.split(), 10.0
    readings_m = {331: 1.5, 332: 1.5 - rise_m, 335: 1.5 + second_mm[0] / 1000, 336: 1.5 - rise_m + second_mm[1] / 1000}
    blocks = [(names[0], {83: height_m})]
    for count, ends in enumerate(pairwise(names)):
        for index in turns[count % 2]:
            is_fore = index in (332, 336)
            blocks.append((ends[is_fore], {32: sights_m[is_fore], index: readings_m[index]}))
        height_m += rise_m + (second_mm[0] - second_mm[1]) / 2000
        blocks.append((ends[1], {574: (count + 1) * sum(sights_m), 83: height_m}))
    start = f"{'*' * (width == 16)}410001+{f'?......{code}':0>{width}} \n"
    return start + "".join(gsi_block(*block, width, unit, number) for number, block in enumerate(blocks, 2))
