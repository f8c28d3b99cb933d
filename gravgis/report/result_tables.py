"""The table of results, in each edition's layout."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from gravgis.core.text import Text, joined
from gravgis.geodesy.map_sheets import sheet_number
from gravgis.report.workbook import Row, Sheet
from gravgis.symbology.fields import FIELD_TITLES

_NAME = Text("Results", "重力成果表")
_APPENDIX_C = {
    "number": Text("No.", "序号"),
    **{name: FIELD_TITLES[name] for name in ("name", "station", "order", "lon", "lat", "height_m")},
    "origin": Text("Starting station", "起算点"),
    "origin_mgal": Text("Its gravity (mGal)", "起算点重力值（mGal）"),
    "difference_mgal": Text("Difference from it (mGal)", "段差（mGal）"),
    "gravity_mgal": Text("Gravity (mGal)", "加密点重力值（mGal）"),
}
_ADDED = ("gravity_sd_mgal", "free_air_mgal", "bouguer_mgal", "terrain_mgal", "complete_bouguer_mgal")
_RELATIVE = Text("Relative value: not tied to a control station", "相对值，未与控制点联测")
_CONTROL = Text("Control station", "控制点")
_REMARKED = ("is_control", "tied_to_control", "is_reference", "is_doubtful", "doubt")


def with_origins(stations: pd.DataFrame, segments: pd.DataFrame) -> pd.DataFrame:
    """Each station's `origin` is the control station that the fewest segments lead to it from, if any."""
    names = pd.Index(stations["station"])
    ends = [names.get_indexer(segments[end]).astype(np.int32) for end in ("from_station", "to_station")]
    links = sparse.csr_array((np.ones(len(segments)), tuple(ends)), shape=(len(names), len(names)))
    nearest, control = np.full(len(names), -1), np.flatnonzero(stations["is_control"])
    if len(control):
        nearest = csgraph.dijkstra(links, False, control, return_predecessors=True, min_only=True)[2]
    origins = stations.reset_index(drop=True).reindex(np.where(stations["tied_to_control"], nearest, -1))
    return stations.assign(origin=origins["station"].array, origin_mgal=origins["gravity_mgal"].to_numpy())


def result_table(stations: pd.DataFrame, year: int) -> Sheet:
    """GB/T 17944-2018 table C.1 with the errors and anomalies after it, or GB/T 17944-2000 Appendix B."""
    table = pd.DataFrame(stations).reindex(columns=[*_APPENDIX_C, *_ADDED, "height_sd_m", "position_sd_m", *_REMARKED])
    table["number"] = np.arange(1, len(table) + 1)
    table["difference_mgal"] = table["gravity_mgal"].round(3) - table["origin_mgal"].round(3)  # so that the row adds up
    table["remark"] = pd.Series(list(map(_remark, table.itertuples())), table.index, object)
    table["passes"] = ~table["is_doubtful"].eq(True)
    if year == 2000:
        return Sheet(_NAME, _appendix_b(table), (16, 14, 14, 14, 9, 14, 34), 3, landscape=False)
    headings = _APPENDIX_C | {name: FIELD_TITLES[name] for name in _ADDED if name in stations}
    headings["remark"] = Text("Remarks", "备注")
    headings["is_doubtful"] = FIELD_TITLES["is_doubtful"]  # so that the doubt survives when the sheet is read back
    return Sheet.of(_NAME, table, " ".join(headings), list(headings.values()))


def _remark(row: Any) -> str:
    """A flag is NaN where the table lacks it."""
    doubt = joined(FIELD_TITLES["is_doubtful"], row.doubt, en=": ", zh="：") if row.is_doubtful is True else ""
    role = _RELATIVE if row.tied_to_control is False else _CONTROL if row.is_control is True else ""
    return joined(doubt, role, FIELD_TITLES["is_reference"] if row.is_reference is True else "", en="; ", zh="；")


def _appendix_b(table: pd.DataFrame) -> Iterator[Row]:
    titles = (FIELD_TITLES["name"], FIELD_TITLES["station"], Text("Map sheet (1:50,000)", "图幅号（1:5 万）"))
    yield Row((*titles, "B (°)", "ms (m)", "G (mGal)", Text("Remarks", "备注")), "heading", height_pt=32)
    yield Row(("", "", "", "L (°)", "", "mg (mGal)", ""), "heading")
    yield Row(("", "", "", "h (m)", "mh (m)", "", ""), "heading")
    for row in table.itertuples():
        sheet = "" if np.isnan(row.lon) else sheet_number(row.lon, row.lat, 50_000)
        origin = joined(_APPENDIX_C["origin"], row.origin, en=": ", zh="：") if isinstance(row.origin, str) else ""
        cells = (row.name, row.station, sheet, row.lat, row.position_sd_m, row.gravity_mgal, row.remark or origin)
        yield Row(cells, "body" if row.passes else "fail", (0, 0, 0, 6, 2, 3, 0))
        yield Row((None, None, None, row.lon, None, row.gravity_sd_mgal, None), places=(0, 0, 0, 6, 0, 3, 0))
        yield Row((None, None, None, row.height_m, row.height_sd_m, None, None), places=(0, 0, 0, 2, 3, 0, 0))
    yield Row((), "note")
    yield Row(
        (Text("Compiled by:", "编制者："), "", Text("Checked by:", "检查者："), "", "", Text("Date:", "日期：")), "note"
    )
