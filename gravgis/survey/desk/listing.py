"""The survey's files: what each is, whether it is used, and what is to be said of it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text, joined, say
from gravgis.io.inspection import inspect_paths
from gravgis.io.inspection.description import ROLES, Inspected
from gravgis.io.inspection.table_roles import TABLE_ROLES
from gravgis.io.inspection.walking import files_in
from gravgis.io.tables.intake import Intake
from gravgis.jobs.common.job import EXCLUSIONS_FILE
from gravgis.jobs.inspect.result import entry_as_json
from gravgis.survey.desk.column_titles import IN_OTHER_UNITS, column_title
from gravgis.survey.desk.reading import intake_of, own_columns
from gravgis.survey.desk.roles import CHOSEN_ROLES, roles_in
from gravgis.survey.desk.settings import Settings, Slot
from gravgis.survey.desk.words import Words
from gravgis.survey.drafting.draft import Draft
from gravgis.survey.file import RESULTS

_PROJECTS = (".qgs", ".qgz", ".qgs~", ".qgd", "_attachments.zip")
_SHOWN = (
    "file",
    "part",
    "format",
    "rows",
    "meters",
    "first_date",
    "last_date",
    "headings",
    "preview",
    "role_label",
    "could_be",
)
_NOT_IN_USE = Text("It is not in use. Tick it to use it.", "尚未采用，勾选即可采用。")
_GONE = Text("It is not there.", "文件不存在。")


def inspected(settings: Settings, zone: str | None, intake: Intake, progress: Progress) -> Iterator[Inspected]:
    """Each as the steps that name it will read it."""
    out = settings.folder / RESULTS
    own = [file for file in files_in([settings.folder]) if file != settings.file and not file.is_relative_to(out)]
    named = settings.slots_by_file()
    outside = files_in([file for file in named if file.exists() and not file.is_relative_to(settings.folder)])
    files = [file for file in (*own, *outside) if not file.name.lower().endswith(_PROJECTS)]
    for number, file in enumerate(files):
        progress(number / len(files), Text("Inspecting files", "识别文件"))
        slots = settings.slots_naming(file)
        roles, as_read = (
            roles_in(slots or settings.last_slots(file)),
            intake_of(settings, slots[0][0]) if slots else intake,
        )
        parts = inspect_paths([file], zone, as_read, silent)
        if roles and not any(part.role in roles for part in parts):
            if {parts[0].role, roles[0]} <= {"dem", "geoid", "raster"}:
                parts = [replace(parts[0], role=roles[0], reason=None)]
            elif roles[0] in TABLE_ROLES:
                parts = inspect_paths([file], zone, as_read, silent, roles[0])
        yield from parts
    for file in (file for file in named if not file.exists()):
        yield Inspected(file, next(iter(roles_in(settings.slots_naming(file))), "unknown"), reason=_GONE)


def row_of(found: Inspected, settings: Settings, draft: Draft, words: Words) -> dict[str, Any]:
    plain, slots = entry_as_json(found, words.language), _slots_reading(found, settings)
    name = settings.name_of(found.path) + (f" [{found.part}]" if found.part else "")
    is_implied = not slots and _is_used_unnamed(found, settings, draft)
    is_used = bool(slots) or is_implied
    why_not = next((n.message for n in draft.notes if n.kind == "draft_left_out" and name in n.files), None)
    faults = list(_faults(found, slots)) if is_used else []
    remarks = [*faults, *_asides(found, slots, settings)] if is_used else [why_not or _NOT_IN_USE]
    known = found.known_columns if found.role in TABLE_ROLES else ()
    offered = (name for column in known for name in (column, *IN_OTHER_UNITS.get(column, ())))
    chosen = own_columns(settings, found.path)
    return {key: plain[key] for key in _SHOWN} | {
        "name": name,
        "path": settings.name_of(found.path),
        "role": found.role,
        "is_used": is_used,
        "is_implied": is_implied,
        "steps": list(dict.fromkeys(step for step, _ in slots)),
        "has_fault": bool(faults),
        "is_overlooked": not is_used and _may_be_observations(found) and found not in draft.of_other_campaigns,
        "can_be_used": why_not is None and found.role in CHOSEN_ROLES,
        "remark": words(joined(*remarks)),
        "columns": {own: heading for own, heading in found.columns.items() if heading not in chosen.values()} | chosen,
        "own_columns": chosen,
        "column_titles": {name: say(column_title(name) or name, words.language) for name in offered},
        "needs_crs": found.needs("crs"),
        "reading": settings.value("inputs", settings.name_of(found.path)) or {},
    }


def _slots_reading(found: Inspected, settings: Settings) -> list[Slot]:
    """Of a workbook, each key reads only the sheets of its own role."""
    slots = settings.slots_naming(found.path)
    return [slot for slot in slots if not found.part or found.role in (roles_in([slot]) or [found.role])]


def _is_used_unnamed(found: Inspected, settings: Settings, draft: Draft) -> bool:
    """The exclusions, and a file that another leads to, such as a counter table."""
    is_list = found.path.parent == settings.folder and found.path.name.lower() == EXCLUSIONS_FILE
    is_led_to = found in draft.used and found.role not in CHOSEN_ROLES
    return (is_list and not settings.value("network", "exclusions")) or is_led_to


def _may_be_observations(found: Inspected) -> bool:
    is_strange_table = found.role == "unknown" and bool(found.headings)
    return is_strange_table or (found.role in ("field_book", "levelling") and found.rows != 0)


def _faults(found: Inspected, slots: list[Slot]) -> Iterator[Text]:
    """The zone is asked for once, and a meter's name may come from the meters table."""
    yield from (lack.message for lack in found.lacks if lack.kind not in ("timezone", "meter"))
    if (roles := roles_in(slots)) and found.role not in roles:
        wanted, own = ROLES[roles[0]], ROLES[found.role]
        yield Text(f"It cannot serve as {wanted}: it is {own}.", f"该文件是{own.zh}，不能用作{wanted.zh}。")
    if found.reason:
        yield found.reason


def _asides(found: Inspected, slots: list[Slot], settings: Settings) -> Iterator[Text]:
    yield from (lack.message for lack in found.lacks if lack.kind == "meter")
    if slots == [("plan", "control")] and (others := ", ".join(settings.names(("network", "control")))):
        yield Text(
            f"Only the plan reads it. The network takes its control from {others}.",
            f"该文件只用于布点，平差所用的控制点在 {others} 中。",
        )
