"""The unknowns besides gravity, and the meters' own among them (GB/T 20256-2006 eq. 18)."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse

from gravgis.core.arrays import Floats, Integers

TermKind = Literal["offset", "drift", "scale", "cosine", "sine"]


@dataclass(frozen=True)
class Term:
    """An unknown in mGal, whose column is of size 1. `per` turns it into its own unit, such as mGal/h."""

    meter: str
    kind: TermKind
    degree: int = 0
    period: float = np.nan
    per: float = 1.0
    setup: int = 0  # where it begins
    centre_mgal: float = 0.0  # the reading at which a scale term is 0


class TermColumns:
    """Terms, each with its value at some of the set-ups."""

    def __init__(self, setups: int) -> None:
        self.terms: list[Term] = []
        self._setups = setups
        self._rows: list[Integers] = [np.zeros(0, dtype=int)]
        self._values: list[Floats] = [np.zeros(0)]

    def add(self, term: Term, rows: Integers, values: Floats) -> int:
        self.terms.append(term)
        self._rows.append(rows)
        self._values.append(values)
        return len(self.terms) - 1

    def matrix(self) -> sparse.csr_array:
        columns = np.repeat(np.arange(len(self.terms)), [len(rows) for rows in self._rows[1:]] or 0)
        entries = np.concatenate(self._values), (np.concatenate(self._rows), columns)
        return sparse.csr_array(entries, shape=(self._setups, len(self.terms)))


def meter_terms(
    setups: pd.DataFrame,
    scale_degree: int,
    scaled: Collection[str],
    periods: Sequence[float],
    periodic: Collection[str],
) -> TermColumns:
    """What is added to the readings: Σ C u^K for the `scaled` meters, Σ (X cos + Y sin)(2πR/T) for the `periodic`.

    u runs from −1 to 1 over the meter's readings, since powers of the readings themselves would be
    almost parallel.
    """
    columns = TermColumns(len(setups))
    for meter, rows in setups.groupby("meter").indices.items():
        least, most = setups["reduced_mgal"].iloc[rows].agg(["min", "max"])
        half_range, centre = max((most - least) / 2, 1.0), (least + most) / 2
        terms = [
            Term(meter, "scale", degree, per=half_range**degree, centre_mgal=centre)
            for degree in range(1, scale_degree + 1)
            if meter in scaled
        ]
        for period in periods if meter in periodic else ():
            terms += [Term(meter, "cosine", period=period), Term(meter, "sine", period=period)]
        for term in terms:
            columns.add(term, rows, _column(term, setups, rows))
    return columns


def term_values(terms: Sequence[Term], setups: pd.DataFrame) -> Floats:
    """A column for each scale or periodic term: what 1 mGal of it adds to each set-up, in use or not."""
    values, of_meter = np.zeros((len(setups), len(terms))), setups.groupby("meter").indices
    for place, term in enumerate(terms):
        values[of_meter[term.meter], place] = _column(term, setups, of_meter[term.meter])
    return values


def _column(term: Term, setups: pd.DataFrame, rows: Integers) -> Floats:
    if term.kind == "scale":
        return np.asarray((setups["reduced_mgal"].to_numpy()[rows] - term.centre_mgal) ** term.degree / term.per)
    angle = 2 * np.pi * setups["reading"].to_numpy()[rows] / term.period
    return np.asarray(np.cos(angle) if term.kind == "cosine" else np.sin(angle))


def amplitude_and_phase(cosine: float, sine: float, covariance: Floats) -> tuple[float, float, float, float]:
    """A, its error, φ in radians and its error (eq. 19, 20, 32, 33).

    The printed errors leave out the covariance of X and Y, and tan φ alone loses the quadrant.
    """
    amplitude = max(float(np.hypot(cosine, sine)), 1e-12)
    along, across = np.array([cosine, sine]) / amplitude, np.array([-sine, cosine]) / amplitude
    phase_sd = min(float(np.sqrt(across @ covariance @ across)) / amplitude, np.pi)
    return amplitude, float(np.sqrt(along @ covariance @ along)), float(np.arctan2(sine, cosine)), phase_sd
