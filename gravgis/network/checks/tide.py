"""Findings on wrong clocks and zones, from the tide that is left in the readings."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from gravgis.core.findings import Finding, with_remedy
from gravgis.core.text import Text, joined
from gravgis.network.clocks.clock_fit import ClockFault
from gravgis.network.clocks.search import Clocks, needed_shifts_h
from gravgis.network.clocks.tide_fit import TideFit
from gravgis.reduction.timing.clock import or_the_twin
from gravgis.reduction.timing.clock_offsets import clock_remedy, how_to_mend, which_readings
from gravgis.standards.verdicts import judged


def check_clocks(clocks: Clocks, readings: pd.DataFrame) -> Iterator[Finding]:
    """One finding for all of a meter's readings that need the same shift. Each reading has its `setup`."""
    fits = {fit.meter: fit for fit in clocks.meters}
    for meter in sorted({*fits, *(fault.meter for fault in clocks.faults)}):
        fit, own = fits.get(meter), readings[readings["meter"] == meter]
        if fit and fit.best_shift_h is None:
            yield _applied_twice(fit)
            continue
        faults = [fault for fault in clocks.faults if fault.meter == meter]
        needed_h = needed_shifts_h(own["setup"], fit.best_shift_h if fit and fit.best_shift_h else 0.0, faults)
        for shift_h in needed_h[needed_h != 0].unique().tolist():
            whole = fit if fit and fit.best_shift_h == shift_h else None
            yield _clock_error(own, needed_h == shift_h, shift_h, whole, [f for f in faults if f.shift_h == shift_h])


def _applied_twice(fit: TideFit) -> Finding:
    gain = _gain(fit)
    message = Text(
        f"The readings of {fit.meter} agree far better without our tide correction (scatter {gain}), so they "
        "hold one already. Use `tide=False`, or give the raw readings.",
        f"{fit.meter} 的读数不加固体潮改正时明显更一致（中误差 {gain}），说明已经改正过。请用 `tide=False`，"
        "或提供原始读数。",
    )
    return judged("tide_applied_twice", "broken", fit.meter, message, fit.sd_mgal, fit.best_sd_mgal, "mGal")


def _clock_error(
    own: pd.DataFrame, is_wrong: pd.Series, shift_h: float, fit: TideFit | None, faults: list[ClockFault]
) -> Finding:
    meter, which = own["meter"].iloc[0], which_readings(own, is_wrong)
    is_sure = fit is not None or any(fault.is_sure for fault in faults)
    if is_sure:
        gain = Text(f" (scatter {_gain(fit)})", f"（中误差 {_gain(fit)}）") if fit else Text("", "")
        cause = Text(
            f"The readings of {meter}{which} follow the tide far better with their times moved by about "
            f"{shift_h:+g} h{gain}: the clock or the zone is wrong.",
            f"{meter} {which.zh}的时间加约 {shift_h:+g} h 后，读数与固体潮明显更相符{gain.zh}：时钟或时区有误。",
        )
    else:
        cause = Text(
            f"The readings of {meter}{which} lie far from the survey's usual hours, and fit better with their times "
            f"moved by about {shift_h:+g} h. Check the clock.",
            f"{meter} {which.zh}的观测时间与其余各日相差甚远，加约 {shift_h:+g} h 后更为相符，请核对时钟。",
        )
    twin = or_the_twin(fit.twin_h if fit else faults[0].twin_h)
    remedy = clock_remedy(own, is_wrong, shift_h)
    message = joined(cause, twin, how_to_mend(remedy))
    finding = judged("clock_error", "broken" if is_sure else "unsure", meter, message, shift_h, unit="h")
    return with_remedy(finding, remedy)


def _gain(fit: TideFit) -> str:
    return f"{fit.sd_mgal:.3f} → {fit.best_sd_mgal:.3f} mGal"
