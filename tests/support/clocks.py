"""Days of field work in Beijing time, with the Earth tide in their readings and a clock that may be wrong."""

import numpy as np
import pandas as pd

import gravgis
from gravgis.reduction.tide import tide_correction_mgal
from tests.support.books import GRAVITY

LON = 108.9
OUT_AND_BACK = ("ABCDCBA", "AEFGFEA", "ADHIHDA", "AJKLKJA", "AMCNCMA")


def days(
    routes=OUT_AND_BACK, fast_h=None, first="2024-05-07", meter="M1", noise_mgal=0.004, drift_sd=0.003, seed=0, lat=34.3
):
    """A route a day from about 08:30, with a set-up every 75 min. `fast_h` is by day."""
    random, books = np.random.default_rng(seed), []
    for day, route in enumerate(routes):
        hours = random.uniform(-1, 1) + 1.25 * np.arange(len(route))
        true = pd.Timestamp(f"{first} 08:30") + pd.to_timedelta(24 * day + hours, unit="h").round("min")
        utc = pd.Series(true.tz_localize("+08:00").tz_convert("UTC"))
        tide_mgal = tide_correction_mgal(np.full(len(route), LON), np.full(len(route), lat), utc)
        errors_mgal = random.normal(0.01, drift_sd) * hours + random.normal(0, noise_mgal, len(route))
        book = {
            "meter": meter,
            "station": list(route),
            "time": true + pd.Timedelta(hours=(fast_h or {}).get(day, 0)),
            "reading": np.array([GRAVITY[name] for name in route]) - 975_000 - tide_mgal + errors_mgal,
            "day": day,
            "own_tide": tide_mgal,
        }
        books.append(pd.DataFrame(book).assign(lon=LON, lat=lat))
    return pd.concat(books, ignore_index=True)


def adjust(books, **options):
    control = pd.DataFrame({"station": ["A"], "gravity_mgal": GRAVITY["A"]})
    return gravgis.adjust_network(books, **{"timezone": "+08:00", "control": control} | options)
