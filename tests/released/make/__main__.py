"""Records a release: python -m tests.released.make, at its commit and with QGIS installed."""

import shutil
import sys
import tempfile
from pathlib import Path

import gravgis
from scripts.build_plugin import build
from tests.plugin.conftest import Qgis
from tests.released.make.records import as_text, records
from tests.released.make.stored import pack, write_stored
from tests.released.releases import STORED, Release

# Results record their inputs' absolute paths, so they are made where those tell nothing of this machine.
NEUTRAL = Path("/survey")


def main():
    release = Release(gravgis.__version__)
    for taken in (release.folder, NEUTRAL):
        if taken.exists():
            sys.exit(f"{taken} exists already, and was left as it is.")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        qgis = Qgis(scratch, build(scratch))
        NEUTRAL.mkdir()
        try:
            write_stored(NEUTRAL, qgis)
            pack(NEUTRAL, scratch / STORED)
        finally:
            shutil.rmtree(NEUTRAL)
        shutil.unpack_archive(scratch / STORED, scratch / "stored")
        made = records(scratch / "stored", scratch, qgis)
        release.folder.mkdir()
        shutil.copy(scratch / STORED, release.folder)
    for title, record in made.items():
        (release.folder / f"{title}.json").write_text(as_text(record), "utf-8")


if __name__ == "__main__":
    main()
