"""The mark on doubtful points and cells, in real QGIS."""

import pytest

import gravgis
from tests.support.doubts import MAGENTA, doubtful_survey

pytestmark = pytest.mark.slow

TABLES = {"anomalies": ["stations"], "grid": ["cells", "stations"], "compare": ["changes"]}


def test_the_stored_styles_mark_what_is_doubtful_and_nothing_else(qgis, tmp_path):
    results = []
    for is_doubtful in (True, False):
        gravgis.run_survey(doubtful_survey(tmp_path, is_doubtful)).write(out := tmp_path / str(is_doubtful))
        results += [(out / f"{job}.gpkg", tables, is_doubtful) for job, tables in TABLES.items()]
    qgis().desktop("doubt_marks", results=results, colour=f"#{bytes(MAGENTA).hex()}")
