"""What the adjustment found out about each meter, as tables in the users' units."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from gravgis.network.adjustment import Adjustment
from gravgis.network.terms import amplitude_and_phase
from gravgis.reduction.meters import Meter

_TERM_TYPES = {"meter": "string", "term": "string", "degree": "Int64", "period": float, "setup": "Int64"}
_TERM_TYPES |= {"value": float, "sd": float, "unit": "string"}


def meters_table(adjustment: Adjustment, calibrations: Mapping[str, Meter]) -> pd.DataFrame:
    """`scale` is the factor as adjusted, at the middle of the meter's readings; as given where it was held."""
    table = adjustment.meters.copy()
    given = pd.Series({name: calibrations.get(name, Meter()).scale or 1.0 for name in table.index})
    linear = {
        t.meter: np.divide(found, t.per) for t, found in adjustment.terms.items() if (t.kind, t.degree) == ("scale", 1)
    }
    change, sd = np.array([linear.get(name, (0.0, np.nan)) for name in table.index]).T
    days = [str(calibrations.get(name, Meter()).calibrated_on or "") for name in table.index]
    table = table.assign(given_scale=given, scale=given * (1 + change), scale_sd=given * sd, calibrated_on=days)
    return table.reset_index()


def terms_table(adjustment: Adjustment) -> pd.DataFrame:
    """A row for each scale, periodic and drift term. `setup` is where a run's drift begins; empty for a shared one."""
    rows: list[tuple[object, ...]] = []
    for term, (value, sd) in adjustment.terms.items():
        power = "" if term.degree == 1 else f"^{term.degree}"
        if term.kind in ("scale", "drift"):
            unit = f"mGal/{'h' if term.kind == 'drift' else 'mGal'}{power}"
            rows.append(
                (term.meter, term.kind, term.degree, None, term.setup or None, value / term.per, sd / term.per, unit)
            )
        elif term.kind == "cosine":
            sine, sine_sd = adjustment.terms[replace(term, kind="sine")]
            shared = adjustment.periodic_covariances[term]
            size, size_sd, phase, phase_sd = amplitude_and_phase(
                value, sine, np.array([[sd**2, shared], [shared, sine_sd**2]])
            )
            results = {
                "cosine": (value, sd),
                "sine": (sine, sine_sd),
                "amplitude": (size, size_sd),
                "phase": (phase, phase_sd),
            }
            rows += [
                (term.meter, name, None, term.period, None, *found, "rad" if name == "phase" else "mGal")
                for name, found in results.items()
            ]
    return pd.DataFrame(rows, columns=list(_TERM_TYPES)).astype(_TERM_TYPES)
