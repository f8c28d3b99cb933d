"""Gravity change between two campaigns, which are taken as independent."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.core.doubt import with_inherited_doubt
from gravgis.core.errors import InputError
from gravgis.core.text import Text

SIGNIFICANT = 1.96  # standard errors


@dataclass(frozen=True, eq=False)
class Changes:
    """`before` and `after` are the campaigns' own rows for the `stations` that were compared."""

    stations: pd.DataFrame
    before: pd.DataFrame
    after: pd.DataFrame
    not_compared: pd.Index


def gravity_changes(earlier: pd.DataFrame, later: pd.DataFrame) -> Changes:
    """Both are indexed by station, with `gravity_mgal`, `gravity_sd_mgal`, `is_control`, `is_usable` and positions.

    A free network names its `origin` in `attrs`, and compares only with one of the same origin.
    """
    same_origin = earlier.attrs.get("origin") == later.attrs.get("origin")
    common = later.index[later["is_usable"] & same_origin].intersection(earlier.index[earlier["is_usable"]])
    if common.empty:
        raise InputError(
            Text(
                "the two campaigns share no station on one datum. Check the ids, and that both are tied to control or "
                "both start on the same station.",
                "两期成果没有基准一致的公共测点。请核对点号，并确认两期均已与控制点联测或均由同一测点起算。",
            )
        )
    before, after = earlier.loc[common], later.loc[common]
    change_mgal = after["gravity_mgal"] - before["gravity_mgal"]
    sd_mgal = np.hypot(before["gravity_sd_mgal"], after["gravity_sd_mgal"])
    changes = (
        after[["lon", "lat"]]
        .fillna(before[["lon", "lat"]])
        .assign(
            earlier_mgal=before["gravity_mgal"],
            later_mgal=after["gravity_mgal"],
            change_mgal=change_mgal,
            change_sd_mgal=sd_mgal,
            is_significant=(change_mgal.abs() > SIGNIFICANT * sd_mgal).astype("boolean").where(sd_mgal > 0),
        )
    )
    for lead, side in ((Text("earlier: ", "前期："), before), (Text("later: ", "后期："), after)):
        changes = with_inherited_doubt(changes, lead, side.get("doubt", pd.Series()))
    not_compared = earlier.index.union(later.index).difference(common)
    return Changes(changes.rename_axis("station"), before, after, not_compared)
