"""Files that come into a survey: where they are put, and which keys then name them."""

from __future__ import annotations

import filecmp
import shutil
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from gravgis.core.errors import InputError, NeedsConsent
from gravgis.core.paths import companions
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text, name_some
from gravgis.io.inspection import inspect_paths
from gravgis.io.inspection.description import Inspected
from gravgis.io.inspection.walking import files_in
from gravgis.io.tables.intake import Intake
from gravgis.jobs.common.option_types import FILE_KINDS
from gravgis.survey.desk.settings import Settings, options_of
from gravgis.survey.drafting.draft import Draft, Note
from gravgis.survey.file import RESULTS
from gravgis.survey.graph import offered

REPLACED = ".replaced"  # the folder that keeps what was overwritten


def bring_in(sources: Sequence[Path], settings: Settings, may_replace: bool, progress: Progress) -> dict[Path, Path]:
    """Each file's copy in the survey's folder, all or none. What lies there already stays where it is."""
    places = dict(_places([source.resolve() for source in sources], settings))
    copies = {new: old for old, new in places.items() if not (new.exists() and filecmp.cmp(old, new, shallow=False))}
    if len(set(places.values())) < len(places):
        cause = Text(
            "Two of these files have the same name. Add their folders.", "其中有同名文件，请改为添加其所在的文件夹。"
        )
        raise InputError(cause)
    if (taken := name_some(settings.name_of(new) for new in copies if new.exists())) and not may_replace:
        raise NeedsConsent(
            Text(f"The survey has another file of this name: {taken}.", f"项目中已有内容不同的同名文件：{taken}。")
        )
    drafts = {new: new.with_name(f".{new.name}.new") for new in copies}
    try:
        for number, (new, old) in enumerate(copies.items()):
            progress(number / len(copies), Text("Copying files", "复制文件"))
            new.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(old, drafts[new])
        for new, draft in drafts.items():
            keep_replaced(new, settings)
            draft.replace(new)
    except OSError as error:
        cause = Text(f"it cannot be copied ({error.strerror}).", f"无法复制（{error.strerror}）。")
        raise InputError(cause, file=error.filename) from error
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
    return places


def keep_replaced(file: Path, settings: Settings) -> None:
    if file.exists():
        (folder := settings.folder / REPLACED).mkdir(exist_ok=True)
        names = (folder / f"{file.stem}_{number}{file.suffix}" for number in count(1))
        shutil.copyfile(file, next(name for name in names if not name.exists()))


def _places(sources: Sequence[Path], settings: Settings) -> Iterator[tuple[Path, Path]]:
    folder = settings.folder
    named = [file for file in settings.slots_by_file() if file.is_relative_to(folder)]
    for source in sources:
        if not source.exists() or (source != folder and folder.is_relative_to(source)):
            cause = Text("it is not there, or holds the survey itself.", "不存在，或测量项目本身就在其中。")
            raise InputError(cause, file=source)
        if source.is_relative_to(folder):
            yield from ((file, file) for file in files_in([source]) if file.is_file())
        elif source.is_dir():
            home = folder / (f"{source.name}_added" if source.name.lower() == RESULTS else source.name)
            for file in (file for file in source.rglob("*") if file.is_file()):
                if not any(part.startswith(".") for part in file.relative_to(source).parts):
                    yield file, _earlier_book(file, named) or home / file.relative_to(source)
        else:
            yield source, (place := _place_of_file(source, settings, named))
            yield from ((part, place.with_name(part.name)) for part in companions(source))


def _place_of_file(source: Path, settings: Settings, named: Sequence[Path]) -> Path:
    """It takes the place of its earlier version. A new book joins the others, and never displaces another meter's."""
    folder, shelves = settings.folder, {settings.path_of(name).parent for name in settings.names(("network", "files"))}
    if _book(source) is None:
        place = next((file for file in named if _is_namesake(file, source)), folder / source.name)
        return place if place != settings.file else place.with_stem(f"added_{place.stem}")
    if earlier := _earlier_book(source, named):
        return earlier
    shelf = shelves.pop() if len(shelves) == 1 and all(s.is_relative_to(folder) for s in shelves) else folder
    places = (shelf / (source.name if n == 1 else f"{source.stem}_{n}{source.suffix}") for n in count(1))
    return next(
        place for place in places if place not in named or not place.exists() or filecmp.cmp(place, source, False)
    )


def _earlier_book(source: Path, named: Sequence[Path]) -> Path | None:
    """Of the same name, and of the same meter where both say."""
    namesakes = [file for file in named if _is_namesake(file, source) and file.is_file()]
    if not namesakes or (book := _book(source)) is None:
        return None
    theirs = {file: set(found.meters) for file in namesakes if (found := _book(file))}
    same = [file for file, meters in theirs.items() if meters & set(book.meters)]
    unsure = [file for file, meters in theirs.items() if not (meters and book.meters)]
    return candidates[0] if len(candidates := same or unsure) == 1 else None


def _book(file: Path) -> Inspected | None:
    return next((found for found in inspect_paths([file], None, Intake(), silent) if found.role == "field_book"), None)


def _is_namesake(one: Path, other: Path) -> bool:
    return one.name.lower() == other.name.lower()


def adopt(settings: Settings, draft: Draft, without: Draft, fresh: Collection[Path]) -> list[Note]:
    """Take over what the `fresh` files add to a draft, and give its notes on that. What the user has set stays.

    The time zone is only ever proposed.
    """
    added = [
        s for s in draft.sections if s not in settings.as_opened and (s in settings.steps or s not in without.sections)
    ]
    taken: set[tuple[str, str]] = set()
    for section, values in draft.in_order().items():
        if section in added and section not in settings.steps:
            settings.put((section,), {})
        for key, value in values.items() if section in settings.steps else ():
            slot, option = (section, key), options_of(section)[key]
            is_file, is_free = option.about.kind in FILE_KINDS, settings.value(section, key) is None
            is_news = section in added or (is_file and key not in without.sections.get(section, {}))
            if is_free and is_news and key != "timezone" and not (section not in added and _is_fed(slot, settings)):
                settings.put(slot, value)
                taken.add(slot)
            elif is_file and isinstance(value, list):
                for file in (file for file in fresh if any(settings.covers(name, file) for name in value)):
                    settings.name_in(slot, file)
    said = (note for note in draft.notes if note.kind in ("draft_choice", "draft_lacks") and not note.files)
    return [n for n in said if (n.section, n.key) in taken or (n.section in added if n.section else bool(added))]


def _is_fed(slot: tuple[str, str], settings: Settings) -> bool:
    """A value here would overrule an earlier step."""
    return slot[1] in offered(slot[0], settings.steps)
