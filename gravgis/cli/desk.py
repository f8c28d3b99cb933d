"""The plugin's way to a survey: `python -m gravgis.cli.desk REQUEST.json`. It is no public interface."""

from __future__ import annotations

import json
import sys
import time
from pathlib import Path

from gravgis.cli import prepare_process
from gravgis.cli.reporting import JsonReporter
from gravgis.core.errors import Cancelled, GravgisError, NeedsConsent
from gravgis.core.lifeline import stop_when_stdin_closes
from gravgis.core.text import Text
from gravgis.jobs.common.results import WRITING
from gravgis.survey.desk import answer
from gravgis.survey.desk.words import Words

_POLL_S = 0.02


def main(request_file: Path) -> None:
    """Before results are replaced it waits until the request is deleted, as Windows cannot replace an open file."""
    prepare_process()
    stop_when_stdin_closes()
    request = json.loads(request_file.read_bytes())
    language = request["lang"]
    reporter = JsonReporter(language)

    def progress(fraction: float, stage: Text) -> None:
        reporter.progress(fraction, stage)
        if stage == WRITING and fraction >= 1:
            reporter.emit(event="replacing")
            while request_file.exists():
                time.sleep(_POLL_S)

    try:
        reporter.emit(event="summary", **answer(request, language, progress))
    except KeyboardInterrupt:
        reporter.error(Cancelled().message)
    except GravgisError as error:
        problem = Words(language, Path(request["survey"]).parent).problem(error)
        reporter.emit(event="error", **problem, needs_consent=isinstance(error, NeedsConsent))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
