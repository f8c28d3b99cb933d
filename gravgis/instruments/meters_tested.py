"""Whether a survey's tests cover the meters that its network used."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_all, name_some
from gravgis.standards.meters import TEST_YEARS
from gravgis.standards.orders import Limits
from gravgis.standards.verdicts import Check, judged, source_of

_OF_STATIC = ("static_duration", "static_interval")
_OF_DYNAMIC = (
    *(f"dynamic_layout.{part}" for part in ("span", "rounds", "symmetry", "stations", "duration")),
    "dynamic_error",
)
_OF_CALIBRATION = (
    *("scale_control", "scale_differences", "scale_symmetry", "scale_error"),
    *(f"scale_error.{part}" for part in ("spread", "relative", "closing")),
)
_AGAIN = Text("Test it again.", "请重新试验。")
_BOTH = Text("Give both tests of each meter.", "请提供各台仪器的两项试验。")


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
                f"Not checked for {names}: no {title} of this order from before the work was given.",
                f"{names} 未检查：未提供其作业前按本等级所作的{title.zh}。",
            )
            bound = (key for key in keys if source_of(key, limits))
            yield from (judged(key, "unchecked", name_all(untested), message, under=limits) for key in bound)
    if len(first_use) == 1:
        message = Text(
            "One meter did all the work, so none need agree with it.", "仅使用一台仪器，不计算一致性中误差。"
        )
        yield judged("consistency", "met", first_use.index[0], message, under=limits)
    yield from _check_fitness(first_use, static, dynamic, limits)
    if source_of("meter_unfit.yearly", limits):
        yield from _check_ages(setups, static, dynamic, limits)


def check_meters_calibrated(setups: pd.DataFrame, calibrated: pd.Series, limits: Limits) -> Iterator[Finding]:
    """The observations that calibrated the meters named say nothing of any other."""
    used = pd.Index(setups["meter"].unique())
    if len(others := used[~used.str.lstrip("0").isin(calibrated.str.lstrip("0"))]):
        names = name_some(others)
        message = Text(f"Not checked for {names}: no calibration was given.", f"{names} 未检查：未提供其标定数据。")
        bound = (key for key in _OF_CALIBRATION if source_of(key, limits))
        yield from (judged(key, "unchecked", name_all(others), message, under=limits) for key in bound)


def _check_ages(
    setups: pd.DataFrame, static: pd.DataFrame | None, dynamic: pd.DataFrame | None, limits: Limits
) -> Iterator[Finding]:
    first_use, last_use = (setups.groupby("meter")["time_utc"].agg(end) for end in ("min", "max"))
    is_old = []
    for test in (static, dynamic):
        flags = pd.Series(float("nan"), first_use.index)
        if test is not None:
            due = _of_used(test.set_index("meter")["start_utc"], first_use.index) + pd.DateOffset(years=TEST_YEARS)
            flags = (last_use > due).astype(float).mask(first_use.index.isin(_untested(first_use, test)))
        is_old.append(flags)
    demand = Text("Each meter was tested in the year before.", "每年作业前应进行性能试验。")
    return Check("meter_unfit.yearly", demand, _AGAIN, under=limits, lacking=_BOTH).never(_either(*is_old))


def _either(one: pd.Series, other: pd.Series) -> pd.Series:
    """Flags of a breach, NaN where unknown."""
    return (one + other).mask((one == 1) | (other == 1), 1)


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
    is_unfit = _either(*(_failures(first_use, test) for test in (static, dynamic)))
    demand = Text("Each meter passed both tests before its work.", "各台仪器作业前的静态试验和动态试验均应合格。")
    return Check("meter_unfit", demand, _AGAIN, under=limits, lacking=_BOTH).never(is_unfit)
