"""Whether a line of stations may serve as a calibration baseline (GB/T 20256-2006 4.3.4, 4.4.4, 5.3, 7.5.1)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from gravgis.adjustment.names import DASH, segment_names
from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined
from gravgis.instruments.figures import in_words, with_exponent
from gravgis.instruments.known_stations import check_orders, orders_unknown
from gravgis.instruments.rounds import Rounds, check_symmetry
from gravgis.reduction.segments import one_way_lines
from gravgis.standards import meters as standard
from gravgis.standards.orders import Limits
from gravgis.standards.verdicts import Check, judged

_MORE = Text("Observe with more meters, or more rounds.", "请增加仪器或测回。")
_MOVE = Text("Choose other stations.", "请另行选点。")


class Span(NamedTuple):
    low: str
    high: str
    difference_mgal: float
    error_mgal: float

    @property
    def name(self) -> str:
        return f"{self.low}{DASH}{self.high}"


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
    yield from _check_span(kind, span)
    stations = pd.concat([segments["from_station"], segments["to_station"]]).unique()
    if kind == "long":
        demand = Text("Each station is a datum station in the control table.", "每个基线点均应为控制点表中的基准点。")
        listed = orders.reindex(stations, fill_value="absent" if len(orders) else "")
        yield from check_orders("baseline_control", demand, listed, ["datum"])
        return
    yield from _check_tie(span, orders)
    least = standard.SHORT_BASELINE_STATIONS
    demand = Text(f"A short baseline has {in_words(least)} stations.", f"短基线至少由 {least} 个点组成。")
    yield from Check("baseline_stations", demand, _MOVE, least).at_least(pd.Series({span.name: len(stations)}))
    yield from _check_segments(segments, by_meter)


def check_lines(rounds: Rounds, limits: Limits) -> Iterator[Finding]:
    yield from check_symmetry("baseline_lines.symmetry", one_way_lines(rounds.sheets))
    most = limits.closing_time_h
    demand = Text(f"A line closes within {most:g} h.", f"测线应在 {most:g} h 内闭合。")
    check = Check("baseline_lines.closing", demand, Text("Observe it again.", "请重测。"), most, "h")
    yield from check.at_most(rounds.lines.set_index("line")["duration_h"])


def _check_span(kind: str, span: Span) -> Iterator[Finding]:
    least = standard.BASELINE_SPAN_MGAL[kind]
    demand = Text(f"The ends differ by over {least} mGal.", f"两端点重力值之差应大于 {least} mGal。")
    yield from Check("baseline_span", demand, _MOVE, least, "mGal").at_least(
        pd.Series({span.name: span.difference_mgal})
    )
    share = with_exponent(standard.BASELINE_RELATIVE_ERROR)
    demand = Text(f"The relative error is under {share}.", f"段差相对误差应小于 {share.zh}。")
    if np.isnan(span.error_mgal):
        lacking = Text("Not checked: a segment has only one result.", "未检查：有的测段只有一个成果。")
        yield judged("baseline_error", "unchecked", span.name, joined(demand, lacking, _MORE))
        return
    check = Check("baseline_error", demand, _MORE, standard.BASELINE_RELATIVE_ERROR)
    yield from check.at_most(pd.Series({span.name: span.error_mgal / span.difference_mgal}))


def _check_tie(span: Span, orders: pd.Series) -> Iterator[Finding]:
    demand = Text("An end has a value of the national control.", "至少有一个端点应与国家重力控制点联测。")
    remedy = Text("Tie an end to national control, and give its value.", "请联测端点，并在控制点表中给出其重力值。")
    ends = orders[orders.index.isin([span.low, span.high])]
    is_tied = ends.isin(standard.NATIONAL_CONTROL_ORDERS).any()
    if not is_tied and (orders.empty or (ends == "").any()):
        yield orders_unknown(
            "baseline_control", demand, [span.low, span.high] if orders.empty else ends.index[ends == ""]
        )
    else:
        yield from Check("baseline_control", demand, remedy).never(pd.Series({span.name: not is_tied}))


def _check_segments(segments: pd.DataFrame, by_meter: pd.DataFrame) -> Iterator[Finding]:
    most, named = standard.SHORT_BASELINE_ERROR_MGAL, segments.set_axis(segment_names(segments, DASH))
    demand = Text(f"Each mean difference has an error within {most} mGal.", f"段差平均值的中误差不应超过 {most} mGal。")
    yield from Check("baseline_error.segment", demand, _MORE, most, "mGal", lacking=_MORE).at_most(named["error_mgal"])
    meters, results = standard.SHORT_BASELINE_METERS, standard.SHORT_BASELINE_RESULTS
    enough = (by_meter["differences"] >= results).groupby(segment_names(by_meter, DASH).to_numpy()).sum()
    demand = Text(
        f"{in_words(meters).capitalize()} meters give {in_words(results)} results each on every segment.",
        f"每个测段应有不少于 {meters} 台仪器，每台不少于 {results} 个合格成果。",
    )
    yield from Check("baseline_meters", demand, _MORE, meters).at_least(enough)
