"""Which set-up is at fault, by how much, and in what way.

The search has a model of its own, the same for both methods: successive differences are independent,
and each line has a drift. A misreading then shows in two differences, and a tare in one.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse

from gravgis.adjustment.snooping import Blunder, Precision, snoop
from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.geodesy.ellipsoid import distance_km
from gravgis.network.equations import picker, steps
from gravgis.reduction.drift import has_comparable_drift

FaultKind = Literal["misread", "wrong_station", "tare", "control", "scale"]

_USUAL_SD_MGAL, _BEST_SD_MGAL = 0.015, 0.005  # of one difference
_USUAL_DRIFT_SD_MGAL_H, _ANY_DRIFT_SD_MGAL_H = 0.015, 0.06  # about the meter's other lines, and about zero
_FIXED_CONTROL_SD_MGAL = 0.005
_LEAST_BLUNDER_MGAL = 0.04  # twice a meter's nominal precision; anything less is noise with long tails
_LEAST_WRONG_STATION_MGAL = 0.2
_MOST_SUSPECTS = 12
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


def find_suspects(
    differences: pd.DataFrame,
    lines: pd.DataFrame,
    setups: pd.DataFrame,
    stations: pd.DataFrame,
    known: pd.DataFrame,
    parts: Integers,
    permitted_mgal: float,
    something_failed: bool,
) -> list[Suspect]:
    """Worst first. `stations` is the adjusted table; where a tolerance has failed, there is at least one."""
    names, setups = stations.index, setups.set_index("setup", drop=False)
    gravity_mgal, is_control = stations["gravity_mgal"].to_numpy(), stations["is_control"].to_numpy()
    ties = steps(differences, names, "station")
    drifting = lines[lines["kind"] != "open"]
    on_line = picker(pd.Index(lines["line"]), differences["line"])[:, (lines["kind"] != "open").to_numpy()]
    comparable = has_comparable_drift(drifting)
    drift_weights = _USUAL_SD_MGAL / np.where(comparable, _USUAL_DRIFT_SD_MGAL_H, _ANY_DRIFT_SD_MGAL_H)
    datum = is_control | (~stations["tied_to_control"].to_numpy() & ~pd.Series(parts).duplicated().to_numpy())
    datum_weights = _USUAL_SD_MGAL / np.fmax(known["gravity_sd_mgal"].to_numpy(), _FIXED_CONTROL_SD_MGAL)[datum]
    root_weights = np.concatenate([np.sqrt(differences["weight"]), datum_weights, drift_weights])
    design = sparse.block_array(
        [
            [ties, sparse.diags_array(differences["moving_h"].to_numpy()) @ on_line],
            [sparse.eye_array(len(names), format="csr")[datum], None],
            [None, sparse.eye_array(len(drifting))],
        ]
    )
    observed = np.concatenate(
        [
            differences["difference_mgal"] - ties @ gravity_mgal,
            np.nan_to_num(known["gravity_mgal"].to_numpy() - gravity_mgal)[datum],
            drifting["usual_drift_mgal_h"].where(comparable, 0.0) - drifting["drift_mgal_h"],
        ]
    )
    labels, columns = _faults(differences, setups, ties @ gravity_mgal, names[datum], is_control[datum])
    columns.resize((design.shape[0], columns.shape[1]))
    weighted = sparse.diags_array(root_weights)
    blunders = snoop(
        (weighted @ design).tocsr(),
        root_weights * observed,
        (weighted @ columns).tocsc(),
        labels["kind"].map(_PENALTIES).to_numpy(),
        differences["weight"].sum() + datum.sum() - len(names),
        Precision(_USUAL_SD_MGAL, _BEST_SD_MGAL, max(permitted_mgal, 2 * _USUAL_SD_MGAL)),
        least=int(something_failed),
        most=_MOST_SUSPECTS,
    )
    suspects = [_describe(blunder, labels, setups, stations) for blunder in blunders]
    return [
        suspect
        for place, suspect in enumerate(suspects)
        if suspect.fault.kind == "scale"
        or abs(suspect.fault.size) >= _LEAST_BLUNDER_MGAL
        or (something_failed and not place)
    ]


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


def _describe(blunder: Blunder, labels: pd.DataFrame, setups: pd.DataFrame, stations: pd.DataFrame) -> Suspect:
    best, *rivals = (
        Fault(size=float(size), **label)
        for label, size in zip(labels.iloc[blunder.faults].to_dict("records"), blunder.sizes, strict=True)
    )
    # A tare on the way to the last set-up of a run is that set-up misread, under another name.
    misread = {fault.setup for fault in (best, *rivals) if fault.kind == "misread"}
    rivals = [f for f in rivals if not (f.kind == "tare" and (f.setup in misread or f.setup - 1 in misread))]
    if best.kind == "misread" and abs(best.size) >= _LEAST_WRONG_STATION_MGAL:
        gravity_mgal = stations["gravity_mgal"] + blunder.unknowns[: len(stations)]
        fits = (gravity_mgal - gravity_mgal[best.station] - best.size).abs()
        for other in fits[fits < 3 * np.hypot(blunder.size_sd, _USUAL_SD_MGAL)].sort_values().index:
            if other != best.station and _could_be_mistaken(best, other, setups, stations):
                best = replace(best, kind="wrong_station", other_station=other)
                break
    return Suspect(best, tuple(rivals), blunder.size_sd, blunder.statistic)


def _could_be_mistaken(fault: Fault, other: str, setups: pd.DataFrame, stations: pd.DataFrame) -> bool:
    """In a large network some station always has the right gravity: it must also be on the way, or spelt alike."""
    around = setups.reindex([fault.setup - 1, fault.setup + 1]).dropna(subset="station")["station"]
    if other in around.to_numpy():
        return False
    lon, lat = stations.reindex([fault.station, other, *around])[["lon", "lat"]].to_numpy(dtype=float).T
    as_written_km, really_km = (distance_km(lon[[nth]], lat[[nth]], lon[2:], lat[2:]).sum() for nth in (0, 1))
    return not really_km > 1.5 * as_written_km or SequenceMatcher(None, fault.station, other).ratio() > 0.85
