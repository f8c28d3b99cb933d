"""The rules of observation that bind a calibration or a baseline as they bind a network."""

from __future__ import annotations

from collections.abc import Iterator

from gravgis.core.findings import Finding
from gravgis.instruments.rounds import Rounds, check_rounds
from gravgis.jobs.common.fieldwork import Fieldwork
from gravgis.network.checks.lines import check_rests
from gravgis.network.checks.setups import check_readings


def check_observing(work: Fieldwork, rounds: Rounds) -> Iterator[Finding]:
    used = work.setups.only(rounds.sheets["setup"])
    yield from check_rounds(rounds, work.zone)
    yield from work.check_choices(used)
    yield from check_readings(used.table, used.readings, work.limits, work.zone)
    yield from check_rests(rounds.sheets, work.located.sites, work.limits)
