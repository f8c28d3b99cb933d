"""The observations beside the adjustment that came of them."""

from __future__ import annotations

import pandas as pd

from gravgis.adjustment.graph import Graph
from gravgis.core.arrays import Floats


def with_meter_terms(differences: pd.DataFrame, added_mgal: pd.Series) -> pd.DataFrame:
    """`added_mgal` is by set-up."""
    change_mgal = differences["to_setup"].map(added_mgal) - differences["from_setup"].map(added_mgal)
    return differences.assign(difference_mgal=differences["difference_mgal"] + change_mgal)


def segment_residuals_mgal(graph: Graph, differences_mgal: Floats, gravity_mgal: Floats) -> Floats:
    return gravity_mgal[graph.ends] - gravity_mgal[graph.starts] - differences_mgal


def setup_residuals_mgal(sheets: pd.DataFrame, gravity_mgal: pd.Series, added_mgal: pd.Series) -> pd.Series:
    """Adjusted gravity less each set-up, from its line's median: a misreading stands out and a tare is a step."""
    corrected_mgal = sheets["corrected_mgal"] + sheets["setup"].map(added_mgal).fillna(0.0)
    offsets = sheets["station"].map(gravity_mgal) - corrected_mgal
    return offsets - offsets.groupby(sheets["line"]).transform("median")
