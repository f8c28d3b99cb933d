"""The table of height differences and heights (GB 12898-91 table D6), rounded as its table 13 says."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from gravgis.adjustment.graph import Walk
from gravgis.core.text import Text
from gravgis.report.workbook import Row, Sheet

_HEADINGS = (
    Text("Line", "路线"),
    Text("Benchmark", "水准点"),
    Text("Section", "测段编号"),
    Text("Length R (km)", "测段距离 R（km）"),
    Text("From the start (km)", "距起算点距离（km）"),
    Text("Set-ups", "测站数"),
    Text("Forward or right, with δ (m)", "加 δ 后往测（右）高差（m）"),
    Text("Back or left, with δ (m)", "加 δ 后返测（左）高差（m）"),
    Text("Discrepancy Δ (mm)", "不符值 Δ（mm）"),
    Text("Its running sum (mm)", "不符值累积（mm）"),
    Text("Mean h′ (mm)", "高差中数 h′（mm）"),
    Text("Normal-height correction ε (mm)", "正常水准面不平行改正 ε（mm）"),
    Text("Misclosure correction v (mm)", "闭合差改正 v（mm）"),
    Text("Height H (mm)", "高程 H（mm）"),
    Text("Remarks", "备注"),
)
_PLACES = (0, 0, 0, 1, 1, 0, 4, 4, 1, 1, 0, 0, 0, 0, 0)


def height_table(benchmarks: pd.DataFrame, sections: pd.DataFrame, chains: Sequence[Walk]) -> Sheet:
    """A row has a benchmark and the section that leaves it. v takes up the rounding, so that each row adds up."""

    def rows() -> Iterator[Row]:
        yield Row(_HEADINGS, "heading", height_pt=62)
        marks, listed = list(benchmarks.itertuples()), list(sections.itertuples())
        for chain in chains:
            along_km = summed_mm = 0.0
            for number, node in enumerate(chain.nodes):
                mark, own = marks[node], listed[chain.edges[min(number, len(chain.edges) - 1)]]
                height_mm, remark = round(1000 * mark.height_m), Text("Known", "已知高程") if mark.is_control else ""
                if number == len(chain.edges):
                    yield Row(
                        (own.line, mark.station, None, None, along_km, *[None] * 8, height_mm, remark), places=_PLACES
                    )
                    break
                sign = 1 if own.from_station == mark.station else -1
                is_sided = own.is_sided
                runs_m = (
                    (own.forward_m, own.back_m)
                    if sign > 0
                    else (-own.forward_m, -own.back_m)
                    if is_sided or np.isnan(own.back_m)
                    else (own.back_m, own.forward_m)
                )
                discrepancy_mm = own.discrepancy_mm * (sign if is_sided else 1)
                summed_mm += np.nan_to_num(discrepancy_mm)
                mean_mm, normal_mm = (
                    round(round(1000 * sign * own.difference_m, 6)),
                    round(sign * own.normal_correction_mm),
                )
                closing_mm = round(1000 * marks[chain.nodes[number + 1]].height_m) - height_mm - mean_mm - normal_mm
                cells = (
                    own.line,
                    mark.station,
                    number + 1,
                    own.length_km,
                    along_km,
                    own.setups,
                    *runs_m,
                    discrepancy_mm,
                    summed_mm,
                )
                yield Row(
                    (*cells, mean_mm, normal_mm, closing_mm, height_mm, remark),
                    "body" if own.passes else "fail",
                    _PLACES,
                )
                along_km += own.length_km

    return Sheet(Text("Heights (table D6)", "高差与概略高程表"), rows(), (8, 16, 9, *[12] * 12), 1)
