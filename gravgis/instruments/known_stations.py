"""The orders of the known stations on which a calibration or a baseline rests."""

from __future__ import annotations

from collections.abc import Collection, Iterator

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined, name_all, name_some
from gravgis.standards.verdicts import Check, Scope, judged

_MOVE = Text("Choose other stations.", "请另行选点。")


def check_orders(
    key: str, demand: Text, orders: pd.Series, permitted: Collection[str], under: Scope = None
) -> Iterator[Finding]:
    """`orders` is by station, and "" where the control table gives none."""
    if (is_wrong := ~orders.isin([*permitted, ""])).any() or (orders != "").all():
        yield from Check(key, demand, _MOVE, under=under).never(is_wrong)
    else:
        yield orders_unknown(key, demand, orders.index[orders == ""], under)


def orders_unknown(key: str, demand: Text, stations: Collection[str], under: Scope = None) -> Finding:
    names = name_some(stations)
    lacking = Text(f"Not checked: `control` gives no order for {names}.", f"未检查：`control` 未给出 {names} 的等级。")
    return judged(key, "unchecked", name_all(stations), joined(demand, lacking), under=under)
