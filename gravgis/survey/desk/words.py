"""Messages for someone who has only dialogs: no section, key or column of ours is left in them."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path

from gravgis.core.errors import GravgisError
from gravgis.core.references import reworded
from gravgis.core.text import Language, Text, joined, say
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.wording import worded
from gravgis.survey.desk.column_titles import column_title
from gravgis.survey.desk.settings import options_of
from gravgis.survey.file import SectionError

_COLUMN_LISTS = Text("the lists above its columns on the Data page", "“数据”页中各列上方的下拉框")
_USE = {"G": "Use", "g": "use", None: "使用"}
_OF_FILES = Text("how files are read", "文件的读取方式")
_PHRASES = {
    "[inputs]": _OF_FILES,
    "用 active 列": Text("用 active 列", "用“是否启用”列"),
    "heights of the next step": Text("heights of the next step", "下一步骤的高程"),
}
_SECTION = re.compile(rf"( ?)[\[<]({'|'.join(STEPS)})[\]>]( ?)")
_SETTING = re.compile(r"\b([a-z_]+) = (true|false)\b")
# In quotation marks or before =, or else with an underscore, which no word of a language has.
_TOKEN = re.compile(r"(?<=“)[a-z_0-9]+(?=”)|(?<![\w./\\-])(?:[a-z_]+(?==)|[a-z]+(?:_[a-z]+)+(?![\w./\\-]))")


@dataclass(frozen=True)
class Words:
    language: Language
    folder: Path

    def __call__(self, message: str, step: str = "") -> str:
        """`step` is the one that the message is from."""
        named = (found[1] for found in _SECTION.findall(message))
        steps = [name for name in ((step, *named) if step else ("network",)) if name in STEPS] + list(STEPS)
        said = _SETTING.sub(lambda found: f"`{found[1]}={found[2].title()}`", say(message, self.language))
        said = re.sub(r"([Gg])ive(?= `columns)|给出(?= `columns)", lambda verb: _USE[verb[1]], said)
        text = reworded(Text(said, said), lambda reference: _COLUMN_LISTS if reference.name == "columns" else None)
        for name in steps:
            text = worded(text, "labels", STEPS[name].options) if "`" in text else text
        said = _SECTION.sub(self._title, say(text, self.language))
        for phrase, plain in _PHRASES.items():
            said = said.replace(phrase, say(plain, self.language))
        if self.language == "zh":
            said = _TOKEN.sub(lambda found: _in_chinese(found[0], steps[0]), said)
        return said.replace(os.path.join(self.folder, ""), "")  # noqa: PTH118

    def problem(self, error: GravgisError) -> dict[str, str]:
        """With the step on whose page it is put right."""
        if not isinstance(error, SectionError) or error.step not in STEPS:
            return {"step": "", "message": self(error.message)}
        message = joined(STEPS[error.step].title, error.cause, en=": ", zh="：")
        return {"step": error.step, "message": self(message, error.step)}

    def _title(self, found: re.Match[str]) -> str:
        title = f"“{say(STEPS[found[2]].title, self.language)}”"
        return title if self.language == "zh" else f"{found[1]}{title}{found[3]}"


def _in_chinese(token: str, step: str) -> str:
    option = options_of(step).get(token)
    title = column_title(token) or (option and (option.about.name or option.about.title))
    return say(title, "zh") if title else token
