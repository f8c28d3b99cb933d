"""How long work tells its caller where it is. The callback may raise `Cancelled` to stop it."""

from __future__ import annotations

from collections.abc import Callable

from gravgis.core.text import Text

Progress = Callable[[float, Text], None]


def silent(fraction: float, stage: Text) -> None:
    """The callback of a caller that does not watch."""


def share(progress: Progress, start: float, end: float) -> Progress:
    """A callback for one part of the work: its 0 to 1 becomes `start` to `end` of the whole."""
    return lambda fraction, stage: progress(start + fraction * (end - start), stage)
