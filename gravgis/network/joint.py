"""Error equations for set-ups, with each meter's offsets and drift estimated together with the stations."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse

from gravgis.adjustment.graph import Graph
from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.network.equations import Equations, picker, starting_values_mgal
from gravgis.network.terms import Term, TermColumns
from gravgis.reduction.lines import NIGHT_H
from gravgis.standards.orders import METER_PRECISION_MGAL

_SHARED_DRIFT_SD_MGAL_H = 0.005  # how far a run's drift strays from its meter's usual one


def joint_parts(setups: pd.DataFrame, differences: pd.DataFrame, names: pd.Index) -> Integers:
    """The connected parts of the network, where no difference is carried over a new offset."""
    stations, carried = names.get_indexer(setups["station"]), ~_new_offsets(setups, differences)[1:]
    return Graph(len(names), stations[:-1][carried], stations[1:][carried], np.ones(carried.sum())).components()


def setup_equations(
    setups: pd.DataFrame,
    differences: pd.DataFrame,
    meters: TermColumns,
    names: pd.Index,
    known_mgal: Floats,
    parts: Integers,
    drift_degree: int,
    rest_h: float,
) -> Equations:
    """v = g + offset + drift polynomial − (reading + the meter's terms), for set-ups in order of meter and time.

    A new offset follows every rest, tare and break. The drift is one for each line that the book names,
    else for each run between rests.
    """
    stations = picker(names, setups["station"])
    start_mgal = starting_values_mgal(known_mgal, parts)
    observed = setups["reduced_mgal"] - stations @ start_mgal
    offset = np.cumsum(_new_offsets(setups, differences))
    columns = TermColumns(len(setups))
    first_mgal = observed.groupby(offset).transform("first").to_numpy()
    for rows in setups.groupby(offset).indices.values():
        first = setups.iloc[rows[0]]
        columns.add(Term(first["meter"], "offset", setup=first["setup"]), rows, np.ones(len(rows)))
    is_control = ~np.isnan(known_mgal)[names.get_indexer(setups["station"])]
    constraints = _add_drifts(columns, setups.assign(offset=offset, is_control=is_control), drift_degree, rest_h)
    terms = columns.terms + meters.terms
    constraints.resize((constraints.shape[0], len(terms)))
    return Equations(
        stations=stations,
        setups=sparse.eye_array(len(setups), format="csr"),
        columns=sparse.hstack([columns.matrix(), -meters.matrix()], format="csr"),
        terms=terms,
        observed_mgal=observed.to_numpy() - first_mgal,
        rows=setups[["meter", "station", "setup"]].assign(weight=1.0, spent=0.0),
        constraints=constraints,
        parts=parts,
        start_mgal=start_mgal,
        nominal_sd_mgal=METER_PRECISION_MGAL,
    )


def _new_offsets(setups: pd.DataFrame, differences: pd.DataFrame) -> Flags:
    """Where a set-up was not reached from the one before it by a move along a line, or only after a night."""
    reached = differences[["from_setup", "to_setup"]].max(axis="columns")
    overnight = (setups["hours"].diff() >= NIGHT_H) & (setups["book_line"] == "")
    return np.asarray(~setups["setup"].isin(reached) | overnight)


def _add_drifts(columns: TermColumns, setups: pd.DataFrame, degree: int, rest_h: float) -> sparse.csr_array:
    """Runs that can tell nothing of their own drift share one, which is held near the mean of the meter's others."""
    book = setups[["meter", "book_line"]]
    paused = (setups["offset"].diff() != 0) & (setups["hours"].diff() >= rest_h) & (setups["book_line"] == "")
    run = ((book != book.shift()).any(axis="columns") | paused).cumsum()
    by_offset = setups.groupby("offset")
    repeats = setups.duplicated(["offset", "station"]) | (by_offset["is_control"].transform("sum") > 1)
    has_own = repeats.groupby(run).transform("any").to_numpy()
    elapsed_h = (setups["hours"] - setups["hours"].groupby(run).transform("first")).to_numpy()
    ties: list[tuple[int, int, float]] = []
    for number, (meter, rows) in enumerate(setups.groupby("meter").indices.items()):
        own = []
        for within in pd.Series(rows[has_own[rows]]).groupby(run.to_numpy()[rows[has_own[rows]]]):
            members = within[1].to_numpy()
            span_h, first = max(float(elapsed_h[members].max()), 0.01), int(setups["setup"].iloc[members[0]])
            for power in range(1, degree + 1):
                term = Term(meter, "drift", power, per=span_h**power, setup=first)
                own.append((columns.add(term, members, (elapsed_h[members] / span_h) ** power), span_h))
        sharing = rows[~has_own[rows]]
        if elapsed_h[sharing].any():
            span_h = float(elapsed_h[sharing].max())
            shared = columns.add(Term(meter, "drift", 1, per=span_h), sharing, elapsed_h[sharing] / span_h)
            if own:  # a run's terms add up to its whole drift
                total_h = sum(hours for _, hours in own) / degree
                ties += [(number, shared, 1 / span_h), *((number, term, -1 / total_h) for term, _ in own)]
    row, column, factor = np.array(ties).reshape(-1, 3).T
    used, row = np.unique(row, return_inverse=True)
    entries = factor / _SHARED_DRIFT_SD_MGAL_H, (row, column.astype(int))
    return sparse.csr_array(entries, shape=(len(used), len(columns.terms)))
