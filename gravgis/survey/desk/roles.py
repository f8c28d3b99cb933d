"""A file's role and the keys that name it, each from the other."""

from __future__ import annotations

from collections.abc import Iterable

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.io.inspection.description import ROLES
from gravgis.survey.desk.settings import Settings, Slot, options_of
from gravgis.survey.graph import offered

# Where a file of each role goes: to the first of these steps that the survey has, or else to the last, which is added.
_SLOTS: dict[str, tuple[Slot, ...]] = {
    "field_book": (("network", "files"),),
    "stations": (("network", "stations"), ("level", "stations"), ("network", "stations")),
    "control": (("network", "control"), ("plan", "control"), ("network", "control")),
    "meters": (("network", "meters"),),
    "gravity_stations": (("plan", "existing"), ("anomalies", "stations")),
    "dem": (("plan", "dem"), ("grid", "dem"), ("plan", "dem")),
    "geoid": (("network", "geoid"), ("anomalies", "geoid"), ("grid", "geoid"), ("plan", "geoid")),
    "area": (("plan", "area"),),
    "lines": (("plan", "roads"),),
    "levelling": (("level", "sections"),),
    "benchmarks": (("level", "benchmarks"),),
    "absolute_report": (("network", "control"),),
    "absolute_sets": (("absolute", "drops"),),
    "drops": (("absolute", "drops"),),
    "pole": (("absolute", "pole_file"),),
    "ocean_loading": (("network", "ocean_loading"),),
    "lcr_checks": (("meter_lcr", "book"),),
    "level_checks": (("levelcheck", "book"),),
    "exclusions": (("network", "more_exclusions"),),
}
_BY_SLOT = {
    ("plan", "control"): ("control", "stations"),
    ("plan", "existing"): ("gravity_stations", "stations"),
    ("meter_lcr", "book"): ("lcr_checks",),
    ("levelcheck", "book"): ("level_checks",),
    **dict.fromkeys((("anomalies", "stations"), ("grid", "stations")), ("gravity_stations", "result")),
}
_BY_KEY = {
    "files": ("field_book", "absolute_report"),
    "stations": ("stations", "result"),
    "control": ("control", "absolute_report", "result"),
    "exclude": ("area",),
    "levelling_route": ("lines",),
    "drops": ("drops", "absolute_sets"),
    "ocean_loading": ("ocean_loading", "absolute_report"),
    "exclusions": ("exclusions",),
}
CHOSEN_ROLES = tuple(_SLOTS)


def roles_in(slots: Iterable[Slot]) -> list[str]:
    """Those that they read a file as, the likeliest first. A key that says nothing of that gives none."""

    def of(slot: Slot) -> Iterable[str]:
        by_key = (role for role, own in _SLOTS.items() if any(key == slot[1] for _, key in own))
        return _BY_SLOT.get(slot) or _BY_KEY.get(slot[1]) or by_key

    return list(dict.fromkeys(role for slot in slots for role in of(slot)))


def slot_awaiting(role: str, settings: Settings) -> Slot | None:
    """A key without which a step that has been added cannot run."""
    required = ((step, key) for step in settings.steps for key, option in options_of(step).items() if option.required)
    empty = (
        slot for slot in required if settings.value(*slot) is None and slot[1] not in offered(slot[0], settings.steps)
    )
    return next((slot for slot in empty if role in roles_in([slot])), None)


def slots_for(role: str, settings: Settings) -> list[Slot]:
    if awaiting := slot_awaiting(role, settings):
        return [awaiting]
    if role not in _SLOTS:
        title = ROLES[role]
        cause = Text(
            f"No step takes such a file ({title}). Say what it is.",
            f"没有步骤使用此类文件（{title.zh}），请先选择其用途。",
        )
        raise InputError(cause)
    present = [slot for slot in _SLOTS[role] if slot[0] in settings.steps]
    if role == "gravity_stations" and "network" not in settings.steps:  # nothing else gives the products their stations
        products: list[Slot] = [(step, "stations") for step in ("anomalies", "grid") if step in settings.steps]
        return products[:1] or present or [_SLOTS[role][-1]]
    if role == "gravity_stations":
        return [_SLOTS[role][0]]
    return present[: None if role == "dem" else 1] or [_SLOTS[role][-1]]
