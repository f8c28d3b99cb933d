"""Starting points: an empty survey, and the sample."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Iterator
from pathlib import Path

from gravgis.core.errors import InputError
from gravgis.core.text import Language, Text, say
from gravgis.io.outputs.staging import publish
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.option_types import Option
from gravgis.survey.file import FORMAT_VERSION, SHARED_KEYS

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
_INTRODUCTION = Text(
    "Run this with: gravgis run survey.toml --out results\n"
    "Each [section] is a step: delete those that you do not need. Remove the # before a setting to use it.\n"
    "Paths count from this file's folder. [anomalies] and [grid] take the stations of the step before.",
    "运行方法：gravgis run survey.toml --out results\n"
    "每个 [节] 是一个步骤，不需要的请删除。去掉设置项前的 # 即可启用。\n"
    "路径相对于本文件所在文件夹。[anomalies] 和 [grid] 默认采用上一步的测点。",
)


def start_survey(folder: Path, language: Language) -> list[Path]:
    """A commented survey.toml and empty tables. No file that is there already is touched."""
    if (folder / "survey.toml").exists():
        cause = Text("it exists already and was left as it is.", "文件已存在，未作改动。")
        raise InputError(cause, file=folder / "survey.toml")
    contents = {name: f"{header}\n" for name, header in _TABLES.items()}
    contents["survey.toml"] = "\n".join(_survey_lines(language)) + "\n"
    return _add_missing(folder, {name: text.encode() for name, text in contents.items()})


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


def _survey_lines(language: Language) -> Iterator[str]:
    yield textwrap.indent(say(_INTRODUCTION, language), "# ")
    yield f"\nformat_version = {FORMAT_VERSION}"
    yield (
        "\n" + say(Text("# The survey's name in the report.", "# 报告中的项目名称。"), language) + '\n# title = "2026"'
    )
    for option in STEPS["network"].options.describe():
        if option.name in SHARED_KEYS:
            yield from _setting(option, None, language)
    for step in _FILLED_IN:
        yield f"\n\n# {say(STEPS[step].purpose, language)}\n[{step}]"
        for option in STEPS[step].options.describe():
            if option.name not in SHARED_KEYS:
                yield from _setting(option, _FILLED_IN[step].get(option.name), language)


def _setting(option: Option, value: object, language: Language) -> Iterator[str]:
    yield "\n" + textwrap.fill(say(option.about.help, language), 100, initial_indent="# ", subsequent_indent="# ")
    yield from (f"#   {say(meaning, language)}" for meaning in option.meanings)
    if value is not None:
        yield f"{option.name} = {json.dumps(value)}"
    else:
        blank = option.default in (None, ())
        example = _EXAMPLES.get(option.name, ["dem.tif"] if option.name == "dem" else f"{option.name}.csv")
        yield f"# {option.name} = {json.dumps(example if blank else option.default)}"
