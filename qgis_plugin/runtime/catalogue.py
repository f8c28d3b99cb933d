"""The library's jobs and their options, as the build wrote them into jobs.json."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from ..words import language

PLUGIN_FOLDER = Path(__file__).parents[1]

_CATALOGUE = json.loads((PLUGIN_FOLDER / "jobs.json").read_text(encoding="utf-8"))

VERSION: str = _CATALOGUE["version"]
JOBS: dict[str, dict[str, Any]] = _CATALOGUE["jobs"]
EXCLUSIONS_FILE: str = _CATALOGUE["exclusions_file"]
SURVEY_FILE: str = _CATALOGUE["survey_file"]
RESULTS_FOLDER: str = _CATALOGUE["results_folder"]
STEPS: list[str] = _CATALOGUE["steps"]
EXCLUSIONS_HEADER = ["kind", "meter", "station", "time_utc", "reason", "format_version"]


def said(words: dict[str, str]) -> str:
    """One of the catalogue's texts in the user's language."""
    return words[language()]
