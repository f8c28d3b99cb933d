"""Whether a line of stations may serve as a calibration baseline (GB/T 20256-2006 4.3.4, 4.4.4, 7.5.1 b)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from gravgis.adjustment.names import DASH, segment_names
from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.rules import Rule
from gravgis.core.text import Text
from gravgis.instruments.figures import in_words, with_exponent
from gravgis.standards import meters as standard
from gravgis.standards.orders import CONTROL_STANDARD

_MORE = Text("Observe with more meters, or more rounds.", "请增加仪器或测回。")
_MOVE = Text("Choose other stations.", "请另行选点。")


class Span(NamedTuple):
    low: str
    high: str
    difference_mgal: float
    error_mgal: float


def span_of(segments: pd.DataFrame) -> Span:
    """Between the stations of least and greatest gravity. On a plain chain this is the segments' sum."""
    names = pd.Index(pd.concat([segments["from_station"], segments["to_station"]]).unique())
    marks = np.eye(len(names))
    design = marks[names.get_indexer(segments["to_station"])] - marks[names.get_indexer(segments["from_station"])]
    if np.linalg.matrix_rank(design) < len(names) - 1:
        raise InputError(
            Text(
                "the stations do not form one line. Give one baseline at a time.",
                "各点未连成一条基线，请每次只给出一条基线的数据。",
            )
        )
    solution = np.linalg.pinv(design)
    gravity_mgal = solution @ segments["difference_mgal"].to_numpy()
    low, high = gravity_mgal.argmin(), gravity_mgal.argmax()
    shares = solution[high] - solution[low]
    error_mgal = np.linalg.norm((shares * segments["error_mgal"].to_numpy())[np.abs(shares) > 1e-9])
    return Span(names[low], names[high], float(np.ptp(gravity_mgal)), float(error_mgal))


def check_baseline(
    kind: str, span: Span, segments: pd.DataFrame, by_meter: pd.DataFrame, orders: pd.Series
) -> Iterator[Finding]:
    """`orders` are those of the control stations."""
    name, clause, least = f"{span.low}–{span.high}", f"{CONTROL_STANDARD} 4.4.4", standard.BASELINE_SPAN_MGAL[kind]
    demand = Text(f"The ends differ by over {least} mGal.", f"两端点重力值之差应大于 {least} mGal。")
    yield from Rule("baseline_span", clause, demand, _MOVE, least, "mGal").at_least(
        pd.Series({name: span.difference_mgal})
    )
    share = with_exponent(standard.BASELINE_RELATIVE_ERROR)
    demand = Text(f"The relative error is under {share}.", f"段差相对误差应小于 {share.zh}。")
    rule = Rule("baseline_error", clause, demand, _MORE, standard.BASELINE_RELATIVE_ERROR)
    yield from rule.at_most(pd.Series({name: span.error_mgal / span.difference_mgal}).fillna(np.inf))
    if kind == "long":
        stations = pd.concat([segments["from_station"], segments["to_station"]]).unique()
        demand = Text("Each station is a datum station in the control table.", "每个基线点均应为控制点表中的基准点。")
        yield from Rule("baseline_control", clause, demand, _MOVE).never(orders.reindex(stations) != "datum")
        return
    demand = Text("An end is in the control table.", "至少有一个端点应与国家重力控制点联测。")
    remedy = Text("Tie an end to national control, and give its value.", "请联测端点，并在控制点表中给出其重力值。")
    yield from Rule("baseline_control", clause, demand, remedy).never(
        pd.Series({name: not {span.low, span.high} & {*orders.index}})
    )
    most, named = standard.SHORT_BASELINE_ERROR_MGAL, segments.set_axis(segment_names(segments, DASH))
    demand = Text(f"Each mean difference has an error within {most} mGal.", f"段差平均值的中误差不应超过 {most} mGal。")
    yield from Rule("baseline_error", f"{CONTROL_STANDARD} 4.3.4", demand, _MORE, most, "mGal").at_most(
        named["error_mgal"]
    )
    meters, results = standard.SHORT_BASELINE_METERS, standard.SHORT_BASELINE_RESULTS
    enough = (by_meter["differences"] >= results).groupby(segment_names(by_meter, DASH).to_numpy()).sum()
    demand = Text(
        f"{in_words(meters).capitalize()} meters give {in_words(results)} results each on every segment.",
        f"每个测段应有不少于 {meters} 台仪器，每台不少于 {results} 个合格成果。",
    )
    yield from Rule("baseline_meters", f"{CONTROL_STANDARD} 7.5.1 b", demand, _MORE, meters).at_least(enough)
