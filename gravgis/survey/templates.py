"""Starting points: a drafted survey, an empty one, and the sample."""

from __future__ import annotations

import json
import os
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from gravgis.core.confinement import admit
from gravgis.core.errors import InputError
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Language, Text, say
from gravgis.io.outputs.staging import publish
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.option_types import Option
from gravgis.jobs.common.results import require_language
from gravgis.jobs.inspect.options import InspectOptions
from gravgis.survey.file import FORMAT_VERSION, SHARED_KEYS

if TYPE_CHECKING:
    from gravgis.survey.drafting.result import Start

_TABLES = {
    "book.csv": "meter,station,time,reading,line,instrument_height_m,pressure_hpa",
    "stations.csv": "station,name,lon,lat,height_m",
    "control.csv": "station,gravity_mgal,gravity_sd_mgal,order",
    "meters.csv": "meter,scale,table,clock_offset_h",
}
_FILLED_IN: dict[str, dict[str, object]] = {
    "plan": {"dem": ["dem.tif"]},
    "network": {
        "files": ["book.csv"],
        "stations": "stations.csv",
        "control": "control.csv",
        "meters": "meters.csv",
    },
    "anomalies": {},
    "grid": {"dem": ["dem.tif"]},
}
_EXAMPLES = {
    "crs": "EPSG:4490",
    "bounds": [103.0, 30.0, 104.0, 31.0],
    "area": "area.gpkg",
    "roads": "roads.gpkg",
    "exclude": "closed_areas.gpkg",
    "levelling_route": "levelling_route.gpkg",
    "target_error": 3.0,
    "max_slope": 25,
    "terrain_radius": 20,
    "surface_pixel": 0.5,
    "contour_interval": 5,
    "timezone": "+08:00",
    "columns": "station=Mark",
    "geoid": "geoid.tif",
    "ocean_loading": ["gravity.blq"],
    "heights": "levelling.gpkg",
    "scheduler": "tcp://scheduler:8786",
    "periods": [7.88, 70.94],
    "calibrate": ["G570"],
}
_GIVEN_BY_THE_SURVEY = ("per_file", "more_exclusions", "calibrations", "absolute")
_INTRODUCTION = Text(
    "Each [section] is a step: delete those that you do not need. Remove the # before a setting to use it.\n"
    "Paths count from this file's folder. [anomalies] and [grid] take the stations of the step before.",
    "每个 [节] 是一个步骤，不需要的请删除。去掉设置项前的 # 即可启用。\n"
    "路径相对于本文件所在文件夹。[anomalies] 和 [grid] 默认采用上一步的测点。",
)


def start_survey(
    folder: Path | str,
    lang: Language = "en",
    *,
    timezone: str | None = None,
    crs: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    progress: Progress = silent,
) -> Start:
    """Write a survey.toml, drafted from the files in the folder. No file that is there already is touched.

    A folder that is new, or has no file that gravgis knows, gets every setting as a comment, and empty tables.

    Parameters
    ----------
    folder : path
        The survey's folder.
    lang : 'en' or 'zh', default 'en'
        The language of the comments.
    timezone : str, optional
        The zone of times that state none. Without it, one is proposed from the longitude, and marked so.
    crs : str, optional
        The coordinate system of files that state none.
    columns : dict or str, optional
        Our names for headings that are not known, as in "gravity_mgal=G_obs".
    progress : callable, optional
        Called with a fraction from 0 to 1 and the name of the stage. Raise `Cancelled` in it to stop.

    Returns
    -------
    Start
        files : list of Path
            What was written.
        sections : dict
            The drafted settings, by section.
        findings : tuple of Finding
            Each choice that was made, each file that was left out, and what is still lacking.

    Raises
    ------
    InputError
        If the folder has a survey.toml already, or cannot be written to.
    """
    from gravgis.survey.drafting import draft_survey
    from gravgis.survey.drafting.result import Start
    from gravgis.survey.drafting.writing import HOW_TO_RUN, survey_text

    options = InspectOptions.check(files=folder, timezone=timezone, crs=crs, columns=columns)
    folder = admit(Path(folder))
    require_language(lang)
    if os.path.lexists(folder / "survey.toml"):
        cause = Text("it exists already and was left as it is.", "文件已存在，未作改动。")
        raise InputError(cause, file=folder / "survey.toml")
    draft = draft_survey(options, progress)
    if draft.has_data:
        contents = {"survey.toml": survey_text(draft, lang)}
    else:
        contents = {name: f"{header}\n" for name, header in _TABLES.items()}
        lines = [textwrap.indent(say(HOW_TO_RUN, lang), "# "), *_survey_lines(lang, options)]
        contents["survey.toml"] = "\n".join(lines) + "\n"
    return Start.of(draft, _add_missing(folder, {name: text.encode() for name, text in contents.items()}))


def copy_sample(folder: Path) -> Path:
    """The sample's survey.toml, in a copy that the user may change. Changed files are kept."""
    package = Path(__file__).parents[1]
    installed = package / "sample_survey"
    sample = installed if installed.is_dir() else package.parent / "sample_data" / "survey"
    _add_missing(folder, {file.name: file.read_bytes() for file in sample.iterdir() if file.is_file()})
    return folder / "survey.toml"


def _add_missing(folder: Path, contents: dict[str, bytes]) -> list[Path]:
    def write(scratch: Path) -> None:
        for name, data in contents.items():
            if not (folder / name).exists():
                (scratch / name).write_bytes(data)

    return publish(folder, write, (), ())


def _survey_lines(language: Language, given: InspectOptions) -> Iterator[str]:
    yield textwrap.indent(say(_INTRODUCTION, language), "# ")
    yield f"\nformat_version = {FORMAT_VERSION}"
    yield (
        "\n" + say(Text("# The survey's name in the report.", "# 报告中的项目名称。"), language) + '\n# title = "2026"'
    )
    for option in STEPS["network"].options.describe():
        if option.name in SHARED_KEYS:
            yield from _setting(option, given.crs if option.name == "crs" else None, language)
    for step in _FILLED_IN:
        yield f"\n\n# {say(STEPS[step].purpose, language)}\n[{step}]"
        for option in STEPS[step].options.describe():
            if option.name not in (*SHARED_KEYS, *_GIVEN_BY_THE_SURVEY):
                value = given.timezone if option.name == "timezone" else _FILLED_IN[step].get(option.name)
                yield from _setting(option, value, language)


def _setting(option: Option, value: object, language: Language) -> Iterator[str]:
    yield "\n" + textwrap.fill(say(option.about.help, language), 100, initial_indent="# ", subsequent_indent="# ")
    yield from (f"#   {say(meaning, language)}" for meaning in option.meanings)
    if value is not None:
        yield f"{option.name} = {json.dumps(value, ensure_ascii=False)}"
    else:
        blank = option.default in (None, ())
        example = _EXAMPLES.get(option.name, ["dem.tif"] if option.name == "dem" else f"{option.name}.csv")
        yield f"# {option.name} = {json.dumps(example if blank else option.default)}"
