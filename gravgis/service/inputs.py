"""A job's options as a process's inputs: their schemas, and the way from a request to files and values."""

from __future__ import annotations

import base64
import os
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gravgis.core.text import Language, Text, say
from gravgis.jobs.common.job import Job
from gravgis.jobs.common.option_types import FILE_KINDS, LIST_KINDS, About, Option
from gravgis.jobs.common.wording import Wording
from gravgis.service.features import CRS84
from gravgis.service.replies import Document, Refusal
from gravgis.service.shelf import Shelf
from gravgis.service.uploads import Uploads, safe_name

_MOST_FILES = 2000
_LOCAL_ONLY = ("scheduler", "per_file")  # they name what only the server could see
_ATTACHMENTS = Option(
    "attachments",
    About(
        "files",
        Text("Files that those above name", "上述文件所引用的其他文件"),
        Text(
            "What a survey.toml or a meters table names, and the other parts of a Shapefile.",
            "survey.toml 或仪器表中写明的文件，以及 Shapefile 的其他组成文件。",
        ),
    ),
    False,
    (),
    (),
)
_FILE = {
    "type": "object",
    "required": ["filename"],
    "properties": {
        "filename": {"type": "string"},
        "text": {"type": "string"},
        "base64": {"type": "string", "contentEncoding": "base64"},
    },
}
_BOX = {
    "type": "object",
    "format": "ogc-bbox",
    "required": ["bbox"],
    "properties": {
        "bbox": {"type": "array", "minItems": 4, "maxItems": 4, "items": {"type": "number"}},
        "crs": {"type": "string", "enum": [CRS84]},
    },
}


def options_of(job: Job) -> list[Option]:
    return [*(option for option in job.options.describe() if option.name not in _LOCAL_ONLY), _ATTACHMENTS]


def describe_inputs(job: Job, language: Language) -> Document:
    return {
        option.name: {
            "title": say(option.about.title, language),
            "description": say(option.about.help, language),
            "minOccurs": int(option.required),
            "maxOccurs": _MOST_FILES if option.about.kind in LIST_KINDS else 1,
            "schema": _schema(job, option),
            "keywords": [option.about.kind, *["advanced"] * option.about.advanced],
            **(
                {"labels": [say(option.shown(choice), language) for choice in option.choices]} if option.choices else {}
            ),
        }
        for option in options_of(job)
    }


def _schema(job: Job, option: Option) -> Document:
    kind, default = option.about.kind, {} if option.default in (None, ()) else {"default": option.default}
    if kind in FILE_KINDS or kind == "bounds":
        return _BOX if kind == "bounds" else _FILE
    if option.choices:
        return {
            "type": "string" if isinstance(option.choices[0], str) else "integer",
            "enum": option.choices,
            **default,
        }
    names = {"ge": "minimum", "gt": "minimum", "le": "maximum"}
    rules = job.options.model_fields[option.name].metadata
    limits = {word: getattr(rule, name) for rule in rules for name, word in names.items() if hasattr(rule, name)}
    limits |= {"exclusiveMinimum": True} if any(hasattr(rule, "gt") for rule in rules) else {}  # OpenAPI 3.0
    return {"type": {"number": "number", "flag": "boolean"}.get(kind, "string"), **limits, **default}


@dataclass
class Order:
    """A checked request. Among `values`, a file is its name in `files`, and a served folder its path."""

    job: Job
    values: Document = field(default_factory=dict)
    files: dict[str, Path | bytes] = field(default_factory=dict)

    def lay_out(self, folder: Path) -> None:
        for name, source in self.files.items():
            (target := folder / name).parent.mkdir(parents=True, exist_ok=True)
            if isinstance(source, bytes):
                target.write_bytes(source)
                continue
            try:
                os.link(source, target) if source.name == "data" else shutil.copyfile(source, target)
            except OSError:  # a disk without links
                shutil.copyfile(source, target)


