"""The switches that the user has thrown since the last adjustment, and the file that they go into."""

from __future__ import annotations

import codecs
import csv
import hashlib
import io
from datetime import datetime, timedelta

from ..results import Row
from ..runtime.catalogue import EXCLUSIONS_HEADER
from ..runtime.child import PluginError
from ..words import tr
from .network import NetworkResult

_FORMAT_VERSION = "1"
_ROWS_A_LIST = 1_000_000  # the library numbers the rows of further lists on from here


class PendingSwitches:
    """A row is a set-up or a line. Its `exclusion_row` is where the file switches it off, or 0."""

    def __init__(self, network: NetworkResult) -> None:
        self._network = network
        self.file = network.exclusions_file
        self._off: dict[tuple[bool, int], list[str]] = {}
        self._on: set[int] = set()

    def __len__(self) -> int:
        return len(self._off) + len(self._on)

    def is_on(self, row: Row) -> bool:
        return row["exclusion_row"] in self._on if row["exclusion_row"] else _key(row) not in self._off

    def needs_reason(self, row: Row) -> bool:
        return not row["exclusion_row"] and self.is_on(row)

    def throw(self, row: Row, reason: str) -> None:
        if row["exclusion_row"]:
            self._on ^= {row["exclusion_row"]}
        elif self._off.pop(_key(row), None) is None:
            self._off[_key(row)] = [*map(_as_text, [*_identify(row), " ".join(reason.split())]), _FORMAT_VERSION]

    def new_contents(self, old: bytes | None) -> bytes:
        """The file with these switches thrown. Whatever else it holds stays as it is."""
        if any(row > _ROWS_A_LIST for row in self._on):
            self._on = {row for row in self._on if row < _ROWS_A_LIST}
            others = ", ".join(self._network.options["more_exclusions"])
            raise PluginError(
                tr(
                    f"That is switched off in {others}. The panel edits only {self.file}: join the lists there.",
                    f"该项是在 {others} 中停用的。面板只修改 {self.file}，请将各份记录合并到该文件。",
                )
            )
        if self._on and hashlib.sha256(old or b"").hexdigest() != self._network.recorded.exclusions_hash:
            self._on.clear()
            raise PluginError(
                tr(
                    f"{self.file} has changed since this adjustment. Re-adjust, then switch on again.",
                    f"{self.file} 在本次平差后已被修改。请先重新平差，再恢复启用。",
                )
            )
        reader = csv.reader(io.StringIO(_decode(old) if old else ",".join(EXCLUSIONS_HEADER), newline=None))
        records = [(reader.line_num, record) for record in reader]
        headings = ([word.strip().lower() for word in record] for _, record in records)
        heading = next((words for words in headings if set(EXCLUSIONS_HEADER[:5]) <= set(words)), None)
        if heading is None:
            needed = ",".join(EXCLUSIONS_HEADER)
            raise PluginError(
                tr(
                    f"The panel can edit {self.file} only if its heading is {needed}.",
                    f"{self.file} 的表头须为 {needed}，面板才能修改它。",
                )
            )
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerows(record for number, record in records if number not in self._on)
        writer.writerows(
            [dict(zip(EXCLUSIONS_HEADER, row)).get(word, "") for word in heading] for row in self._off.values()
        )
        return text.getvalue().encode("utf-8-sig")  # the mark is for Excel


def _as_text(value: str) -> str:
    """A spreadsheet would run =1+1. The library takes the apostrophe off again."""
    return f"'{value}" if value.startswith(tuple("=+-@")) else value


def _key(row: Row) -> tuple[bool, int]:
    return "setup" in row, row["fid"]


def _identify(row: Row) -> list[str]:
    """Kind, meter, station and time. A line is known by its middle, which no neighbour shares."""
    if "setup" in row:
        return ["setup", row["meter"], row["station"], f"{row['time_utc'][:19]}Z"]
    middle = datetime.fromisoformat(row["start_utc"][:19]) + timedelta(hours=row["duration_h"] / 2)
    return ["line", row["meter"], "", f"{middle:%Y-%m-%dT%H:%M:%S}Z"]


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("gb18030", errors="replace")
