"""What a meter's history says of a day: whether its scale factor held, its check was due, and it was fit."""

from __future__ import annotations

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from gravgis.reduction.meters import Event, Meter
from gravgis.standards import meters as standard
from gravgis.standards.orders import Limits

NOTICE_DAYS = 90


class State(NamedTuple):
    """`is_ended`: a repair or a failed re-check, not its age, has ended the calibration."""

    day: date
    calibration: Event | None
    valid_until: date | None
    is_ended: bool
    checked_on: date | None
    test: Event | None

    @property
    def is_valid(self) -> bool:
        return self.valid_until is not None and self.day <= self.valid_until

    @property
    def check_due(self) -> date | None:
        return self.checked_on and self.checked_on + timedelta(standard.CHECK_INTERVAL_DAYS)

    @property
    def is_checked(self) -> bool:
        return self.day <= (self.check_due or date.min)

    @property
    def has_failed_test(self) -> bool:
        return self.test is not None and not self.test.passes

    @property
    def has_old_test(self) -> bool:
        return self.test is not None and self.day > _after(self.test.day, standard.TEST_YEARS)


def state_on(meter: Meter, day: date, limits: Limits) -> State:
    """A repair ends a calibration and a check. A failed re-check ends a calibration until another is passed."""
    calibration, term, ended, checked, test = None, None, None, None, None
    years, is_repaired = standard.calibration_years(limits), False
    for event in (event for event in meter.history if event.day <= day):
        eve = event.day - timedelta(1)
        if event.kind == "calibration" and event.passes:
            calibration, term, ended, is_repaired = event, _after(event.day, years), None, False
        elif event.kind == "check":
            checked = event.day if event.passes else None
        elif event.kind == "test":
            test = event
        elif event.kind == "repair":
            ended, checked, is_repaired = ended or eve, None, True
        elif event.kind == "recheck" and calibration and term and not is_repaired:
            differs = abs(event.scale / calibration.scale - 1) > standard.RECHECK_AGREEMENT + 1e-12
            if differs or (not event.passes and np.isnan(event.scale)):
                ended = ended or eve
            elif event.passes:
                term, ended = max(term, _term_after_recheck(meter, calibration.day, event.day, limits)), None
    return State(day, calibration, term and min(term, ended or term), ended is not None, checked, test)


def _term_after_recheck(meter: Meter, calibrated: date, rechecked: date, limits: Limits) -> date:
    """GB/T 20256 lets no re-check stand for a calibration, and GB/T 17944-2000 4.3.3 only an LCR-G's."""
    if limits.is_national:
        return date.min
    if limits.edition.year == 2000:
        return date.min if meter.type and meter.lacoste_model("") != "G" else _after(rechecked, standard.RECHECK_YEARS)
    # Two years more, if it was not made long before they begin.
    longest = _after(calibrated, standard.calibration_years(limits) + standard.RECHECK_YEARS)
    return min(longest, _after(rechecked + timedelta(NOTICE_DAYS), standard.RECHECK_YEARS))


def _after(day: date, years: int) -> date:
    return date.fromisoformat(f"{pd.Timestamp(day) + pd.DateOffset(years=years):%Y-%m-%d}")
