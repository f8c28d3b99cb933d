"""The look of anomalies and their errors."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from gravgis.core.arrays import Floats
from gravgis.core.text import Text, joined
from gravgis.symbology.fields import FIELD_TITLES
from gravgis.symbology.legend import DIVERGING, GREY, HUGE, INK, ORANGE, VERMILION, LayerStyle, Ramp, Swatch, round_up

# Viridis, and ColorBrewer's Blues (Cynthia Brewer): safe for colour blindness.
_SEQUENTIAL = ("#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725")
_ERRORS = ("#f7fbff", "#c6dbef", "#6baed6", "#2171b5", "#08306b")

SCREENED = LayerStyle(
    Text("Stations: screening", "重力点：粗差检查"),
    "point",
    (
        Swatch(Text("Station", "重力点"), INK, "", size_mm=0.8),
        Swatch(Text("Suspect height", "高程可疑"), ORANGE, "height", size_mm=3.2, marker="triangle"),
        Swatch(Text("Suspect value", "异常值可疑"), VERMILION, "value", size_mm=2.8, marker="square"),
    ),
    field="suspect_kind",
    label_field="station",
    label_within_scale=200_000,
    tip_fields=("station", "height_m", "residual_mgal", "standardised_residual"),
)


def free_air_ramp(values_mgal: Floats) -> Ramp:
    """Centred on zero, so that the colour gives the sign."""
    reach = 4 * round_up(max(_quantile(np.abs(values_mgal), 0.98), 1.0) / 4)
    return Ramp(Text("Free-air anomaly (mGal)", "空间异常（mGal）"), DIVERGING, -reach, reach)


def bouguer_ramp(values_mgal: Floats, complete: bool = False) -> Ramp:
    least, most = _quantile(values_mgal, 0.01), _quantile(values_mgal, 0.99)
    step = round_up(max(most - least, 1.0) / 25)
    low = math.floor(least / step) * step
    high = low + 8 * step * max(math.ceil((most - low) / step / 8), 1)
    return Ramp(_bouguer_title(complete), _SEQUENTIAL, low, high)


def error_ramp(limit_mgal: float) -> Ramp:
    return Ramp(Text("Standard error (mGal)", "中误差（mGal）"), _ERRORS, 0.0, limit_mgal)


def point_style(title: Text, values_mgal: Floats) -> LayerStyle:
    swatches = tuple(replace(swatch, size_mm=2.2) for swatch in free_air_ramp(values_mgal).swatches())
    return LayerStyle(
        title,
        "point",
        (*swatches, Swatch(Text("No answer", "无结果"), GREY, size_mm=1.5)),
        field="free_air_mgal",
        label_field="station",
        label_within_scale=200_000,
        tip_fields=("station", "height_m", "free_air_mgal", "bouguer_mgal"),
    )


def cells_style(limit_mgal: float) -> LayerStyle:
    """Clear where a cell passes, so that the rasters beneath show through."""
    return LayerStyle(
        Text("Cells: error against the limit", "格网：中误差与限差"),
        "area",
        (
            Swatch(Text(f"≤ {limit_mgal:g} mGal", f"≤ {limit_mgal:g} mGal"), "", lower=0.0, upper=limit_mgal),
            Swatch(
                Text(f"> {limit_mgal:g} mGal: over the limit", f"> {limit_mgal:g} mGal：超限"),
                "",
                lower=limit_mgal,
                upper=HUGE,
                alarm=True,
            ),
            Swatch(Text("No answer", "无结果"), GREY),
        ),
        field="error_mgal",
        opacity=0.4,
        tip_fields=("cell_id", "stations", "free_air_mgal", "bouguer_mgal", "error_mgal"),
    )


def contour_interval_mgal(values_mgal: Floats) -> float:
    return round_up(max(_quantile(values_mgal, 0.99) - _quantile(values_mgal, 0.01), 1.0) / 25)


def contours_style(complete: bool) -> LayerStyle:
    return LayerStyle(
        joined(Text("Contours:", "等值线："), _bouguer_title(complete)),
        "line",
        (
            Swatch(Text("Every fifth", "计曲线"), INK, True, size_mm=0.35),
            Swatch(Text("Contour", "首曲线"), INK, False, size_mm=0.12),
        ),
        field="is_major",
        label_field="value_mgal",
        tip_fields=("value_mgal",),
    )


def _bouguer_title(complete: bool) -> Text:
    return FIELD_TITLES["complete_bouguer_mgal" if complete else "bouguer_mgal"]


def _quantile(values: Floats, share: float) -> float:
    known = values[~np.isnan(values)]
    return float(np.quantile(known, share)) if len(known) else 0.0
