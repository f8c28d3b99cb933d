"""Files that wait to be a job's inputs."""

from __future__ import annotations

import re
import secrets
import shutil
import time
from collections.abc import AsyncIterator
from contextlib import suppress
from pathlib import Path

from starlette.concurrency import run_in_threadpool

from gravgis.core.text import Text
from gravgis.service.replies import Refusal

_KEPT_S = 24 * 3600
_WAITING_UPLOADS = 10  # of the greatest size, which is what all that wait may add up to
_MOST_WAITING = 10_000
_FORBIDDEN = r'\x00-\x1f\ud800-\udfff<>:"/\\|?*!'
_PART = rf"[^{_FORBIDDEN}.\s](?:[^{_FORBIDDEN}]*[^{_FORBIDDEN}.\s])?"
_DEVICE = r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?"
_POINTERS = (".vrt", ".ovr", ".msk", ".aux", ".xml", ".rrd")  # GDAL opens these beside a raster, unasked


def safe_name(name: str) -> str:
    """A file's name, perhaps within folders, as a survey.toml may call it."""
    parts = name.split("/")
    is_plain = all(re.fullmatch(_PART, part) and not re.fullmatch(_DEVICE, part, re.IGNORECASE) for part in parts)
    if not is_plain or len(parts) > 4 or len(name.encode()) > 200:
        raise Refusal(
            400, Text("A file's name must be a plain name, not a path.", "文件名不能是路径，也不能含特殊字符。")
        )
    if name.lower().endswith(_POINTERS):
        cause = Text(
            f"{name} is of a kind that can point at other files. Convert it to GeoTIFF or GeoPackage.",
            f"{name} 这类文件可指向其他文件，不予接受。请转换为 GeoTIFF 或 GeoPackage。",
        )
        raise Refusal(400, cause)
    return name


def too_large(most_bytes: int) -> Refusal:
    size = f"{most_bytes / 1e6:g} MB"
    return Refusal(413, Text(f"The request is larger than {size}.", f"请求超过 {size}。"))


class Uploads:
    """Each is a folder with its `name` and its `data`."""

    def __init__(self, folder: Path, most_bytes: int) -> None:
        self._folder, self._most_bytes = folder, most_bytes
        folder.mkdir(exist_ok=True)

    async def add(self, name: str, chunks: AsyncIterator[bytes]) -> str:
        safe_name(name)
        await run_in_threadpool(self._make_room)
        (home := self._folder / secrets.token_hex(16)).mkdir()
        try:
            with (home / "data").open("wb") as stream:
                async for chunk in chunks:
                    if stream.tell() + len(chunk) > self._most_bytes:
                        raise too_large(self._most_bytes)
                    await run_in_threadpool(stream.write, chunk)
            (home / "name").write_text(name, encoding="utf-8")
        except BaseException:
            shutil.rmtree(home, ignore_errors=True)
            raise
        return home.name

    def find(self, upload: str) -> tuple[str, Path] | None:
        home = self._folder / upload
        if not re.fullmatch("[0-9a-f]{32}", upload) or not (home / "name").is_file():
            return None
        if time.time() - (home / "name").stat().st_mtime > _KEPT_S:
            return None
        return (home / "name").read_text(encoding="utf-8"), home / "data"

    def _make_room(self) -> None:
        sizes = []
        for data in self._folder.glob("*/data"):
            with suppress(OSError):
                if time.time() - (state := data.stat()).st_mtime > _KEPT_S:
                    shutil.rmtree(data.parent)
                elif state.st_nlink == 1:  # else a job holds it anyway
                    sizes.append(state.st_size)
        if sum(sizes) >= _WAITING_UPLOADS * self._most_bytes or len(sizes) >= _MOST_WAITING:
            cause = Text(
                "Too many uploads wait unused. They are kept for a day.", "未使用的上传文件过多，它们将保留一天。"
            )
            raise Refusal(429, cause)
