"""A meters table, completed by what the meters' own tests and calibrations found."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined
from gravgis.reduction.meters import Event, Meter, in_order
from gravgis.standards.meters import RECHECK_AGREEMENT
from gravgis.standards.verdicts import judged


class Offer(NamedTuple):
    """An event that was found for a meter as it is `listed`, and why it cannot be taken, if so."""

    name: str
    listed: Meter
    event: Event
    obstacle: str


def offers(
    listed: Mapping[str, Meter], found: Mapping[str, list[Event]], first_days: Mapping[str, date]
) -> list[Offer]:
    return [
        Offer(name, meter, event, _obstacle(meter, event, first_days[name]))
        for name, events in found.items()
        for meter in [listed.get(name, Meter())]
        for event in events
    ]


def with_offers(listed: Mapping[str, Meter], offered: list[Offer]) -> dict[str, Meter]:
    meters = dict(listed)
    for name, _, event, _ in (offer for offer in offered if not offer.obstacle):
        meter = meters.get(name, Meter())
        meters[name] = replace(meter, history=tuple(sorted([*meter.history, event], key=in_order)))
    return meters


def check_offers(offered: list[Offer]) -> Iterator[Finding]:
    for name, listed, event, obstacle in (offer for offer in offered if offer.event.kind == "calibration"):
        before = listed.on(event.day).scale
        differs = before is not None and abs(event.scale / before - 1) > RECHECK_AGREEMENT
        found = f"{event.scale:.6f}"
        lead = Text(
            f"The calibration of {name} on {event.day} found {found}.", f"仪器 {name} 于 {event.day} 标定得 {found}。"
        )
        taken = Text("It joins the meters table.", "已补入仪器表。")
        if differs:
            taken = Text(f"It follows the table's {before:.6f}.", f"此后以其取代仪器表中的 {before:.6f}。")
        is_notable = differs or (obstacle and before is None)
        yield judged("calibration_found", "noted" if is_notable else "met", name, joined(lead, obstacle or taken))


def _obstacle(meter: Meter, event: Event, first_day: date) -> str:
    if any((own.day, own.kind) == (event.day, event.kind) and own.passes <= event.passes for own in meter.history):
        return Text("The table's own row of that day is used instead.", "已改用仪器表中同一天的记录。")
    if event.kind != "calibration":
        return ""
    if event.after_table not in (None, meter.counter_table is not None):
        return Text(
            "It is not used, since only one of the two has the counter table. Give both the same `meters`.",
            "标定与本次计算中只有一方采用了格值表，故未予采用。请为二者给出相同的 `meters`。",
        )
    if (
        any(own.kind == "repair" and first_day < own.day <= event.day for own in meter.history)
        and not meter.on(first_day).scale
    ):
        return Text("It is not used, since the meter was repaired in between.", "其间仪器经过修理，故未予采用。")
    if event.day > first_day and meter.scale and all(own.kind != "calibration" for own in meter.history):
        return Text(
            "It came after the work began, so the table's factor is used.", "该标定晚于作业开始，仍用仪器表的值。"
        )
    return ""
