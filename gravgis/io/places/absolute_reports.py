"""The processing reports of Micro-g LaCoste's A10 and FG5 absolute meters: NAME.project.txt."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeVar

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.io.tables.sheets import Source, is_binary_table
from gravgis.io.tables.text_files import read_bytes, read_text
from gravgis.io.tables.values import plain_id
from gravgis.standards.verdicts import judged

NUMBER = r"([+-]?\d{1,12}(?:[.,]\d{0,12})?)[ \t]*"
MICROGAL = r"(?:\S{1,3}Gal|礕al)"  # the µ comes in many encodings, and read as GBK it swallows the G

_MARK = "g Processing Report"
_T = TypeVar("_T")


class AbsoluteValue(NamedTuple):
    station: str
    gravity_mgal: float
    gravity_sd_mgal: float


@dataclass(frozen=True)
class Report:
    """Its entries, or None for those that it lacks. Some names stand twice, and only their units tell them apart."""

    path: Path
    text: str

    @classmethod
    def open(cls, path: Path) -> Report:
        if not is_report(path):
            cause = Text(
                "it is not a project report of Micro-g's g, such as NAME.project.txt.",
                "不是 Micro-g g 软件的项目报告（如 NAME.project.txt）。",
            )
            raise InputError(cause, file=path)
        return cls(path, read_text(path))

    def entry(self, name: str, pattern: str = r"(\S.*?)") -> tuple[str, ...] | None:
        line = rf"^[ \t]*(?:{name})[ \t]*:[ \t]*{pattern}[ \t]*$"
        found = re.search(line, self.text, re.MULTILINE | re.IGNORECASE)
        return found.groups() if found else None

    def numbers(self, name: str, pattern: str) -> tuple[float, ...] | None:
        found = self.entry(name, pattern)
        return tuple(float(part.replace(",", ".")) for part in found) if found else None

    def number(self, name: str, unit: str) -> float | None:
        return found[0] if (found := self.numbers(name, NUMBER + unit)) else None

    def required(self, name: str, value: _T | None) -> _T:
        if value is None:
            raise InputError(Text(f"the report gives no '{name}'.", f"报告中缺少“{name}”。"), file=self.path)
        return value

    @property
    def station(self) -> str | None:
        return plain_id(found[0]) if (found := self.entry("Name|Site Code")) else None

    @property
    def position(self) -> tuple[float, float, float] | None:
        """Longitude, latitude and height in m."""
        found = self.numbers("Lat", rf"{NUMBER}\s*Long?:[ \t]*{NUMBER}\s*Elev:[ \t]*{NUMBER}m")
        return (found[1], found[0], found[2]) if found else None

    @property
    def gravity_ugal(self) -> float | None:
        return self.number("Gravity", MICROGAL)

    @property
    def gradient_mgal_m(self) -> float | None:
        return None if (ugal_cm := self.number("Gradient", MICROGAL + "/cm")) is None else abs(ugal_cm) / 10

    @property
    def gradient_sd_mgal_m(self) -> float | None:
        found = self.numbers("Gradient", rf"{NUMBER}{MICROGAL}[ \t]*\({NUMBER}{MICROGAL}/cm\)")
        return abs(found[1]) / 10 if found else None

    @property
    def drop_height_m(self) -> float | None:
        """Of the top of the drop."""
        actual, setup, factory = (self.number(f"{name} Height", "cm") for name in ("Actual", "Setup", "Factory"))
        if actual is not None:
            return actual / 100
        return None if setup is None or factory is None else (setup + factory) / 100

    @property
    def transfer_height_m(self) -> float | None:
        return None if (cm := self.number("Transfer Height|Datum Height", "cm")) is None else cm / 100

    @property
    def value_height_m(self) -> float | None:
        """Where its gravity holds: at the transfer height, unless that correction was switched off."""
        if self.number("Transfer Height|Datum Height", MICROGAL) == 0 and self.drop_height_m is not None:
            return self.drop_height_m
        return self.transfer_height_m

    @property
    def pole_arcsec(self) -> tuple[float, ...] | None:
        """Zeros are what g holds until a pole is entered."""
        found = self.numbers("Polar Motion Coord", rf'{NUMBER}"[ \t]*{NUMBER}"')
        return found if found and any(found) else None

    @property
    def meter_sd_ugal(self) -> float | None:
        """The total uncertainty, less the parts that come from the sets' scatter and the gradient."""
        if (total := self.number("Total Uncertainty", MICROGAL)) is None:
            return None
        precision = self.number("Measurement Precision", MICROGAL) or 0.0
        gradient = self.number("Gradient", MICROGAL + r"[ \t]*\(.*") or 0.0
        return round(math.sqrt(max(total**2 - precision**2 - gradient**2, 0)), 2)

    @property
    def is_red_blue(self) -> bool | None:
        """Whether the laser changed between its two modes from set to set."""
        if self.number("Red/Blue Separation", MICROGAL):
            return True
        return bool(re.search("A-?10", found[0], re.IGNORECASE)) if (found := self.entry("Meter Type")) else None

    @property
    def unprocessed_sets(self) -> set[int]:
        (listed,) = self.entry("Set #s NOT Processed") or ("",)
        if not re.fullmatch(r"(\d{1,6}([,; \t]+|$))*", listed):
            cause = Text(
                f"'{listed[:40]}' is not a list of the sets that were not processed.",
                f"“{listed[:40]}”不是未处理各组的组号列表。",
            )
            raise InputError(cause, file=self.path)
        return set(map(int, re.findall(r"\d+", listed)))

    @property
    def time_offset_h(self) -> float:
        found = self.entry(r"Time Offset \(D h:m:s\)", r"(-?\d{1,4})[ \t]+(-?\d\d?):(-?\d\d?):(-?\d\d?)") or ("0",) * 4
        size_h = sum(abs(int(part)) * unit for part, unit in zip(found, (24, 1, 1 / 60, 1 / 3600), strict=True))
        return -size_h if "-" in "".join(found) else size_h

    @property
    def drop_interval_s(self) -> float | None:
        return self.number("Drop Interval", r"s\w*")


def is_report(source: Source) -> bool:
    if not isinstance(source, Path | str) or is_binary_table(Path(source)):
        return False
    return _MARK.encode() in read_bytes(Path(source), 600).replace(b"\0", b"")


def read_report(path: Path, findings: list[Finding]) -> AbsoluteValue:
    """The value at the mark: g0 = g + θ h (GB/T 20256-2006 C.8)."""
    report = Report.open(path)
    station = report.required("Name", report.station)
    gravity_mgal = report.required("Gravity", report.gravity_ugal) / 1000
    height_m = report.required("Transfer Height", report.value_height_m)
    at_mark_mgal = round(gravity_mgal + report.required("Gradient", report.gradient_mgal_m) * height_m, 6)
    sd_ugal = report.required("Total Uncertainty", report.number("Total Uncertainty", MICROGAL))
    message = Text(
        f"{path.name}: {gravity_mgal:.3f} mGal at {100 * height_m:g} cm is {at_mark_mgal:.3f} mGal at the mark "
        f"of {station}.",
        f"{path.name}：{100 * height_m:g} cm 高处的 {gravity_mgal:.3f} mGal 归算至 {station} 墩面为 "
        f"{at_mark_mgal:.3f} mGal。",
    )
    findings.append(judged("absolute_value", "met", station, message, at_mark_mgal, None, "mGal"))
    return AbsoluteValue(station, at_mark_mgal, sd_ugal / 1000)
