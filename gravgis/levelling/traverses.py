"""Height traverses by distance and vertical angle (GB 12898-91 ch. 8; GB/T 16818 7.1, 7.2.4)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.levelling.runs import Run
from gravgis.standards import levelling as standard
from gravgis.standards.levelling import EARTH_RADIUS_M

_ZERO_K = 273.16  # as GB/T 16818 has it


class Air(NamedTuple):
    """The light's wavelength, the instrument's reference refractivity (n − 1) × 10⁶, and the refraction coefficient."""

    wavelength_um: float | None
    reference_ppm: float | None
    refraction: float


@dataclass(frozen=True, eq=False)
class Traverse:
    """`rounds` has a row for each sight too: how often each thing was measured, and how far the values spread."""

    sights: pd.DataFrame
    rounds: pd.DataFrame
    runs: list[Run]
    run_of_sight: pd.Series  # a place in `runs`


def reduce_traverse(rounds: pd.DataFrame, air: Air) -> Traverse:
    sights, summary = reduce_sights(rounds, air), _summarise(rounds)
    sights = sights.assign(
        distance_spread_mm=summary["distance_mm"],
        angle_spread_arcsec=summary[["angle_arcsec", "index_arcsec"]].max(axis="columns"),
    )
    pairs = list(_leap_frog_pairs(sights))
    runs = [*_direct_runs(sights, summary["is_trigonometric"]), *(_leap_frog_run(back, fore) for back, fore in pairs)]
    members = [[own] for own in sights.index[sights["side"] == ""]] + [[back.Index, fore.Index] for back, fore in pairs]
    run_of_sight = pd.Series({sight: place for place, own in enumerate(members) for sight in own})
    return Traverse(sights, summary, runs, run_of_sight.sort_index())


def _summarise(rounds: pd.DataFrame) -> pd.DataFrame:
    """A value that stands alone may be the mean of any number, so it has neither a count nor a spread."""
    each = rounds.groupby("sight")
    values = each[["slope_m", "angle_deg", "index_deg", "instrument_height_m", "target_height_m"]]
    counts = values.count().where(values.count() > 1)
    spreads = (values.max() - values.min()).where(counts.notna())
    first = each[["from_station", "to_station", "side"]].first()
    pairs = first[["from_station", "to_station"]]
    is_declared = each["is_trigonometric"].any().groupby([pairs.min(axis=1), pairs.max(axis=1)]).transform("any")
    return pd.DataFrame(
        {
            "order": each["order"].min(),
            "is_trigonometric": is_declared & (first["side"] == ""),
            "angles": counts["angle_deg"],
            "distance_mm": 1000 * spreads["slope_m"],
            "angle_arcsec": 3600 * spreads["angle_deg"],
            "index_arcsec": 3600 * spreads["index_deg"],
            "heights_mm": 1000 * spreads[["instrument_height_m", "target_height_m"]].max(axis="columns"),
        }
    ).reset_index(drop=True)


def refractivity_ppm(wavelength_um: float, dry_c: pd.Series, wet_c: pd.Series, pressure_hpa: pd.Series) -> pd.Series:
    """GB/T 16818 eq. 6 to 9. Without a wet bulb the air is taken as dry, which costs about 1 ppm."""
    standard_ppm = 287.604 + 3 * 1.6288 / wavelength_um**2 + 5 * 0.0136 / wavelength_um**4
    a, b, c = (np.where(wet_c < 0, frozen, wet) for wet, frozen in ((7.5, 9.5), (237.3, 265.5), (0.000662, 0.000583)))
    vapour_hpa = (10 ** (a * wet_c / (b + wet_c) + 0.7858) - c * (dry_c - wet_c) * pressure_hpa).fillna(0)
    return (standard_ppm * _ZERO_K * pressure_hpa / 1013.25 - 11.27 * vapour_hpa) / (_ZERO_K + dry_c)


def reduce_sights(rounds: pd.DataFrame, air: Air) -> pd.DataFrame:
    """The mean of each sight's rounds, with its corrected distance and its height difference."""
    ppm = rounds["scale_ppm"].fillna(0)
    if rounds["temperature_c"].notna().any():
        if air.wavelength_um is None or air.reference_ppm is None:
            cause = Text(
                "to correct distances for the weather, give the instrument's `wavelength` and "
                "`reference_refractivity`.",
                "作气象改正需要给出测距仪的 `wavelength` 和 `reference_refractivity`。",
            )
            raise InputError(cause, file=rounds["file"].iloc[0])
        actual_ppm = refractivity_ppm(
            air.wavelength_um, rounds["temperature_c"], rounds["wet_c"], rounds["pressure_hpa"]
        )
        ppm += (air.reference_ppm - actual_ppm).groupby(rounds["sight"]).transform("mean").fillna(0)
    added_m = rounds["slope_m"] * ppm / 1e6 + rounds[["correction_mm", "additive_mm"]].sum(axis="columns") / 1000
    each = rounds.assign(slope_m=rounds["slope_m"] + added_m).groupby("sight")
    sights = each[["from_station", "to_station", "side", "file", "row"]].first()
    sights = sights.join(each[["slope_m", "angle_deg", "instrument_height_m", "target_height_m"]].mean())
    slope_m, angle = sights["slope_m"], np.radians(sights["angle_deg"])
    level_m, k = slope_m * np.cos(angle), air.refraction
    slope_m = slope_m - (k - k**2) * slope_m**3 / (12 * EARTH_RADIUS_M**2)
    rise_m = slope_m * np.sin(angle) + level_m**2 / (2 * EARTH_RADIUS_M) - sights["target_height_m"]
    return sights.assign(
        level_m=level_m,
        rise_m=rise_m + sights["instrument_height_m"].where(sights["side"] == "", 0),
        refraction_mm=-1000 * k * level_m**2 / (2 * EARTH_RADIUS_M),
    ).reset_index(drop=True)


