"""Each cell's verdict and doubt, and the finding on the cells' errors (GB/T 17944-2018 4.2.2)."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from gravgis.anomalies.cell_means import CellMeans
from gravgis.anomalies.checks.density import Measure
from gravgis.anomalies.gridding import FieldModel
from gravgis.core.doubt import with_doubt
from gravgis.core.findings import Finding
from gravgis.core.text import Text, counted, joined, name_all, name_some
from gravgis.standards.orders import Limits
from gravgis.standards.terrain import BASIC_CELL_ARCMIN, LARGE_CELL_ARCMIN, cell_error_limit_mgal
from gravgis.standards.verdicts import judged, source_of

_KEYS: dict[float, str] = {BASIC_CELL_ARCMIN: "cell_error", LARGE_CELL_ARCMIN: "cell_error.30"}
_SUSPECTS_FIRST = Text(
    "But check the suspect stations first: they widen every cell's error.",
    "但请先核对可疑测点：它们会增大各格网的中误差。",
)


def cell_verdicts(means: CellMeans, model: FieldModel, measures: list[Measure], limits: Limits) -> pd.DataFrame:
    """`passes`, `is_doubtful` and `doubt`. What cannot be trusted or judged can fail, but not pass."""
    key, limit_mgal = _rule_and_limit(means, limits)
    errors, source = means.table["error_mgal"], source_of(key, limits)
    binding = [measure for measure in measures if measure.check.is_sure]
    failures = [(m.doubt, m.is_broken.reindex(errors.index, fill_value=False)) for m in binding]
    if source and source.strength == "shall":
        failures.append((Text("error over the limit", "中误差超限"), errors > limit_mgal))
    cells = with_doubt(means.table[["doubt"]], failures)
    passes = (errors <= limit_mgal) & ~cells["is_doubtful"]
    is_open = pd.Series(not _has_trusted_errors(model), errors.index)
    for measure in binding:
        is_open |= measure.values.isna().reindex(errors.index, fill_value=False)
    is_open &= passes
    return cells.assign(passes=passes.astype("boolean").mask(is_open) if is_open.any() else passes)


def check_cell_errors(means: CellMeans, model: FieldModel, is_surveyed: pd.Series, limits: Limits) -> Iterator[Finding]:
    key, limit_mgal = _rule_and_limit(means, limits)
    cells, errors = means.table, means.table["error_mgal"]
    figures = (errors.max(), limit_mgal, "mGal")
    is_open = (errors.isna() & is_surveyed) | (
        errors.notna() & (cells["is_doubtful"] | (not _has_trusted_errors(model)))
    )
    if len(over := cells[errors > limit_mgal].sort_values("error_mgal", ascending=False)["cell_id"]):
        message = Text(
            f"The error is over {limit_mgal:g} mGal in {len(over)} of {errors.count()} cells, worst first: "
            f"{name_some(over)}. Add stations there.",
            f"{errors.count()} 个格网中有 {len(over)} 个的中误差超过 {limit_mgal:g} mGal，最大的依次为 "
            f"{name_some(over)}。请在这些格网内加点。",
        )
        if (model.screened["suspect_kind"].reindex(model.stations.index) != "").any():
            message = joined(message, _SUSPECTS_FIRST)
        yield judged(key, "broken", name_all(over), message, *figures, under=limits)
    elif len(unjudged := cells["cell_id"][is_open]):
        message = Text(
            f"No stated error is over {limit_mgal:g} mGal, but the error is missing, or rests on doubtful or "
            f"insufficient data, in {counted(len(unjudged), 'cell')}: {name_some(unjudged)}.",
            f"所列中误差均不超过 {limit_mgal:g} mGal，但有 {len(unjudged)} 个格网没有中误差，或所用数据存疑、不足，"
            f"未予评定：{name_some(unjudged)}。",
        )
        yield judged(key, "unchecked", name_all(unjudged), message, *figures, under=limits)
    else:
        message = Text(
            f"Every cell with an answer has an error within {limit_mgal:g} mGal.",
            f"有结果的 {errors.count()} 个格网，中误差均不超过 {limit_mgal:g} mGal。",
        )
        yield judged(key, "met", "grid", message, *figures, under=limits)


def _rule_and_limit(means: CellMeans, limits: Limits) -> tuple[str, float]:
    size = means.grid.cell_arcmin
    return _KEYS.get(size, "cell_error.other"), cell_error_limit_mgal(size, limits.difficult)


def _has_trusted_errors(model: FieldModel) -> bool:
    return model.dem is not None and model.has_enough_stations
