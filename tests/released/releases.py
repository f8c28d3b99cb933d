"""What each release left here: records of its interface, and files that it stored."""

import json
import zipfile
from dataclasses import dataclass
from pathlib import Path

HOME = Path(__file__).parent
STORED = "stored.zip"


@dataclass(frozen=True)
class Release:
    version: str

    @property
    def folder(self):
        return HOME / self.version

    def record(self, name):
        return json.loads((self.folder / f"{name}.json").read_text("utf-8"))

    def unpack(self, folder):
        with zipfile.ZipFile(self.folder / STORED) as archive:
            archive.extractall(folder)
        return folder


RELEASES = [Release(folder.name) for folder in sorted(HOME.glob("[0-9]*"))]
