"""A network's stations, numbered as the nodes of a graph whose edges are its segments."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.adjustment.graph import Graph, Walk
from gravgis.core.arrays import Floats
from gravgis.geodesy.ellipsoid import distance_km


@dataclass(frozen=True, eq=False)
class Layout:
    """`sites`, `known` and `positions_deg` have a row for each node, with NaN for what is not known of it."""

    sites: pd.DataFrame
    known: pd.DataFrame
    positions_deg: Floats
    graph: Graph
    walks: list[Walk]  # the loops, then the routes between control stations


def lay_out(sheets: pd.DataFrame, segments: pd.DataFrame, sites: pd.DataFrame, control: pd.DataFrame) -> Layout:
    """The stations come in the order in which they were first observed."""
    names = pd.Index(sheets.sort_values("time_utc", kind="stable")["station"].unique(), name="station")
    sites, known = sites.reindex(names), control.reindex(names)
    positions_deg = sites[["lon", "lat"]].to_numpy(dtype=float)
    starts, ends = names.get_indexer(segments["from_station"]), names.get_indexer(segments["to_station"])
    graph = Graph(len(names), starts, ends, distance_km(*positions_deg[starts].T, *positions_deg[ends].T))
    walks = graph.loops() + graph.routes(np.flatnonzero(known["gravity_mgal"].notna()).tolist())
    return Layout(sites, known, positions_deg, graph, walks)
