"""Misclosures of loops and of routes between known stations."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gravgis.adjustment.graph import Graph, Walk
from gravgis.core.arrays import Floats


def misclosures(graph: Graph, walks: Sequence[Walk], known: Floats, differences: Floats) -> Floats:
    of_ends = [0.0 if walk.is_loop else known[walk.nodes[-1]] - known[walk.nodes[0]] for walk in walks]
    return np.asarray(graph.signs(walks) @ differences - np.array(of_ends))


def walk_table(walks: Sequence[Walk], names: pd.Index, **columns: object) -> pd.DataFrame:
    """Each walk's name, its own `columns`, and its stations."""
    is_loop, ids = np.array([walk.is_loop for walk in walks], dtype=bool), names.tolist()
    numbers = np.where(is_loop, np.cumsum(is_loop), np.cumsum(~is_loop))
    return pd.DataFrame(
        {
            "loop": pd.array([f"{'RL'[int(k)]}{n}" for k, n in zip(is_loop, numbers, strict=True)], "string"),
            "kind": np.where(is_loop, "loop", "route"),
            "segments": np.array([len(walk.edges) for walk in walks], dtype=int),
            **columns,
            "stations": pd.array([" → ".join(ids[node] for node in walk.nodes) for walk in walks], "string"),
        }
    )
