"""Whole surveys as a careful crew would make them: three timed readings a set-up, with the tide, drift and noise."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd

import gravgis
from gravgis.reduction.tide import tide_correction_mgal

START = pd.Timestamp("2024-03-01T00:00Z")  # 08:00 in Beijing
CONTROL_ORDERS = {"basic": "datum", "first": "basic", "second": "first", "dense": "second"}
# Meters that travel together, and how often each runs a line. They are LaCoste & Rombergs.
_CREWS = {"basic": (4, 1), "first": (3, 1), "second": (1, 2), "dense": (1, 1)}
# Of one set-up, after a journey, at best and at worst. The nominal precision is 0.02.
_SETUP_SD_MGAL = {"basic": (0.005, 0.010), "first": (0.008, 0.016), "second": (0.010, 0.020), "dense": (0.010, 0.020)}


@dataclass
class Survey:
    """Stations whose names begin with K are control. Each line takes a new day."""

    order: str
    edition: int = 2018
    seed: int = 0
    setup_sd_mgal: float = 0.0
    books: list = field(default_factory=list)
    truth: dict = field(default_factory=dict)
    day: int = 0

    def __post_init__(self):
        self.random = np.random.default_rng(self.seed)
        self.meters = [f"G{101 + n}" for n in range(_CREWS[self.order][0])]
        self.drifts_mgal_h = {}

    def station(self, name):
        if name not in self.truth:
            lon, lat = self.random.uniform([108.8, 34.1], [109.0, 34.3])
            self.truth[name] = (lon, lat, 979_500 + self.random.uniform(-40, 40))
        return self.truth[name]

    def line(self, route, meters=None, times=None, hours=None, errors=None, minutes=(0, 2, 4)):
        """`errors` are the first meter's, by place on the route, on each of the `times` that it runs."""
        route, rng = route.split(), self.random
        for _ in range(times or _CREWS[self.order][1]):
            at_h = np.cumsum(rng.uniform(0.4, 0.9, len(route))) if hours is None else np.array(hours, dtype=float)
            for number, meter in enumerate(meters or self.meters):
                wrong = [(errors or {}).get(place, 0) * (number == 0) for place in range(len(route))]
                self.books.append(self._book(route, meter, at_h, wrong, minutes))
            self.day += 1 + int(at_h[-1] // 24)
        return self

    def _book(self, route, meter, at_h, errors_mgal, minutes):
        rng, each, is_noisy = self.random, len(minutes), self.setup_sd_mgal > 0
        lon, lat, gravity = np.repeat([self.station(name) for name in route], each, axis=0).T
        hours = 24 * self.day + np.add.outer(np.round(60 * at_h), minutes).ravel() / 60
        times = pd.Series(START + pd.to_timedelta(hours, unit="h")).dt.round("s")
        usual_mgal_h = self.drifts_mgal_h.setdefault(meter, rng.normal(0, 0.005))
        drift = usual_mgal_h * hours + is_noisy * rng.normal(0, 0.002) * (hours - hours[0])
        long_tailed = rng.standard_t(10, len(route)) * np.sqrt(0.8)
        noise = np.repeat(self.setup_sd_mgal * long_tailed + errors_mgal, each)
        noise += is_noisy * rng.uniform(-0.001, 0.001, len(hours))
        reading = gravity - 976_000 + drift + noise
        reading -= np.repeat(tide_correction_mgal(lon, lat, times)[each // 2 :: each], each)
        columns = {"meter": meter, "station": np.repeat(route, each), "time": times, "reading": reading.round(3)}
        return pd.DataFrame(columns)

    def tables(self):
        stations = pd.DataFrame.from_dict(self.truth, "index", columns=["lon", "lat", "gravity_mgal"])
        stations = stations.rename_axis("station").reset_index().assign(height_m=400.0)
        control = stations[stations["station"].str.startswith("K")][["station", "gravity_mgal"]]
        book = pd.concat(self.books, ignore_index=True)
        return {
            "files": book,
            "stations": stations.drop(columns="gravity_mgal"),
            "control": control.assign(order=CONTROL_ORDERS[self.order]),
            "meters": pd.DataFrame({"meter": book["meter"].unique(), "scale": 1.0}),
        }

    def adjust(self, **changes):
        """A change is an option, or a function of one of the tables."""
        given = self.tables() | {"order": self.order, "edition": self.edition}
        given |= {name: change(given[name]) if callable(change) else change for name, change in changes.items()}
        return gravgis.adjust_network(**given)

    def misses_mgal(self, network):
        stations = network.stations.set_index("station")
        return stations["gravity_mgal"] - [self.truth[name][2] for name in stations.index]


def triangle(order, edition=2018):
    """The least survey with a loop that meets every rule of its order."""
    return Survey(order, edition).line("K A B A K").line("K B K")


def random_survey(order, seed):
    """Two to four loops from two control stations, laid out as the order's standard asks."""
    rng = np.random.default_rng([seed, len(order)])
    survey = Survey(order, seed=seed, setup_sd_mgal=rng.uniform(*_SETUP_SD_MGAL[order]), day=int(rng.integers(360)))
    for loop in range(rng.integers(2, 5)):
        base, other = ("K1", "K2")[:: 1 - 2 * (loop % 2)]
        new = [f"P{loop}{n}" for n in range(rng.integers(5, 11) if order == "dense" else rng.integers(2, 5))]
        if order == "dense":
            repeat = [f"P{loop - 1}2"] if loop else []
            survey.line(" ".join([base, *new, *repeat, other if rng.random() < 0.4 else base]))
        elif order == "second" and rng.random() < 0.5:
            survey.line(" ".join([base, *new, other]))
        else:
            ring, cut = [base, *new, base], rng.integers(1, len(new) + 1)
            for first, last in pairwise([0, cut, len(ring) - 1]):
                out = ring[first : last + 1]
                survey.line(" ".join(out + out[-2::-1]))
    if order != "dense":
        survey.line("K1 K2 K1")
    return survey
