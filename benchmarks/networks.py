"""The adjustment beside gSolve's, and the whole network job at two sizes."""

from __future__ import annotations

import os
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyogrio

from benchmarks import inputs
from benchmarks.measure import FOLDER, Row, agree, fastest, gravgis, run
from gravgis import adjust_network
from gravgis.network.methods import Method, adjust_by
from gravgis.reduction.observations import observe


def adjustment() -> Iterator[Row]:
    """Both from set-ups in memory, with an offset and a drift for each line."""
    book, stations = inputs.survey(3000, readings=1, with_tide=False)
    control, hours = stations[:1], (book["time_utc"] - book["time_utc"].min()) / pd.Timedelta(hours=1)
    (folder := FOLDER / "gsolve").mkdir(parents=True, exist_ok=True)
    theirs = book.rename(columns={"station": "site_id", "reading": "gravity", "line": "loop"})
    theirs.assign(timedelta=(hours - hours.groupby(book["line"]).transform("min")) / 24).to_csv(folder / "book.csv")
    control.set_index("station")["gravity_mgal"].rename("reference_gravity").sub(979_000).to_csv(folder / "control.csv")
    peer = run(os.environ["GSOLVE_PYTHON"], "benchmarks/gsolve_peer.py", folder)
    solution = pd.read_csv(folder / "solution.csv", index_col=0)

    whole_s, network = fastest(lambda: adjust_network(book, control=control, method="joint", tide=False))
    setups = network.setups.assign(after_break=False, book_line=network.setups["line"])
    setups["hours"] = (setups["time_utc"] - setups["time_utc"].min()) / pd.Timedelta(hours=1)
    known = control.set_index("station").assign(gravity_sd_mgal=0.0).reindex(solution.index)
    observed, method = (
        observe(setups, known["gravity_mgal"].dropna().to_dict()),
        Method("joint", 1, 0, (), 1, False),
    )
    seconds, adjusted = fastest(lambda: adjust_by(method, observed, known, np.zeros(len(known), int), {}, 2))
    ours = adjusted.adjustment
    new = ours.stations[~ours.stations["is_control"]]  # gSolve gives a held station the error of unit weight
    misses = (new["gravity_mgal"] - 979_000 - solution["absolute_gravity"], new["gravity_sd_mgal"] - solution["stdev"])
    ratio = solution["seconds"].iloc[0] / seconds
    yield Row(
        "Adjust 3,000 stations, with errors and redundancy numbers",
        f"{seconds:.2g} s (the whole job {whole_s:.2g} s)",
        f"gSolve {solution['seconds'].iloc[0]:.3g} s, {peer.megabytes:.0f} MB",
        f"{ratio:.0f} times faster, of 100",
        ratio >= 100,
        agree("values and errors", np.concatenate([miss[new.index] for miss in misses]), 1e-4, "mGal")
        + "; "
        + agree(
            "sum of redundancy numbers",
            ours.observations["redundancy"].sum(skipna=False) - ours.redundancy,
            1e-3,
            "from n − t",
        ),
    )


def whole_job() -> Iterator[Row]:
    costs, misses = [], []
    for count in (10_000, 100_000):
        book, stations = inputs.survey(count, readings=3, with_tide=True)
        (folder := FOLDER / f"network_{count}").mkdir(parents=True, exist_ok=True)
        book.to_csv(folder / "book.csv", index=False)
        stations.drop(columns="gravity_mgal").to_csv(folder / "stations.csv", index=False)
        stations[::997][["station", "gravity_mgal"]].to_csv(folder / "control.csv", index=False)
        tables = [word for name in ("stations", "control") for word in (f"--{name}", folder / f"{name}.csv")]
        costs.append(gravgis("network", folder / "book.csv", *tables, "--out", folder, repeats=2))
        ours = pyogrio.read_dataframe(folder / "network.gpkg", layer="stations").set_index("station")["gravity_mgal"]
        misses.append(np.sqrt(((ours - stations.set_index("station")["gravity_mgal"]) ** 2).mean(skipna=False)))
    ratio = costs[1].seconds / costs[0].seconds
    yield Row(
        "`network`, 100,000 stations, file to file",
        str(costs[1]),
        f"itself at 10,000: {costs[0]}",
        f"{ratio:.1f} times the time, of 15; under 2 GB",
        ratio <= 15 and costs[1].megabytes < 2000,
        agree("rms from the truth", misses, 0.03, "mGal"),
    )