def _direct_runs(sights: pd.DataFrame, is_trigonometric: pd.Series) -> Iterator[Run]:
    """Eq. 2 and 4 leave refraction out, as it cancels. A sight that is one way only, or trigonometric, takes it."""
    direct, ends = sights[sights["side"] == ""], {*zip(sights["from_station"], sights["to_station"], strict=True)}
    pair = [frozenset(marks) for marks in zip(direct["from_station"], direct["to_station"], strict=True)]
    longest_m = direct["level_m"].groupby(pd.factorize(pd.Series(pair, dtype=object))[0]).transform("max")
    are_long = (longest_m > standard.LONGEST_SIGHT_M) | is_trigonometric[direct.index]
    for sight, is_long in zip(direct.itertuples(), are_long, strict=True):
        is_bent = is_long or (sight.to_station, sight.from_station) not in ends
        difference_m = sight.rise_m + is_bent * sight.refraction_mm / 1000
        method = "trigonometric" if is_long else "reciprocal"
        yield Run(
            sight.from_station, sight.to_station, difference_m, sight.level_m / 1000, 4, sight.file, sight.row, method
        )


def _leap_frog_pairs(sights: pd.DataFrame) -> Iterator[tuple[Any, Any]]:
    """Each back sight with its fore sight."""
    for (place, _), own in sights[sights["side"] != ""].groupby(["from_station", "side"], sort=False):
        listed = list(own.itertuples())
        if len(listed) % 2 or any(b.to_station == f.to_station for b, f in zip(listed[::2], listed[1::2], strict=True)):
            cause = Text(
                f"set-up {place} needs a back sight and then a fore sight on each side.",
                f"测站 {place} 的每条路线应先后有一个后视和一个前视。",
            )
            raise InputError(cause, file=listed[0].file, row=listed[0].row)
        yield from zip(listed[::2], listed[1::2], strict=True)


def _leap_frog_run(back: Any, fore: Any) -> Run:
    rise_m, length_km = fore.rise_m - back.rise_m, (back.level_m + fore.level_m) / 1000
    return Run(back.to_station, fore.to_station, rise_m, length_km, 4, back.file, back.row, "leap_frog", back.side)
