"""The processing reports of Micro-g LaCoste's A10 and FG5 absolute meters, as control values."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.io.tables.sheets import Source, is_binary_table
from gravgis.io.tables.text_files import read_bytes, read_text
from gravgis.io.tables.values import plain_id
from gravgis.standards.orders import CONTROL_STANDARD

_MARK = "g Processing Report"
_MICROGAL = r"\S{1,2}Gal"  # the µ comes in many encodings


class AbsoluteValue(NamedTuple):
    station: str
    gravity_mgal: float
    gravity_sd_mgal: float


def is_report(source: Source) -> bool:
    if not isinstance(source, Path | str) or is_binary_table(Path(source)):
        return False
    return _MARK.encode() in read_bytes(Path(source), 600).replace(b"\0", b"")


def read_report(path: Path, findings: list[Finding]) -> AbsoluteValue:
    """The value at the mark: g0 = g + θ h (GB/T 20256-2006 C.8), with h the report's transfer height."""
    text = read_text(path)

    def entry(name: str, pattern: str) -> str:
        # Transfer Height and Gradient stand again further down, as corrections: only their units tell.
        found = re.search(rf"^[ \t]*(?:{name})[ \t]*:[ \t]*{pattern}[ \t]*$", text, re.MULTILINE | re.IGNORECASE)
        if not found:
            shown = name.partition("|")[0]
            raise InputError(Text(f"the report gives no '{shown}'.", f"报告中缺少“{shown}”。"), file=path)
        return found[1].replace(",", ".")

    number = r"([+-]?\d+[.,]?\d*)[ \t]*"
    station = plain_id(entry("Name|Site Code", r"(\S.*?)"))
    gravity_ugal = float(entry("Gravity", number + _MICROGAL))
    height_cm = float(entry("Transfer Height|Datum Height", number + "cm"))
    gradient_ugal_cm = abs(float(entry("Gradient", number + _MICROGAL + "/cm")))
    sd_ugal = float(entry("Total Uncertainty", number + _MICROGAL))
    at_mark_mgal = round((gravity_ugal + gradient_ugal_cm * height_cm) / 1000, 6)
    message = Text(
        f"{path.name}: {gravity_ugal / 1000:.3f} mGal at {height_cm:g} cm is {at_mark_mgal:.3f} mGal at the mark "
        f"of {station}.",
        f"{path.name}：{height_cm:g} cm 高处的 {gravity_ugal / 1000:.3f} mGal 归算至 {station} 墩面为 "
        f"{at_mark_mgal:.3f} mGal。",
    )
    findings.append(
        Finding("absolute_value", "pass", station, message, at_mark_mgal, None, "mGal", f"{CONTROL_STANDARD} C.8")
    )
    return AbsoluteValue(station, at_mark_mgal, sd_ugal / 1000)
