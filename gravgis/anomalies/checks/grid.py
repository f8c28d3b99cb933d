"""Findings on cell means and predictions, and on the stations behind them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from gravgis.anomalies.cell_means import FULL_DEM_COVERAGE, CellMeans
from gravgis.anomalies.checks.cells import check_cell_errors
from gravgis.anomalies.checks.density import Measure, check_density
from gravgis.anomalies.checks.terrain import check_restored
from gravgis.anomalies.gridding import LEAST_STATIONS_FOR_VERDICT, FieldModel
from gravgis.anomalies.predictions import Predictions
from gravgis.anomalies.screening import suspect_limit
from gravgis.core.findings import Finding
from gravgis.core.text import Text, counted, joined, name_all, name_some
from gravgis.geodesy.ellipsoid import sphere_points_km
from gravgis.standards.orders import Limits
from gravgis.standards.terrain import LARGE_CELL_ARCMIN, MEAN_HEIGHT_TOLERANCE_M
from gravgis.standards.verdicts import judged

_GREATEST_DEM_BIAS_M = 10.0


def check_grid(
    means: CellMeans, density: pd.DataFrame, measures: list[Measure], model: FieldModel, limits: Limits, dropped: bool
) -> Iterator[Finding]:
    if means.terrain:
        yield from check_restored(means.table["cell_id"], means.terrain)
    yield from (of_inputs := list(_check_inputs(model)))
    yield from _check_screening(model.screened, dropped)
    no_dem = next((finding.label for finding in of_inputs if finding.code == "no_dem"), "")
    for finding in (
        *check_cell_errors(means, model, density["is_touching"], limits),
        *check_density(density, measures, means.grid.cell_arcmin, limits),
    ):
        yield replace(finding, cause=no_dem) if finding.outcome == "unchecked" else finding
    yield from _check_answers(means.table)
    is_by_clause = density["is_mountain"] & (means.grid.cell_arcmin == LARGE_CELL_ARCMIN)
    yield from _check_heights(means, model, ~is_by_clause)


def _check_answers(cells: pd.DataFrame) -> Iterator[Finding]:
    errors = cells["error_mgal"]
    if len(far := cells["cell_id"][cells["station_height_m"].isna()]):
        message = Text(
            f"No answer for {counted(len(far), 'cell')} too far from any station: {name_some(far)}.",
            f"{len(far)} 个格网距测点过远，没有结果：{name_some(far)}。",
        )
        yield judged("too_far", "noted", name_some(far), message, len(far), unit="cells")
    if len(bare := cells["cell_id"][cells["station_height_m"].notna() & errors.isna()]):
        message = Text(
            f"No free-air mean for {counted(len(bare), 'cell')} that the DEM covers less than half of: "
            f"{name_some(bare)}. Add the missing tiles.",
            f"{len(bare)} 个格网的 DEM 覆盖不足一半，未给出平均空间异常：{name_some(bare)}。请补充 DEM。",
        )
        yield judged("dem_missing", "noted", name_some(bare), message, len(bare), unit="cells")
    if len(partial := cells[errors.notna() & cells["dem_coverage"].between(0, FULL_DEM_COVERAGE, inclusive="neither")]):
        names, least = name_some(partial["cell_id"]), partial["dem_coverage"].min()
        message = Text(
            f"The DEM has wide voids in {counted(len(partial), 'cell')}: {names}. The covered part stands for the "
            "whole, with a wider error. Fill the voids, with 0 where they are sea.",
            f"DEM 在 {len(partial)} 个格网内有大片空值：{names}。已用有值部分代表整个格网并增大中误差。"
            "请填补空值，海域填 0。",
        )
        yield judged("dem_coverage", "broken", names, message, least, FULL_DEM_COVERAGE)


def _check_heights(means: CellMeans, model: FieldModel, is_concerned: pd.Series) -> Iterator[Finding]:
    """Within the heights that the stations around a cell span, its error allows for the offset. Beyond, it cannot."""
    cells, observations = means.table, model.bouguer.observations
    offset_m = (cells["mean_height_m"] - cells["station_height_m"]).abs()
    off = offset_m[(offset_m > MEAN_HEIGHT_TOLERANCE_M) & cells["error_mgal"].notna() & is_concerned]
    centres_km = sphere_points_km(*(centres[off.index] for centres in means.grid.centres_deg()))
    above_m = (
        observations.height_m[observations.nearest(centres_km)] - cells["mean_height_m"].to_numpy()[off.index, None]
    )
    beyond_m = pd.Series(np.maximum(above_m.min(axis=1), -above_m.max(axis=1)), off.index)
    if len(far := beyond_m[beyond_m > MEAN_HEIGHT_TOLERANCE_M].sort_values(ascending=False)):
        names, limit = name_some(cells["cell_id"][far.index]), MEAN_HEIGHT_TOLERANCE_M
        message = Text(
            f"All the stations around are over {limit:g} m above or below the mean height of "
            f"{counted(len(far), 'cell')}: {names}. The errors hold only as far as the standard's plate describes the "
            "terrain there. Add stations near the mean height.",
            f"{len(far)} 个格网的平均高程与周围所有测点均相差 {limit:g} m 以上：{names}。"
            "只有层间改正足以代表当地地形时，其中误差才可靠。请在接近平均高程处加点。",
        )
        yield judged("mean_height.other", "broken", names, message, far.max(), limit, "m")


def _check_inputs(model: FieldModel) -> Iterator[Finding]:
    if len(model.copies):
        names = name_some(model.copies)
        message = Text(
            f"These repeat another station's position, height and gravity exactly, and count only once: {names}.",
            f"以下测点的位置、高程和重力值与其他测点完全相同，只计一次：{names}。",
        )
        yield judged("station_listed_twice", "noted", names, message, len(model.copies))
    if not model.has_enough_stations:
        count = len(model.stations)
        message = Text(
            f"Only {count} stations describe the field, so the errors may be far too small and no cell "
            "is passed. Include the stations around the area.",
            f"仅有 {count} 个测点，中误差可能严重偏小，故不评定为合格。请加入测区周边的测点。",
        )
        yield judged("few_stations", "broken", "grid", message, count, LEAST_STATIONS_FOR_VERDICT, "stations")
    if model.dem_error is None:
        message = Text(
            "There is no DEM, so the free-air means are those of the stations' heights, not the cells'. In "
            "mountains they can be tens of mGal too low, far beyond the stated errors, so no cell is passed. "
            "Give `dem`.",
            "未提供 DEM，平均空间异常对应的是测点高程而非格网平均高程；在山区可能偏低数十 mGal，远超所列中误差。"
            "故不评定为合格，请用 `dem` 提供。",
        )
        yield judged("no_dem", "noted", "grid", message)
    elif abs(bias_m := model.dem_error.bias_m) > _GREATEST_DEM_BIAS_M:
        message = Text(
            f"The DEM differs from the stations' heights by {bias_m:+.0f} m on average, which widens every "
            "error. Check that both are normal heights in metres.",
            f"DEM 与测点高程平均相差 {bias_m:+.0f} m，各格网中误差因此增大。请确认二者均为以米为单位的正常高。",
        )
        yield judged("dem_bias", "broken", "dem", message, abs(bias_m), _GREATEST_DEM_BIAS_M, "m")


def _check_screening(stations: pd.DataFrame, dropped: bool) -> Iterator[Finding]:
    limit = suspect_limit(len(stations))
    ranked = stations[stations["suspect_kind"] != ""].sort_values("standardised_residual", key=abs, ascending=False)
    fate = (
        Text("They were left out of the grid.", "这些测点未参与格网化。")
        if dropped
        else Text(
            "They are in the grid; `drop_suspects=True` leaves them out.",
            "这些测点已参与格网化，可用 `drop_suspects=True` 剔除。",
        )
    )
    advice = {
        "height": Text("The DEM shows that their heights are probably wrong.", "与 DEM 比较，其高程很可能有误。"),
        "value": Text(
            "Check their gravity, heights and coordinates; a small dense body can also be the cause.",
            "请核对其重力值、高程和坐标；局部地质体也可能造成此现象。",
        ),
    }
    for kind, odd in ranked.groupby("suspect_kind"):
        listed = name_some(f"{station.station} ({station.residual_mgal:+.1f} mGal)" for station in odd.itertuples())
        lead = Text(
            f"The anomaly disagrees with its neighbours' at {counted(len(odd), 'station')}: {listed}.",
            f"{len(odd)} 个测点的异常与周围测点不符：{listed}。",
        )
        worst = float(odd["standardised_residual"].abs().max())
        yield judged(
            "suspect_station", "broken", name_all(odd["station"]), joined(lead, advice[kind], fate), worst, limit
        )


def check_predictions(predicted: Predictions) -> Iterator[Finding]:
    predictions = predicted.points
    if predicted.terrain:
        yield from check_restored(predictions["station"], predicted.terrain)
    answered = predictions["free_air_mgal"].notna()
    if len(far := predictions["station"][~answered]):
        message = Text(
            f"No answer for {counted(len(far), 'point')} too far from any station, or off the DEM of a terrain "
            f"correction: {name_some(far)}.",
            f"{len(far)} 个推估点距测点过远或在地形改正所用 DEM 之外，没有结果：{name_some(far)}。",
        )
        yield judged("too_far", "noted", name_some(far), message, len(far), unit="points")
    if len(flat := predictions["station"][answered & predictions["height_m"].isna()]):
        message = Text(
            f"The free-air anomaly is only interpolated at {counted(len(flat), 'point')} with no height: "
            f"{name_some(flat)}. Give heights or a DEM.",
            f"{len(flat)} 个推估点没有高程，其空间异常仅为直接内插：{name_some(flat)}。请提供高程或 DEM。",
        )
        yield judged("height_missing", "noted", name_some(flat), message, len(flat), unit="points")
