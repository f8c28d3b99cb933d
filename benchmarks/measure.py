"""Time and memory of a call or a command, and a row of the table."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

FOLDER = Path("build/benchmarks")

_Answer = TypeVar("_Answer")
# A child's peak starts from its parent's size, so a small process stands between.
_WATCHER = (
    "import resource, subprocess, sys; status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss); sys.exit(status)"
)


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.megabytes:.0f} MB"


class Row(NamedTuple):
    work: str
    ours: str
    peer: str
    result: str
    is_met: bool
    agreement: str

    def __str__(self) -> str:
        cells = (
            self.work,
            self.ours,
            self.peer,
            f"{self.result}: {'met' if self.is_met else '**missed**'}",
            self.agreement,
        )
        return f"| {' | '.join(cells)} |"


def fastest(call: Callable[[], _Answer], repeats: int = 3) -> tuple[float, _Answer]:
    """The first call also loads or compiles the kernels, for a peer as for us."""
    times = []
    for _ in range(repeats):
        start, answer = time.perf_counter(), call()
        times.append(time.perf_counter() - start)
    return min(times), answer


def run(*line: object, repeats: int = 1) -> Cost:
    watched = [sys.executable, "-c", _WATCHER, *map(str, line)]
    seconds, peak = fastest(lambda: subprocess.check_output(watched), repeats)
    return Cost(seconds, int(peak) * (1 if sys.platform == "darwin" else 1024) / 1e6)


def gravgis(*arguments: object, repeats: int = 1) -> Cost:
    return run(sys.executable, "-m", "gravgis", *arguments, repeats=repeats)


def agree(what: str, differences: ArrayLike, limit: float, unit: str) -> str:
    """A fast wrong answer is no result, and nor is a missing one."""
    difference = float(np.abs(np.asarray(differences, dtype=float)).max())
    if not difference <= limit:
        sys.exit(f"{what} differ by {difference:g} {unit}, and {limit:g} is allowed.")
    return f"{what} {difference:.1g} {unit}" if difference < 0.001 else f"{what} {difference:.2g} {unit}"


def made(name: str, make: Callable[[Path], object]) -> Path:
    """An input, kept between runs."""
    path = FOLDER.absolute() / name
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        make(draft := path.with_name(f"{os.getpid()}-{name}"))
        draft.replace(path)
    return path
