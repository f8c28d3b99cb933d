"""Control, completed by the survey's own absolute stations. A listed value wins."""

from __future__ import annotations

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from gravgis.core.findings import Finding, Outcome
from gravgis.core.text import Text, joined
from gravgis.geodesy.normal_gravity import ABSOLUTE_MGAL
from gravgis.standards.verdicts import judged

_AGREES_SD = 3


def with_absolute(control: pd.DataFrame, absolute: pd.DataFrame, in_use: Collection[str]) -> pd.DataFrame:
    """Both are tables of control, by station."""
    new = absolute[absolute.index.isin(in_use) & ~absolute.index.isin(control.index)]
    if new.empty or _is_relative(control):
        return control
    return pd.concat([control, new]) if len(control) else new


def check_absolute(control: pd.DataFrame, absolute: pd.DataFrame, in_use: Collection[str]) -> Iterator[Finding]:
    """`control` is as it was given."""
    for name, found in absolute.iterrows():
        value = f"{found['gravity_mgal']:.4f} mGal"
        lead = Text(f"Absolute gravity at {name} is {value}.", f"{name} 的绝对重力值为 {value}。")
        outcome: Outcome = "noted"
        if name not in in_use:
            use = Text("No reading has that station id, so it is not used.", "观测数据中没有该点号，未予采用。")
        elif _is_relative(control):
            use = Text(
                "It is not used, since the control is not absolute gravity.", "控制点并非绝对重力值，故未予采用。"
            )
        elif name in control.index:
            listed = control.loc[name]
            off_mgal = listed["gravity_mgal"] - found["gravity_mgal"]
            agrees = abs(off_mgal) <= _AGREES_SD * np.hypot(listed["gravity_sd_mgal"], found["gravity_sd_mgal"])
            outcome = "met" if agrees else "noted"
            use = Text(
                f"The value in `control` is used, which differs by {off_mgal:+.4f} mGal.",
                f"已采用 `control` 中的值，二者相差 {off_mgal:+.4f} mGal。",
            )
        else:
            outcome, use = "met", Text("It serves as control.", "已用作起算值。")
        yield judged("absolute_found", outcome, str(name), joined(lead, use))


def _is_relative(control: pd.DataFrame) -> bool:
    return bool((control["gravity_mgal"] < ABSOLUTE_MGAL[0]).any())
