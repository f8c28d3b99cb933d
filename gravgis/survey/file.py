"""survey.toml: a section for each step, whose keys are that job's options."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gravgis.core.confinement import admit
from gravgis.core.errors import InputError
from gravgis.core.paths import is_named, settled, visible_files
from gravgis.core.text import Text, joined
from gravgis.io.tables.text_files import read_text
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.option_types import FILE_KINDS, LIST_KINDS, Option, unknown_name
from gravgis.jobs.common.per_file import checked_per_file
from gravgis.jobs.common.wording import worded
from gravgis.survey.graph import offered

FORMAT_VERSION = 1
RESULTS = "results"
SET_ASIDE = "set_aside"  # by file, the keys that named it until it was taken out of use
SHARED_KEYS = ("crs", "edition", "difficult")
_SAME_IN_ALL = ("edition", "normal_gravity")


class SectionError(InputError):
    """It is put right in that section of the file. Its `cause` still refers to options, for a dialog to word."""

    def __init__(self, cause: Text, step: str, place: object) -> None:
        super().__init__(worded(cause, "keys", STEPS.get(step, STEPS["network"]).options), file=place)
        self.cause, self.step = cause, step


def read_survey(path: Path) -> dict[str, dict[str, Any]]:
    return steps_of(parse(path), path)


def steps_of(document: Mapping[str, Any], path: Path) -> dict[str, dict[str, Any]]:
    """The options of each step, in running order, checked before anything runs.

    A step may lack what an earlier one gives it. A network's `files` are empty before the first day of its plan.
    """
    folder = folder_of(path)
    _check_keys(document, path)
    with in_section(path, "inputs"):
        per_file = _per_file(document.get("inputs", {}), folder)
    steps: dict[str, dict[str, Any]] = {}
    for name in (step for step in STEPS if isinstance(document.get(step), dict)):
        options = {option.name: option for option in STEPS[name].options.describe()}
        values = _defaults(name, document, options) | document[name]
        with in_section(path, name):
            is_early = name == "network" and "plan" in steps and _awaits_books(values.get("files"), folder)
            values = {key: value for key, value in values.items() if key != "files" or not is_early}
            steps[name] = {key: _resolve(value, options.get(key), folder) for key, value in values.items()}
            steps[name] |= {"files": []} if is_early else {}
            own = {key: said for key, said in per_file.items() if _concerns(key, files_of(name, steps[name]))}
            own |= _per_file(values.get("per_file", {}), folder)
            steps[name] |= {"per_file": own} if own and "per_file" in options else {}
            checked_options(name, steps, path)
    set_aside = {str(_path(name, folder, SET_ASIDE)) for name in document.get(SET_ASIDE, {})}
    _refuse_unused({name: said for name, said in per_file.items() if name not in set_aside}, steps, path)
    _refuse_differences(steps, path)
    if not steps:
        cause = Text(
            "it describes no step. Fill in a section: [plan], [network], [anomalies] or [grid].",
            "其中没有任何步骤。请填写 [plan]、[network]、[anomalies] 或 [grid] 中的至少一节。",
        )
        raise InputError(cause, file=path)
    return steps


def checked_options(step: str, steps: Mapping[str, Mapping[str, Any]], stand_in: Path) -> Any:
    """With `stand_in` for each required input that is still to come."""
    definition, given = STEPS[step].options, steps[step]
    coming = {*offered(step, steps), *(["files"] if step == "network" and "plan" in steps and "files" in given else ())}
    lacking = [o.name for o in definition.describe() if o.required and o.name in coming and not given.get(o.name)]
    return definition.check(**{**given, **dict.fromkeys(lacking, stand_in)})


def files_of(step: str, given: Mapping[str, Any]) -> list[Path]:
    """The files and folders that its options name."""
    values = [given.get(o.name) for o in STEPS[step].options.describe() if o.about.kind in FILE_KINDS]
    return [v for value in values for v in (value if isinstance(value, list) else [value]) if isinstance(v, Path)]


def folder_of(path: Path) -> Path:
    return path.absolute().parent.resolve()


def names_in_file(document: Mapping[str, Any]) -> Iterator[str]:
    """Its paths and patterns, as they are written."""
    for step in (step for step in STEPS if isinstance(document.get(step), dict)):
        for option in (o for o in STEPS[step].options.describe() if o.about.kind in FILE_KINDS):
            value = document[step].get(option.name, [])
            yield from (name.replace("\\", "/") for name in (value if isinstance(value, list) else [value]))


@contextmanager
def in_section(path: Path, section: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise SectionError(error.message, section, f"{path} [{section}]") from None


def parse(path: Path) -> dict[str, Any]:
    try:
        document = tomllib.loads(read_text(path))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        hint = Text(
            "Text needs plain quotation marks, and a Windows path needs / or single quotation marks.",
            "文本须用半角引号；Windows 路径请用 / 分隔，或用单引号。",
        )
        line = re.search(r"line (\d+)", str(error))
        fault = Text(f"{error}.", f"第 {line[1]} 行格式有误。" if line else "格式有误。")
        raise InputError(joined(fault, hint), file=path) from None
    return document


def _check_keys(document: Mapping[str, Any], path: Path) -> None:
    if str(version := document.get("format_version", FORMAT_VERSION)) != str(FORMAT_VERSION):
        cause = Text(
            f"its format_version is {version}, and this gravgis reads {FORMAT_VERSION}. Upgrade gravgis.",
            f"其 format_version 为 {version}，当前 gravgis 只能读取 {FORMAT_VERSION}，请升级 gravgis。",
        )
        raise InputError(cause, file=path)
    for key, value in document.items():
        known = (
            (*STEPS, "inputs", SET_ASIDE)
            if isinstance(value, dict)
            else (*SHARED_KEYS, *["progress"] * (value is False))
        )
        if key not in (*known, "format_version", "title"):
            names = [*(f"[{section}]" for section in (*STEPS, "inputs")), *SHARED_KEYS, "title"]
            raise InputError(unknown_name(key, names), file=path)


def _defaults(step: str, document: Mapping[str, Any], options: Mapping[str, Option]) -> dict[str, Any]:
    values = {key: document[key] for key in SHARED_KEYS if key in document and key in options}
    if step.startswith("meter_") and "order" in options and "order" in document.get("network", {}):
        values["order"] = document["network"]["order"]  # meters are judged for the work that they are to do
    if step == "progress" and "plan" in document[step] and "dem" in document.get("plan", {}):
        values["dem"] = document["plan"]["dem"]  # a plan that was copied out of the results has lost sight of it
    return values


def _per_file(section: Any, folder: Path) -> dict[str, dict[str, Any]]:
    entries = section.values() if isinstance(section, dict) else [section]
    # Without quotation marks, TOML takes the dot of old.csv for a subsection.
    if not all(
        isinstance(said, dict) and not any(isinstance(said[k], dict) for k in said.keys() - {"columns"})
        for said in entries
    ):
        cause = Text(
            'each input needs a section of its own, with its name in quotation marks: [inputs."old.csv"].',
            '每个输入文件应单列一节，文件名须加引号，如 [inputs."old.csv"]。',
        )
        raise InputError(cause)
    return checked_per_file({_path(name, folder, "inputs"): said for name, said in section.items()}) or {}


def _concerns(pattern: str, files: list[Path]) -> bool:
    return any(is_named(file, pattern) or Path(pattern).is_relative_to(file) for file in files)


def _refuse_unused(per_file: Mapping[str, Any], steps: Mapping[str, Mapping[str, Any]], path: Path) -> None:
    used = {pattern for given in steps.values() for pattern in given.get("per_file", ())}
    is_early = steps.get("network", {}).get("files") == []
    for pattern in (pattern for pattern in per_file if pattern not in used and not (is_early and "*" in pattern)):
        cause = Text(f"no step reads {pattern}.", f"没有哪个步骤读取 {pattern}。")
        raise InputError(cause, file=f"{path} [inputs]")


def _refuse_differences(steps: Mapping[str, Mapping[str, Any]], path: Path) -> None:
    for key in _SAME_IN_ALL:
        having = {name: field for name in steps if (field := STEPS[name].options.model_fields.get(key))}
        if len({str(steps[name].get(key, field.default)).lower() for name, field in having.items()}) > 1:
            listed = ", ".join(f"[{name}]" for name in having)
            cause = Text(
                f"'{key}' must be the same in {listed}: the report states one.",
                f"{listed} 的“{key}”必须相同，报告中只能写明一种。",
            )
            raise InputError(cause, file=path)


def _resolve(value: Any, option: Option | None, folder: Path) -> Any:
    """Paths count from the survey file's folder, and a list of files may use *."""
    if option is None or option.about.kind not in FILE_KINDS:
        return value
    paths = [_path(name, folder, option.name) for name in (value if isinstance(value, list) else [value])]
    if option.about.kind in LIST_KINDS:
        return [match for path in paths for match in _matches(path)]
    return paths[0] if len(paths) == 1 else paths


def _path(name: Any, folder: Path, key: str) -> Path:
    if not (isinstance(name, str) and name.isprintable()):
        cause = Text(
            "expected a path. On Windows, write it with / or in single quotation marks.",
            "应为路径。Windows 路径请用 / 分隔，或用单引号。",
        )
        raise InputError(cause, file=f"`{key}`")
    return settled(admit(folder / name.replace("\\", "/")))


def _matches(pattern: Path) -> list[Path]:
    if "*" not in pattern.name:
        return [pattern]
    if not (found := visible_files(pattern)):
        raise InputError(Text("no file matches.", "没有匹配的文件。"), file=pattern)
    return found


def _awaits_books(files: Any, folder: Path) -> bool:
    """Their folder is there, and empty. With anything in it, the pattern is more likely mistyped."""
    patterns = [_path(name, folder, "files") for name in (files if isinstance(files, list) else [files]) if name]
    return bool(patterns) and all(
        "*" in p.name and p.parent.is_dir() and not visible_files(p.parent / "*") for p in patterns
    )
