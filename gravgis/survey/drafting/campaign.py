"""Which of a folder's books are one network, and by which clock they were written."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from gravgis.core.arrays import Integers
from gravgis.core.text import Text, joined, name_some
from gravgis.io.inspection.description import Inspected
from gravgis.survey.drafting.draft import Draft

_LONGEST_PAUSE = pd.Timedelta(days=120)  # campaigns are repeated twice a year at the most
_USUAL_PAUSE = pd.Timedelta(days=21)
_SHORTEST_STATIC_TEST = pd.Timedelta(hours=6)
_DAY_H = (6, 19)
_CLEARLY_MORE = 0.2  # of the readings
# Roughly where clocks show Beijing time, whatever the longitude. It is no boundary, and serves only a proposal.
_BEIJING_TIME = shapely.Polygon(
    [
        *((73, 39), (78, 31), (88, 27), (97, 27), (97, 23), (101, 21), (107, 21), (108, 15), (123, 21)),
        *((124, 39), (131, 42), (135.5, 48.5), (124, 54), (87, 49.5), (80, 45)),
    ]
)
_ONE_STATION = Text(
    "All its readings are at one station, so it ties nothing. It may serve [meter_static] or [gradient].",
    "全部读数都在同一测点，不构成联测；或可用于 [meter_static] 或 [gradient]。",
)


def books_of_one_campaign(draft: Draft) -> list[Inspected]:
    """A book with a fault stays in: a run that stops is better than one that lacks a day."""
    books = draft.of_role("field_book")
    if not all(map(_is_hardly_a_book, books)):
        for book in filter(_is_hardly_a_book, books):
            draft.leave_out([book], joined(*(lack.message for lack in book.lacks)))
    tests = [book for book in draft.of_role("field_book") if _is_static(book)]
    draft.leave_out(tests, _ONE_STATION)
    campaigns = _by_date(draft.of_role("field_book"), _LONGEST_PAUSE)
    if len(campaigns) > 1:
        chosen = max(reversed(campaigns), key=lambda books: sum(book.rows or 0 for book in books))
        for other in (campaign for campaign in campaigns if campaign is not chosen):
            reason = Text(
                f"Observed {_span(other)}, so taken for another campaign than that of {_span(chosen)}, which has "
                "the most readings.",
                f"观测于 {_span(other)}，与读数最多的一期（{_span(chosen)}）相隔较久，视为另一期观测。",
            )
            draft.leave_out(other, reason)
            draft.of_other_campaigns += other
    books = draft.of_role("field_book")
    if len({station for book in books for station in book.stations}) == 1:
        draft.leave_out(books, _ONE_STATION)
    return draft.of_role("field_book")


def note_pauses(draft: Draft, books: list[Inspected]) -> None:
    """Monthly repeats, adjusted as one network, would average away the change that they were made to find."""
    if len(spells := _by_date(books, _USUAL_PAUSE)) > 1:
        spans = name_some(map(_span, spells))
        message = Text(
            f"The books were taken for one campaign, though weeks lie between them: {spans}.",
            f"各手簿的观测日期相隔数周（{spans}），已视为同一期观测。",
        )
        draft.say("draft_choice", message, "network", "files")


def propose_zone(books: Sequence[Inspected], lon_deg: float, lat_deg: float) -> tuple[str, Text]:
    """The local zone, and why; or UTC where that alone puts the work in daylight."""
    if shapely.contains_xy(_BEIJING_TIME, lon_deg, lat_deg):
        offset_h, why = 8, Text("the stations seem to be where Beijing time is kept", "测点位于通行北京时间的地区")
    else:
        place = f"{abs(lon_deg):.0f}°{'E' if lon_deg >= 0 else 'W'}"
        offset_h = round(lon_deg / 15)
        why = Text(
            f"the stations are at about {place}, though clocks there may keep another zone or summer time",
            f"测点经度约为 {place}，但当地可能采用其他时区或夏令时",
        )
    hours = np.array([hour for book in books if book.times is not None for hour in book.times.hour])
    if len(hours) and _by_day(hours + offset_h) > _by_day(hours) + _CLEARLY_MORE:
        return "UTC", Text(
            "at the stations' longitude, local time would put the work at night",
            "按测点的经度，若为当地时间则观测多在夜间",
        )
    return f"{offset_h:+03d}:00", why


def _by_day(hours: Integers) -> float:
    return float(((hours % 24 >= _DAY_H[0]) & (hours % 24 < _DAY_H[1])).mean())


def _is_hardly_a_book(book: Inspected) -> bool:
    return sum(lack.kind == "column" for lack in book.lacks) > 1


def _is_static(book: Inspected) -> bool:
    times = book.times
    return len(book.stations) == 1 and times is not None and times.max() - times.min() >= _SHORTEST_STATIC_TEST


def _by_date(books: list[Inspected], longest_pause: pd.Timedelta) -> list[list[Inspected]]:
    campaigns: list[list[Inspected]] = []
    for book in sorted((book for book in books if book.times is not None), key=lambda book: _times([book]).min()):
        if campaigns and _times([book]).min() - _times(campaigns[-1]).max() <= longest_pause:
            campaigns[-1].append(book)
        else:
            campaigns.append([book])
    return campaigns


def _times(books: list[Inspected]) -> pd.DatetimeIndex:
    """The first and last of each."""
    return pd.DatetimeIndex([end for b in books if b.times is not None for end in (b.times.min(), b.times.max())])


def _span(books: list[Inspected]) -> str:
    return " … ".join(dict.fromkeys(f"{end:%Y-%m-%d}" for end in (_times(books).min(), _times(books).max())))
