"""The adjusted heights of a levelling net."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.adjustment.least_squares import LeastSquares
from gravgis.core.arrays import Floats
from gravgis.levelling.graph import Joined
from gravgis.standards import levelling as standard

_RUNS_OF_ORDER = {3: 2, 4: 1}  # 6.1: what the order's M_W is stated for


@dataclass(frozen=True, eq=False)
class Heights:
    """The first three are by mark, and the other arrays by section."""

    height_m: Floats
    permitted_height_sd_m: Floats  # if the sections were just as good as their orders permit
    datum_sd_m: Floats  # what the known heights' errors add
    normal_correction_m: Floats
    observed_m: Floats  # with that correction
    permitted_sd_m: Floats
    residual_m: Floats
    redundancy: int
    unit_sd: float  # the scatter over what the orders permit


def normal_correction_m(height_m: Floats, from_lat_deg: Floats, to_lat_deg: Floats) -> Floats:
    """ε = −A H Δφ (D3), with A of table D5 and Δφ in minutes."""
    return np.asarray(
        -1.5371e-6 * np.sin(np.radians(from_lat_deg + to_lat_deg)) * height_m * 60 * (to_lat_deg - from_lat_deg)
    )


def adjust_heights(net: Joined) -> Heights:
    """Twice, since the normal-height correction needs rough heights."""
    is_new, sd_m, fixed_m = ~net.is_known, _permitted_sd_m(net.sections), np.nan_to_num(net.known_m)
    system = LeastSquares(net.incidence[:, is_new], sd_m**-2)

    def solved_m(differences_m: Floats, held_m: Floats) -> Floats:
        heights_m = held_m.copy()
        heights_m[is_new] = system.unknowns(differences_m - net.incidence @ held_m)
        return heights_m

    measured_m, starts, ends = net.sections["difference_m"].to_numpy(), net.graph.starts, net.graph.ends
    rough_m, lat_deg = solved_m(measured_m, fixed_m), _latitudes_deg(net)
    normal_m = normal_correction_m((rough_m[starts] + rough_m[ends]) / 2, lat_deg[starts], lat_deg[ends])
    observed_m = measured_m + normal_m
    height_m = solved_m(observed_m, fixed_m)

    residual_m, redundancy = net.incidence @ height_m - observed_m, len(observed_m) - int(is_new.sum())
    unit_sd = math.sqrt(((residual_m / sd_m) ** 2).sum() / redundancy) if redundancy else np.nan
    own_m = np.zeros(len(height_m))
    own_m[is_new] = np.sqrt(system.cofactors)
    # As if the known heights erred together.
    datum_m = solved_m(np.zeros(len(observed_m)), np.nan_to_num(net.marks["height_sd_m"].to_numpy()) * net.is_known)
    return Heights(height_m, own_m, datum_m, normal_m, observed_m, sd_m, residual_m, redundancy, unit_sd)


def _permitted_sd_m(sections: pd.DataFrame) -> Floats:
    """M_W √km, less for more runs. If all levelled sections count their set-ups, those stand for length (D4)."""
    levelled, length_km = sections[sections["method"] == "levelling"], sections["length_km"]
    if len(levelled) and levelled["setups"].notna().all():
        length_km = (levelled["setups"] * levelled["length_km"].sum() / levelled["setups"].sum()).combine_first(
            length_km
        )
    sd_mm = sections["order"].map(standard.TOTAL_MM) * np.sqrt(length_km)
    sd_mm *= np.sqrt(sections["order"].map(_RUNS_OF_ORDER) / sections["runs_worth"]).where(
        sections["method"] == "levelling", 1
    )
    is_long = sections["method"] == "trigonometric"
    return np.asarray(sd_mm.mask(is_long, standard.TRIGONOMETRIC_LOOP / 2 * length_km) / 1000)


def _latitudes_deg(net: Joined) -> Floats:
    """A mark without one lies evenly between its neighbours, which leaves each line's sum nearly right."""
    given_deg = net.marks["lat"].to_numpy()
    lat_deg = np.where(np.isin(net.parts, net.parts[~np.isnan(given_deg)]), given_deg, 0.0)
    lacking = np.isnan(lat_deg)
    system = LeastSquares(net.incidence[:, lacking], 1 / net.graph.lengths)
    lat_deg[lacking] = system.unknowns(-net.incidence @ np.nan_to_num(lat_deg))
    return lat_deg
