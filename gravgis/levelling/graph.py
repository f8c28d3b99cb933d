"""Sections joined at their marks."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from gravgis.adjustment.graph import Graph
from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.core.errors import InputError
from gravgis.core.text import Text, name_some


@dataclass(frozen=True, eq=False)
class Joined:
    """`marks` are the graph's nodes, by station, and `sections` its edges."""

    sections: pd.DataFrame
    marks: pd.DataFrame
    graph: Graph
    incidence: sparse.csr_array  # turns heights into the sections' differences
    parts: Integers  # the connected part that holds each mark

    @property
    def known_m(self) -> Floats:
        """NaN for a new mark."""
        return np.asarray(self.marks["height_m"])

    @property
    def is_known(self) -> Flags:
        return ~np.isnan(self.known_m)

    @cached_property
    def names(self) -> pd.Index:
        """Of the sections, in findings."""
        return pd.Index(self.sections["section"].tolist())

    def graph_of(self, is_member: Flags) -> Graph:
        """All the marks, with only these sections."""
        graph = self.graph
        return Graph(graph.size, graph.starts[is_member], graph.ends[is_member], graph.lengths[is_member])

    def is_reached(self, is_member: Flags) -> Flags:
        """The marks that these sections alone join to a known one."""
        parts = self.graph_of(is_member).components()
        return np.isin(parts, parts[self.is_known])


def distinct(names: pd.Series) -> pd.Index:
    """A name that comes again is numbered."""
    counts = names.groupby(names).cumcount()
    return pd.Index([f"{name} ({count + 1})" if count else name for name, count in zip(names, counts, strict=True)])


def graph_of_sections(sections: pd.DataFrame) -> tuple[pd.Index, Graph]:
    """With the names of its nodes."""
    names = pd.Index(pd.unique(sections[["from_station", "to_station"]].to_numpy().ravel()), name="station")
    starts, ends = names.get_indexer(sections["from_station"]), names.get_indexer(sections["to_station"])
    return names, Graph(len(names), starts, ends, sections["length_km"].to_numpy())


def join_sections(sections: pd.DataFrame, marks: pd.DataFrame) -> Joined:
    """`marks` are by station, with `lon`, `lat`, and a known one's `height_m` and `height_sd_m`."""
    names, graph = graph_of_sections(sections)
    each_mark = sparse.eye_array(graph.size, format="csr")
    incidence = each_mark[graph.ends] - each_mark[graph.starts]
    net = Joined(sections, marks.reindex(names), graph, incidence, graph.components())
    if (adrift := ~np.isin(net.parts, net.parts[net.is_known])).any():
        listed = name_some(names[adrift])
        cause = Text(
            f"no section joins these marks to a known height: {listed}. Check the ids.",
            f"以下各点未与已知水准点连通：{listed}。请核对点号。",
        )
        raise InputError(cause, file="`benchmarks`")
    return net
