"""The checks of a LaCoste & Romberg meter (GB/T 20256-2006 Appendices F to L)."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats
from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined
from gravgis.standards import lcr as standard
from gravgis.standards.orders import Limits
from gravgis.standards.verdicts import judged

_SMALL_DIVISIONS = 10  # in a numbered one of the eyepiece
_WORST_OBSERVING = 0.1
# The sides differ by √1.5 times the scatter between out and back. Student's t of three pairs, for 1 in 100, is 5.84.
_OBSERVING_IN_RMS = 5.84 * 1.5**0.5
_STEP = 0.1  # of the dial: about 100 µGal
_LEAST_MV, _GREATEST_MV = standard.LEAST_ELECTRONIC_SENSITIVITY_MV, standard.GREATEST_ELECTRONIC_SENSITIVITY_MV


class Outcome(NamedTuple):
    """`other` is a linearity's second sensitivity."""

    value: float
    passes: bool
    other: float = np.nan


def _swing(values: Floats) -> float:
    """From one side to the other, where the first side may be read again at the end."""
    return float(values[::2].mean() - values[1])


def _optical_sensitivity(dial: Floats, eyepiece: Floats, _: Floats) -> Outcome:
    value = _SMALL_DIVISIONS * abs(float(np.divide(_swing(eyepiece), _swing(dial))))
    return Outcome(value, value >= standard.LEAST_OPTICAL_SENSITIVITY - 1e-6)


def _electronic_sensitivity(dial: Floats, _: Floats, voltage_mv: Floats) -> Outcome:
    value = abs(float(np.divide(_swing(voltage_mv) * _STEP, _STEP if np.isnan(dial).all() else _swing(dial))))
    return Outcome(value, _LEAST_MV - 1e-6 <= value <= _GREATEST_MV + 1e-6)


def _level(*columns: Floats) -> Outcome:
    """Tilting either way must change the reading alike. It is read on whichever one scale changes."""
    changing = [values for values in columns if np.ptp(values) > 0]
    if len(changing) != 1:
        return Outcome(np.nan, False)
    small, large = sorted(changing[0][1:] - changing[0][0], key=abs)
    return Outcome(small / large, small / large > float(standard.LEVEL_RATIO) + 1e-6)


def _zero(_: Floats, __: Floats, voltage_mv: Floats) -> Outcome:
    return Outcome(voltage_mv[0], abs(voltage_mv[0]) <= standard.ELECTRONIC_ZERO_MV + 1e-6)


def _linearity(response: Floats, dial: Floats, last_digit_share: float) -> Outcome:
    """The observing error comes from the disagreement between out and back, as a share of a step."""
    sides = [values[:3] + values[:2:-1] for values in (response, dial)]
    first, second = _STEP * np.abs(np.diff(sides[0]) / np.diff(sides[1]))
    shares = [(values[:3] - values[:2:-1]) / np.abs(np.diff(values[:3])).mean() for values in (response, dial)]
    observing = max(_OBSERVING_IN_RMS * float(np.linalg.norm(shares)) / 3**0.5, 2 * last_digit_share)
    return Outcome(first, abs(first - second) <= min(observing, _WORST_OBSERVING) * first, second)


def _optical_linearity(dial: Floats, eyepiece: Floats, _: Floats) -> Outcome:
    return _linearity(_SMALL_DIVISIONS * eyepiece, dial, 0.01)


def _electronic_linearity(dial: Floats, _: Floats, voltage_mv: Floats) -> Outcome:
    return _linearity(voltage_mv, _STEP * np.array([1, 0, -1, -1, 0, 1]) if np.isnan(dial).all() else dial, 0.005)


class Check(NamedTuple):
    title: Text
    rows: tuple[int, ...]
    compute: Callable[[Floats, Floats, Floats], Outcome]
    demand: Text


