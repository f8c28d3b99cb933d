"""The look of a levelling net."""

from __future__ import annotations

from dataclasses import replace

from gravgis.core.text import Text
from gravgis.symbology import network
from gravgis.symbology.legend import BLUE, GREY, LayerStyle, Swatch

LOOPS = replace(
    network.LOOPS, swatches=network.LOOPS.swatches[:3], tip_fields=("loop", "length_km", "misclosure_mm", "limit_mm")
)
BENCHMARKS = replace(
    network.STATIONS,
    title=Text("Benchmarks", "水准点"),
    swatches=(
        network.STATIONS.swatches[0],
        replace(network.STATIONS.swatches[1], label=Text("Known height", "已知点")),
    ),
    tip_fields=("station", "height_m", "height_sd_m"),
)
SECTIONS = LayerStyle(
    Text("Sections", "水准测段"),
    "line",
    (
        Swatch(Text("Section", "测段"), BLUE, "good", size_mm=0.4),
        Swatch(Text("Suspect", "可疑"), "#4d004b", "suspect", size_mm=3.0),
        Swatch(Text("Its runs disagree", "不符值超限"), "#e7298a", "fails", size_mm=3.0),
    ),
    field="state",
    tip_fields=("from_station", "to_station", "difference_m", "discrepancy_mm", "residual_mm"),
)
SWITCHED_OFF = LayerStyle(
    Text("Sections switched off", "已停用的测段"),
    "line",
    (Swatch(Text("Switched off", "已停用"), GREY, size_mm=0.8),),
    tip_fields=("section", "difference_m", "reason"),
)
LINES = LayerStyle(
    Text("Lines", "水准路线"),
    "line",
    (Swatch(Text("Line", "水准路线"), BLUE, size_mm=0.5),),
    tip_fields=("line", "kind", "length_km"),
)
