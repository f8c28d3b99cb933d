"""Readings that are dated after today: a mistyped year gives them another day's tide."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime, tzinfo

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_all, name_some
from gravgis.reduction.timing.zones import local_days
from gravgis.standards.verdicts import judged

CLOCK_DOUBT = pd.Timedelta(hours=24)  # more than any wrong zone


def check_dates(readings: pd.DataFrame, zone: tzinfo, now_utc: pd.Timestamp) -> Iterator[Finding]:
    """It only warns, since it may be the computer that is wrong."""
    if len(ahead := readings[readings["time_utc"] > now_utc + CLOCK_DOUBT]):
        days = (ahead["meter"] + " " + local_days(ahead["time_utc"], zone).dt.strftime("%Y-%m-%d")).unique().tolist()
        message = Text(
            f"Dated in the future: {name_some(days)}. A wrong date gives a wrong tide. Correct the book, or else this "
            "computer's clock.",
            f"以下观测的日期晚于今天：{name_some(days)}。日期有误会使固体潮改正出错。请更正手簿，或校准本机时钟。",
        )
        yield judged("date_ahead", "noted", name_all(days), message, len(days))


def dates_hold_until(readings: pd.DataFrame, now_utc: pd.Timestamp) -> datetime | None:
    """When the clock will next alter that finding."""
    ahead = readings["time_utc"][readings["time_utc"] > now_utc + CLOCK_DOUBT]
    return (ahead.min() - CLOCK_DOUBT).floor("s").to_pydatetime() if len(ahead) else None
