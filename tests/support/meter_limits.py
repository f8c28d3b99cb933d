"""Tiny books whose differences are exactly as given. They have no positions, so no tide is applied to them."""

import numpy as np
import pandas as pd

START = pd.Timestamp("2026-05-01", tz="UTC")
INSIDE, OUTSIDE = 0.998, 1.002  # times a greatest value; the other way round for a least one


def readings(meter, stations, hours, values):
    times = (START + pd.to_timedelta(np.asarray(hours, float), unit="h")).round("s")
    return pd.DataFrame({"meter": meter, "station": stations, "time_utc": times, "reading": 3000 + np.asarray(values)})


def rounds(meter, differences, round_h=1.0, stations=2):
    """For each difference, a round from S0 to the last of evenly spaced stations and back.

    One starts every three days, and lasts `round_h`: one figure for all, or one for each.
    """
    path = np.array([*range(stations), *range(stations - 2, -1, -1)])
    hours = 72 * np.arange(len(differences))[:, None] + np.outer(round_h, np.linspace(0, 1, len(path)))
    values = np.outer(differences, path / (stations - 1))
    return readings(meter, [f"S{n}" for n in path] * len(differences), hours.ravel(), values.ravel())


def with_spread(mean, count, spread):
    return mean + spread * np.array([0.5, -0.5, *[0] * (count - 2)])


def with_error(mean, count, error):
    """Values whose mean has this error, √([vv] / n(n − 1))."""
    residuals = np.resize([1.0, -1.0], count)
    residuals -= residuals.mean()
    return mean + error * residuals / np.sqrt((residuals**2).sum() / (count * (count - 1)))


def broken(result, *codes, severity="fail"):
    """The code, subject and limit of each such finding. None with these codes may have the other severity."""
    findings = [finding for finding in result.findings if finding.code in codes and finding.severity != "pass"]
    assert {finding.severity for finding in findings} <= {severity}
    return {(f.code, f.subject, f.limit and float(f"{f.limit:.6g}")) for f in findings}


def clauses(result, *codes):
    return {finding.clause for finding in result.findings if finding.code in codes}


def passing(table):
    return set(table["meter"][table["passes"]])
