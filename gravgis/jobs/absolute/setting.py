"""What is known of an absolute station: the user's options, and for the rest g's project file."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.core.arrays import Floats
from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined
from gravgis.instruments.absolute.corrections import Site
from gravgis.instruments.absolute.sets import Transfer
from gravgis.io.field.pole import read_pole_arcsec
from gravgis.io.places.absolute_reports import Report
from gravgis.jobs.absolute.options import AbsoluteOptions
from gravgis.standards.verdicts import judged

# By how much a given value may differ from the project's through rounding, and the corrections that rest on it.
_ROUNDING = {
    "lon": 0.01,
    "lat": 0.01,
    "height": 1,
    "drop_height": 5e-4,
    "gradient": 5e-4,
    "pole_x": 0.005,
    "pole_y": 0.005,
}
_RESTING_ON = {
    "tide_ugal": {"lon", "lat"},
    "pressure_ugal": {"height"},
    "pole_ugal": {"lon", "lat", "pole_x", "pole_y"},
}
_ALWAYS_NEEDED = ("lon", "lat", "height", "drop_height", "gradient")


@dataclass(frozen=True)
class Setting:
    """`options` are complete. `taken` came from the project; `disputed` are its values that the user overruled."""

    options: AbsoluteOptions
    project: Report | None
    taken: dict[str, float]
    disputed: dict[str, float]

    @classmethod
    def of(cls, given: AbsoluteOptions, project: Report | None, is_corrected: bool) -> Setting:
        stated = _stated(project) if project else {}
        own = {name for name in stated if getattr(given, name) != AbsoluteOptions.model_fields[name].default}
        disputed = {name: stated[name] for name in _ROUNDING if name in own and _differ(name, given, stated[name])}
        superseded = {"gradient_sd"} if "gradient" in disputed else set()
        superseded |= {"pole_x", "pole_y"} if given.pole_file else set()
        taken = {name: value for name, value in stated.items() if name not in own | superseded}
        try:
            options = AbsoluteOptions.check(**dict(given) | taken)
        except InputError as error:
            raise InputError(error.message, file=project.path if project else None) from None
        _refuse_gaps(options, project, is_corrected)
        return cls(options, project, taken, disputed)

    @property
    def site(self) -> Site:
        return Site(*(getattr(self.options, name) for name in ("lon", "lat", "height")))

    @property
    def transfer(self) -> Transfer:
        return Transfer(*(getattr(self.options, name) for name in ("drop_height", "gradient", "gradient_sd")))

    @property
    def is_red_blue(self) -> bool | None:
        if self.options.red_blue != "auto":
            return self.options.red_blue == "yes"
        return self.project.is_red_blue if self.project else None

    @property
    def overruled(self) -> set[str]:
        """g's corrections that give way to ours."""
        names = {name for name, inputs in _RESTING_ON.items() if inputs & self.disputed.keys()}
        names |= {"pole_ugal"} if self.options.pole_file else set()
        return names | ({"ocean_load_ugal"} if self.options.ocean_loading else set())

    def pole_arcsec(self, time_utc: pd.Series) -> tuple[Floats, Floats]:
        """NaN where it is not known."""
        if self.options.pole_file:
            return read_pole_arcsec(self.options.pole_file, time_utc)
        x, y = (np.full(len(time_utc), value, dtype=float) for value in (self.options.pole_x, self.options.pole_y))
        return x, y


def _stated(project: Report) -> dict[str, float]:
    values = {
        **dict(zip(("lon", "lat", "height"), project.position or (), strict=False)),
        "drop_height": project.drop_height_m,
        "gradient": project.gradient_mgal_m or None,
        "gradient_sd": project.gradient_sd_mgal_m or None,
        "meter_sd": project.meter_sd_ugal,
        **dict(zip(("pole_x", "pole_y"), project.pole_arcsec or (), strict=False)),
    }
    return {name: round(value, 9) for name, value in values.items() if value is not None}


def _differ(name: str, given: AbsoluteOptions, stated: float) -> bool:
    difference: float = getattr(given, name) - stated
    return abs((difference + 180) % 360 - 180 if name == "lon" else difference) > _ROUNDING[name]


def _refuse_gaps(options: AbsoluteOptions, project: Report | None, is_corrected: bool) -> None:
    needed = _ALWAYS_NEEDED if is_corrected else (*_ALWAYS_NEEDED, "light_speed")
    missing: list[str] = [f"`{name}`" for name in needed if getattr(options, name) is None]
    if not is_corrected and options.pole_x is None and not options.pole_file:
        missing.append(Text("either `pole_file`, or `pole_x` and `pole_y`", "`pole_file`（或 `pole_x` 和 `pole_y`）"))
    if not missing:
        return
    names, reason = joined(*missing, en=", ", zh="、"), Text("", "")
    if project:
        reason = Text(f"{project.path.name} does not hold them.", f"{project.path.name} 中没有这些值。")
    elif is_corrected:
        reason = Text(
            "Or put g's NAME.project.txt beside NAME.set.txt, or give it as `project`.",
            "也可将 g 软件的 NAME.project.txt 放在 NAME.set.txt 旁，或用 `project` 指定。",
        )
    raise InputError(joined(Text(f"give {names}.", f"请给出 {names.zh}。"), reason))


def check_setting(setting: Setting) -> Iterator[Finding]:
    if (project := setting.project) is None:
        return
    station, file = setting.options.station, f"{project.path.name} ({project.station or '?'})"
    if setting.taken:
        listed = ", ".join(f"`{name}` {value:.10g}" for name, value in setting.taken.items())
        yield judged("absolute_project", "met", station, Text(f"From {file}: {listed}.", f"取自 {file}：{listed}。"))
    if setting.disputed:
        pairs = (
            (name, f"{getattr(setting.options, name):.10g}", f"{old:.10g}") for name, old in setting.disputed.items()
        )
        each = (Text(f"`{name}` {new}, not {old}", f"`{name}` 为 {new}，而非 {old}") for name, new, old in pairs)
        changes = joined(*each, en="; ", zh="；")
        message = Text(
            f"These were used as given, though {file} differs: {changes}. Leave them out to take the project's.",
            f"以下各值与 {file} 不符，已按给定值计算：{changes.zh}。如需采用项目文件中的值，请勿给出这些选项。",
        )
        yield judged("absolute_project", "noted", station, message)
