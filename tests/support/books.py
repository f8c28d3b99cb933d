"""Field books with a known truth. They hold no tide, so they are adjusted with `tide=False`."""

import numpy as np
import pandas as pd

import gravgis

START = pd.Timestamp("2024-03-01T00:00Z")
GRAVITY = {name: 979_000 + 7.3 * place**1.5 for place, name in enumerate("ABCDEFGHIJKLMNOP")}


def book(route, meter="M1", drift=0.0, hours=None, start=0.0, errors=None, gravity=GRAVITY, **columns):
    """One reading at each station of the route, an hour apart. `errors` are by place in the route."""
    hours = np.arange(len(route), dtype=float) if hours is None else np.asarray(hours, dtype=float)
    reading = np.array([gravity[name] for name in route]) - 975_000 + drift * hours
    for place, error in (errors or {}).items():
        reading[place] += error
    time = START + pd.to_timedelta(start + hours, unit="h")
    return pd.DataFrame({"meter": meter, "station": list(route), "time": time, "reading": reading, **columns})


def control(names, sd=0.0, **errors):
    values = [GRAVITY[name] + errors.get(name, 0) for name in names]
    return pd.DataFrame({"station": list(names), "gravity_mgal": values, "gravity_sd_mgal": sd})


def sites(names=GRAVITY):
    angles = np.arange(len(names)) * 2 * np.pi / len(names)
    return pd.DataFrame(
        {
            "station": list(names),
            "lon": 108 + np.cos(angles) / 5,
            "lat": 34 + np.sin(angles) / 5,
            "height_m": 400.0,
        }
    )


def adjust(*books, known="A", **options):
    books = pd.concat(books, ignore_index=True)
    meters = pd.DataFrame({"meter": books["meter"].unique(), "scale": 1.0})
    defaults = {
        "control": control(known) if known else None,
        "stations": sites(),
        "meters": meters,
        "tide": False,
    }
    return gravgis.adjust_network(books, **defaults | options)


def errors_mgal(network, gravity=GRAVITY):
    return network.stations.set_index("station")["gravity_mgal"] - network.stations["station"].map(gravity).to_numpy()
