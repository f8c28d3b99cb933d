"""Coefficients of ocean loading: the Onsala service's BLQ files for gravity, and the reports of Micro-g's g."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.io.places.absolute_reports import MICROGAL, NUMBER, Report, is_report
from gravgis.io.tables.text_files import read_text
from gravgis.io.tables.values import parse_number, plain_id, tidy
from gravgis.reduction.ocean_loading import WAVES, LoadSite
from gravgis.standards.verdicts import judged

_ROWS = 6  # amplitudes of gravity and two tilts, then their lags
_GREATEST_UGAL = 100.0  # above any coast's
_ROW = re.compile(r"[-+.,\d*]+(\s+[-+.,\d*]+){3,}")


def read_loading_sites(paths: Iterable[Path], findings: list[Finding]) -> list[LoadSite]:
    """A site that stands twice alike counts once."""
    sites: list[LoadSite] = []
    for path in paths:
        found = [_required_site(Report.open(path), findings)] if is_report(path) else _blq_sites(path)
        sites += [site for site in found if site not in sites]
    return sites


def report_site(report: Report) -> LoadSite | None:
    """g lists µGal, and phases that lead the tide at the site's own meridian."""
    rows = [report.entry(name) for name in ("Waves", rf"Amplitude \({MICROGAL}\)", r"Phase \(deg\)")]
    if not any(rows):
        return None
    names, amplitudes, phases = (
        report.required(name, row)[0] for name, row in zip(("Waves", "Amplitude", "Phase"), rows, strict=True)
    )
    lon, lat, _ = report.required("Lat, Long, Elev", report.position)
    waves = _wave_names(names, report.path)
    leads_deg = _numbers(phases, len(waves), report.path)
    lags_deg = [-lead - WAVES[wave].cycles_a_day * lon for wave, lead in zip(waves, leads_deg, strict=True)]
    pairs = zip(_numbers(amplitudes, len(waves), report.path), lags_deg, strict=True)
    site = LoadSite(report.station or report.path.name, lon, lat, dict(zip(waves, pairs, strict=True)))
    return _possible(site, report.path)


def _required_site(report: Report, findings: list[Finding]) -> LoadSite:
    if (site := report_site(report)) is None:
        cause = Text(
            "the report lists no waves of ocean loading. Process it again in g with Ocean Load on, or give a BLQ file.",
            "报告中没有海潮负荷的潮波系数。请在 g 软件中启用 Ocean Load 后重新处理，或提供 BLQ 文件。",
        )
        raise InputError(cause, file=report.path)
    if site.lat_deg < 0:
        message = Text(
            f"{report.path.name} is from south of the equator, where the sign of g's daily waves is not known to "
            "gravgis. Compare the correction with the report's Ocean Load, or give a BLQ file.",
            f"{report.path.name} 的测点位于南半球，g 软件在南半球的周日波符号未经核实。请将改正值与报告中的 "
            "Ocean Load 对照，或改用 BLQ 文件。",
        )
        findings.append(judged("ocean_loading", "noted", site.name, message))
    return site


