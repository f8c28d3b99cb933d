"""The closures as they would be without the suspects, which shows what each of them explains."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gravgis.adjustment.closures import misclosures
from gravgis.core.arrays import Floats
from gravgis.network.closures import segment_errors
from gravgis.network.layout import Layout
from gravgis.network.methods import Adjusted
from gravgis.network.reach import in_setups
from gravgis.network.suspects import Fault, Suspect
from gravgis.reduction.drift import correct_drift
from gravgis.reduction.observations import Observed
from gravgis.reduction.segments import line_results, observed_differences
from gravgis.standards.orders import Limits


@dataclass(frozen=True, eq=False)
class Mended:
    """`touched` has the stations of each significant suspect's lines, by its place among the `suspects`."""

    suspects: Sequence[Suspect]
    touched: dict[int, set[str]]
    lines: pd.DataFrame
    segments: pd.DataFrame
    misclosures_mgal: Floats

    def nearest(self, stations: Collection[str]) -> int | None:
        """The suspect that bears most on these stations: one at any of them, or else the one whose lines hold most."""
        bearings = {
            place: (self.suspects[place].fault.station in stations, shared)
            for place, own in self.touched.items()
            if (shared := len(own.intersection(stations)))
        }
        return max(bearings, key=bearings.__getitem__, default=None)


def mend(
    suspects: Sequence[Suspect], adjusted: Adjusted, observed: Observed, layout: Layout, limits: Limits
) -> Mended | None:
    faults = {place: suspect.fault for place, suspect in enumerate(suspects) if suspect.is_significant}
    if not faults:
        return None
    known_mgal = layout.known["gravity_mgal"].copy()
    for fault in (fault for fault in faults.values() if fault.kind == "control"):
        known_mgal[fault.station] -= fault.size
    added_mgal = in_setups([*faults.values()], observed.setups, adjusted) @ np.array([f.size for f in faults.values()])
    setups = observed.setups.assign(reduced_mgal=observed.setups["reduced_mgal"] - added_mgal)
    in_use = [line for line in observed.stretches if not line.exclusion_row]
    lines, sheets = correct_drift(setups, in_use, defaultdict(float, known_mgal.dropna()))
    results = line_results(observed_differences(sheets), lines)
    segments = segment_errors(replace(observed, lines=lines, results=results), limits)
    misclosure = misclosures(layout.graph, layout.walks, known_mgal.to_numpy(), segments["difference_mgal"].to_numpy())
    touched = {place: _stations_of(fault, observed.sheets) for place, fault in faults.items()}
    return Mended(suspects, touched, lines, segments, misclosure)


def _stations_of(fault: Fault, sheets: pd.DataFrame) -> set[str]:
    column, value = {"scale": ("meter", fault.meter), "control": ("station", fault.station)}.get(
        fault.kind, ("setup", fault.setup)
    )
    return set(sheets["station"][sheets["line"].isin(sheets["line"][sheets[column] == value])])
