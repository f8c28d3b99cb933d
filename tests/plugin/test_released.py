"""Models, scripts and results of earlier releases in real QGIS. The records are in tests/released."""

import json
import sqlite3
from contextlib import closing

import pytest

from tests.released.compatibility import breaks
from tests.released.probes.files import query
from tests.released.releases import RELEASES

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.version)]


def test_every_algorithm_keeps_its_parameters_and_outputs(qgis, release, tmp_path):
    qgis().desktop("released_algorithms", out=tmp_path / "today.json")
    assert breaks(release.record("algorithms"), json.loads((tmp_path / "today.json").read_text("utf-8"))) == []


def test_the_closure_panel_opens_stored_nets_and_adjusts_one_again(qgis, release, tmp_path):
    stored = release.unpack(tmp_path / "stored")
    levelling, network = stored / "results" / "levelling.gpkg", stored / "closed" / "network.gpkg"

    with closing(sqlite3.connect(network)) as database, database:  # as 0.1.0 named an option
        database.execute("UPDATE findings SET message_en = 'Give --stations.' WHERE fid = 1")

    def counts(file, finest):
        tabs = {"loops": "loops", "lines": "lines", "setups": finest, "findings": "findings"}
        return {tab: len(query(file, f"SELECT fid FROM {table}")) for tab, table in tabs.items()}

    rows = {str(levelling): counts(levelling, "sections"), str(network): counts(network, "setups")}
    qgis().desktop("released_panel", rows=rows)
