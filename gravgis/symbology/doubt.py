"""The mark on a doubtful point or area. It follows from a layer's columns, so no style has to ask for it."""

from __future__ import annotations

from collections.abc import Container

from gravgis.core.text import Text
from gravgis.symbology.legend import LayerStyle, Swatch

FIELD = "is_doubtful"
OUTLINE_MM = 0.5

_MAGENTA = "#c4008f"  # in no ramp and no class
_MARKS = {
    "point": Swatch(Text("Doubtful point", "存疑点"), _MAGENTA, size_mm=4.4),
    "area": Swatch(Text("Doubtful area", "存疑区域"), _MAGENTA),
}


def doubt_mark(style: LayerStyle, columns: Container[str]) -> Swatch | None:
    """A ring of this colour and size around a point, or an outline and hatching against an alarm's over an area."""
    return _MARKS.get(style.shape) if FIELD in columns else None


def tip_fields(style: LayerStyle, columns: Container[str]) -> tuple[str, ...]:
    return (*style.tip_fields, "doubt") if style.tip_fields and "doubt" in columns else style.tip_fields
