"""Changing one key of a survey.toml, and nothing else of it."""

from __future__ import annotations

import codecs
import os
import shutil
import tomllib
import uuid
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from tomlkit.exceptions import TOMLKitError

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.io.tables.text_files import encoding_of, read_bytes
from gravgis.io.tables.zones import parse_zone
from gravgis.jobs.catalogue import STEPS
from gravgis.jobs.common.option_types import FILE_KINDS, LIST_KINDS, Option, Options, unknown_name
from gravgis.jobs.common.per_file import FILE_SETTINGS
from gravgis.survey.editing.text import with_line_ends_of, with_value
from gravgis.survey.file import SET_ASIDE, SHARED_KEYS, SectionError, parse

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


def edit_survey(survey: Path | str, key: str | Sequence[str], value: object) -> None:
    """Set or remove one key of a survey.toml. Its comments, order, line ends and encoding stay as they are.

    Parameters
    ----------
    survey : path
        The survey.toml. It need not be complete.
    key : str, or tuple of str
        Such as "title", "network.timezone" or ("inputs", "stations.csv", "crs"). A missing section is made.
        A section's name alone takes {} to add it, or None to remove it.
    value
        None removes the key. A Path within the survey's folder is written relative to it.

    Raises
    ------
    InputError
        If the key is not known, the value cannot be used or the file cannot be written. It is then unchanged.
    """
    edit_keys(Path(survey), [(key, value)])


def edit_keys(path: Path, edits: Iterable[tuple[str | Sequence[str], object]]) -> None:
    """In their order, and all of them or none."""
    parse(path)  # it refuses a file that is no TOML, in the words of a run
    data = read_bytes(path)
    mark = next((mark for mark in _MARKS if data.startswith(mark)), b"")
    encoding = _MARKS.get(mark) or encoding_of(data)
    text = data[len(mark) :].decode(encoding)
    edited = text
    try:
        for key, value in edits:
            parts, plain = _parts(key, path), edited.replace("\r\n", "\n")
            if value is not None or not _has(tomllib.loads(plain), parts):  # a misspelt key can be removed
                value = _checked(parts, value, path)
            edited = with_line_ends_of(edited, with_value(plain, parts, value))
        data = mark + edited.encode(encoding)
        is_readable = bool(mark) or data.decode(encoding_of(data)) == edited
    except UnicodeError:
        is_readable = False
    except (TOMLKitError, tomllib.TOMLDecodeError) as error:
        cause = Text(f"this key must be changed by hand ({error}).", f"该设置项须手工修改（{error}）。")
        raise InputError(cause, file=path) from None
    if not is_readable:
        cause = Text("its encoding cannot hold this value. Save it as UTF-8.", "其编码无法保存该值，请另存为 UTF-8。")
        raise InputError(cause, file=path)
    if edited != text:
        replace_file(path, data)


def _parts(key: str | Sequence[str], path: Path) -> tuple[str, ...]:
    if isinstance(key, str) and key.startswith("inputs.") and key.count(".") > 1:
        file, _, name = key.removeprefix("inputs.").rpartition(".")
        key = ("inputs", file.strip("\"'"), name)
    parts = tuple(key.split(".") if isinstance(key, str) else key if isinstance(key, Sequence) else ())
    if parts[:1] == ("inputs",) and len(parts) > 1 and isinstance(parts[1], str | os.PathLike):
        parts = ("inputs", _path_text(parts[1], path.parent), *parts[2:])
    if not parts or not all(isinstance(part, str) and part and part.isprintable() for part in parts):
        cause = Text(
            f"{key!r} is no key. Write one such as network.timezone.", f"{key!r} 不是设置项，应形如 network.timezone。"
        )
        raise InputError(cause, file=path)
    return parts


def _has(document: object, parts: Sequence[str]) -> bool:
    return not parts or (isinstance(document, dict) and parts[0] in document and _has(document[parts[0]], parts[1:]))


