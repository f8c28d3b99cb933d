"""Text files in whatever encoding they were saved."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from gravgis.core.confinement import admit
from gravgis.core.errors import InputError
from gravgis.core.limits import BYTES, MOST_FILE_BYTES, MOST_ROWS, ROWS, refuse_beyond
from gravgis.core.text import Text

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def require_file(path: Path) -> Path:
    if admit(path).is_dir():
        raise InputError(Text("this is a folder; name a file.", "这是文件夹，请指定文件。"), file=path)
    if not path.is_file():
        raise InputError(Text("there is no such file.", "文件不存在。"), file=path)
    return path


def unreadable(file: Path, error: OSError) -> InputError:
    return InputError(Text(f"it cannot be read ({error.strerror}).", f"无法读取（{error.strerror}）。"), file=file)


def read_bytes(path: Path, most: int = -1) -> bytes:
    try:
        with require_file(path).open("rb") as stream:
            refuse_beyond(path.stat().st_size * (most < 0), MOST_FILE_BYTES, BYTES, path)
            return stream.read(most)
    except OSError as error:
        raise unreadable(path, error) from error


def read_text(path: Path) -> str:
    """The file's text, with "\\n" for every line end."""
    data = read_bytes(path)
    try:
        text = data.decode(encoding_of(data))
    except UnicodeDecodeError as error:
        cause = Text("its text is damaged; save it again as UTF-8.", "文本已损坏，请另存为 UTF-8。")
        raise InputError(cause, file=path) from error
    text = text.lstrip("\ufeff").rstrip("\x1a\0")  # DOS programs end their files with Ctrl-Z
    if "\0" in text:
        raise InputError(Text("it is not a text file or a known table.", "不是文本文件或已知表格。"), file=path)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    refuse_beyond(text.count("\n"), MOST_ROWS, ROWS, path)
    return text


def encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for encoding, high_bytes, low_bytes in (
        ("utf-16-le", head[1::2], head[::2]),
        ("utf-16-be", head[::2], head[1::2]),
    ):
        if high_bytes.count(0) > len(head) / 5 > 10 * low_bytes.count(0):
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        if _is_damaged_utf8(data):
            return "utf-8"
        return "gb18030" if _reads_as_chinese(data) else "latin-1"
    return "utf-8"


def _is_damaged_utf8(data: bytes) -> bool:
    """As when files of two encodings are joined. Any other encoding seldom gives this much valid UTF-8."""
    return len(re.findall(r"[\u4e00-\u9fff]{2}", text := data.decode("utf-8", "replace"))) > text.count("\ufffd")


def _reads_as_chinese(data: bytes) -> bool:
    """Western accents often decode as GB18030 too, but only to rare characters, and never four in a row."""
    try:
        foreign = re.sub(r"[\x00-\x7f]+", "", data.decode("gb18030"))
    except UnicodeDecodeError:
        return False
    is_common = len(foreign.encode("gb2312", errors="ignore")) / 2 > 0.6 * len(foreign)
    return is_common or bool(re.search(rb"[\x80-\xff]{4}", data))
