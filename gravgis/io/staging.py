"""Results appear whole or not at all."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from pathlib import Path

from gravgis.errors import InputError
from gravgis.text import Text


def publish(out: Path, write: Callable[[Path], None], replaces: Iterable[str], inputs: Collection[Path]) -> list[Path]:
    """Let `write` fill a scratch folder, then move its files into `out`.

    Older files that match the patterns of `replaces` go, so that none can pass for a new one. If
    anything fails, `out` is put back as it was.
    """
    created = [folder for folder in (out, *out.parents) if not folder.exists()]
    try:
        out.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".gravgis-", dir=out, ignore_cleanup_errors=True) as scratch:
            new, old = Path(scratch, "new"), Path(scratch, "old")
            new.mkdir()
            old.mkdir()
            write(new)
            targets = sorted(out / file.name for file in new.iterdir())
            _refuse_inputs(targets, inputs)
            outdated = {*targets, *(file for pattern in replaces for file in out.glob(pattern))}
            # SQLite would apply a journal that QGIS left behind to the new file.
            outdated |= {Path(f"{file}{suffix}") for file in outdated for suffix in ("-wal", "-shm", ".aux.xml")}
            moves = [
                (file, old / file.name) for file in sorted(outdated) if file.is_file() and not _is_input(file, inputs)
            ]
            _move_all(moves + [(new / target.name, target) for target in targets])
        return targets
    except BaseException as error:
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


def _is_input(file: Path, inputs: Collection[Path]) -> bool:
    return file.exists() and any(source.exists() and file.samefile(source) for source in inputs)


def _refuse_inputs(targets: list[Path], inputs: Collection[Path]) -> None:
    for target in targets:
        if _is_input(target, inputs):
            cause = Text(
                "a result would overwrite this input. Choose another --out.",
                "成果将覆盖该输入文件，请另选 --out。",
            )
            raise InputError(cause, file=target)


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    done = []
    try:
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise
