"""Synthetic files of Micro-g's g and of the Onsala loading service, with a known truth."""

import numpy as np
import pandas as pd

from tests.support.instruments import tide_mgal

PIER_MGAL = 979_456.789
# By hand, at 108.94° E, 34.26° N and 405 m: 975 hPa is 9.47 above normal, and the pole is at 0.2″, 0.35″.
BARO_UGAL, POLAR_UGAL = 2.84, 7.05
TRANSFER_UGAL = -2.8 * (100 - 72)
PROJECT = """Micro-g LaCoste g Processing Report
Project Name: xa
Station Data
Name: XA
Site Code:
Lat:  34.26000 Long: 108.94000 Elev: 405.00 m
Setup Height:  1.00 cm
Transfer Height: 100.00 cm
Actual Height: 72.00 cm
Gradient: -2.800 µGal/cm
Polar Motion Coord: 0.2000 " 0.3500 "
Waves:               M2    S2     K1
Amplitude (µGal):  0.000  2.000  0.000
Phase (deg):        10.0 -217.88   30.0
Meter Type: A10
Factory Height: 71.00 cm
Time Offset (D h:m:s): 0 0:0:0
Gravity:   979456509.00 µGal
Measurement Precision:  1.00 µGal
Total Uncertainty: 9.00 µGal
Set #s NOT Processed:
Drop Interval: 1 sec
Gravity Corrections
Transfer Height: -78.40 µGal
Uncertainties
Gradient: -4.000 µGal (0.040 µGal/cm)
"""


def s2_ugal(times, amplitude_ugal, lag_deg=0):
    """S2 needs no astronomy: it peaks at Greenwich midnight and noon, later by its lag."""
    hours = (pd.DatetimeIndex(times) - pd.Timestamp("2000-01-01", tz="UTC")) / pd.Timedelta(hours=1)
    return amplitude_ugal * np.cos(np.radians(30 * hours.to_numpy() - lag_deg))


def g_sets(count=12, step_min=5, separation_ugal=30, noise_ugal=0.0, seed=0, without=(), clock_h=0):
    """As g writes them, with the corrections in `without` switched off, and its clock ahead of UTC by `clock_h`."""
    times = pd.Timestamp("2026-05-01 02:00:49", tz="UTC") + pd.to_timedelta(step_min * np.arange(count), unit="min")
    shown = times + pd.Timedelta(hours=clock_h)
    weather_hpa = np.linspace(-0.1, 0.1, count)
    baro_ugal = BARO_UGAL + 0.3 * weather_hpa
    true, made = (
        pd.DataFrame({"Tide": 1000 * tide_mgal(at), "Load": s2_ugal(at, 2), "Baro": baro_ugal, "Polar": POLAR_UGAL})
        for at in (times, shown)
    )
    made = made.assign(Transfer=TRANSFER_UGAL).assign(**dict.fromkeys(without, 0.0))
    felt_ugal = 1000 * PIER_MGAL - 2.8 * 72 - true.sum(axis=1) + separation_ugal * (np.arange(count) % 2 - 0.5)
    felt_ugal += np.random.default_rng(seed).normal(0, noise_ugal, count)
    first = {"Set": np.arange(1, count + 1), "Time": shown.strftime("%H:%M:%S"), "DOY": shown.day_of_year, "Year": 2026}
    first |= {"Gravity": felt_ugal + made.sum(axis=1), "Sigma": 20.0, "Error": 2.0, "Uncert": 9.0}
    return pd.DataFrame(first).join(made).assign(Refxo=0.0, Temp=30.0, Pres=975 + weather_hpa, Accept=98, Reject=2)


def set_text(sets):
    title = "Source Data Filename: xa\ng Acquisition Version: 9.0\ng Processing Version: 9.0\n"
    return title + sets.to_csv(sep="\t", index=False, float_format="%.3f", lineterminator="\n")


def write_g(folder, sets, project=PROJECT):
    if project:
        (folder / "xa.project.txt").write_text(project, encoding="latin-1")
    (folder / "xa.set.txt").write_text(set_text(sets))
    return folder / "xa.set.txt"


def blq_text(*sites):
    """Each site is its name, longitude, latitude, and S2's amplitude in µGal and lag."""
    lines = ["$$ Ocean loading gravity+tilt", "$$ COLUMN ORDER:  M2  S2  N2  K2  K1  O1  P1  Q1  MF  MM SSA"]
    lines += ["$$ AMPLITUDES (nm/s2 / nrad / nrad )", "$$ Gravity is defined positive upwards", "$$ END HEADER"]
    for name, lon, lat, amplitude_ugal, lag_deg in sites:
        lines += [
            f"  {name}",
            "$$ Complete SCF=1.0E+04,1.0E+03,1.0E+03",
            f"$$ {name}, GRAV TILT  lon/lat: {lon} {lat} 9",
        ]
        for value in (10 * amplitude_ugal, lag_deg):
            lines += ["".join(f"{n:8.2f}" for n in row) for row in ([0, value] + [0] * 9, [7] * 11, [8] * 11)]
    return "\n".join([*lines, "$$ END TABLE", "Errors:", ""])
