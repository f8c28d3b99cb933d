"""Misclosures of loops and of routes between control stations (GB/T 20256-2006 C.16, C.17)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gravgis.adjustment.closures import misclosures, walk_table
from gravgis.adjustment.graph import Graph, Walk
from gravgis.core.arrays import Floats
from gravgis.standards.derived import misclosure_limit_mgal


def close_loops(
    graph: Graph,
    walks: Sequence[Walk],
    names: pd.Index,
    known_mgal: Floats,
    differences_mgal: Floats,
    differences_of_noise: Floats,
    connection_error_mgal: float,
) -> pd.DataFrame:
    """A row for each walk: ω = ΣΔg, less the known difference of a route's ends (C.16), and its verdict.

    `differences_of_noise` is what the same lines give for readings that are pure noise. A loop that
    even those close is closed by the drift correction: it is not `independent` and checks nothing.
    """
    misclosure = misclosures(graph, walks, known_mgal, differences_mgal)
    limit = misclosure_limit_mgal(connection_error_mgal, np.array([len(walk.edges) for walk in walks], dtype=float))
    independent = np.abs(graph.signs(walks) @ differences_of_noise) > 1e-9
    return walk_table(
        walks,
        names,
        misclosure_mgal=misclosure,
        limit_mgal=limit,
        misclosure_ratio=np.where(independent, np.abs(misclosure) / limit, np.nan),
        passes=np.abs(misclosure) <= limit + 1e-9,
        independent=independent,
    )
