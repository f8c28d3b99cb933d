"""The unknowns besides gravity, and the meters' own among them (GB/T 20256-2006 eq. 18)."""

from __future__ import annotations

from collections.abc import Sequence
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
    setups: pd.DataFrame, scale_degree: int, periods: Sequence[float], held_meters: set[str]
) -> TermColumns:
    """What is added to each meter's readings: Σ C u^K + Σ (X cos + Y sin)(2πR/T).

    u runs from −1 to 1 over the meter's readings, since powers of the readings themselves would be
    almost parallel. The linear term of `held_meters` is left out.
    """
    columns = TermColumns(len(setups))
    for meter, rows in setups.groupby("meter").indices.items():
        reduced, reading = setups["reduced_mgal"].to_numpy()[rows], setups["reading"].to_numpy()[rows]
        half_range = max(float(np.ptp(reduced)) / 2, 1.0)
        centred = (reduced - (reduced.min() + reduced.max()) / 2) / half_range
        for degree in range(2 if meter in held_meters else 1, scale_degree + 1):
            columns.add(Term(meter, "scale", degree, per=half_range**degree), rows, centred**degree)
        for period in periods:
            columns.add(Term(meter, "cosine", period=period), rows, np.cos(2 * np.pi * reading / period))
            columns.add(Term(meter, "sine", period=period), rows, np.sin(2 * np.pi * reading / period))
    return columns


def amplitude_and_phase(cosine: float, sine: float, covariance: Floats) -> tuple[float, float, float, float]:
    """A, its error, φ in radians and its error (eq. 19, 20, 32, 33).

    The printed errors leave out the covariance of X and Y, and tan φ alone loses the quadrant.
    """
    amplitude = max(float(np.hypot(cosine, sine)), 1e-12)
    along, across = np.array([cosine, sine]) / amplitude, np.array([-sine, cosine]) / amplitude
    phase_sd = min(float(np.sqrt(across @ covariance @ across)) / amplitude, np.pi)
    return amplitude, float(np.sqrt(along @ covariance @ along)), float(np.arctan2(sine, cosine)), phase_sd
