"""Synthetic meter tests and drops, and the printed LCR checks."""

import numpy as np
import pandas as pd

from gravgis.reduction.tide import tide_correction_mgal

PLACES = pd.DataFrame({"station": list("ABCDEFGHIJ"), "lon": 108.94, "lat": 34.26, "height_m": 405.0})
SITE = {
    "station": "XA",
    "lon": 108.94,
    "lat": 34.26,
    "height": 405,
    "drop_height": 1.2,
    "gradient": 0.3,
    "light_speed": -11,
}
POLE = {"pole_x": 0.2, "pole_y": 0.35}
PIER_UGAL = 979_456_789.0

# GB/T 20256-2006 Appendices F to L and table M.8
LCR_BOOK = """meter,date,check,dial,eyepiece,voltage_mv
G1,2026-05-01,optical_sensitivity,3794.15,3.45,
G1,2026-05-01,optical_sensitivity,3793.15,2.40,
G1,2026-05-01,long_level,3600.780,,
G1,2026-05-01,long_level,3600.759,,
G1,2026-05-01,long_level,3600.761,,
G1,2026-05-01,cross_level,3600.780,,
G1,2026-05-01,cross_level,3600.768,,
G1,2026-05-01,cross_level,3600.769,,
G1,2026-05-01,electronic_zero,,,0.1
G1,2026-05-01,electronic_sensitivity,3657.70,,-8.4
G1,2026-05-01,electronic_sensitivity,3657.60,,6.9
G1,2026-05-01,electronic_sensitivity,3657.70,,-8.4
"""
LCR_BOOK += "".join(
    f"G1,2026-05-01,光学位移线性度,3600.{dial},{eyepiece},\n"
    for dial, eyepiece in zip((880, 779, 677, 681, 781, 883), (2.3, 2.2, 2.1, 2.1, 2.2, 2.3), strict=True)
)
LCR_BOOK += "".join(f"G1,2026-05-01,electronic_linearity,,,{mv}\n" for mv in (17.1, 0.2, -16.8, -16.7, 0.1, 17.2))


def tide_mgal(times):
    return tide_correction_mgal(np.full(len(times), 108.94), np.full(len(times), 34.26), pd.Series(times))


def book(route, gravity_mgal, meter="M1", scale=1.0, errors_mgal=0.0, step_h=0.5, start="2026-05-01"):
    """One reading at each stop of a meter that drifts by 0.01 mGal/h."""
    hours = step_h * np.arange(len(route))
    times = pd.Timestamp(start, tz="UTC") + pd.to_timedelta(hours, unit="h")
    felt_mgal = 3000 + np.array([gravity_mgal[stop] for stop in route]) - tide_mgal(times) + 0.01 * hours + errors_mgal
    return pd.DataFrame({"meter": meter, "station": list(route), "time_utc": times, "reading": felt_mgal / scale})


def drops(seed=0, sets=48, each=100):
    random = np.random.default_rng(seed)
    seconds = (1800 * np.arange(sets)[:, None] + 10 * np.arange(each)).ravel()
    times = pd.Timestamp("2026-05-01", tz="UTC") + pd.to_timedelta(seconds, unit="s")
    pressure_hpa = 975 + 4 * np.sin(seconds / 20_000)
    # By hand: the normal pressure at 405 m is 965.53 hPa, and this pole lowers gravity there by 7.05 µGal.
    felt_ugal = PIER_UGAL - 360 - 1000 * tide_mgal(times) - 0.3 * (pressure_hpa - 965.53) - 7.05 + 11
    felt_ugal += random.normal(0, 15, len(times)) + random.normal(0, 1.5, sets).repeat(each)
    felt_ugal[::37] += 400
    return pd.DataFrame({"time_utc": times, "gravity (µGal)": felt_ugal, "pressure_hpa": pressure_hpa})


def write_survey(folder):
    """A survey with every one of these jobs, and each job's options."""
    folder.mkdir(exist_ok=True)
    gravity = {"A": 0, "B": 160}
    noise = np.random.default_rng(1).normal(0, 0.003, (3, 99))
    levels = book("AB" * 5 + "A", {"A": 0, "B": -0.39}, step_h=0.2, errors_mgal=noise[0, :11])
    history = {
        "meter": "M1",
        "date": [f"202{n}-01-05" for n in range(7)],
        "scale": 1 + 1e-5 * np.array([1, 2, 0, 1, 3, 2, 30]),
    }
    tables = {
        "static": book("A" * 40, gravity, errors_mgal=noise[0, :40]),
        "rounds": pd.concat(book("ABABABA", gravity, f"M{n}", errors_mgal=noise[n, :7]) for n in (1, 2)),
        "levels": levels.assign(instrument_height_m=0.2),
        "stations": PLACES,
        "known": pd.DataFrame({"station": ["A", "B"], "gravity_mgal": [979_400, 979_560.02]}),
        "meters": pd.DataFrame(history),
        "drops": drops(),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    (folder / "lcr.csv").write_text(LCR_BOOK, encoding="utf-8")
    rounds = {"files": "rounds.csv", "stations": "stations.csv"}
    steps = {
        "meter_static": rounds | {"files": "static.csv"},
        "meter_dynamic": rounds,
        "meter_scale": rounds | {"control": "known.csv"},
        "meter_lcr": {"book": "lcr.csv"},
        "meter_register": {"meters": "meters.csv", "on": "2026-05-01"},
        "meter_baseline": rounds | {"control": "known.csv"},
        "gradient": rounds | {"files": "levels.csv", "plate_height": 1.3},
        "absolute": {"drops": "drops.csv"} | SITE | POLE,
    }
    sections = (
        f"[{step}]\n" + "".join(f"{key} = {value!r}\n" for key, value in given.items()) for step, given in steps.items()
    )
    (folder / "survey.toml").write_text("".join(sections))
    return {
        step: {key: folder / value if str(value).endswith(".csv") else value for key, value in given.items()}
        for step, given in steps.items()
    }
