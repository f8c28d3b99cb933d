"""The switches that the user has thrown since the last adjustment, and the file that they go into."""

from __future__ import annotations

import codecs
import csv
import hashlib
import io
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

from ..results import Row
from ..runtime.catalogue import EXCLUSIONS_HEADER
from ..runtime.child import PluginError
from ..words import tr
from .network import NetworkResult

_FORMAT_VERSION = "1"
_ROWS_A_LIST = 1_000_000  # the library numbers the rows of further lists on from here


class PendingSwitches:
    """A row is a set-up, a line or a section. Its `exclusion_row` is where the file switches it off, or 0."""

    def __init__(self, network: NetworkResult) -> None:
        self._network = network
        self.file = network.exclusions_file
        self.off: dict[tuple[str, ...], str] = {}  # the reasons, by kind, meter, station and time
        self.on: set[int] = set()

    def __len__(self) -> int:
        return len(self.off) + len(self.on)

    def clear(self) -> None:
        self.off, self.on = {}, set()

    def follow(self, network: NetworkResult) -> None:
        """To the result that has replaced theirs. Row numbers hold only for the same file."""
        if network.recorded.exclusions_hash != self._network.recorded.exclusions_hash:
            self.on = set()
        self._network, self.file = network, network.exclusions_file

    def is_on(self, row: Row) -> bool:
        return row["exclusion_row"] in self.on if row["exclusion_row"] else _identity(row) not in self.off

    def needs_reason(self, row: Row) -> bool:
        return not row["exclusion_row"] and self.is_on(row)

    def throw(self, row: Row, reason: str) -> None:
        if row["exclusion_row"]:
            self.on ^= {row["exclusion_row"]}
        elif self.off.pop(_identity(row), None) is None:
            self.off[_identity(row)] = reason

    def refuse_what_is_not_in(self, old: bytes | None) -> None:
        """Rows are switched on by their numbers, which hold only in the file as it was."""
        if any(row > _ROWS_A_LIST for row in self.on):
            self.on = {row for row in self.on if row < _ROWS_A_LIST}
            others = ", ".join(self._network.options["more_exclusions"])
            raise PluginError(
                tr(
                    f"That is switched off in {others}. The panel edits only {self.file}: join the lists there.",
                    f"该项是在 {others} 中停用的。面板只修改 {self.file}，请将各份记录合并到该文件。",
                )
            )
        if self.on and hashlib.sha256(old or b"").hexdigest() != self._network.recorded.exclusions_hash:
            self.on.clear()
            raise PluginError(
                tr(
                    f"{self.file} has changed since this adjustment. Re-adjust, then switch on again.",
                    f"{self.file} 在本次平差后已被修改。请先重新平差，再恢复启用。",
                )
            )


def write_switches(pending: Sequence[PendingSwitches]) -> Callable[[], None]:
    """Into their files. What it returns takes them out again, for a run that fails or is cancelled."""
    changes: dict[Path, tuple[bytes | None, bytes]] = {}
    for file in dict.fromkeys(switches.file for switches in pending if len(switches)):
        old = file.read_bytes() if file.is_file() else None
        changes[file] = old, _new_contents(file, old, [switches for switches in pending if switches.file == file])
    for file, (_, new) in changes.items():
        _write(file, new)

    def undo() -> None:
        for file, (old, new) in changes.items():
            with suppress(OSError):
                if file.read_bytes() == new:
                    _write(file, old)

    return undo


def _new_contents(file: Path, old: bytes | None, pending: Sequence[PendingSwitches]) -> bytes:
    """Whatever else the file holds stays as it is."""
    for switches in pending:
        switches.refuse_what_is_not_in(old)
    reader = csv.reader(io.StringIO(_decode(old) if old else ",".join(EXCLUSIONS_HEADER), newline=None))
    records = [(reader.line_num, record) for record in reader]
    headings = ([word.strip().lower() for word in record] for _, record in records)
    heading = next((words for words in headings if set(EXCLUSIONS_HEADER[:5]) <= set(words)), None)
    if heading is None:
        needed = ",".join(EXCLUSIONS_HEADER)
        raise PluginError(
            tr(
                f"The panel can edit {file} only if its heading is {needed}.",
                f"{file} 的表头须为 {needed}，面板才能修改它。",
            )
        )
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows(record for number, record in records if not any(number in switches.on for switches in pending))
    for identity, reason in (item for switches in pending for item in switches.off.items()):
        cells = dict(zip(EXCLUSIONS_HEADER, map(_as_text, (*identity, " ".join(reason.split()), _FORMAT_VERSION))))
        writer.writerow(cells.get(word, "") for word in heading)
    return text.getvalue().encode("utf-8-sig")  # the mark is for Excel


def _write(file: Path, contents: bytes | None) -> None:
    if contents is None:
        file.unlink(missing_ok=True)
    else:
        draft = file.with_name(f".{file.name}.new")
        draft.write_bytes(contents)
        draft.replace(file)


def _as_text(value: str) -> str:
    """A spreadsheet would run =1+1. The library takes the apostrophe off again."""
    return f"'{value}" if value.startswith(tuple("=+-@")) else value


def _identity(row: Row) -> tuple[str, ...]:
    """Kind, meter, station and time. A line is known by its middle, which no neighbour shares."""
    if "section" in row and "setup" not in row:
        return "section", "", row["section"], ""
    if "setup" in row:
        return "setup", row["meter"], row["station"], f"{row['time_utc'][:19]}Z"
    middle = datetime.fromisoformat(row["start_utc"][:19]) + timedelta(hours=row["duration_h"] / 2)
    return "line", row["meter"], "", f"{middle:%Y-%m-%dT%H:%M:%S}Z"


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("gb18030", errors="replace")