@dataclass(frozen=True)
class Desk:
    """`base` is the service's own address. A link may lead only to its uploads and results, and is never fetched."""

    uploads: Uploads
    shelf: Shelf
    base: str

    def order(self, job: Job, inputs: Document) -> Order:
        order, options = Order(job), {option.name: option for option in options_of(job)}
        for name, given in inputs.items():
            if name not in options:
                raise BadInput(name, Text("there is no such input.", "没有这项输入。"))
            kind = options[name].about.kind
            if kind in FILE_KINDS:
                items = given if isinstance(given, list) else [given]
                if len(items) > (_MOST_FILES if kind in LIST_KINDS else 1):
                    raise BadInput(name, Text("too many files.", "文件过多。"))
                names = [self._take(name, item, kind == "folder", order) for item in items]
                order.values[name] = names if kind in LIST_KINDS else next(iter(names), None)
            else:
                order.values[name] = _plain(name, given, kind)
        order.values.pop(_ATTACHMENTS.name, None)
        if any(
            other.lower().startswith(f"{name.lower()}/")
            for name in order.files
            for other in order.files
            if "/" in other
        ):
            raise BadInput("inputs", Text("a file and a folder have the same name.", "文件与文件夹重名。"))
        job.options.check(**order.values)
        return order

    def _take(self, option: str, item: Any, is_folder: bool, order: Order) -> str:
        if is_folder:  # looked at where it lies
            href = str(item.get("href") if isinstance(item, dict) else item).removeprefix(self.base)
            return str(self.shelf.folder(href.removeprefix("/results/")).layers[0].file.parent)
        found = list(self._sources(option, item))
        for name, source in found:
            if name.lower() in map(str.lower, order.files) and order.files.get(name) != source:
                raise BadInput(
                    option,
                    Text(f"two files are called {name}. Give one a filename.", f"有两个文件都叫 {name}，请改名。"),
                )
            order.files[name] = source
        return found[0][0]

    def _sources(self, option: str, item: Any) -> Iterator[tuple[str, Path | bytes]]:
        item = item.get("value", item) if isinstance(item, dict) else None
        item = {key: text for key, text in item.items() if isinstance(text, str)} if isinstance(item, dict) else {}
        path = item.get("href", "").removeprefix(self.base)
        if (found := re.fullmatch(r"/uploads/(\w+)", path)) and (upload := self.uploads.find(found[1])):
            yield safe_name(item.get("filename", upload[0])), upload[1]
        elif (found := re.fullmatch(r"/results/([\w~-]+)/files/(.+)", path)) and found[2] in (
            files := self.shelf.folder(found[1]).files
        ):
            yield safe_name(item.get("filename", f"{option}/{found[2]}")), files[found[2]]
        elif not path and "filename" in item and item.keys() & {"text", "base64"}:
            try:
                data = item["text"].encode() if "text" in item else base64.b64decode(item["base64"], validate=True)
            except ValueError:
                raise BadInput(option, Text("its content cannot be decoded.", "无法解码其内容。")) from None
            yield safe_name(item["filename"]), data
        else:
            cause = Text(
                'give {"href": …} with the address of one of this service\'s uploads or results, or {"value": '
                '{"filename": …, "text": …}}. Paths and other addresses are not followed.',
                "请给出本服务中已上传文件或成果的地址（href），或文件名及内容。不接受路径或其他网址。",
            )
            raise BadInput(option, cause)


def _plain(name: str, given: Any, kind: str) -> Any:
    value = given.get("value", given) if isinstance(given, dict) else given
    if isinstance(value, dict) and "bbox" in value and value.get("crs", CRS84) == CRS84:
        value = value["bbox"]
    items = value if isinstance(value, list) else [value]
    is_plain = all(isinstance(item, str | int | float) for item in items)
    if not (items and is_plain) or (kind != "flag" and any(isinstance(item, bool) for item in items)):
        raise BadInput(name, Text("this is no plain value.", "应为简单的数值或文字。"))
    return value


class BadInput(Exception):
    """What is wrong with the form of one input, whose name may be anything that a client sent."""

    def __init__(self, name: str, cause: Text) -> None:
        self.name, self.cause = name, cause

    def refusal(self, job: Job, wording: Wording) -> Refusal:
        titles = {option.name: option.about.title for option in options_of(job) if wording == "labels"}
        name = titles.get(self.name, self.name[:60])
        return Refusal(400, Text(f"'{name}': {self.cause}", f"“{say(name, 'zh')}”：{self.cause.zh}"))
