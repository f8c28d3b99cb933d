"""The sets of Micro-g's g, which are corrected already: each correction is kept, or else replaced by ours."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal, NamedTuple

import pandas as pd

from gravgis.instruments.absolute.barometer import Barometer
from gravgis.instruments.absolute.corrections import MODELLED, Site, is_impossible, site_tide_ugal

# g's, beside ours; g's, with nothing to compare; ours, where g had none; ours, in place of g's; neither; and g's,
# which no set could keep.
Origin = Literal["checked", "unchecked", "added", "replaced", "lacking", "impossible"]


@dataclass(frozen=True)
class Clock:
    """g's times are UTC, but for the project's Time Offset."""

    offset_h: float
    lacks_offset: bool | None  # as g's tide shows, if it made one

    @property
    def shift(self) -> pd.Timedelta:
        return pd.Timedelta(hours=self.offset_h if self.lacks_offset else 0)


class Placeholder(NamedTuple):
    """A pressure that never changes, and that g did not correct for."""

    pressure_hpa: float
    correction_ugal: float


@dataclass(frozen=True, eq=False)
class Audit:
    """`sets` hold at the height of the drop. `differences_ugal` are ours less g's, where the two differ most.

    `impossible_ugal` has a row for each set by its name, with those of g's corrections that were taken out as such.
    """

    sets: pd.DataFrame
    origins: dict[str, Origin]
    differences_ugal: pd.Series
    impossible_ugal: pd.DataFrame


def settle_clock(sets: pd.DataFrame, site: Site, offset_h: float) -> Clock:
    valid = sets[sets["accepted"] > 0]
    if not valid["tide_ugal"].any():
        return Clock(offset_h, None)
    as_written, moved = (
        (valid["tide_ugal"] - site_tide_ugal(site, valid["time_utc"] + pd.Timedelta(hours=hours))).abs().median()
        for hours in (0, offset_h)
    )
    return Clock(offset_h, bool(moved < as_written))


def find_placeholder(sets: pd.DataFrame, barometer: Barometer, modelled: pd.DataFrame) -> Placeholder | None:
    if barometer.constant_hpa is None or sets["pressure_ugal"][sets["accepted"] > 0].any():
        return None
    return Placeholder(barometer.constant_hpa, modelled["pressure_ugal"].mean())


def audit_corrections(sets: pd.DataFrame, modelled: pd.DataFrame, overruled: Collection[str]) -> Audit:
    """A column of zeros is a correction that g did not make. Ours also replaces those that the user has `overruled`.

    An impossible value gives way to ours, or to none. g's transfer comes out, as the height is carried to the pier in
    one step.
    """
    valid = sets[sets["accepted"] > 0]
    is_wild = is_impossible(valid[[*MODELLED, "transfer_ugal"]])
    origins: dict[str, Origin] = {}
    for name in MODELLED:
        has_ours = modelled[name][valid.index].notna().all()
        if not valid[name].any():
            origins[name] = "added" if has_ours else "lacking"
        elif has_ours and name in overruled:
            origins[name], is_wild[name] = "replaced", False
        else:
            origins[name] = "impossible" if is_wild[name].all() else "checked" if has_ours else "unchecked"
    ours = [name for name, origin in origins.items() if origin in ("added", "replaced")]
    gives_way = is_wild[MODELLED].reindex(sets.index, fill_value=False).assign(**dict.fromkeys(ours, True))
    applied_ugal = sets[MODELLED].mask(gives_way, modelled.fillna(0.0))
    corrected_ugal = sets["reported_ugal"] - sets["transfer_ugal"] + (applied_ugal - sets[MODELLED]).sum(axis="columns")
    changes_ugal = (modelled.loc[valid.index] - valid[MODELLED]).mask(is_wild[MODELLED])
    least, most = changes_ugal.min(), changes_ugal.max()
    return Audit(
        sets=sets.assign(**applied_ugal, light_speed_ugal=0.0, corrected_ugal=corrected_ugal),
        origins=origins,
        differences_ugal=most.where(most > -least, least),
        impossible_ugal=valid[is_wild.columns].where(is_wild).set_axis(valid["set"]),
    )
