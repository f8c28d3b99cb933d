"""A survey as a front end with pages needs it: what to show, and what its buttons do. It is no public interface.

A request names the `survey` file, and may have an `action` with its arguments. The answer is the survey as it then
stands, with its files if the action changes them or the request asks to `list` them. Only those load the geo stack.
"""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gravgis.core.progress import Progress
from gravgis.core.text import Language, Text, say
from gravgis.survey.desk.settings import Settings
from gravgis.survey.desk.view import view_of
from gravgis.survey.desk.words import Words
from gravgis.survey.templates import copy_sample
from gravgis.survey.update import update_survey

_ON_FILES = ("new", "add", "use", "disuse", "map_columns", "save_table", "shift_clock")


def answer(request: Mapping[str, Any], language: Language, progress: Progress) -> dict[str, Any]:
    file, action, given = Path(request["survey"]).absolute(), request.get("action"), request.get("arguments", {})
    words, shown = Words(language, file.parent), dict[str, Any]()
    if action == "sample":
        settings = Settings(copy_sample(file.parent))
        settings.put(("title",), say(Text("Synthetic sample", "示例（模拟数据）"), language))
    else:
        settings = Settings(file, may_be_new=action == "new")
    if action == "set":
        for section, key, value in given["values"]:
            settings.set_option(section, key, value)
    elif action == "add_step":
        settings.add_step(given["step"])
    elif action == "remove_step":
        settings.remove_step(given["step"])
    elif action == "update":
        notes = update_survey(file, lang=language, progress=progress).notes()
        shown["notes"] = [words(note.message) for note in notes if note.code in ("plan_replaced", "result_edited")]
    elif action == "read_table":
        from gravgis.survey.desk.tables import TypedTable

        shown["table"] = TypedTable(settings, given["role"]).as_json(language)
    if action in _ON_FILES or request.get("list"):
        from gravgis.survey.desk.files import work_on_files

        shown = work_on_files(settings, action, given, words, progress) | shown
    settings.save()
    return view_of(Settings(file), words) | shown
