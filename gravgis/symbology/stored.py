"""Styles as JSON in both languages. A result carries its own, so the web map has the colours of QGIS."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

from gravgis.core.text import Text, say
from gravgis.symbology.legend import LayerStyle, Ramp, Swatch

STYLES_KEY, RAMP_KEY = "gravgis_styles", "gravgis_ramp"


def as_json(style: LayerStyle | Ramp | Swatch) -> dict[str, Any]:
    stored = {field.name: getattr(style, field.name) for field in fields(style)}
    for name in stored.keys() & {"title", "label"}:
        stored[name] = {"en": say(stored[name], "en"), "zh": say(stored[name], "zh")}
    if isinstance(style, LayerStyle):
        stored["swatches"] = [as_json(swatch) for swatch in style.swatches]
    return stored


def layer_style(stored: dict[str, Any]) -> LayerStyle:
    swatches = tuple(Swatch(**swatch | {"label": Text(**swatch["label"])}) for swatch in stored["swatches"])
    values: dict[str, Any] = stored | {"title": Text(**stored["title"]), "swatches": swatches}
    return LayerStyle(**values)


def ramp(stored: dict[str, Any]) -> Ramp:
    values: dict[str, Any] = stored | {"title": Text(**stored["title"]), "colours": tuple(stored["colours"])}
    return Ramp(**values)
