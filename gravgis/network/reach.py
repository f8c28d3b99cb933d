"""Stated errors where there are suspects: a blunder raises those of the stations that it reaches, and no others."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from gravgis.adjustment.least_squares import LeastSquares
from gravgis.core.arrays import Floats
from gravgis.network.adjustment import tabulate
from gravgis.network.fit import Fit, fit_model
from gravgis.network.methods import Adjusted
from gravgis.network.model import Model
from gravgis.network.removal import FaultColumns, exchanges
from gravgis.network.suspects import Fault, Suspect
from gravgis.reduction.drift import correct_drift
from gravgis.reduction.observations import Observed

_RIVALS_AT_ONCE = 32
_HOLDING_WEIGHT = 1e9


def allowing_for(suspects: Sequence[Suspect], adjusted: Adjusted, observed: Observed) -> Adjusted:
    """Each error is √(e² + d²): e without the significant suspects, and d how far taking them out moves the value.

    d is the greatest over the rivals. The suspects stay in the values, but not in the variances that give the weights.
    """
    places = [place for place, suspect in enumerate(suspects) if suspect.is_significant]
    suspects = [suspects[place] for place in places]
    if not suspects:
        return adjusted
    model, standard, faults = adjusted.fit.model, adjusted.adjustment, [suspect.fault for suspect in suspects]
    mended = replace(model, observed_mgal=model.observed_mgal - _borrowed_mgal(faults, adjusted, observed))
    clean = fit_model(mended, _columns(faults, [s.size_sd for s in suspects], adjusted), adjusted.fit.system)
    clean, removal = replace(clean, model=model), clean.removal
    unknowns = _behind_held_control(clean, faults)
    offset_mgal = model.in_full(clean.unknowns - unknowns)
    moves = model.in_full(removal.moves) + _in_control_values(faults, model).toarray()
    each_mgal, together_mgal = moves * removal.sizes, moves @ removal.sizes
    shifts_mgal, widest_mgal = np.abs(offset_mgal - together_mgal), np.abs(each_mgal)
    for place, suspect in enumerate(suspects):
        for first in range(0, len(suspect.alternatives), _RIVALS_AT_ONCE):
            rivals = suspect.alternatives[first : first + _RIVALS_AT_ONCE]
            columns = _columns(rivals, [abs(rival.size) / suspect.statistic for rival in rivals], adjusted)
            solved = exchanges(removal, place, columns, clean.system, clean.unit_sd_mgal)
            for rival, (sizes, moved) in zip(rivals, solved, strict=True):
                own = _in_control_values([*faults[:place], rival, *faults[place + 1 :]], model) @ sizes
                shifts_mgal = np.maximum(shifts_mgal, np.abs(offset_mgal - model.in_full(moved) - own))
                instead_mgal = model.in_full(moved) + own - together_mgal + each_mgal[:, place]
                widest_mgal[:, place] = np.maximum(widest_mgal[:, place], np.abs(instead_mgal))
    cofactors = model.in_full(clean.system.cofactors) + (moves @ removal.cofactors * moves).sum(axis=1)
    errors_mgal = np.hypot(clean.unit_sd_mgal * np.sqrt(cofactors), shifts_mgal)
    stated = tabulate(clean, unknowns, errors_mgal, standard.unit_sd_mgal)
    mean_sd_mgal = max(stated.mean_sd_mgal, standard.mean_sd_mgal)
    count = len(model.stations)
    # Where the faults together move a station more than each does, the greatest of them answers for it.
    is_greatest = widest_mgal == widest_mgal.max(axis=1, keepdims=True)
    moved_mgal = np.where(is_greatest, shifts_mgal[:, None], np.minimum(widest_mgal, shifts_mgal[:, None]))[:count]
    return replace(
        adjusted,
        adjustment=replace(stated, mean_sd_mgal=mean_sd_mgal, clean_unit_sd_mgal=clean.unit_sd_mgal),
        reach_mgal=dict(zip(places, np.abs(each_mgal[:count]).max(axis=0).tolist(), strict=True)),
        moved_mgal=dict(zip(places, moved_mgal.T, strict=True)),
    )


def _behind_held_control(clean: Fit, faults: Sequence[Fault]) -> Floats:
    """The unknowns with the faults in, but each weighted control station where it is without them.

    Otherwise it would give way to a blunder, and take along every station beyond it. One that is suspected stays free.
    """
    model = clean.model
    weighted = np.flatnonzero(model.stations["is_weighted"])
    is_sound = ~model.stations.index[weighted].isin([fault.station for fault in faults if fault.kind == "control"])
    if not is_sound.any():
        return clean.system.unknowns(model.observed_mgal)
    rows = len(model.equations.rows) + np.flatnonzero(is_sound)
    weights, observed_mgal = clean.system.weights.copy(), model.observed_mgal.copy()
    weights[rows], observed_mgal[rows] = _HOLDING_WEIGHT, clean.removal.residuals_mgal[rows]
    return LeastSquares(model.design, weights).unknowns(observed_mgal)


def _borrowed_mgal(faults: Sequence[Fault], adjusted: Adjusted, observed: Observed) -> Floats:
    """What the faults add to the differences of open lines, through the drift that those take from the others."""
    model, setups = adjusted.fit.model, observed.setups
    rows, lines = model.equations.rows, observed.all_lines.set_index("line")
    borrowed_mgal, is_open = np.zeros(len(model.observed_mgal)), lines["kind"] == "open"
    if "line" in rows and is_open.any():  # the joint method's rows are set-ups, and it borrows by a constraint
        sizes = np.array([fault.size for fault in faults])
        start_mgal = model.equations.start_mgal - (_in_control_values(faults, model) @ sizes)[: len(model.stations)]
        mended = setups.assign(reduced_mgal=setups["reduced_mgal"] - in_setups(faults, setups, adjusted) @ sizes)
        known_mgal = defaultdict(float, zip(model.stations.index, start_mgal, strict=True))
        sound = correct_drift(mended, observed.stretches, known_mgal)[0].set_index("line")
        change_mgal_h = (sound["drift_mgal_h"] - lines["drift_mgal_h"]).where(is_open, 0.0)
        borrowed_mgal[: len(rows)] = rows["line"].map(change_mgal_h) * observed.differences["moving_h"]
    return borrowed_mgal


def in_setups(faults: Sequence[Fault], setups: pd.DataFrame, adjusted: Adjusted) -> Floats:
    """What each fault of size 1 adds to each set-up."""
    of_meter = {meter: (setups["meter"] == meter).to_numpy() for meter in {fault.meter for fault in faults}}
    added, numbers = np.zeros((len(setups), len(faults))), setups["setup"].to_numpy()
    for place, fault in enumerate(faults):
        own = of_meter[fault.meter]
        if fault.kind == "scale":
            gravity_mgal = setups["station"][own].map(adjusted.adjustment.stations["gravity_mgal"])
            added[own, place] = (gravity_mgal - gravity_mgal.mean()).fillna(0.0)
        elif fault.kind != "control":
            added[:, place] = own & (numbers >= fault.setup if fault.kind == "tare" else numbers == fault.setup)
    return added


def _columns(faults: Sequence[Fault], size_sds: Sequence[float], adjusted: Adjusted) -> FaultColumns:
    """The faults in the method's own equations."""
    model, added = adjusted.fit.model, in_setups(faults, adjusted.setups, adjusted)
    equations = model.equations
    in_control = equations.stations @ _in_control_values(faults, model).tocsr()[: len(model.stations)]
    columns = np.zeros((len(model.observed_mgal), len(faults)))
    columns[: len(equations.rows)] = equations.setups @ added - in_control.toarray()
    return FaultColumns(columns, np.array([fault.size for fault in faults]), np.array(size_sds))


def _in_control_values(faults: Sequence[Fault], model: Model) -> sparse.coo_array:
    """A row for every station and term, with a 1 where a fault is in that station's own given value."""
    places = [place for place, fault in enumerate(faults) if fault.kind == "control"]
    rows = [model.stations.index.get_loc(faults[place].station) for place in places]
    shape = len(model.stations) + len(model.terms), len(faults)
    return sparse.coo_array((np.ones(len(places)), (np.array(rows, dtype=int), np.array(places, dtype=int))), shape)
