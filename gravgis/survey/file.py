"""survey.toml: a section for each step, whose keys are that job's options."""

from __future__ import annotations

import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gravgis.core.confinement import admit
from gravgis.core.errors import InputError
from gravgis.core.text import Text, joined
from gravgis.io.tables.text_files import read_text
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.option_types import FILE_KINDS, LIST_KINDS, Option, unknown_name
from gravgis.jobs.common.wording import worded

FORMAT_VERSION = 1
SHARED_KEYS = ("crs", "edition", "difficult")
_SAME_IN_ALL = ("edition", "normal_gravity")

# A step's option, and the earlier steps whose table serves where it is not given. The first that ran wins.
_INHERITED = {
    ("anomalies", "stations"): [("network", "stations")],
    ("grid", "stations"): [("anomalies", "stations"), ("network", "stations")],
    ("anomalies", "heights"): [("level", "benchmarks")],
    ("grid", "heights"): [("level", "benchmarks")],
    ("compare", "later"): [("network", "stations")],
}


def read_survey(path: Path) -> dict[str, dict[str, Any]]:
    """The options of each step, in running order, checked before anything runs.

    A step may lack what it can inherit from an earlier one.
    """
    document = _parse(path)
    version = document.pop("format_version", FORMAT_VERSION)
    if str(version) != str(FORMAT_VERSION):
        cause = Text(
            f"its format_version is {version}, and this gravgis reads {FORMAT_VERSION}. Upgrade gravgis.",
            f"其 format_version 为 {version}，当前 gravgis 只能读取 {FORMAT_VERSION}，请升级 gravgis。",
        )
        raise InputError(cause, file=path)
    document.pop("title", None)
    for key, value in document.items():
        if key not in (STEPS if isinstance(value, dict) else SHARED_KEYS):
            raise InputError(unknown_name(key, [f"[{step}]" for step in STEPS] + [*SHARED_KEYS, "title"]), file=path)
    steps: dict[str, dict[str, Any]] = {}
    for name in (step for step in STEPS if step in document):
        options = {option.name: option for option in STEPS[name].options.describe()}
        values = {key: document[key] for key in SHARED_KEYS if key in document and key in options}
        if name.startswith("meter_") and "order" in options and "order" in document.get("network", {}):
            values["order"] = document["network"]["order"]  # meters are judged for the work that they are to do
        values |= document[name]
        with in_section(path, name):
            steps[name] = {key: _resolve(value, options.get(key), path.parent) for key, value in values.items()}
            STEPS[name].options.check(**dict.fromkeys(inheritance(name, steps), path) | steps[name])
    for key in _SAME_IN_ALL:
        having = {name: field for name in steps if (field := STEPS[name].options.model_fields.get(key))}
        if len({str(steps[name].get(key, field.default)).lower() for name, field in having.items()}) > 1:
            listed = ", ".join(f"[{name}]" for name in having)
            cause = Text(
                f"'{key}' must be the same in {listed}: the report states one.",
                f"{listed} 的“{key}”必须相同，报告中只能写明一种。",
            )
            raise InputError(cause, file=path)
    if not steps:
        cause = Text(
            "it describes no step. Fill in a section: [plan], [network], [anomalies] or [grid].",
            "其中没有任何步骤。请填写 [plan]、[network]、[anomalies] 或 [grid] 中的至少一节。",
        )
        raise InputError(cause, file=path)
    return steps


@contextmanager
def in_section(path: Path, step: str) -> Iterator[None]:
    """An error within it is put right in that section of the file, whichever front end runs the survey."""
    try:
        yield
    except InputError as error:
        raise InputError(worded(error.message, "keys", STEPS[step].options), file=f"{path} [{step}]") from None


def read_title(path: Path) -> str:
    return str(_parse(path).get("title", path.absolute().parent.name))


def inheritance(step: str, earlier: Collection[str]) -> dict[str, tuple[str, str]]:
    """For each option that an earlier step can give: that step and its table."""
    offers = {
        option: [s for s in sources if s[0] in earlier]
        for (name, option), sources in _INHERITED.items()
        if name == step
    }
    return {option: sources[0] for option, sources in offers.items() if sources}


def _parse(path: Path) -> dict[str, Any]:
    try:
        document = tomllib.loads(read_text(path))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        hint = Text(
            "Text needs plain quotation marks, and a Windows path needs / or single quotation marks.",
            "文本须用半角引号；Windows 路径请用 / 分隔，或用单引号。",
        )
        raise InputError(joined(Text(f"{error}.", f"格式有误（{error}）。"), hint), file=path) from None
    return document


def _resolve(value: Any, option: Option | None, folder: Path) -> Any:
    """Paths count from the survey file's folder, and a list of files may use *."""
    if option is None or option.about.kind not in FILE_KINDS:
        return value
    names = value if isinstance(value, list) else [value]
    if not all(isinstance(name, str) and name.isprintable() for name in names):
        cause = Text(
            "expected a path. On Windows, write it with / or in single quotation marks.",
            "应为路径。Windows 路径请用 / 分隔，或用单引号。",
        )
        raise InputError(cause, file=f"`{option.name}`")
    paths = [admit(folder / name.replace("\\", "/")) for name in names]
    if option.about.kind in LIST_KINDS:
        return [match for path in paths for match in _matches(path)]
    return paths[0] if len(paths) == 1 else paths


def _matches(pattern: Path) -> list[Path]:
    if "*" not in pattern.name:
        return [pattern]
    # Excel and WPS keep a lock file, named ~$book.xlsx, beside an open workbook.
    found = sorted(file for file in pattern.parent.glob(pattern.name) if not file.name.startswith(("~$", ".")))
    if not found:
        raise InputError(Text("no file matches.", "没有匹配的文件。"), file=pattern)
    return found
