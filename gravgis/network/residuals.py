"""The observations beside the adjustment that came of them."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gravgis.adjustment.graph import Graph
from gravgis.core.arrays import Floats
from gravgis.network.terms import Term, term_values


def with_meter_terms(setups: pd.DataFrame, terms: Mapping[Term, float]) -> pd.DataFrame:
    """The set-ups with the estimated scale and periodic terms as one more correction."""
    added_mgal = term_values(list(terms), setups) @ np.array(list(terms.values()))
    mended = setups.assign(reduced_mgal=setups["reduced_mgal"] + added_mgal)
    mended.insert(setups.columns.get_loc("reduced_mgal"), "meter_terms_mgal", added_mgal)
    return mended


def segment_residuals_mgal(graph: Graph, differences_mgal: Floats, gravity_mgal: Floats) -> Floats:
    return gravity_mgal[graph.ends] - gravity_mgal[graph.starts] - differences_mgal


def setup_residuals_mgal(sheets: pd.DataFrame, gravity_mgal: pd.Series) -> pd.Series:
    """Adjusted gravity less each set-up, from its line's median: a misreading stands out and a tare is a step."""
    offsets = sheets["station"].map(gravity_mgal) - sheets["corrected_mgal"]
    return offsets - offsets.groupby(sheets["line"]).transform("median")
