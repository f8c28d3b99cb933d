"""Wrong clocks and zones, caught from the tide that is left in the readings."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.network.tide_fit import TideFit
from gravgis.reduction.clock import how_to_mend

_LEAST_EVIDENCE = 25.0  # twice the log likelihood ratio
_MOST_SCATTER_LEFT = 0.85
_LEAST_SHIFT_H = 2  # ocean loading alone can mimic one hour


def check_tide_fits(fits: Iterable[TideFit]) -> Iterator[Finding]:
    for fit in fits:
        meter, as_given, best, shift_h = fit.meter, fit.sd_mgal, fit.best_sd_mgal, fit.best_shift_h
        if 2 * fit.freedom * np.log(as_given / best) < _LEAST_EVIDENCE or best > _MOST_SCATTER_LEFT * as_given:
            continue
        gain = f"{as_given:.3f} → {best:.3f} mGal"
        if shift_h is None:
            message = Text(
                f"The readings of {meter} agree far better without our tide correction (scatter {gain}), so they "
                "hold one already. Use `tide=False`, or give the raw readings.",
                f"{meter} 的读数不加固体潮改正时明显更一致（中误差 {gain}），说明已经改正过。请用 `tide=False`，"
                "或提供原始读数。",
            )
            yield Finding("tide_applied_twice", "fail", meter, message, as_given, best, "mGal")
        elif abs(shift_h) >= _LEAST_SHIFT_H:
            advice = how_to_mend(meter, shift_h)
            message = Text(
                f"The readings of {meter} follow the tide far better with their times moved by about {shift_h:+g} h "
                f"(scatter {gain}): the clock or the zone is wrong. {advice}",
                f"{meter} 的时间加约 {shift_h:+g} h 后，读数与固体潮明显更相符（中误差 {gain}）：时钟或时区有误。"
                f"{advice.zh}",
            )
            yield Finding("clock_error", "fail", meter, message, shift_h, unit="h")
