"""Findings on a network's lines, segments, loops and datum."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gravgis.findings import Finding
from gravgis.network.adjustment import NOMINAL_DIFFERENCE_SD_MGAL, Adjustment
from gravgis.network.closures import misclosure_limit_mgal
from gravgis.reduction.lines import NIGHT_H
from gravgis.standards.orders import CONTROL_STANDARD, Limits
from gravgis.text import Text, counted, name_some

_FEW_DEGREES_OF_FREEDOM = 5  # below this, m0 is itself uncertain by a third or more
_GREATEST_DRIFT_MGAL_H = 0.1  # of a sound meter, when no other line says what is usual
_DRIFT_CHANGE_MGAL_H = 0.02  # of a sound meter, from one line to another


def check_loops(loops: pd.DataFrame) -> Iterator[Finding]:
    clause = f"{CONTROL_STANDARD} C.17"
    for loop in loops[~loops["passes"]].sort_values("misclosure_ratio", ascending=False).itertuples():
        size, limit = f"{loop.misclosure_mgal:+.3f} mGal", f"{loop.limit_mgal:.3f} mGal"
        if loop.kind == "loop":
            message = Text(
                f"Loop {loop.loop} miscloses by {size}; the limit is {limit}. Re-observe its doubtful "
                f"segments: {loop.stations}.",
                f"闭合环 {loop.loop} 闭合差为 {size}，限差 {limit}。请重测有疑问的测段：{loop.stations}。",
            )
        else:
            message = Text(
                f"Route {loop.loop} miscloses by {size}; the limit is {limit}. Check the two control values "
                f"and the scale factors, then re-observe: {loop.stations}.",
                f"附合路线 {loop.loop} 闭合差为 {size}，限差 {limit}。请核对两端控制点的重力值和比例因子，"
                f"再重测：{loop.stations}。",
            )
        measured = abs(loop.misclosure_mgal)
        yield Finding("loop_misclosure", "fail", loop.loop, message, measured, loop.limit_mgal, "mGal", clause)
    passed = loops[loops["passes"] & loops["independent"]]
    if len(passed):
        worst = passed.loc[passed["misclosure_ratio"].idxmax()]
        message = Text(
            f"Loops and routes that close within their limits: {len(passed)}. Nearest to its own is {worst['loop']}.",
            f"{len(passed)} 个闭合环及附合路线的闭合差合限，其中 {worst['loop']} 最接近限差。",
        )
        measured, limit = abs(worst["misclosure_mgal"]), worst["limit_mgal"]
        yield Finding("loop_misclosure", "pass", name_some(passed["loop"]), message, measured, limit, "mGal", clause)
    if not loops["independent"].all():
        names = name_some(loops["loop"][~loops["independent"]])
        message = Text(
            f"The drift correction alone closes {names}, so a misreading there would not show. Observe "
            "some of their stations again on another line.",
            f"{names} 仅因零漂改正而闭合，其中的读数错误无法发现。请在其他测线中重复观测其部分测点。",
        )
        yield Finding("loop_unchecked", "warning", names, message, int((~loops["independent"]).sum()))


def check_segments(segments: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    limit, clause = limits.connection_error_mgal, limits.connection_clause
    failed = segments[~segments["passes"]]
    between_lines = failed["error_mgal"] > limit
    for segment in failed[~between_lines].sort_values("repeat_error_mgal", ascending=False).itertuples():
        name, error = f"{segment.from_station} → {segment.to_station}", segment.repeat_error_mgal
        message = Text(
            f"Out and back disagree on {name}: their mean has an error of {error:.3f} mGal, and the limit is "
            f"{limit:.3f}. Check the readings at both ends, and re-observe it.",
            f"测段 {name} 往返测不一致：其平均值的中误差为 {error:.3f} mGal，限差 {limit:.3f} mGal。"
            "请检查两端读数并补测。",
        )
        yield Finding("repeat_error", "fail", name, message, error, limit, "mGal", clause)
    for segment in failed[between_lines].sort_values("error_mgal", ascending=False).itertuples():
        name = f"{segment.from_station} → {segment.to_station}"
        message = Text(
            f"The {segment.differences} differences of {name} disagree: their mean has an error of "
            f"{segment.error_mgal:.3f} mGal, and the limit is {limit:.3f}. Re-observe it.",
            f"测段 {name} 的 {segment.differences} 个段差不一致：联测中误差 {segment.error_mgal:.3f} mGal，"
            f"限差 {limit:.3f} mGal。请补测。",
        )
        yield Finding("connection_error", "fail", name, message, segment.error_mgal, limit, "mGal", clause)
    errors = segments["error_mgal"][segments["passes"]].dropna()
    if len(errors):
        message = Text(
            f"Segments with a connection error within the limit: {len(errors)}.",
            f"{len(errors)} 个测段的联测中误差合限。",
        )
        yield Finding("connection_error", "pass", "network", message, errors.max(), limit, "mGal", clause)


def check_lines(lines: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    for line in lines[lines["kind"] == "open"].itertuples():
        borrowed = not np.isnan(line.usual_drift_mgal_h)
        message = Text(
            f"Line {line.line} ({line.from_station} → {line.to_station}) neither returns to its start nor "
            "joins two control stations. It was kept, with "
            + ("the drift of the meter's other lines." if borrowed else "no drift correction.")
            + " Close it when you observe it again.",
            f"测线 {line.line}（{line.from_station} → {line.to_station}）既未闭合也未附合。已保留，"
            + ("并采用该仪器其他测线的零漂率。" if borrowed else "但未作零漂改正。")
            + "重测时请使其闭合。",
        )
        clause = limits.edition.cite("line_closure")
        yield Finding("line_open", "warning" if borrowed else "fail", line.line, message, clause=clause)
    yield from _check_drifts(lines[lines["kind"] != "open"], limits)


def _check_drifts(lines: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    """Eq. 8 turns any misclosure into drift, so a tare or a wrong control value shows only here."""
    comparable = lines.groupby("meter")["line"].transform("size") >= 3
    expected = lines["usual_drift_mgal_h"].where(comparable, 0.0) * lines["moving_h"]
    allowed = misclosure_limit_mgal(NOMINAL_DIFFERENCE_SD_MGAL, lines["setups"] - lines["rests"] - 1)
    allowed += np.where(comparable, _DRIFT_CHANGE_MGAL_H, _GREATEST_DRIFT_MGAL_H) * lines["moving_h"]
    lines = lines.assign(excess=(lines["misclosure_mgal"] - expected).abs(), allowed=allowed)
    for line in lines[lines["excess"] > lines["allowed"]].itertuples():
        message = Text(
            f"Line {line.line} miscloses by {line.misclosure_mgal:+.3f} mGal in {line.moving_h:.1f} h, more "
            "than drift explains. Look for a tare, a misreading at either end, or a wrong control value.",
            f"测线 {line.line} 在 {line.moving_h:.1f} h 内闭合差达 {line.misclosure_mgal:+.3f} mGal，"
            "零漂不足以解释。请检查是否掉格、起闭点读数有误或控制点重力值有误。",
        )
        clause = limits.edition.cite("drift")
        yield Finding("line_drift", "warning", line.line, message, line.excess, line.allowed, "mGal", clause)


def check_setups(setups: pd.DataFrame, sheets: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    stay = (setups[["meter", "station"]] != setups[["meter", "station"]].shift()).any(axis=1).cumsum()
    unused = ~setups["setup"].isin(sheets["setup"]).groupby(stay).transform("any")
    if unused.any():
        names = name_some(setups["station"][unused])
        message = Text(
            f"Set-ups at {names} are joined to no other station and were not used. Check their times.",
            f"测点 {names} 的观测未与其他测点相连，未予采用。请核对观测时间。",
        )
        yield Finding("setup_unused", "warning", names, message, int(unused.sum()))
    slow = sheets["moving_h"].diff() >= NIGHT_H
    if slow.any():
        names = name_some(sheets["line"][slow])
        message = Text(
            f"On {names}, {NIGHT_H:g} h or more pass between two stations. If the meter stood still, its "
            "drift at rest is in the result: read it before and after every rest.",
            f"测线 {names} 中相邻两点间隔 {NIGHT_H:g} h 以上。若仪器曾静置，静态零漂未被消除；静置前后均应读数。",
        )
        yield Finding("rest_unobserved", "warning", names, message, clause=limits.edition.cite("rest"))


def check_lost_stations(setups: pd.DataFrame, sheets: pd.DataFrame, adjusted: pd.Index) -> Iterator[Finding]:
    observed = pd.concat([setups["station"][setups["exclusion_row"] > 0], sheets["station"]])
    if len(lost := observed[~observed.isin(adjusted)].unique()):
        message = Text(
            f"The exclusions leave no observation of {name_some(lost)}. Re-observe there.",
            f"停用后，测点 {name_some(lost)} 已没有观测值，请重测。",
        )
        yield Finding("station_lost", "warning", name_some(lost), message, len(lost))


def check_datum(stations: pd.DataFrame, control: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    untied = stations[~stations["tied_to_control"]]
    for part, members in untied.groupby("part", sort=False):
        first, names = members.index[0], name_some(members.index)
        if control.empty and part == untied["part"].iloc[0]:
            message = Text(
                f"There is no control station, so gravity is relative to {first}, which is 0.",
                f"没有控制点，重力值均相对于 {first}（取为 0）。",
            )
            yield Finding("free_network", "warning", first, message)
        else:
            message = Text(
                f"{len(members)} stations are joined neither to a control station nor to the rest: {names}. "
                f"Their gravity is relative to {first}, which is 0. Observe a tie, or check their ids.",
                f"{len(members)} 个测点未与控制点及其余测点相连：{names}。其重力值相对于 {first}（取为 0）。"
                "请补测联测边或核对点号。",
            )
            yield Finding("no_control", "fail", names, message, len(members))
    if len(unseen := control.index.difference(stations.index)):
        names = name_some(unseen)
        message = Text(
            f"These control stations were not observed: {names}. If they were, check their ids.",
            f"以下控制点未被观测：{names}。若实际已观测，请核对点号。",
        )
        yield Finding("control_unused", "warning", names, message, len(unseen))
    if len(unplaced := stations.index[stations["lon"].isna()]):
        names = name_some(unplaced)
        message = Text(
            f"No coordinates for {names}. They are adjusted but not on the map, and their tide is that of "
            "the station observed before. Add them to the station list.",
            f"测点 {names} 没有坐标。它们已参与平差，但不在图上显示，固体潮按前一测点的位置计算。请在测点表中补充。",
        )
        clause = limits.edition.cite("position")
        yield Finding("position_missing", "warning", names, message, len(unplaced), clause=clause)


def check_redundancy(adjustment: Adjustment) -> Iterator[Finding]:
    count, clause = adjustment.redundancy, f"{CONTROL_STANDARD} 10.3.5"
    if count == 0:
        message = Text(
            "Nothing was observed twice, so the standard errors rest on the meters' nominal 0.02 mGal, not "
            "on the data. Repeat some stations.",
            "没有多余观测，中误差系按仪器标称精度 0.02 mGal 估算，并非来自数据。请重复观测部分测点。",
        )
    else:
        message = Text(
            f"The standard errors rest on only {counted(count, 'redundant observation')} and are rough. "
            "Repeat more stations.",
            f"多余观测仅 {count} 个，中误差的估计较粗略。请增加重复观测。",
        )
    if count < _FEW_DEGREES_OF_FREEDOM:
        yield Finding("redundancy", "warning", "network", message, count, _FEW_DEGREES_OF_FREEDOM, "", clause)
