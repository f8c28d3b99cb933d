"""Our own tests speak in under one sound survey in twenty."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import gravgis
from gravgis.instruments.control_chart import control_chart
from gravgis.instruments.lcr import CHECKS
from gravgis.reduction.meters import Event, Meter
from tests.support import found
from tests.support.instruments import PLACES, POLE, SITE, book, drops

pytestmark = pytest.mark.slow

SURVEYS = 200
METERS = "M1", "M2", "M3", "M4"
GRAVITY = dict(zip("ABCDEFGHIJ", range(0, 300, 30), strict=True))


def noisy_books(random, route, sd_mgal):
    return pd.concat(book(route, GRAVITY, name, errors_mgal=random.normal(0, sd_mgal, len(route))) for name in METERS)


def static(random):
    return found(gravgis.run_static_test(noisy_books(random, "A" * 97, 0.01), stations=PLACES), "static_linearity")


def dynamic(random):
    """Out and back are averaged, so a result has the error of one reading: here the whole nominal precision."""
    books = noisy_books(random, "ABCDEFGHIJIHGFEDCB" * 3 + "A", 0.02)
    return found(gravgis.run_dynamic_test(books, stations=PLACES, order="basic"), "dynamic_error")


def scale(random):
    """The known values have the basic network's error, and the table does not say so."""
    control = pd.DataFrame({"station": list("ABCDE"), "gravity_mgal": random.normal(979_000, 0.01, 5)})
    control["gravity_mgal"] += control["station"].map(GRAVITY)
    result = gravgis.calibrate_scale(noisy_books(random, "ABCDEDCB" * 2 + "A", 0.01), stations=PLACES, control=control)
    return found(result, "scale_doubtful")


def register(random):
    days = [date(2016, 1, 1) + timedelta(365 * n) for n in range(8)]
    events = ([Event(day, "test", True, *random.normal((1, 0.01), 1e-4), (0, 1)) for day in days] for _ in METERS)
    meters = {name: Meter(history=tuple(own)) for name, own in zip(METERS, events, strict=True)}
    return not control_chart(meters, days[-1])["passes"].all()


def linearity(random):
    steps = np.array([1, 0, -1, -1, 0, 1])
    dials = (random.normal(3600.7 + 0.1 * steps, 0.0015).round(3) for _ in METERS)
    return not all(CHECKS["optical_linearity"].compute(dial, 2.2 + 0.1 * steps, None).passes for dial in dials)


def absolute(random):
    """Sessions short and whole, whose sets scatter by more than their drops explain."""
    table = drops(random.integers(2**32), sets=random.choice([6, 12, 48]), each=30)
    table["gravity (µGal)"] += random.normal(0, 5, len(table) // 30).repeat(30)
    result = gravgis.compute_absolute(table, **SITE | POLE)
    return found(result, "absolute_outlier") + found(result, "absolute_tide")


@pytest.mark.parametrize("speaks", [static, dynamic, scale, register, linearity, absolute])
def test_sound_data_seldom_draw_a_finding(speaks):
    random = np.random.default_rng(0)
    assert sum(bool(speaks(random)) for _ in range(SURVEYS)) < SURVEYS / 20
