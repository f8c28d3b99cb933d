"""What a meter says about each reading, and its way through `read`'s own file."""

import pandas as pd
import pytest

import gravgis
from gravgis.core.progress import silent
from gravgis.io.field.meters import read_field_files
from gravgis.io.tables.intake import Intake
from tests.support.dumps import BURRIS, CG5_HEADER, CG5_STATIONS, CG6, cg5_row

CG5 = CG5_HEADER + CG5_STATIONS + cg5_row("-2.5000000")
BOOK = "meter,station,reading,time{}\nM,A,3000,2024-03-01 08:00{}\n"


def read(folder, text, timezone=None):
    (folder / "file.txt").write_text(text, encoding="utf-8")
    return read_field_files([folder / "file.txt"], timezone, Intake(), silent).readings.iloc[0]


def test_a_cg5_gives_its_line_and_figures(tmp_path):
    names = ["meter_line", "meter_sd_mgal", "tilt_x_arcsec", "tilt_y_arcsec", "rejected_samples", "duration_s"]
    assert read(tmp_path, CG5)[names].tolist() == ["-2.5", 0.01, 1, -1, 0, 60]


@pytest.mark.parametrize(
    ("text", "offset_h", "source"),
    [
        (CG5, 8, "meter"),
        (CG5.replace("GMT DIFF", "Other"), 3, "option"),
        (CG6, 0, "format"),
        (BURRIS, 3, "option"),
        (BOOK.format("", ""), 3, "option"),
        (BOOK.format("", "").replace("-03-01", "/3/1"), 3, "option"),
        (BOOK.format("", "Z"), 0, "book"),
        (BOOK.format("", "-05:30"), -5.5, "book"),
        (BOOK.format("(北京时间)", ""), 8, "book"),
        (BOOK.format("_utc,utc_offset_h", ",9"), 9, "book"),
    ],
)
def test_a_reading_knows_its_zone_and_whose_word_that_is(tmp_path, text, offset_h, source):
    assert read(tmp_path, text, "+03:00")[["utc_offset_h", "zone_source"]].tolist() == [offset_h, source]


def test_the_written_table_reads_back_the_same(tmp_path):
    own = BOOK.format(",duration_s,meter_sd_mgal", ",about a minute,0.02")
    for name, text in {"a.txt": CG5, "b.dat": CG6, "c.csv": own}.items():
        (tmp_path / name).write_text(text)
    first = gravgis.read_readings(sorted(tmp_path.iterdir()), timezone="+03:00")
    again = gravgis.read_readings(first.write(tmp_path / "out.csv"))
    assert first.readings.iloc[-1][["duration_s_", "meter_sd_mgal"]].tolist() == ["about a minute", 0.02]
    pd.testing.assert_frame_equal(*(result.readings.fillna({"duration_s_": ""}) for result in (again, first)))
    assert "column_unused" not in {finding.code for finding in again.findings}
