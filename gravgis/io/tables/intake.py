"""What the user has said about a job's tables, and where remarks on them go."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from pyproj import CRS

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.paths import is_named
from gravgis.core.text import Text
from gravgis.geodesy.systems import parse_crs


class FileSettings(NamedTuple):
    crs: str | None
    renames: Sequence[tuple[str, str]]
    packed_dms: bool | None


@dataclass
class Intake:
    """`renames` are pairs of our name for a column and the user's heading."""

    findings: list[Finding] = field(default_factory=list)
    crs: str | None = None
    renames: Sequence[tuple[str, str]] = ()
    packed_dms: bool = False
    geoid: Path | None = None
    per_file: Mapping[str, FileSettings] = field(default_factory=dict)  # by absolute path or pattern
    used: set[object] = field(default_factory=set)  # those renames and patterns, and the geoid, that some file needed
    is_crs_own: bool = False  # it was given for just this file

    def of_file(self, source: object) -> Intake:
        """What was said of that file wins over what was said of all, and a later entry over an earlier one."""
        intake = self
        for pattern, own in self.per_file.items():
            if isinstance(source, Path | str) and is_named(Path(source), pattern):
                self.used.add(pattern)
                others = [pair for pair in intake.renames if pair[0] not in dict(own.renames)]
                intake = replace(
                    intake,
                    crs=own.crs or intake.crs,
                    is_crs_own=intake.is_crs_own or bool(own.crs),
                    renames=[*own.renames, *others],
                    packed_dms=intake.packed_dms if own.packed_dms is None else own.packed_dms,
                )
        return intake

    def refuse_other_system(self, stated: CRS | None, file: object) -> None:
        """Of the intake of one file, and the coordinate system that this states."""
        if self.is_crs_own and self.crs and stated and not parse_crs(self.crs).equals(stated, ignore_axis_order=True):
            cause = Text(
                f"it is given the coordinate system {self.crs}, but states {stated.name} itself. Correct one of them.",
                f"为其指定的坐标系是 {self.crs}，而文件自身注明的是 {stated.name}。请改正其中之一。",
            )
            raise InputError(cause, file=file)

    def refuse_unused(self) -> None:
        """A mistyped heading would otherwise let some other column stand in, unseen."""
        for pattern in (pattern for pattern in self.per_file if pattern not in self.used):
            cause = Text(
                "it is given settings of its own, but is not read here as a table, a layer or a DEM.",
                "已为其单独指定读取方式，但此处并未将其作为表格、图层或 DEM 读取。",
            )
            raise InputError(cause, file=pattern)
        renames = [*self.renames, *(pair for own in self.per_file.values() for pair in own.renames)]
        for name, heading in (pair for pair in renames if pair not in self.used):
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
