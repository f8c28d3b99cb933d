"""The actions that change which files a survey has and uses."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from gravgis.core.errors import InputError
from gravgis.core.progress import Progress, share
from gravgis.core.text import Text, joined, say
from gravgis.io.inspection.description import ROLES, Inspected
from gravgis.io.tables.zones import parse_zone
from gravgis.jobs.catalogue import STEPS
from gravgis.survey.desk.arrivals import adopt, bring_in
from gravgis.survey.desk.column_titles import IN_OTHER_UNITS
from gravgis.survey.desk.listing import inspected, row_of
from gravgis.survey.desk.reading import intake_of, set_own
from gravgis.survey.desk.roles import CHOSEN_ROLES, roles_in, slot_awaiting, slots_for
from gravgis.survey.desk.settings import Settings, options_of
from gravgis.survey.desk.tables import TypedTable
from gravgis.survey.desk.words import Words
from gravgis.survey.drafting import draft_from
from gravgis.survey.drafting.draft import Draft

_DISPLACED = Text(
    "It is no longer used, since the step takes only one such file.", "该步骤只能采用一份此类文件，故已不再采用。"
)


def work_on_files(
    settings: Settings, action: str | None, given: Mapping[str, Any], words: Words, progress: Progress
) -> dict[str, Any]:
    named = settings.slots_by_file()
    fresh = _act(settings, action, given, share(progress, 0, 0.3))
    intake, zone = intake_of(settings), _zone(settings)
    entries = list(inspected(settings, zone, intake, share(progress, 0.3, 1)))
    own = [found for found in entries if found.path.is_relative_to(settings.folder)]

    def drafted(some: list[Inspected]) -> Draft:
        return draft_from(settings.folder, some, replace(intake, renames=(), crs=None), zone)

    draft, notes = drafted(own), []
    fresh = [found.path for found in own] if action == "new" and not settings.as_opened else fresh
    if fresh:
        adopted = adopt(settings, draft, drafted([found for found in own if found.path not in fresh]), fresh)
        notes = [words(note.message, note.section) for note in adopted]
    for found in (found for found in own if found.path in fresh and not settings.slots_naming(found.path)):
        if action == "add" and (slot := slot_awaiting(found.role, settings)):
            settings.name_in(slot, found.path)
    rows = [row_of(found, settings, draft, words) for found in entries]
    remarks = [(row["name"], row["remark"]) for row in rows if action == "add" and Path(row["file"]) in fresh]
    displaced = [file for file in named if action in ("use", "add") and not settings.slots_naming(file)]
    remarks += [(settings.name_of(file), say(_DISPLACED, words.language)) for file in sorted(displaced)]
    return {
        "files": rows,
        "roles": {role: say(ROLES[role], words.language) for role in CHOSEN_ROLES},
        "wanted": {step: {key: roles_in([(step, key)]) for key in options_of(step)} for step in STEPS},
        "zone": _zone_question(settings, entries, draft, words),
        "quantities": {other: name for name, others in IN_OTHER_UNITS.items() for other in others},
        "notes": [*(words(joined(name, said, en=": ", zh="：")) for name, said in remarks if said), *notes],
    }


def _act(settings: Settings, action: str | None, given: Mapping[str, Any], progress: Progress) -> list[Path]:
    """The files that the survey has newly got."""
    if action in ("new", "add"):
        arrived = bring_in(list(map(Path, given.get("paths", ()))), settings, given.get("replace", False), progress)
        if slot := given.get("slot"):  # the user has said what they are for
            for path in given["paths"]:
                settings.name_in((slot[0], slot[1]), arrived[Path(path).resolve()])
        return [] if slot else list(arrived.values())
    if action == "save_table":
        TypedTable(settings, given["role"]).save(given["rows"], given["stamp"])
    elif action == "shift_clock":
        TypedTable(settings, "meters", given["step"]).shift_clock(given["rows"])
    elif action in ("use", "disuse", "map_columns"):
        file = settings.path_of(given["file"])
        _change_use(settings, action, file, given)
        return [file] if action != "disuse" and not settings.as_opened.keys() >= set(settings.steps) else []
    return []


def _change_use(settings: Settings, action: str, file: Path, given: Mapping[str, Any]) -> None:
    role, present = given["role"], settings.slots_naming(file)
    wanted = present if action == "map_columns" else []
    if action != "disuse" and not wanted:
        last = settings.last_slots(file)
        wanted = last if role in roles_in(last) and not given.get("part") else slots_for(role, settings)
    for slot in (slot for slot in present if slot not in wanted):
        if not given.get("part") or given.get("was", role) in roles_in([slot]):  # other sheets keep their uses
            settings.unname_in(slot, file)
    for slot in wanted:
        settings.name_in(slot, file)
    for key, value in given.get("reading", {}).items():
        set_own(settings, file, key, value)


def _zone(settings: Settings) -> str | None:
    """One that cannot be read is for the run to name."""
    zone = settings.value("network", "timezone")
    try:
        return str(zone) if zone and parse_zone(str(zone)) else None
    except InputError:
        return None


def _zone_question(settings: Settings, entries: list[Inspected], draft: Draft, words: Words) -> dict[str, str] | None:
    books = (found for found in entries if ("network", "files") in settings.slots_naming(found.path))
    if settings.value("network", "timezone") or not any(book.needs("timezone") for book in books):
        return None
    note = next((note for note in draft.notes if note.kind == "timezone_proposed"), None)
    question = Text(
        "The books state no time zone. Which were they written in?", "手簿未注明时区。其中的时间按哪个时区记录？"
    )
    proposed = str(draft.sections["network"]["timezone"]) if note else ""
    return {"proposed": proposed, "question": words(note.message if note else question, "network")}
