"""Running one of the library's jobs, through its command line."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..words import language, tr
from .catalogue import JOBS
from .child import PluginError, run_python
from .interpreters import find_python

Report = Callable[[float, str], None]


class Refusal(PluginError):
    """The library's own error, with the step of a survey that it belongs to."""

    def __init__(self, event: Mapping[str, Any]) -> None:
        super().__init__(event["message"])
        self.step: str = event.get("step", "")
        self.needs_consent: bool = event.get("needs_consent", False)


def run_job(
    name: str, options: Mapping[str, Any], out: Path, report: Report, is_cancelled: Callable[[], bool]
) -> dict[str, Any]:
    """The job's `summary` event. `report` is told a percentage and the stage."""
    command = ["-m", "gravgis", "--watch-stdin", *name.split("_"), "--json", f"--lang={language()}"]
    command += [] if JOBS.get(name, {}).get("writes") == "nothing" else [f"--out={out}"]
    return _summary_of(command + _arguments(name, options), report, is_cancelled)


def ask_desk(
    request: Mapping[str, Any], report: Report, is_cancelled: Callable[[], bool], let_go: Callable[[], None]
) -> dict[str, Any]:
    """The library's answer about a survey. It replaces no result before `let_go` has returned."""
    with TemporaryDirectory(prefix="gravgis-") as folder:
        file = Path(folder, "request.json")
        file.write_text(json.dumps({**request, "lang": language()}), encoding="ascii")

        def on_replacing() -> None:
            let_go()
            file.unlink(missing_ok=True)

        return _summary_of(["-m", "gravgis.cli.desk", str(file)], report, is_cancelled, on_replacing)


def _summary_of(
    command: list[str], report: Report, is_cancelled: Callable[[], bool], on_replacing: Callable[[], None] | None = None
) -> dict[str, Any]:
    ends: dict[str, dict[str, Any]] = {}

    def follow(line: str) -> None:
        if line.startswith('{"event"'):
            event = json.loads(line)
            if event["event"] == "progress":
                report(100 * event["fraction"], event["stage"])
            elif event["event"] == "replacing" and on_replacing:
                on_replacing()
            else:
                ends[event["event"]] = event

    finished = run_python(find_python(), command, follow, is_cancelled, watches_stdin=True)
    if "error" in ends:
        raise Refusal(ends["error"])
    if "summary" not in ends:
        cause = tr(
            f"gravgis stopped unexpectedly (status {finished.status}):", f"gravgis 意外中止（状态 {finished.status}）："
        )
        raise PluginError(f"{cause}\n{finished.last_lines}")
    return ends["summary"]


def _options(job: str) -> list[dict[str, Any]]:
    return list(JOBS[job]["options"]) if job in JOBS else []


def _arguments(job: str, values: Mapping[str, Any]) -> list[str]:
    flags, positional = [], []
    for option in _options(job):
        value = values.get(option["name"])
        if value is None or value == []:
            continue
        if option["kind"] == "flag":
            flags += [] if value == option["default"] else [option["flag"] if value else f"--no{option['flag'][1:]}"]
        elif option["kind"] in ("bounds", "text") and isinstance(value, list):
            flags.append(f"{option['flag']}={','.join(map(repr, value))}")
        else:
            items = [str(item) for item in (value if isinstance(value, list) else [value])]
            if option["positional"]:
                positional += items
            else:
                flags += [f"{option['flag']}={item}" for item in items]
    return flags + (["--", *positional] if positional else [])
