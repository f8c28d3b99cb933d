"""Findings on a survey's progress. They only warn: work that is unfinished is not wrong, and `grid` judges the end."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, counted, joined, name_all, name_some
from gravgis.geodesy.ellipsoid import distance_km
from gravgis.planning.progress.matching import CONTROL, REOBSERVE, TO_DO, UNPLANNED
from gravgis.standards.terrain import MEAN_HEIGHT_TOLERANCE_M
from gravgis.standards.verdicts import judged


def check_progress(
    points: pd.DataFrame, cells: pd.DataFrame, within_km: float, is_replanned: bool
) -> Iterator[Finding]:
    yield _check_left(points)
    yield from _check_outlook(cells, is_replanned)
    yield from _check_matches(points, within_km)


def check_replanning(dropped: int, added: int, has_forecast: bool, can_add: bool) -> Finding:
    lead = Text(
        f"Planned anew: {counted(dropped, 'point')} dropped, and {added} added.",
        f"已重新布点：删去 {dropped} 个点，增加 {added} 个点。",
    )
    early = Text(
        "Too few stations have gravity to tell the errors from, so the terrain classes still decide.",
        "具有重力值的测点尚少，不足以推估误差，仍按地形类别确定点数。",
    )
    old = Text(
        "The plan does not record where the crew can stand, so no point is added. Make it again to allow that.",
        "该方案未记录可到达的范围，故不增加点位。如需加点，请重新生成方案。",
    )
    message = joined(lead, "" if has_forecast else early, "" if can_add else old)
    return judged("replanned", "met" if has_forecast and can_add else "noted", "plan", message, dropped - added)


def _check_left(points: pd.DataFrame) -> Finding:
    again, to_do = (points["station"][points["state"] == state] for state in (REOBSERVE, TO_DO))
    if again.empty and to_do.empty:
        return judged("plan_unfinished", "met", "plan", Text("Every point is done.", "全部点位均已测完。"), 0, 0)
    names = name_some(points["observed_as"][again.index])
    first = Text(f"Re-observe {names}.", f"请重测 {names}。") if names else ""
    rest = Text(f"Still to observe: {counted(len(to_do), 'point')}.", f"尚有 {len(to_do)} 个点未测。")
    lead = Text("The fieldwork is not finished.", "外业尚未完成。")
    message, left = joined(lead, first, rest if len(to_do) else ""), [*again, *to_do]
    return judged("plan_unfinished", "noted", name_all(left), message, len(left), 0, "points")


def _check_outlook(cells: pd.DataFrame, is_replanned: bool) -> Iterator[Finding]:
    if len(short := cells["cell_id"][~cells["will_be_met"]]):
        lead = Text(
            f"Even when all points are done, {counted(len(short), 'cell')} will miss the count or the target: "
            f"{name_some(short)}.",
            f"即使测完全部点位，仍有 {len(short)} 个格网的点数或误差不合要求：{name_some(short)}。",
        )
        remedy = Text("Add points with `replan=True`.", "可用 `replan=True` 加点。")
        if is_replanned:
            remedy = Text("No site within reach would mend that.", "可到达的地点均无法弥补。")
        yield judged("cell_short", "noted", name_all(short), joined(lead, remedy), len(short), 0, "cells")
    is_off = (cells["points_left"] == 0) & (cells["points_observed"] > 0) & ~cells["meets_height"]
    if len(off := cells[is_off]):
        listed = name_some(f"{cell.cell_id} ({cell.height_offset_m:+.0f} m)" for cell in off.itertuples())
        message = Text(
            f"No point is left to do where the stations' mean height is over {MEAN_HEIGHT_TOLERANCE_M:g} m from the "
            f"cell's: {listed}. Add a higher station where it is negative, and a lower one where it is positive.",
            f"以下格网已无待测点，而测点平均高程与格网平均高程之差超过 {MEAN_HEIGHT_TOLERANCE_M:g} m：{listed}。"
            "差值为负时请在高处加点，为正时请在低处加点。",
        )
        worst_m = off["height_offset_m"].abs().max()
        yield judged("cell_short.height", "noted", name_all(off["cell_id"]), message, worst_m, unit="m")


def _check_matches(points: pd.DataFrame, within_km: float) -> Iterator[Finding]:
    if len(far := points[points["offset_km"] > within_km].sort_values("offset_km", ascending=False)):
        listed = name_some(f"{point.station} ({point.offset_km:.1f} km)" for point in far.itertuples())
        message = Text(
            f"Observed over {within_km:g} km from where they were planned: {listed}. They count where they stand. "
            "Check their ids and coordinates, unless the plan has changed since.",
            f"以下点的实测位置距设计位置超过 {within_km:g} km：{listed}。已按实测位置计入。"
            "若方案此后未作改动，请核对点号和坐标。",
        )
        yield judged("point_displaced", "noted", name_all(far["station"]), message, far["offset_km"].max(), within_km)
    seen = points[(points["state"] != TO_DO) & ~points["purpose"].isin((UNPLANNED, CONTROL))]
    if len(renamed := seen[seen["observed_as"] != seen["station"]]):
        listed = name_some(renamed["observed_as"] + " = " + renamed["station"], 5)
        message = Text(f"Matched by their places: {listed}.", f"按位置对应的点：{listed}。")
        yield judged("point_matched", "met", name_all(renamed["station"]), message, len(renamed), unit="points")


def check_stations(
    stations: pd.DataFrame, points: pd.DataFrame, control: pd.DataFrame, within_km: float
) -> Iterator[Finding]:
    """`stations` are the observed ones, and `control` is the plan's."""
    if len(lacking := stations["station"][stations[["lon", "height_m"]].isna().any(axis="columns")]):
        message = Text(
            f"Observed, but without a position or a height, so not counted for a cell yet: {name_some(lacking)}. "
            "Complete the station list.",
            f"以下测点已观测，但缺少坐标或高程，暂不计入格网：{name_some(lacking)}。请补全测点表。",
        )
        yield judged("station_incomplete", "noted", name_all(lacking), message, len(lacking), unit="stations")
    both = pd.DataFrame(control).merge(stations, on="station", suffixes=("", "_seen"))
    away_km = distance_km(*both[["lon", "lat", "lon_seen", "lat_seen"]].to_numpy(float).T)
    outside = points["station"][(points["purpose"] == UNPLANNED) & points["cell_id"].isna() & points["lon"].notna()]
    is_all = len(outside) == (points["state"] != TO_DO).sum()
    if astray := [*both["station"][away_km > max(within_km, 1)], *(outside if is_all else ())]:
        message = Text(
            "The station list puts these outside the plan, or far from where its control has them: "
            f"{name_some(astray)}. Check their coordinate system.",
            f"按测点表，以下测点位于方案范围之外，或远离方案中同名控制点的位置：{name_some(astray)}。请核对其坐标系。",
        )
        yield judged("point_displaced.all", "noted", name_all(astray), message, len(astray), unit="stations")


def check_suspects(suspects: pd.DataFrame) -> Iterator[Finding]:
    advice = {
        "height": Text(
            "The DEM shows that their heights are probably wrong. They count for no cell until that is mended.",
            "与 DEM 比较，其高程很可能有误，更正之前不计入格网。",
        ),
        "value": Text(
            "They raise the forecast errors. Check their gravity, heights and coordinates before adding points.",
            "推估的误差因此增大。加测之前，请先核对其重力值、高程和坐标。",
        ),
    }
    for kind, odd in suspects.groupby("suspect_kind"):
        listed = name_some(f"{station.station} ({station.residual_mgal:+.1f} mGal)" for station in odd.itertuples())
        lead = Text(f"These disagree with the stations around them: {listed}.", f"以下测点与周围测点不符：{listed}。")
        message = joined(lead, advice[kind])
        yield judged("station_odd", "noted", name_all(odd["station"]), message, len(odd), unit="stations")
