"""One job in a process of its own, confined to its uploads: python -m gravgis.service.worker HOME OUT."""

from __future__ import annotations

import json
import os
import sys
from pathlib import Path
from typing import Any

from gravgis.core.confinement import confine
from gravgis.core.errors import GravgisError
from gravgis.core.lifeline import stop_when_stdin_closes
from gravgis.core.text import Text
from gravgis.jobs.common.option_types import FILE_KINDS
from gravgis.service.records import Record
from gravgis.survey.catalogue import JOBS


def work(home: Path, out: Path) -> None:
    record, inputs = Record.load(home), home / "inputs"
    job, values = JOBS[record.process], dict(record.values)
    folders = [Path(values[o.name]) for o in job.options.describe() if o.about.kind == "folder" and values.get(o.name)]
    confine(inputs, out, *folders)
    for option in job.options.describe():
        if option.about.kind in FILE_KINDS and (given := values.get(option.name)):
            values[option.name] = [inputs / name for name in given] if isinstance(given, list) else inputs / given

    def emit(**event: Any) -> None:
        line = json.dumps(event)
        for folder in (inputs, out.parents[1]):  # the server's own paths are nobody's business
            line = line.replace(json.dumps(f"{folder}{os.sep}")[1:-1], "")
        print(line, flush=True)

    def progress(fraction: float, stage: Text) -> None:
        emit(event="progress", percent=min(int(100 * fraction), 99), message=(stage.en, stage.zh))

    try:
        result, files = job.run(values, out, record.language, progress)
    except GravgisError as error:
        emit(event="error", message=(error.message.en, error.message.zh))
    else:
        outcome = result.worded("labels").as_json(record.language)  # as in its files
        emit(event="summary", outcome=outcome | {"files": [file.name for file in files]})


if __name__ == "__main__":
    stop_when_stdin_closes()
    if sys.platform != "win32":
        os.nice(10)  # readers come first
    work(*map(Path, sys.argv[1:]))
