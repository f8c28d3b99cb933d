"""Whether a survey's tests cover the meters that its network used."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_all, name_some
from gravgis.standards.orders import Limits
from gravgis.standards.verdicts import Check, judged, source_of

_OF_STATIC = ("static_duration", "static_interval")
_OF_DYNAMIC = (
    *(f"dynamic_layout.{part}" for part in ("span", "rounds", "symmetry", "stations", "duration")),
    "dynamic_error",
)


def check_meters_tested(
    setups: pd.DataFrame, static: pd.DataFrame | None, dynamic: pd.DataFrame | None, limits: Limits
) -> Iterator[Finding]:
    """`setups` are a network's. A test is a table of `meter`, `start_utc` and `passes`, or None.

    A test counts only if it began before the meter's work did. Of a test that was not given at all, nothing is said.
    """
    first_use = setups.groupby("meter")["time_utc"].min()
    for keys, test, title in (
        (_OF_STATIC, static, Text("static test", "静态试验")),
        (_OF_DYNAMIC + ("consistency",) * (len(first_use) > 1), dynamic, Text("dynamic test", "动态试验")),
    ):
        if test is not None and (untested := _untested(first_use, test)):
            names = name_some(untested)
            message = Text(
                f"Not checked for {names}: no {title} from before the work was given.",
                f"{names} 未检查：未提供其作业前的{title.zh}。",
            )
            bound = (key for key in keys if source_of(key, limits))
            yield from (judged(key, "unchecked", name_all(untested), message, under=limits) for key in bound)
    if len(first_use) == 1:
        message = Text(
            "One meter did all the work, so none need agree with it.", "仅使用一台仪器，不计算一致性中误差。"
        )
        yield judged("consistency", "met", first_use.index[0], message, under=limits)
    yield from _check_fitness(first_use, static, dynamic, limits)


def _of_used(values: pd.Series, used: pd.Index) -> pd.Series:
    """Serial numbers come with and without leading zeros."""
    return values.groupby(values.index.str.lstrip("0")).min().reindex(used.str.lstrip("0")).set_axis(used)


def _untested(first_use: pd.Series, test: pd.DataFrame) -> list[str]:
    started = _of_used(test.set_index("meter")["start_utc"], first_use.index)
    return list(first_use.index[~(started <= first_use)])


def _failures(first_use: pd.Series, test: pd.DataFrame | None) -> pd.Series:
    """1 for a meter that failed, 0 for one that passed, and NaN for one that was not tested before its work."""
    if test is None:
        return pd.Series(float("nan"), first_use.index)
    passes = _of_used(test.set_index("meter")["passes"].astype(float), first_use.index)
    return (1 - passes).mask(first_use.index.isin(_untested(first_use, test)))


def _check_fitness(
    first_use: pd.Series, static: pd.DataFrame | None, dynamic: pd.DataFrame | None, limits: Limits
) -> Iterator[Finding]:
    fails = [_failures(first_use, test) for test in (static, dynamic)]
    is_unfit = (fails[0] + fails[1]).mask((fails[0] == 1) | (fails[1] == 1), 1)
    demand = Text("Each meter passed both tests before its work.", "各台仪器作业前的静态试验和动态试验均应合格。")
    lacking = Text("Give both tests of each meter.", "请提供各台仪器的两项试验。")
    return Check("meter_unfit", demand, Text("Test it again.", "请重新试验。"), under=limits, lacking=lacking).never(
        is_unfit
    )
