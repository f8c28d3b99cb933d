"""The sample's crew makes no mistake before 24 May, so no evening's verdict may find one."""

from dataclasses import replace

import pandas as pd
import pytest

import gravgis
from gravgis.jobs.common.fieldwork import Fieldwork
from tests.support import SAMPLE

pytestmark = pytest.mark.slow


def test_no_evening_fails_and_no_route_that_has_closed_is_cut_again(monkeypatch):
    books = [pd.read_csv(SAMPLE / f"book_{meter}.csv") for meter in ("A101", "B202")]
    tables, read = {name: SAMPLE / f"{name}.csv" for name in ("stations", "control", "meters")}, Fieldwork.read
    closed = set()
    for evening in pd.date_range("2025-05-06 23:00", "2025-05-23 23:00", tz="+08:00"):
        monkeypatch.setattr(Fieldwork, "read", lambda *given, now=evening: replace(read(*given), now_utc=now))
        so_far = [book[book["time"] < f"{evening:%Y-%m-%d %H:%M}"] for book in books]
        network = gravgis.adjust_network(so_far, **tables, timezone="+08:00")
        assert [finding.message for finding in network.findings if finding.severity == "fail"] == [], evening
        routes = network.lines[network.lines["from_station"].str.startswith("K") & (network.lines["kind"] != "open")]
        before, closed = closed, set(zip(routes["meter"], routes["start_utc"], routes["setups"], strict=True))
        assert before <= closed, evening
    assert len(closed) > 10
