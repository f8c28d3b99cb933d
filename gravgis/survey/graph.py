"""Which step feeds which."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

_METER_STEPS = ("meter_static", "meter_dynamic", "meter_scale", "meter_lcr")


class Feed(NamedTuple):
    """An option, and the earlier steps that can give it. Unless they `join` what is given, only the first does."""

    option: str
    steps: tuple[str, ...]
    joins: bool = False


_LEVELLED = Feed("heights", ("level",))
# A baseline is not fed, since a scale from the same stations would only confirm itself. A register reviews the table.
FEEDS = {
    "gradient": [Feed("calibrations", ("meter_scale",), joins=True)],
    "absolute": [Feed("gradient", ("gradient",), joins=True)],
    "network": [Feed("calibrations", _METER_STEPS, joins=True), Feed("absolute", ("absolute",), joins=True), _LEVELLED],
    "progress": [Feed("plan", ("plan",)), Feed("stations", ("network",))],
    "anomalies": [Feed("stations", ("network",)), _LEVELLED],
    "grid": [Feed("stations", ("anomalies", "network")), _LEVELLED],
    "compare": [Feed("later", ("network",))],
}


def offered(step: str, present: Collection[str]) -> dict[str, list[str]]:
    """By option, the steps that would give it."""
    sources = {feed: [name for name in feed.steps if name in present] for feed in FEEDS.get(step, ())}
    return {feed.option: names if feed.joins else names[:1] for feed, names in sources.items() if names}


def feeds_of(step: str, steps: Mapping[str, Mapping[str, Any]]) -> dict[str, list[str]]:
    """Those that are taken. A value in the survey file wins, and stations bring their levelled heights along."""
    joining = {feed.option for feed in FEEDS.get(step, ()) if feed.joins}
    feeds = {key: names for key, names in offered(step, steps).items() if key in joining or key not in steps[step]}
    return {key: names for key, names in feeds.items() if key != "heights" or "stations" not in feeds}


def overruled(step: str, steps: Mapping[str, Mapping[str, Any]]) -> dict[str, str]:
    """By option, the step whose result gives way to a value in the survey file."""
    taken = feeds_of(step, steps)
    return {key: names[0] for key, names in offered(step, steps).items() if key in steps[step] and key not in taken}
