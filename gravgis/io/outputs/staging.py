"""Results appear whole or not at all.

They are written into a scratch folder beside their place. Then every old file moves out before any new
one moves in, so the two never stand together. A journal lets the next run undo a swap that was cut short.
"""

from __future__ import annotations

import json
import os
import shutil
import uuid
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

from gravgis.core.errors import InputError
from gravgis.core.text import Text

UNFINISHED = "gravgis-unfinished.txt"

_SCRATCH = ".gravgis-"
_NOTICE = (
    "gravgis was stopped while it replaced the results in this folder, so some are missing.\n"
    "Its next job here first puts the earlier ones back.\n"
    "gravgis 在替换本文件夹的成果时被中止，部分文件缺失。下次在此运行时将先恢复原有成果。\n"
)


def publish(
    out: Path,
    write: Callable[[Path], None],
    replaces: Iterable[str],
    inputs: Collection[Path],
    keeps: Collection[str] = (),
) -> list[Path]:
    """Let `write` fill a scratch folder, then move its files into `out`.

    Older files that match the patterns of `replaces` go, so that none can pass for a new one, but for those that it
    `keeps`. If anything fails, `out` is put back as it was.
    """
    created = [folder for folder in (out, *out.parents) if not folder.exists()]
    scratch = out / f"{_SCRATCH}{uuid.uuid4().hex[:8]}"  # on Windows, tempfile's folders make their files private
    try:
        recover(out)
        scratch.mkdir(parents=True)
        with FileLock(scratch / "lock"):
            for name in ("old", "new"):
                (scratch / name).mkdir()
            write(scratch / "new")
            arriving = sorted(file.name for file in (scratch / "new").iterdir())
            _swap(scratch, _leaving(out, arriving, replaces, inputs, keeps), arriving)
        shutil.rmtree(scratch, ignore_errors=True)
        return [out / name for name in arriving]
    except BaseException as error:
        with suppress(OSError):
            _abandon(scratch)
        for folder in created:
            with suppress(OSError):
                folder.rmdir()
        if not isinstance(error, OSError):
            raise
        reason = error.strerror or str(error)
        cause = Text(
            f"the results cannot be written here ({reason}). Close any program that has them open, free "
            "some space, or choose another folder.",
            f"无法在此写入成果（{reason}）。请关闭正在使用成果的程序、释放磁盘空间或另选文件夹。",
        )
        raise InputError(cause, file=out) from error


def recover(out: Path) -> None:
    """Clear up after runs that were killed. One that is still at work holds its lock."""
    with suppress(OSError):
        for scratch in [folder.parent for folder in out.glob(f"{_SCRATCH}*/new")]:
            with suppress(OSError):
                with FileLock(scratch / "lock", timeout=0):
                    _undo(scratch)
                shutil.rmtree(scratch, ignore_errors=True)


def _leaving(
    out: Path, arriving: list[str], replaces: Iterable[str], inputs: Collection[Path], keeps: Collection[str]
) -> list[str]:
    for target in (out / name for name in (*arriving, *keeps) if _is_input(out / name, inputs)):
        cause = Text(
            "a result would overwrite this input. Choose another `out`.", "成果将覆盖该输入文件，请另选 `out`。"
        )
        raise InputError(cause, file=target)
    matched = {*arriving, *(file.name for pattern in replaces for file in out.glob(pattern))}
    outdated = [name for name in matched if name not in keeps and not _is_input(out / name, inputs)]
    # SQLite would apply a journal that QGIS left behind to the new file.
    sidecars = [name + suffix for name in outdated for suffix in ("-wal", "-shm", ".aux.xml", ".ovr")]
    return sorted(name for name in {*outdated, *sidecars} if (out / name).is_file())


def _is_input(file: Path, inputs: Collection[Path]) -> bool:
    return file.exists() and any(source.exists() and file.samefile(source) for source in inputs)


def _swap(scratch: Path, leaving: list[str], arriving: list[str]) -> None:
    out, journal = scratch.parent, scratch / "journal"
    (scratch / "draft").write_text(json.dumps(arriving), encoding="ascii")
    (scratch / UNFINISHED).write_text(_NOTICE, encoding="utf-8-sig")
    for file in (scratch / "draft", *(scratch / "new").iterdir()):
        with file.open("r+b") as stream:  # or a power cut could leave new names with nothing in them
            os.fsync(stream.fileno())
    (scratch / "draft").replace(journal)
    (scratch / UNFINISHED).replace(out / UNFINISHED)
    for name in leaving:
        (out / name).replace(scratch / "old" / name)
    for name in arriving:
        (scratch / "new" / name).replace(out / name)
    (out / UNFINISHED).unlink(missing_ok=True)
    journal.unlink()


def _abandon(scratch: Path) -> None:
    _undo(scratch)
    shutil.rmtree(scratch, ignore_errors=True)


def _undo(scratch: Path) -> None:
    """It can itself be cut short and run again."""
    out, journal = scratch.parent, scratch / "journal"
    if not journal.exists():
        return
    for name in (Path(entry).name for entry in json.loads(journal.read_bytes())):
        if not (scratch / "new" / name).exists() and (out / name).exists():
            (out / name).replace(scratch / "new" / name)
    for file in list((scratch / "old").iterdir()):
        file.replace(out / file.name)
    (out / UNFINISHED).unlink(missing_ok=True)
    journal.unlink()
