from datetime import time

import numpy as np
import openpyxl
import pandas as pd
import pytest

from gravgis.report import field_sheets
from tests.support import SAMPLE
from tests.support.books import GRAVITY


def rows_of(folder, sheet):
    return list(openpyxl.load_workbook(folder / "results.xlsx")[sheet].values)


def recompute(rows, known_mgal):
    """As an inspector would, from the times, the readings and the three corrections."""
    _, _, scale, _, misclosure, moving, factor = rows[2][:7]
    table = pd.DataFrame(rows[5:-1])
    station, moment, _, value, scaled, tide, pressure, height, height_correction, reduced, *rest = map(table.get, table)
    rests, elapsed, drift, corrected, difference, from_start = (column.astype(float) for column in rest)
    ours = value * scale + tide + pressure + 0.3086 * height
    moves = station != station.shift()
    hours = (moment.diff().dt.total_seconds() / 3600).where(moves, 0).fillna(0).cumsum()
    jumps = ours.diff().where(~moves, 0).cumsum()
    closure = ours.iloc[-1] - jumps.iloc[-1] - ours[0] - known_mgal
    final = ours - jumps - closure / hours.iloc[-1] * hours
    for printed, computed in (
        (scaled, value * scale),
        (height_correction, 0.3086 * height),
        (reduced, ours),
        (rests, -jumps),
        (elapsed, hours),
        (drift, factor * hours),
        (corrected, final),
        (difference, final.diff().where(moves)),
        (from_start, final - final[0]),
        ([misclosure, moving], [closure, hours.iloc[-1]]),
    ):
        np.testing.assert_allclose(printed, computed, atol=0.003)
    return int((~moves).sum())


def test_every_line_sheet_of_the_sample_follows_from_its_own_columns(sample_survey, sample_results):
    book = openpyxl.load_workbook(sample_results / "results.xlsx")
    known_mgal = pd.read_csv(SAMPLE / "control.csv", index_col="station")["gravity_mgal"]
    lines = [list(sheet.values) for sheet in book if sheet.title.startswith("Line ")]
    rests = [recompute(rows, known_mgal[rows[-2][0]] - known_mgal[rows[5][0]]) for rows in lines]
    assert sorted(rests) == sorted(sample_survey.plan.routes["days"] - 1) and all(rests)


def test_the_2018_layouts(small_survey, tmp_path):
    survey = small_survey()
    survey.write(tmp_path, lang="zh")
    assert recompute(rows_of(tmp_path, "测线 M1-01"), GRAVITY["E"] - GRAVITY["A"]) == 1

    headings, *results = rows_of(tmp_path, "重力成果表")
    assert " ".join(name.split("（")[0] for name in headings[:11]) == (
        "序号 点名 点号 等级 经度 纬度 高程 起算点 起算点重力值 段差 加密点重力值"
    )
    by_id = {row[2]: row for row in results}
    assert (by_id["<b>=1+1"][7], by_id["D"][7], by_id["D"][3]) == ("A", "E", "加密")
    for row in survey.network.stations.itertuples():
        *_, origin_mgal, difference_mgal, gravity_mgal = by_id[row.station][:11]
        assert gravity_mgal == round(row.gravity_mgal, 3) == pytest.approx(origin_mgal + difference_mgal, abs=1e-6)

    headings, first, *_ = rows_of(tmp_path, "观测元数据")
    record = dict(zip((name.split("（")[0] for name in headings), first, strict=True))
    assert (
        len(record) == 31 and record["观测者"] == "=OP" and record["时间1"] == time(8, 0) and record["仪器高"] == 0.25
    )

    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "d"}
    assert book["重力成果表"]["K2"].number_format == "0.000"
    assert len(book["点之记"]._images) == 2
    assert [row[1] for row in book["点之记"].values if row[0] == "点号"] == ["A", "E"]


def test_the_2000_layout_has_three_rows_and_a_map_sheet_for_each_station(small_survey, tmp_path, monkeypatch):
    monkeypatch.setattr(field_sheets, "_MOST_LINE_SHEETS", 1)
    survey = small_survey("edition = 2000")
    survey.write(tmp_path)
    rows, first = rows_of(tmp_path, "Results"), survey.network.stations.iloc[0]
    assert rows[3][1:4] == ("A", "I49E012001", first["lat"]) and rows[3][5] == GRAVITY["A"]
    assert (rows[4][3], rows[5][3], len(rows)) == (first["lon"], first["height_m"], 3 + 3 * 5 + 2)
    assert sum(str(row[0]).startswith("Computation") for row in rows_of(tmp_path, "Line sheets")) == 2
