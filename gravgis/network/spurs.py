"""Spurs (支线): the segments that are in no loop and on no route."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from gravgis.network.layout import Layout


def find_spurs(layout: Layout) -> pd.DataFrame:
    """By each station on a spur: the `segment` that leads out to it, its `parent`, and the first station of its `spur`.

    A part of the network with neither control nor a loop hangs on its first station.
    """
    graph, names = layout.graph, layout.known.index
    is_held = layout.known["gravity_mgal"].notna().to_numpy(copy=True)
    is_held[[node for walk in layout.walks for node in walk.nodes]] = True
    parts = graph.components()
    is_held |= ~np.isin(parts, parts[is_held]) & ~pd.Series(parts).duplicated().to_numpy()
    ends = (graph.starts.astype(np.int32), graph.ends.astype(np.int32))
    links = sparse.csr_array((np.ones(len(graph.starts)), ends), shape=(graph.size, graph.size))
    depth = csgraph.dijkstra(links, directed=False, indices=np.flatnonzero(is_held), min_only=True)
    edges = np.setdiff1d(np.arange(len(graph.starts)), [edge for walk in layout.walks for edge in walk.edges])
    edges = edges[depth[graph.starts[edges]] != depth[graph.ends[edges]]]
    is_outward = depth[graph.ends[edges]] > depth[graph.starts[edges]]
    outer = np.where(is_outward, graph.ends[edges], graph.starts[edges])
    inner = graph.starts[edges] + graph.ends[edges] - outer
    first = np.arange(graph.size)
    for place in np.argsort(depth[outer], kind="stable"):
        first[outer[place]] = outer[place] if is_held[inner[place]] else first[inner[place]]
    return pd.DataFrame({"segment": edges, "parent": names[inner], "spur": names[first[outer]]}, index=names[outer])
