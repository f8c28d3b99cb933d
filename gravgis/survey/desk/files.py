"""The survey's files: what each is and whether it is used, and the actions that change that."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from gravgis.core.errors import InputError
from gravgis.core.progress import Progress, share, silent
from gravgis.core.text import Text, joined, say
from gravgis.io.inspection import inspect_paths
from gravgis.io.inspection.description import ROLES, Inspected
from gravgis.io.inspection.table_roles import TABLE_ROLES
from gravgis.io.inspection.walking import files_in
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.zones import parse_zone
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.job import EXCLUSIONS_FILE
from gravgis.jobs.inspect.result import entry_as_json
from gravgis.survey.desk.arrivals import adopt, bring_in
from gravgis.survey.desk.column_titles import IN_OTHER_UNITS, column_title
from gravgis.survey.desk.reading import intake_of, own_columns, set_own
from gravgis.survey.desk.roles import CHOSEN_ROLES, roles_in, slots_for
from gravgis.survey.desk.settings import Settings, options_of
from gravgis.survey.desk.tables import TypedTable
from gravgis.survey.desk.words import Words
from gravgis.survey.drafting import draft_from
from gravgis.survey.drafting.draft import Draft
from gravgis.survey.file import RESULTS

_PROJECTS = (".qgs", ".qgz", ".qgs~", ".qgd", "_attachments.zip")
_SHOWN = ("file", "part", "format", "rows", "meters", "first_date", "last_date", "headings", "preview")
_NOT_IN_USE = Text("It is not in use. Tick it to use it.", "尚未采用，勾选即可采用。")
_GONE = Text("It is not there.", "文件不存在。")


def work_on_files(
    settings: Settings, action: str | None, given: Mapping[str, Any], words: Words, progress: Progress
) -> dict[str, Any]:
    fresh = _act(settings, action, given, share(progress, 0, 0.3))
    intake, zone = intake_of(settings), _zone(settings)
    entries = list(_inspected(settings, zone, intake, share(progress, 0.3, 1)))
    own = [found for found in entries if found.path.is_relative_to(settings.folder)]

    def drafted(some: list[Inspected]) -> Draft:
        return draft_from(settings.folder, some, replace(intake, renames=(), crs=None), zone)

    draft, notes = drafted(own), []
    fresh = [found.path for found in own] if action == "new" and not settings.as_opened else fresh
    if fresh:
        adopted = adopt(settings, draft, drafted([found for found in own if found.path not in fresh]), fresh)
        notes = [words(note.message, note.section) for note in adopted]
    rows = [_row(found, settings, draft, words) for found in entries]
    idle = [row for row in rows if action == "add" and Path(row["file"]) in fresh and not row["is_used"]]
    return {
        "files": rows,
        "roles": {role: say(ROLES[role], words.language) for role in CHOSEN_ROLES},
        "wanted": {step: {key: roles_in([(step, key)]) for key in options_of(step)} for step in STEPS},
        "zone": _zone_question(settings, entries, draft, words),
        "notes": [*(words(joined(row["name"], row["remark"], en=": ", zh="：")) for row in idle), *notes],
    }


def _act(settings: Settings, action: str | None, given: Mapping[str, Any], progress: Progress) -> list[Path]:
    """The files that the survey has newly got."""
    if action in ("new", "add"):
        arrived = bring_in(list(map(Path, given.get("paths", ()))), settings, given.get("replace", False), progress)
        if slot := given.get("slot"):  # the user has said what they are for
            names = {Path(path).name for path in given["paths"]}
            for file in (file for file in arrived if file.name in names):
                settings.name_in((slot[0], slot[1]), file)
        return [] if slot else arrived
    if action == "save_table":
        TypedTable(settings, given["role"]).save(given["rows"], given["stamp"])
    elif action == "shift_clock":
        TypedTable(settings, "meters", given["step"]).shift_clock(given["rows"])
    elif action in ("use", "disuse", "map_columns"):
        file, role = settings.path_of(given["file"]), given["role"]
        was_used = bool(settings.slots_naming(file))
        slots = slots_for(role, settings) if action == "use" or not was_used else []
        for slot in settings.slots_naming(file) if action != "map_columns" else ():
            # The other sheets of a workbook keep their own uses.
            if slot not in slots and (not given.get("part") or given.get("was", role) in roles_in([slot])):
                settings.unname_in(slot, file)
        for slot in slots if action != "disuse" else ():
            settings.name_in(slot, file)
        for key, value in given.get("reading", {}).items():
            set_own(settings, file, key, value)
        return [file] if action != "disuse" and settings.steps != list(_steps_before(settings)) else []
    return []


def _steps_before(settings: Settings) -> Iterator[str]:
    return (step for step in settings.steps if step in settings.as_opened)


def _zone(settings: Settings) -> str | None:
    """One that cannot be read is for the run to name."""
    zone = settings.value("network", "timezone")
    try:
        return str(zone) if zone and parse_zone(str(zone)) else None
    except InputError:
        return None


def _inspected(settings: Settings, zone: str | None, intake: Intake, progress: Progress) -> Iterator[Inspected]:
    """Each as the steps that name it will read it."""
    out = settings.folder / RESULTS
    own = [file for file in files_in([settings.folder]) if file != settings.file and not file.is_relative_to(out)]
    named = dict.fromkeys(file for slot in settings.slots() for file in settings.files(slot))
    outside = files_in([file for file in named if file.exists() and not file.is_relative_to(settings.folder)])
    files = [file for file in (*own, *outside) if not file.name.lower().endswith(_PROJECTS)]
    for number, file in enumerate(files):
        progress(number / len(files), Text("Inspecting files", "识别文件"))
        slots = settings.slots_naming(file)
        roles, as_read = roles_in(slots), intake_of(settings, slots[0][0]) if slots else intake
        parts = inspect_paths([file], zone, as_read, silent)
        if roles and not any(part.role in roles for part in parts):
            if {parts[0].role, roles[0]} <= {"dem", "geoid", "raster"}:
                parts = [replace(parts[0], role=roles[0], reason=None)]
            elif roles[0] in TABLE_ROLES:
                parts = inspect_paths([file], zone, as_read, silent, roles[0])
        yield from parts
    for file in (file for file in named if not file.exists()):
        yield Inspected(file, next(iter(roles_in(settings.slots_naming(file))), "unknown"), reason=_GONE)


def _is_used(found: Inspected, settings: Settings, draft: Draft) -> tuple[bool, bool]:
    """And whether that is by no key of its own, so that it cannot be switched here."""
    if slots := settings.slots_naming(found.path):
        return not found.part or found.role in (roles_in(slots) or [found.role]), False
    is_list = found.path.parent == settings.folder and found.path.name.lower() == EXCLUSIONS_FILE
    is_led_to = found in draft.used and found.role not in CHOSEN_ROLES
    is_implied = (is_list and not settings.value("network", "exclusions")) or is_led_to
    return is_implied, is_implied


def _row(found: Inspected, settings: Settings, draft: Draft, words: Words) -> dict[str, Any]:
    plain, (is_used, is_implied) = entry_as_json(found, words.language), _is_used(found, settings, draft)
    name = settings.name_of(found.path) + (f" [{found.part}]" if found.part else "")
    why_not = next((n.message for n in draft.notes if n.kind == "draft_left_out" and name in n.files), None)
    roles = roles_in(settings.slots_naming(found.path))
    lacks = [lack.message for lack in found.lacks if lack.kind != "timezone"]
    if is_used and roles and found.role not in roles:
        wanted, own = ROLES[roles[0]], ROLES[found.role]
        lacks.append(Text(f"It cannot serve as {wanted}: it is {own}.", f"该文件是{own.zh}，不能用作{wanted.zh}。"))
    remarks = [*lacks, found.reason or ""] if is_used else [why_not or _NOT_IN_USE]
    titles = {
        name: say(column_title(name) or name, words.language)
        for known in (found.known_columns if found.role in TABLE_ROLES else ())
        for name in (known, *IN_OTHER_UNITS.get(known, ()))
    }
    chosen = own_columns(settings, found.path)
    return {key: plain[key] for key in _SHOWN} | {
        "name": name,
        "path": settings.name_of(found.path),
        "role": found.role,
        "role_label": plain["role_label"],
        "could_be": plain["could_be"],
        "is_used": is_used,
        "is_implied": is_implied,
        "has_fault": is_used and any(remarks),
        "is_overlooked": found.role == "field_book" and not is_used and why_not is None,
        "remark": words(joined(*remarks)),
        "columns": {own: heading for own, heading in found.columns.items() if heading not in chosen.values()} | chosen,
        "own_columns": chosen,
        "column_titles": titles,
        "quantities": {other: name for name, others in IN_OTHER_UNITS.items() for other in others},
        "needs_crs": found.needs("crs"),
        "reading": settings.value("inputs", settings.name_of(found.path)) or {},
    }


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