def _checked(parts: tuple[str, ...], value: object, path: Path) -> object:
    """The value as it is to be written."""
    match parts:
        case ("title",) if value is None or isinstance(value, str):
            return value
        case ("title",):
            raise InputError(Text("the title must be text.", "title 应为文本。"), file=path)
        case (step,) if step in STEPS and (value is None or (isinstance(value, dict) and not value)):
            return value
        case ("progress",) if value is False:
            return value
        case ("inputs", _) if value is None:
            return None
        case (section, _) if section == SET_ASIDE and isinstance(value, list | None):
            return value
        case (name,) if name in SHARED_KEYS:
            step, known = "network", list(SHARED_KEYS)
        case ("inputs", _, name):
            step, known = "network", list(FILE_SETTINGS)
        case (step, name) if step in STEPS:
            known = list(STEPS[step].options.model_fields)
        case _:
            offered = [f"{section}.KEY" for section in STEPS] + [*SHARED_KEYS, "title", "inputs.FILE.KEY"]
            raise InputError(unknown_name(".".join(parts), offered), file=path)
    model = STEPS[step].options
    try:
        if name not in known:
            raise InputError(unknown_name(name, known))
        return None if value is None else _valid(model, name, value, path.parent)
    except InputError as error:
        place = f"{path} [{'.'.join(parts[:-1])}]" if parts[:-1] else path
        raise SectionError(error.message, step, place) from None


def _valid(model: type[Options], name: str, value: object, folder: Path) -> object:
    """By itself: what it needs of other keys may be set next."""
    options = {option.name: option for option in model.describe()}
    value = _plain(value, options[name], folder)
    try:
        model.check(**{option.name: "-" for option in options.values() if option.required} | {name: value})
    except InputError as error:
        if error.message.startswith(f"`{name}`:"):
            raise
    if name == "timezone":
        parse_zone(str(value))
    return [value] if options[name].about.kind in ("files", "rasters") and isinstance(value, str) else value


def _plain(value: Any, option: Option, folder: Path) -> Any:
    """In TOML's own types."""
    if isinstance(value, list | tuple) and (option.about.kind in LIST_KINDS or option.about.kind not in FILE_KINDS):
        return [_plain(item, option, folder) for item in value]
    if option.about.kind in FILE_KINDS:
        if isinstance(value, str | os.PathLike) and (text := _path_text(value, folder)) and text.isprintable():
            return text
    elif isinstance(value, Mapping) and all(isinstance(item, str) for pair in value.items() for item in pair):
        return dict(value)
    elif isinstance(number := value.item() if getattr(value, "shape", None) == () else value, str | int | float):
        return number
    shown = " ".join(str(value).split())[:60]
    cause = Text(f"'{shown}' cannot be used. {option.about.help}", f"“{shown}”无效。{option.about.help.zh}")
    raise InputError(cause, file=f"`{option.name}`")


def _path_text(given: str | os.PathLike[str], folder: Path) -> str:
    """Relative text counts from the survey's folder already. A relative Path does if only there it exists."""
    path = Path(given)
    if not path.is_absolute() and (isinstance(given, str) or (os.path.lexists(folder / path) > os.path.lexists(path))):
        return str(given).replace("\\", "/")
    for full in (os.path.abspath, os.path.realpath):
        with suppress(ValueError):
            return Path(full(path)).relative_to(full(folder)).as_posix()
    return path.absolute().as_posix()


def replace_file(path: Path, data: bytes) -> None:
    """Whole or not at all. A link stays a link."""
    target = path.resolve()
    scratch = target.with_name(f".gravgis-{uuid.uuid4().hex[:8]}.toml")
    try:
        if is_there := target.exists():
            target.open("r+b").close()  # a rename would pass over its being read-only
        with scratch.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if is_there:
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        cause = Text(f"it cannot be written ({error.strerror}).", f"无法写入（{error.strerror}）。")
        raise InputError(cause, file=path) from error
    finally:
        with suppress(OSError):
            scratch.unlink()
