"""A draft as the text of a survey.toml."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator

from rich.cells import cell_len

from gravgis.core.text import Language, Text, joined, name_some, say
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.wording import worded
from gravgis.jobs.network.options import NETWORK
from gravgis.survey.drafting.draft import Draft, Note
from gravgis.survey.file import FORMAT_VERSION

HOW_TO_RUN = Text(
    "Run this with: gravgis run survey.toml\n"
    "The results go to results/ beside this file. See what is done with: gravgis status survey.toml",
    "运行方法：gravgis run survey.toml\n成果写入本文件旁的 results/ 文件夹。查看进度：gravgis status survey.toml",
)
HEADINGS = {
    "timezone_proposed": Text("PROPOSED", "待确认"),
    "draft_lacks": Text("LACKING", "尚缺"),
    "draft_choice": Text("CHECK", "请核对"),
    "draft_left_out": Text("LEFT OUT", "未采用"),
}

_DRAFTED = Text(
    "Drafted from the files in this folder. Read the comments before you trust the results.",
    "本文件根据文件夹中的文件起草，使用成果前请先阅读各条注释。",
)
_WIDTH, _MOST_NAMES = 110, 30


def survey_text(draft: Draft, language: Language) -> str:
    return "\n".join(_lines(draft, language)) + "\n"


def message_of(note: Note) -> Text:
    """With its files, and with options called as the file calls them."""
    options = STEPS[note.section].options if note.section else NETWORK.options
    return joined(name_some(note.files, _MOST_NAMES), worded(note.message, "keys", options), en=": ", zh="：")


def _lines(draft: Draft, language: Language) -> Iterator[str]:
    def comments(notes: Iterable[Note]) -> Iterator[str]:
        for note in notes:
            yield from _comment(say(joined(HEADINGS[note.kind], message_of(note), en=": ", zh="："), language))

    yield from (f"# {line}" for line in (say(_DRAFTED, language), *say(HOW_TO_RUN, language).split("\n")))
    yield f"\nformat_version = {FORMAT_VERSION}"
    if (name := draft.folder.resolve().name).isprintable():
        yield f"title = {json.dumps(name, ensure_ascii=False)}"
    for name in (step for step in STEPS if step in draft.sections):
        settings, notes = draft.sections[name], [note for note in draft.notes if note.section == name]
        yield ""
        yield from _comment(say(STEPS[name].purpose, language))
        yield f"[{name}]"
        for key in (option.name for option in STEPS[name].options.describe()):
            yield from comments(note for note in notes if note.key == key)
            if key in settings:
                yield f"{key} = {_value(settings[key])}"
        yield from comments(note for note in notes if not note.key)
    for kind in HEADINGS:
        if general := list(comments(note for note in draft.notes if not note.section and note.kind == kind)):
            yield from ("", *general)


def _value(value: object) -> str:
    text = json.dumps(value, ensure_ascii=False)
    if isinstance(value, list) and len(text) > _WIDTH - 10:
        return "\n".join(["[", *(f"    {_value(item)}," for item in value), "]"])
    return text


def _comment(text: str) -> Iterator[str]:
    """Chinese breaks after its stops, having no spaces. A file's own words may hold what TOML forbids."""
    line = "# "
    for word in re.findall(r"[^ ，。；]*[ ，。；]?", "".join(c if c.isprintable() else " " for c in text)):
        if cell_len(line + word) > _WIDTH and line.strip("# "):
            yield line.rstrip()
            line = "#   "
        line += word
    yield line.rstrip()
