"""Each front end's words for the options that a message refers to."""

from __future__ import annotations

import json
import re
from functools import cache
from pathlib import Path
from typing import Annotated, Literal

from gravgis.core.references import Reference, reworded
from gravgis.core.text import Text, joined
from gravgis.jobs.common import shared_options as shared
from gravgis.jobs.common.option_types import About, Option, Options

# For the command line; for survey.toml and the service's API; and for people: dialogs, the web page and all files.
Wording = Literal["flags", "keys", "labels"]


class _OfAnyJob(Options):
    """What the readers and writers that jobs share refer to, also in a job that lacks the option."""

    stations: shared.StationList
    timezone: shared.Timezone
    tide: shared.Tide
    crs: shared.Crs
    columns: shared.Columns
    packed_dms: shared.PackedDms
    geoid: shared.Geoid
    dem_unit: shared.DemUnit
    scheduler: shared.Scheduler
    out: Annotated[Path, About("folder", Text("Output folder", "输出文件夹"), Text("For the results.", "存放成果。"))]


def worded(message: Text, wording: Wording, options: type[Options] = Options) -> Text:
    """`options` are those of the job that the message is from."""
    known, word = _by_name(options), {"flags": _as_flag, "keys": _as_key, "labels": _as_label}[wording]
    return reworded(message, lambda found: word(known[found.name], found) if found.name in known else None)


def with_references(stored: str, options: type[Options]) -> str:
    """A message that gravgis 0.1.0 stored spells its options as flags."""
    known = {option.flag: f"`{name}`" for name, option in _by_name(options).items()}
    return re.sub(r"(?<![\w/-])--[a-z-]+", lambda flag: known.get(flag[0], flag[0]), stored)


@cache
def _by_name(options: type[Options]) -> dict[str, Option]:
    return {option.name: option for option in (*_OfAnyJob.describe(), *options.describe())}


def _as_flag(option: Option, reference: Reference) -> str:
    if reference.value is False:
        return option.flag.replace("--", "--no-")
    return option.flag if reference.value is None or reference.value is True else f"{option.flag} {reference.value}"


def _as_key(option: Option, reference: Reference) -> str:
    if reference.value is None:
        return f"'{option.name}'"
    return f"{option.name} = {json.dumps(reference.value, ensure_ascii=False)}"


def _as_label(option: Option, reference: Reference) -> Text:
    value = "" if reference.value is None else option.shown(reference.value)
    return joined("“", joined(option.about.name or option.about.title, value, en=": ", zh="："), "”", en="")
