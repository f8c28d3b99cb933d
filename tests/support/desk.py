"""Asking the desk as the plugin's dock does."""

import re

from gravgis.core.progress import silent
from gravgis.survey.desk import answer


class Desk:
    def __init__(self, folder, lang="en"):
        self.folder, self.lang = folder, lang

    def __call__(self, action=None, **arguments):
        request = {"survey": self.folder / "survey.toml", "action": action, "arguments": arguments, "list": not action}
        return answer(request, self.lang, silent)

    def set(self, step, **values):
        return self("set", values=[[step, key, value] for key, value in values.items()])

    def file(self, name):
        (found,) = [found for found in self()["files"] if found["name"] == name]
        return found

    def act_on(self, name, action, role=None, **more):
        found = self.file(name)
        return self(
            action, file=found["file"], part=found["part"], was=found["role"], role=role or found["role"], **more
        )

    @property
    def settings(self):
        return self("set", values=[])["settings"]


def write_tables(folder, **tables):
    folder.mkdir(exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    return folder


def remedies(view, kind):
    return [found["remedy"] for found in view["findings"] if found["remedy"] and found["remedy"]["kind"] == kind]


def latin_words(text):
    """But for units, ids and files' names."""
    return set(re.findall(r"[A-Za-z_]{3,}", re.sub(r"[\w./]+\.[a-z]+|[A-Za-z]*\d\w*", " ", text, flags=re.ASCII))) - {
        "mGal"
    }
