"""Each shall-rule for absolute gravity and its gradient has a survey that breaks it alone."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import gravgis
from gravgis.standards.register import absolute as register
from tests.support.breaches import assert_fails_alone, shall_cases
from tests.support.instruments import PLACES, POLE, SITE, book, drops, tide_mgal

pytestmark = pytest.mark.slow


def session(sets=48, kept=lambda number: number >= 0, late_min=0, void=0, swing_ugal=0, meter_sd=2, lacking=()):
    """The last `void` sets have half of their drops switched off. The sets swing slowly by `swing_ugal`."""
    table = drops(sets=sets)
    number, times = table.index // 100, table["time_utc"] + pd.Timedelta(minutes=late_min)
    table["gravity (µGal)"] += 1000 * (tide_mgal(table["time_utc"]) - tide_mgal(times)) + swing_ugal * (number % 8 < 2)
    table = table.assign(time_utc=times, active=1 - ((number >= sets - void) & (table.index % 2 == 0)))
    return gravgis.compute_absolute(table[kept(number)].drop(columns=list(lacking)), **SITE | POLE, meter_sd=meter_sd)


def gradient(meters=2, lines=5, plate_m=1.3, error_mgal=0.0):
    """The meters differ by ± `error_mgal` on the plate."""
    books = [
        book("AB" * lines + "A", {"A": 0, "B": -0.3 * plate_m + error_mgal * (-1) ** n}, f"M{n}", step_h=0.2)
        for n in range(meters)
    ]
    return gravgis.measure_gradient(
        pd.concat(books).assign(instrument_height_m=0.2), stations=PLACES, plate_height=plate_m
    )


BREACHES = {
    "absolute_sets": lambda: session(sets=47),
    "absolute_timing": lambda: session(late_min=10),
    "absolute_timing.interval": lambda: session(sets=96, kept=lambda number: number % 2 == 0),
    "absolute_restart": lambda: session(sets=57, void=9),
    "absolute_restart.stop": lambda: session(sets=57, kept=lambda number: ~np.isin(number, range(20, 29))),
    "absolute_uncorrected": lambda: session(lacking=["pressure_hpa"]),
    "absolute_error": lambda: session(swing_ugal=100, meter_sd=0),
    "absolute_error.value": lambda: session(meter_sd=10),
    "gradient_heights": lambda: gradient(plate_m=0.8),
    "gradient_count.meters": lambda: gradient(meters=1),
    "gradient_count": lambda: gradient(lines=4),
    "gradient_error": lambda: gradient(error_mgal=0.012),
}


@cache
def broken(key):
    """These jobs have no order."""
    return BREACHES[key]()


@pytest.mark.parametrize(("key", "order", "edition", "clause"), shall_cases(register))
def test_each_rule_fails_alone(key, order, edition, clause):
    assert_fails_alone(broken(key), key, clause)


def test_the_unbroken_surveys_pass_and_meet_every_rule():
    findings = [*session().findings, *gradient().findings]
    assert not [finding for finding in findings if finding.severity == "fail"]
    clauses = {rule.key for topic in register.TOPICS for rule in topic.rules if rule.kind == "clause"}
    assert clauses <= {finding.rule for finding in findings if finding.outcome == "met"}
