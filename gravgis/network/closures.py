"""Misclosures of loops and of routes between control stations (GB/T 20256-2006 C.16, C.17)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gravgis.arrays import Floats
from gravgis.network.graph import Graph, Walk


def misclosure_limit_mgal(connection_error_mgal: float, segments: Floats) -> Floats:
    """W = 2 m √n (C.17), with m the permitted error of one segment difference."""
    return 2 * connection_error_mgal * np.sqrt(segments)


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


def misclosures(graph: Graph, walks: Sequence[Walk], known: Floats, differences: Floats) -> Floats:
    of_ends = [0.0 if walk.is_loop else known[walk.nodes[-1]] - known[walk.nodes[0]] for walk in walks]
    return np.asarray(graph.signs(walks) @ differences - np.array(of_ends))


def walk_table(walks: Sequence[Walk], names: pd.Index, **columns: object) -> pd.DataFrame:
    """For a network of any kind: each walk's name, its own `columns`, and its stations."""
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
