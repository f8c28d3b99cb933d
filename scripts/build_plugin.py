"""Build the QGIS plugin's zip: the plugin, the library as an unpacked wheel, and the list of its jobs."""

from __future__ import annotations

import configparser
import json
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from hatchling.builders.wheel import WheelBuilder

from gravgis import __version__
from gravgis.core.text import Text
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.job import EXCLUSIONS_FILE, Stage
from gravgis.jobs.common.option_types import Option
from gravgis.survey.catalogue import JOBS
from gravgis.survey.file import RESULTS
from gravgis.survey.outline import SURVEY_FILE

ROOT = Path(__file__).parents[1]
PACKAGE = "gravgis_qgis"


def build(folder: Path) -> Path:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    if metadata["general"]["version"] != __version__:
        sys.exit("metadata.txt and gravgis/__init__.py give different versions.")
    plugin = ROOT / "qgis_plugin"
    contents = {
        f.relative_to(plugin).as_posix(): f.read_bytes() for f in plugin.rglob("*") if f.suffix in (".py", ".svg")
    }
    contents |= {name: (ROOT / name).read_bytes() for name in ("metadata.txt", "LICENSE")}
    contents["jobs.json"] = json.dumps(_catalogue(), ensure_ascii=False, indent=1).encode()
    with tempfile.TemporaryDirectory() as scratch:
        (wheel,) = WheelBuilder(str(ROOT)).build(directory=scratch, versions=["standard"])
        with zipfile.ZipFile(wheel) as library:
            contents |= {f"library/{name}": library.read(name) for name in library.namelist()}

    folder.mkdir(exist_ok=True)
    path = folder / f"{PACKAGE}-{__version__}.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in sorted(contents.items()):
            entry = zipfile.ZipInfo(f"{PACKAGE}/{name}", (2020, 1, 1, 0, 0, 0))  # the same bytes on every build
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return path


def _catalogue() -> dict[str, Any]:
    jobs = {
        job.name: {
            "title": _words(job.title),
            "purpose": _words(job.purpose),
            "stage": _describe_stage(job.stage),
            "writes": job.writes,
            "packages": [name.removesuffix(".gpkg") for name in job.files if name.endswith(".gpkg")],
            "layers": {name: name not in job.hidden_layers for name in job.layers},
            "options": [_describe(option) for option in job.options.describe()],
        }
        for job in JOBS.values()
    }
    names = {"exclusions_file": EXCLUSIONS_FILE, "survey_file": SURVEY_FILE, "results_folder": RESULTS}
    return {"version": __version__, **names, "steps": list(STEPS), "jobs": jobs}


def _describe_stage(stage: Stage) -> dict[str, Any]:
    return {"name": stage.name.lower(), "number": list(Stage).index(stage) + 1, "title": _words(stage.value)}


def _describe(option: Option) -> dict[str, Any]:
    return {
        "name": option.name,
        "flag": option.flag,
        "kind": option.about.kind,
        "title": _words(option.about.title),
        "help": _words(option.about.help),
        "positional": option.about.positional,
        "advanced": option.about.advanced,
        "required": option.required,
        "default": option.default,
        "choices": option.choices,
        "labels": {str(choice): _words(label) for choice, label in option.about.labels.items()},
    }


def _words(text: Text) -> dict[str, str]:
    return {"en": text.en, "zh": text.zh}


if __name__ == "__main__":
    print(build(ROOT / "dist"))
