"""Which set-up is at fault, by how much, and in what way.

The search has a model of its own, the same for both methods: successive differences are independent,
and each line has a drift. A misreading then shows in two differences, and a tare in one. The meters'
estimated terms are unknowns here too, since a blunder has bent them.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse, stats

from gravgis.adjustment.snooping import Blunder, Precision, snoop
from gravgis.core.arrays import Flags, Floats
from gravgis.geodesy.ellipsoid import distance_km
from gravgis.network.equations import picker, steps
from gravgis.network.methods import Adjusted
from gravgis.network.model import PROBING_WEIGHT
from gravgis.network.terms import term_values
from gravgis.reduction.drift import has_comparable_drift
from gravgis.reduction.observations import Observed

FaultKind = Literal["misread", "wrong_station", "tare", "control", "scale"]

_USUAL_SD_MGAL, _BEST_SD_MGAL = 0.015, 0.005  # of one difference
_USUAL_DRIFT_SD_MGAL_H, _ANY_DRIFT_SD_MGAL_H = 0.015, 0.06  # about the meter's other lines, and about zero
_FIXED_CONTROL_SD_MGAL = 0.005
_LEAST_BLUNDER_MGAL = 0.04  # twice a meter's nominal precision; anything less is noise with long tails
_LEAST_WRONG_STATION_MGAL = 0.2
_MOST_SUSPECTS = 12
_FALSE_ALARM_RATE = 0.01  # as in the search
_UNPROMPTED_RATE, _TAIL_FREEDOM = 0.02, 10
_PRIOR_SETUPS = 100  # what the worst case counts for beside a network's own set-ups
_PENALTIES = {"misread": 0.0, "scale": 1.0, "tare": 2.0, "control": 3.0}  # in χ², for what is rarer


@dataclass(frozen=True)
class Fault:
    """`setup` is the one misread, or the first after a tare. `size` is in mGal, or a share for a scale."""

    kind: FaultKind
    size: float
    meter: str = ""
    station: str = ""
    setup: int = 0
    other_station: str = ""  # before a tare, or the one that was really occupied


@dataclass(frozen=True)
class Suspect:
    fault: Fault
    rivals: tuple[Fault, ...]
    size_sd: float
    statistic: float
    alternatives: tuple[Fault, ...]  # the rivals, with those that are not worth naming
    is_significant: bool  # else it is only the likeliest cause of a failure
    may_be_noise: bool = False


def find_suspects(
    observed: Observed,
    adjusted: Adjusted,
    stations: pd.DataFrame,
    known: pd.DataFrame,
    permitted_mgal: float,
    something_failed: bool,
) -> list[Suspect]:
    """Worst first. Where a tolerance has failed, the likeliest fault is given if it is greater than its own error.

    `observed` has the meters' terms applied, and `stations` is the adjusted table.
    """
    differences, lines, parts = observed.differences, observed.lines, adjusted.parts
    names, setups = stations.index, observed.setups.set_index("setup", drop=False)
    gravity_mgal, is_control = stations["gravity_mgal"].to_numpy(), stations["is_control"].to_numpy()
    ties = steps(differences, names, "station")
    drifting = lines[lines["kind"] != "open"]
    on_line = picker(pd.Index(lines["line"]), differences["line"])[:, (lines["kind"] != "open").to_numpy()]
    comparable = has_comparable_drift(drifting)
    drift_weights = _USUAL_SD_MGAL / np.where(comparable, _USUAL_DRIFT_SD_MGAL_H, _ANY_DRIFT_SD_MGAL_H)
    datum = is_control | (~stations["tied_to_control"].to_numpy() & ~pd.Series(parts).duplicated().to_numpy())
    datum_weights = _USUAL_SD_MGAL / np.fmax(known["gravity_sd_mgal"].to_numpy(), _FIXED_CONTROL_SD_MGAL)[datum]
    values = sparse.csr_array(term_values(list(adjusted.meter_terms), adjusted.setups))
    terms = steps(differences, pd.Index(adjusted.setups["setup"]), "setup") @ values
    term_weights = np.full(terms.shape[1], np.sqrt(PROBING_WEIGHT))
    root_weights = np.concatenate([np.sqrt(differences["weight"]), datum_weights, drift_weights, term_weights])
    design = sparse.block_array(
        [
            [ties, sparse.diags_array(differences["moving_h"].to_numpy()) @ on_line, terms],
            [sparse.eye_array(len(names), format="csr")[datum], None, None],
            [None, sparse.eye_array(len(drifting)), None],
            [None, None, sparse.eye_array(terms.shape[1])],
        ]
    )
    misfit_mgal = np.concatenate(
        [
            differences["difference_mgal"] - ties @ gravity_mgal,
            np.nan_to_num(known["gravity_mgal"].to_numpy() - gravity_mgal)[datum],
            drifting["usual_drift_mgal_h"].where(comparable, 0.0) - drifting["drift_mgal_h"],
            np.zeros(terms.shape[1]),
        ]
    )
    labels, columns = _faults(differences, setups, ties @ gravity_mgal, names[datum], is_control[datum])
    possible = ~((labels["kind"] == "scale") & labels["meter"].isin(adjusted.calibration.unchecked)).to_numpy()
    labels, columns = labels[possible], columns[:, possible]
    columns.resize((design.shape[0], columns.shape[1]))
    weighted = sparse.diags_array(root_weights)
    search = snoop(
        (weighted @ design).tocsr(),
        root_weights * misfit_mgal,
        (weighted @ columns).tocsc(),
        labels["kind"].map(_PENALTIES).to_numpy(),
        differences["weight"].sum() + datum.sum() - len(names) - terms.shape[1],
        Precision(_USUAL_SD_MGAL, _BEST_SD_MGAL, max(permitted_mgal, 2 * _USUAL_SD_MGAL)),
        least=int(something_failed),
        most=_MOST_SUSPECTS,
    )
    blunders = list(search)
    # Every fault after the first is significant, and the first explains more than they do.
    is_forced = something_failed and len(blunders) == 1
    critical = stats.norm.isf(_FALSE_ALARM_RATE / 2 / len(labels)) if is_forced else 0.0
    suspects = [_describe(blunder, labels, setups, stations, blunder.statistic >= critical) for blunder in blunders]
    if not something_failed:
        suspects = [
            replace(each, may_be_noise=not _is_beyond_noise(blunder, each.fault, len(setups)))
            for each, blunder in zip(suspects, blunders, strict=True)
        ]
    return [
        suspect
        for place, suspect in enumerate(suspects)
        if suspect.statistic >= 1
        and (
            suspect.fault.kind == "scale"
            or abs(suspect.fault.size) >= _LEAST_BLUNDER_MGAL
            or (something_failed and not place)
        )
    ]


def _is_beyond_noise(blunder: Blunder, fault: Fault, setups: int) -> bool:
    """Where nothing has failed, a sound survey must seldom hear of a suspect, whatever the form of its noise.

    Field errors have longer tails than the search assumes. And where they arise at the set-up, not on the way,
    neighbouring differences share them, which gives the test of a misreading up to 6/4 of its variance. The other
    set-ups of a large network show how much.
    """
    tail = stats.t(_TAIL_FREEDOM)
    critical = tail.isf(_UNPROMPTED_RATE / 2 / setups) / tail.std()
    others, most = blunder.others_chi_squared, 6 / 4 if fault.setup else 1
    variance = np.clip((others.sum() + _PRIOR_SETUPS * most) / (len(others) + _PRIOR_SETUPS), 1, most)
    return bool(blunder.statistic >= critical * np.sqrt(variance))


def _faults(
    differences: pd.DataFrame, setups: pd.DataFrame, adjusted_mgal: Floats, datum: pd.Index, is_control: Flags
) -> tuple[pd.DataFrame, sparse.csc_array]:
    """Every fault that is looked for, and what each adds to the differences and the control values."""
    later = differences[["from_setup", "to_setup"]].max(axis="columns")
    reached, meters = pd.Index(later.unique()), pd.Index(differences["meter"].unique())
    before = differences["from_station"].where(differences["direction"] > 0, differences["to_station"])
    own = setups[["meter", "station", "setup"]]
    labels = [
        own.assign(kind="misread"),
        own.loc[reached].assign(kind="tare", other_station=before.groupby(later).first()),
        pd.DataFrame({"kind": "scale", "meter": meters}),
        pd.DataFrame({"kind": "control", "station": datum[is_control]}),
    ]
    in_differences = sparse.hstack(
        [
            steps(differences, setups.index, "setup"),
            sparse.diags_array(differences["direction"].to_numpy(dtype=float)) @ picker(reached, later),
            sparse.diags_array(adjusted_mgal) @ picker(meters, differences["meter"]),
        ]
    )
    in_control = sparse.eye_array(len(datum), format="csr")[:, is_control]
    table = pd.concat(labels, ignore_index=True).fillna({"meter": "", "station": "", "other_station": "", "setup": 0})
    return table.astype({"setup": int}), sparse.block_diag([in_differences, in_control], format="csc")


def _describe(
    blunder: Blunder, labels: pd.DataFrame, setups: pd.DataFrame, stations: pd.DataFrame, is_significant: bool
) -> Suspect:
    best, *others = (
        Fault(size=float(size), **label)
        for label, size in zip(labels.iloc[blunder.faults].to_dict("records"), blunder.sizes, strict=True)
    )
    # A tare on the way to the last set-up of a run is that set-up misread, under another name.
    misread = {fault.setup for fault in (best, *others) if fault.kind == "misread"}
    rivals = [f for f in others if not (f.kind == "tare" and (f.setup in misread or f.setup - 1 in misread))]
    if best.kind == "misread" and abs(best.size) >= _LEAST_WRONG_STATION_MGAL:
        gravity_mgal = stations["gravity_mgal"] + blunder.unknowns[: len(stations)]
        fits = (gravity_mgal - gravity_mgal[best.station] - best.size).abs()
        for other in fits[fits < 3 * np.hypot(blunder.size_sd, _USUAL_SD_MGAL)].sort_values().index:
            if other != best.station and _could_be_mistaken(best, other, setups, stations):
                best = replace(best, kind="wrong_station", other_station=other)
                break
    return Suspect(best, tuple(rivals), blunder.size_sd, blunder.statistic, tuple(others), is_significant)


def _could_be_mistaken(fault: Fault, other: str, setups: pd.DataFrame, stations: pd.DataFrame) -> bool:
    """In a large network some station always has the right gravity: it must also be on the way, or spelt alike."""
    around = setups.reindex([fault.setup - 1, fault.setup + 1]).dropna(subset="station")["station"]
    if other in around.to_numpy():
        return False
    lon, lat = stations.reindex([fault.station, other, *around])[["lon", "lat"]].to_numpy(dtype=float).T
    as_written_km, really_km = (distance_km(lon[[nth]], lat[[nth]], lon[2:], lat[2:]).sum() for nth in (0, 1))
    return not really_km > 1.5 * as_written_km or SequenceMatcher(None, fault.station, other).ratio() > 0.85