_ALIKE = Text(
    f"the smaller change over the larger must exceed {standard.LEVEL_RATIO}",
    f"两侧变化量的小值与大值之比应大于 {standard.LEVEL_RATIO}",
)
_EQUAL = Text("both sides should agree within the observing error", "两侧之差不应大于观测误差")
CHECKS = {
    "optical_sensitivity": Check(
        Text("Optical sensitivity", "光学位移灵敏度"),
        (2, 3),
        _optical_sensitivity,
        Text(
            f"it must be {standard.LEAST_OPTICAL_SENSITIVITY} small divisions for each unit of the dial, or more",
            f"每格读数不应少于 {standard.LEAST_OPTICAL_SENSITIVITY} 小格",
        ),
    ),
    "long_level": Check(Text("Reading line and long level", "正确读数线"), (3,), _level, _ALIKE),
    "cross_level": Check(Text("Cross level", "横水准器"), (3,), _level, _ALIKE),
    "electronic_zero": Check(
        Text("Electronic zero", "电子读数零位"),
        (1,),
        _zero,
        Text(f"it must be within {standard.ELECTRONIC_ZERO_MV} mV", f"应在 ±{standard.ELECTRONIC_ZERO_MV} mV 以内"),
    ),
    "electronic_sensitivity": Check(
        Text("Electronic sensitivity", "电子灵敏度"),
        (3,),
        _electronic_sensitivity,
        Text(
            f"it must be {_LEAST_MV} to {_GREATEST_MV} mV for {_STEP} of the dial",
            f"每 {_STEP} 格应为 {_LEAST_MV}～{_GREATEST_MV} mV",
        ),
    ),
    "optical_linearity": Check(Text("Optical linearity", "光学位移线性度"), (6,), _optical_linearity, _EQUAL),
    "electronic_linearity": Check(Text("Electronic linearity", "电子读数线性度"), (6,), _electronic_linearity, _EQUAL),
}


def check_outcomes(outcomes: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    """A linearity cannot be adjusted."""
    for row in outcomes.itertuples():
        check, is_linearity = CHECKS[row.check], not np.isnan(row.other_value)
        value = f"{row.value:.4g}" + f", {row.other_value:.4g}" * is_linearity
        lead = Text(
            f"{row.meter}, {check.title.lower()}: {value}; {check.demand}.",
            f"{row.meter} {check.title.zh}：{value}；{check.demand.zh}。",
        )
        remedy = "" if row.passes or is_linearity else Text("Adjust it and check again.", "请调整后重新检验。")
        key, message = f"lcr_check.{row.check}", joined(lead, remedy)
        yield judged(key, "met" if row.passes else "broken", row.meter, message, row.value, under=limits)


def check_completeness(outcomes: pd.DataFrame, limits: Limits) -> Iterator[Finding]:
    for meter, done in outcomes.groupby("meter")["check"].agg(set).items():
        for name in _lacking(done):
            title = CHECKS[name].title
            message = Text(f"{meter} lacks this check: {title.lower()}.", f"{meter} 缺少以下检验：{title.zh}。")
            yield judged(f"lcr_check.{name}", "unchecked", meter, message, under=limits)


def completed_days(outcomes: pd.DataFrame) -> pd.DataFrame:
    """A row of the meters table for each day on which a meter had all its checks. A linearity cannot fail it."""
    rows = [
        (meter, f"{day:%Y-%m-%d}", "check", (own["passes"] | own["other_value"].notna()).all())
        for (meter, day), own in outcomes.groupby(["meter", "date"])
        if not _lacking(set(own["check"]))
    ]
    return pd.DataFrame(rows, columns=["meter", "date", "event", "passes"])


def _lacking(done: set[str]) -> list[str]:
    """A meter is read either by eye or electronically (GB/T 17944-2018 6.2.2.1; Appendix K)."""
    is_electronic = any(name.startswith("electronic") for name in done)
    needed = (name for name in CHECKS if (name != "optical_linearity" if is_electronic else "electronic" not in name))
    return [name for name in needed if name not in done]
