"""Error equations for drift-corrected segment differences (GB/T 20256-2006 eq. 18)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from gravgis.core.arrays import Floats, Integers
from gravgis.network.terms import Term, TermColumns
from gravgis.standards.orders import METER_PRECISION_MGAL

NOMINAL_DIFFERENCE_SD_MGAL = METER_PRECISION_MGAL * math.sqrt(2)


@dataclass(frozen=True, eq=False)
class Equations:
    """v = `stations` · (g − `start_mgal`) + `columns` · terms − `observed_mgal`, for either method.

    `rows` describes each observation: its `meter`, its `weight`, and the share of a degree of freedom
    that it has `spent` on a drift. Each row of `constraints` · terms is observed as 0 ± 1.
    `setups` is what 1 mGal more in each set-up adds to `observed_mgal`.
    """

    stations: sparse.csr_array
    setups: sparse.csr_array
    columns: sparse.csr_array
    terms: list[Term]
    observed_mgal: Floats
    rows: pd.DataFrame
    constraints: sparse.csr_array
    parts: Integers
    start_mgal: Floats
    nominal_sd_mgal: float


def starting_values_mgal(known_mgal: Floats, parts: Integers) -> Floats:
    """A control value of each station's part, so that the solver sees hundreds of mGal and not a million."""
    known = pd.Series(known_mgal)
    return np.asarray(known.fillna(known.groupby(parts).transform("first")).fillna(0.0))


def picker(index: pd.Index, labels: pd.Series) -> sparse.csr_array:
    """A row for each label, with a 1 at its place in the index."""
    return sparse.eye_array(len(index), format="csr")[index.get_indexer(labels)]


def steps(differences: pd.DataFrame, index: pd.Index, of: str) -> sparse.csr_array:
    """+1 at the end of each difference and −1 at its start, `of` "station" or "setup"."""
    return picker(index, differences[f"to_{of}"]) - picker(index, differences[f"from_{of}"])


def less_drift(columns: sparse.csr_array, differences: pd.DataFrame, lines: pd.DataFrame) -> sparse.csr_array:
    """What is left of changes to the differences when each line that closes has put their sum into its drift."""
    moving_h = lines[lines["kind"] != "open"].set_index("line")["moving_h"]
    share = (differences["moving_h"] / differences["line"].map(moving_h)).fillna(0.0).to_numpy()
    on_line = picker(pd.Index(lines["line"]), differences["line"])
    totals = (on_line.T @ sparse.diags_array(differences["direction"].to_numpy(dtype=float)) @ columns).tocsr()
    totals.data[np.abs(totals.data) < 1e-12] = 0
    totals.eliminate_zeros()
    return (columns - sparse.diags_array(share) @ on_line @ totals).tocsr()


def difference_equations(
    differences: pd.DataFrame,
    lines: pd.DataFrame,
    setups: pd.DataFrame,
    meters: TermColumns,
    names: pd.Index,
    known_mgal: Floats,
    parts: Integers,
) -> Equations:
    """Whatever a line's ends differ by has gone into its drift, so the equations lose it in the same way.

    Otherwise a connected line would seem to confirm the control values and the scale that it was fitted
    to. For the same reason each such drift costs a degree of freedom.
    """
    own_drift = lines["line"][lines["kind"] != "open"]
    of_setups = less_drift(steps(differences, pd.Index(setups["setup"]), "setup"), differences, lines)
    ties, start_mgal = steps(differences, names, "station"), starting_values_mgal(known_mgal, parts)
    spent = differences["line"].isin(own_drift) / differences.groupby("line")["line"].transform("size")
    described = ["meter", "line", "from_station", "to_station", "from_setup", "to_setup", "weight"]
    return Equations(
        stations=less_drift(ties, differences, lines),
        setups=of_setups,
        columns=-of_setups @ meters.matrix(),
        terms=meters.terms,
        observed_mgal=differences["difference_mgal"].to_numpy() - ties @ start_mgal,
        rows=differences[described].assign(spent=spent),
        constraints=sparse.csr_array((0, len(meters.terms))),
        parts=parts,
        start_mgal=start_mgal,
        nominal_sd_mgal=NOMINAL_DIFFERENCE_SD_MGAL,
    )