def _blq_sites(path: Path) -> list[LoadSite]:
    text = read_text(path)
    if re.search(r"loading displacement|AMPLITUDES \(m\)|RADI TANG", text, re.IGNORECASE):
        cause = Text(
            "this BLQ file holds displacements, as for GNSS. Ask the loading service for gravity instead.",
            "该 BLQ 文件给出的是位移（供 GNSS 使用）。请向海潮负荷服务申请重力（gravity）系数。",
        )
        raise InputError(cause, file=path)
    if "$$" not in text or not (blocks := list(_blocks(text.split("\n")))):
        cause = Text(
            "it is neither a BLQ file with a site in it, nor a project report of Micro-g's g. In place of an .olf "
            "file, give the NAME.project.txt that was made with it.",
            "既不是含有测点的 BLQ 文件，也不是 Micro-g g 软件的项目报告。.olf 文件请改用由它生成的 NAME.project.txt。",
        )
        raise InputError(cause, file=path)
    order = re.search(r"COLUMN ORDER:(.*)", text, re.IGNORECASE)
    waves = _wave_names(order[1], path) if order else list(WAVES)
    turn_deg = 180 if re.search(r"Gravity is defined positive down", text, re.IGNORECASE) else 0
    sites = []
    for name, notes, rows in blocks:
        place = re.search(rf"lon/lat:[ \t]*{NUMBER}{NUMBER}", notes)
        if len(rows) != _ROWS or not place:
            cause = Text(
                f"site '{name}' needs a line with lon/lat, and {_ROWS} rows of numbers.",
                f"测点“{name}”应有一行 lon/lat 和 {_ROWS} 行数值。",
            )
            raise InputError(cause, file=path, row=rows[0][0])
        amplitudes, lags_deg = (_numbers(line, len(waves), path, row) for row, line in (rows[0], rows[3]))
        unit_ugal = _unit_ugal(notes, text, path)
        pairs = ((unit_ugal * size, lag + turn_deg) for size, lag in zip(amplitudes, lags_deg, strict=True))
        lon, lat = (float(part.replace(",", ".")) for part in place.groups())
        sites.append(_possible(LoadSite(name, lon, lat, dict(zip(waves, pairs, strict=True))), path))
    return sites


def _blocks(lines: Sequence[str]) -> Iterator[tuple[str, str, list[tuple[int, str]]]]:
    """Each site's name, the comments under it, and its numbered rows. The service's e-mail may surround them."""
    name, notes = "", ""
    rows: list[tuple[int, str]] = []
    for row, line in enumerate(map(tidy, [*lines, "end"]), 1):
        if _ROW.fullmatch(line):
            rows.append((row, line))
        elif line.startswith("$$"):
            notes += "" if rows else f"{line}\n"
        elif line:
            if rows:
                yield name, notes, rows
            name, notes, rows = plain_id(line.partition("AF:(")[0]), "", []


def _unit_ugal(notes: str, text: str, path: Path) -> float:
    """A site's SCF is its number of units in a mGal."""
    if (scale := re.search(r"SCF=\s*([\d.E+]+)", notes)) and (in_mgal := parse_number(scale[1], ".")):
        return 1000 / in_mgal
    if re.search(r"AMPLITUDES \(nm/s", text, re.IGNORECASE):
        return 0.1
    cause = Text(
        "it does not state the unit of its amplitudes. Give the file whole, with its header.",
        "未注明振幅的单位。请提供带文件头的完整文件。",
    )
    raise InputError(cause, file=path)


def _wave_names(text: str, path: Path) -> list[str]:
    names = text.upper().split()
    if not names or len(set(names) & WAVES.keys()) < len(names):
        known = " ".join(WAVES)
        cause = Text(
            f"its waves must be among {known}, each once, and are: {text.strip()[:80]}.",
            f"潮波应在 {known} 之内且不重复，而文件中为：{text.strip()[:80]}。",
        )
        raise InputError(cause, file=path)
    return names


def _numbers(line: str, count: int, path: Path, row: int | None = None) -> list[float]:
    numbers = [parse_number(part, ".") for part in re.findall(r"-?[^\s-]+", line.replace(",", "."))]
    if len(numbers) != count or None in numbers:
        cause = Text(f"expected a number for each of {count} waves.", f"{count} 个潮波应各有一个数值。")
        raise InputError(cause, file=path, row=row)
    return [number or 0.0 for number in numbers]


def _possible(site: LoadSite, path: Path) -> LoadSite:
    is_placed = abs(site.lat_deg) <= 90 and abs(site.lon_deg) <= 360
    if not (is_placed and all(0 <= amplitude <= _GREATEST_UGAL for amplitude, _ in site.waves.values())):
        cause = Text(
            f"site '{site.name}' has an impossible position, or an amplitude outside 0 to {_GREATEST_UGAL:g} µGal.",
            f"测点“{site.name}”的坐标无效，或振幅不在 0～{_GREATEST_UGAL:g} µGal 之内。",
        )
        raise InputError(cause, file=path)
    return site
