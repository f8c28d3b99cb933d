"""What the user has said about a job's tables, and where remarks on them go."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text


@dataclass
class Intake:
    """`renames` are pairs of our name for a column and the user's heading."""

    findings: list[Finding] = field(default_factory=list)
    crs: str | None = None
    renames: Sequence[tuple[str, str]] = ()
    packed_dms: bool = False
    geoid: Path | None = None
    used: set[object] = field(default_factory=set)  # those renames, and the geoid, that some table needed

    def refuse_unused(self) -> None:
        """A mistyped heading would otherwise let some other column stand in, unseen."""
        for name, heading in (pair for pair in self.renames if pair not in self.used):
            cause = Text(
                f"no table has a heading '{heading}' that could be its '{name}'. Write our name first, as in "
                "gravity_mgal=G_obs.",
                f"没有哪个表格含有可作为“{name}”的表头“{heading}”。标准列名应写在前面，如 gravity_mgal=实测值。",
            )
            raise InputError(cause, file="`columns`")
        if self.geoid and self.geoid not in self.used:
            cause = Text(
                "no table has ellipsoidal heights. Call their column ellipsoidal_height_m, or name it with `columns`.",
                "各表格中均没有大地高。请将该列命名为“大地高”，或用 `columns` 指定 ellipsoidal_height_m。",
            )
            raise InputError(cause, file="`geoid`")
