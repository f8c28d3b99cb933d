"""The sets of Micro-g's g, which are corrected already: each correction is kept, or else replaced by ours."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from datetime import tzinfo
from typing import Literal

import pandas as pd

from gravgis.instruments.absolute.corrections import MODELLED, Site, site_tide_ugal
from gravgis.instruments.absolute.sets import chosen_sets
from gravgis.instruments.absolute.tide_fit import fit_tide

_CLEAR_EVIDENCE = 10.0  # for one of two clocks

# g's, beside ours; g's, with nothing to compare; ours, where g had none; ours, in place of g's; and neither.
Origin = Literal["checked", "unchecked", "added", "replaced", "lacking"]


@dataclass(frozen=True)
class Clock:
    """How g's times became UTC. `zone` says what the sets made of a zone that the user gave."""

    shift: pd.Timedelta
    offset_h: float  # the project's Time Offset
    is_offset_added: bool  # g's tide shows that the times lacked it
    zone: Literal["none", "applied", "refuted", "undecided"]


@dataclass(frozen=True, eq=False)
class Audit:
    """`sets` hold at the height of the drop. `differences_ugal` are ours less g's, where the two differ most."""

    sets: pd.DataFrame
    origins: dict[str, Origin]
    differences_ugal: pd.Series


def settle_clock(
    sets: pd.DataFrame, site: Site, offset_h: float, zone: tzinfo | None, is_red_blue: bool | None
) -> Clock:
    """g takes its computer's clock for UTC. A `zone` says that it was not, which the sets must bear out."""
    offset, times = pd.Timedelta(hours=offset_h), sets["time_utc"]
    has_tide = bool(sets["tide_ugal"].any())
    as_written, moved = ((sets["tide_ugal"] - site_tide_ugal(site, at)).abs().max() for at in (times, times + offset))
    is_added = has_tide and bool(moved < as_written)
    shift = offset if is_added else pd.Timedelta(0)
    ahead = zone.utcoffset(times.iloc[0].to_pydatetime().replace(tzinfo=None)) if zone else None
    if not ahead:
        return Clock(shift, offset_h, is_added, "none")
    if not has_tide:
        return Clock(-pd.Timedelta(ahead), offset_h, False, "applied")
    chosen = chosen_sets(sets.assign(corrected_ugal=sets["reported_ugal"]), is_red_blue)
    evidence = fit_tide(chosen, site, pd.Series([-ahead.total_seconds() / 3600])).evidence
    if evidence > _CLEAR_EVIDENCE:
        return Clock(-pd.Timedelta(ahead), offset_h, False, "applied")
    return Clock(shift, offset_h, is_added, "refuted" if evidence < -_CLEAR_EVIDENCE else "undecided")


def audit_corrections(sets: pd.DataFrame, modelled: pd.DataFrame, overruled: Collection[str]) -> Audit:
    """A column of zeros is a correction that g did not make. Ours also replaces those that the user has `overruled`.

    g's transfer comes out, as the height is carried to the pier in one step.
    """
    origins: dict[str, Origin] = {}
    is_valid = sets["accepted"] > 0
    for name in MODELLED:
        has_ours = modelled[name][is_valid].notna().all()
        if not sets[name][is_valid].any():
            origins[name] = "added" if has_ours else "lacking"
        else:
            origins[name] = ("replaced" if name in overruled else "checked") if has_ours else "unchecked"
    ours = [name for name, origin in origins.items() if origin in ("added", "replaced")]
    changes_ugal = modelled - sets[MODELLED]
    corrected_ugal = sets["reported_ugal"] - sets["transfer_ugal"] + changes_ugal[ours].sum(axis="columns")
    least, most = changes_ugal[is_valid].min(), changes_ugal[is_valid].max()
    audited = sets.assign(**modelled[ours], light_speed_ugal=0.0, corrected_ugal=corrected_ugal)
    return Audit(audited, origins, most.where(most > -least, least))
