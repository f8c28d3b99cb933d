"""The lines of a Leica digital level, from GSI: BF, BFFB, aBF and aBFFB."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import isnan
from pathlib import Path

from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.io.field.levelling.gsi_words import Block, read_blocks
from gravgis.levelling.digital.records import Line, Log, Setup, SideSight, Staff

_POINT, _CODE, _SIGHT, _HEIGHT, _ALONG, _INTERMEDIATE = "11", "41", "32", "83", "574", "333"
# Whether it is of the back staff, and which of its two readings.
_READINGS = {"331": (True, 0), "332": (False, 0), "335": (True, 1), "336": (False, 1)}
_OF_NO_LINE = {"330", "334"}  # a lone reading, and setting out
_OF_RESULT = {"571", "572", "573", _ALONG}
_INSTRUMENT_CHECK = "10"
_MOST_READING_M, _MOST_SIGHT_M, _MOST_HEIGHT_M, _MOST_ALONG_M = 10, 1000, 100_000, 10_000_000


def read_gsi(path: Path, rows: list[str], order: int) -> Log:
    log = Log(str(path), order, [], [], [])
    for is_line, blocks in _stretches(read_blocks(path, rows)):
        if is_line:
            reader = _LineReader(log, has_results=any(map(_is_result, blocks)))
            for block in blocks:
                reader.take(block)
        else:
            log.idle_rows.extend(block.row for block in blocks if _has_reading(block))
    if not any(not isnan(setup.back.reading_m) for line in log.lines for setup in line.setups):
        cause = Text(
            "it is a Leica GSI file, but holds no line of levelling: no back and fore sights (words 331 and 332).",
            "这是徕卡 GSI 文件，但其中没有水准线路：缺少后视和前视读数（字 331、332）。",
        )
        raise InputError(cause, file=path)
    return log


def _stretches(blocks: Iterable[Block]) -> Iterator[tuple[bool, list[Block]]]:
    """From each code that names a method to the next, and whether it is a line."""
    is_line, own = True, list[Block]()
    for block in blocks:
        if _CODE in block.words and block.text(_CODE).startswith("?"):
            yield is_line, own
            is_line, own = block.text(_CODE).strip("?.") != _INSTRUMENT_CHECK, []
        own.append(block)
    yield is_line, own


def _has_reading(block: Block) -> bool:
    return not block.words.keys().isdisjoint({*_READINGS, *_OF_NO_LINE, _INTERMEDIATE})


def _is_result(block: Block) -> bool:
    return _HEIGHT in block.words and not _has_reading(block) and not _OF_RESULT.isdisjoint(block.words)


class _LineReader:
    """Readings are known by their words, so the order within a set-up does not matter."""

    def __init__(self, log: Log, has_results: bool) -> None:
        self._log, self._has_results = log, has_results
        self._line = Line()
        self._open: Setup | None = None
        self._rows: dict[str, int] = {}  # of the open set-up's readings
        self._aside: SideSight | None = None  # what a height that follows belongs to, if not to the line
        self._number: int | None = None
        self._missing = 0
        self._unit_m = 0.0
        log.lines.append(self._line)

    def take(self, block: Block) -> None:
        if (number := block.number) is not None:
            self._missing += max(number - self._number - 1, 0) if self._number is not None else 0
            self._number = number
        aside, self._aside = self._aside, self._aside if _CODE in block.words else None
        if index := next((index for index in _READINGS if index in block.words), None):
            self._take_reading(block, index)
        elif _has_reading(block):
            self._take_aside(block)
        elif _HEIGHT not in block.words or _POINT not in block.words:
            return  # codes, remarks and the level's summary of a line
        elif aside and not _is_result(block) and aside.staff.point == block.text(_POINT):
            aside.height_m = self._height_m(block)
        elif _is_result(block) or (self._open and self._open.fore.point == block.text(_POINT)):
            self._take_result(block)
        else:
            self._line, self._open = Line(block.text(_POINT), self._height_m(block)), None
            self._log.lines.append(self._line)

    def _take_reading(self, block: Block, index: str) -> None:
        (is_back, turn), point = _READINGS[index], block.text(_POINT)
        if self._open and index in self._rows and self._moves_on(self._open, is_back, point):
            self._open = None
        setup = self._setup(block)
        if index in self._rows:
            self._log.repeated_rows.append(self._rows[index])
        self._rows[index] = block.row
        staff = setup.back if is_back else setup.fore
        staff.point = staff.point if turn and staff.point else point
        staff.readings_m[turn] = block.metres(index, _MOST_READING_M)
        if sight_m := abs(block.metres(_SIGHT, _MOST_SIGHT_M)):
            staff.sight_m = (staff.sight_m + sight_m) / 2 if turn and not isnan(staff.sight_m) else sight_m
        self._unit_m = max(self._unit_m, block.unit_m(index))
        if _HEIGHT in block.words and not is_back:
            setup.height_m = self._height_m(block)
        setup.unit_m = self._unit_m

    def _moves_on(self, setup: Setup, is_back: bool, point: str) -> bool:
        """As against reading again, when a word comes twice with no result between."""
        if is_back:
            return point != setup.back.point or (point == setup.fore.point and not self._has_results)
        return point != setup.fore.point and not self._has_results

    def _take_aside(self, block: Block) -> None:
        point = block.text(_POINT) if _POINT in block.words else ""
        self._aside = SideSight(block.row, Staff(point, sight_m=abs(block.metres(_SIGHT, _MOST_SIGHT_M))))
        sighted = [setup for setup in self._line.setups[-2:] if setup.back.point]
        if _INTERMEDIATE in block.words and point and sighted:
            self._aside.staff.readings_m[0] = block.metres(_INTERMEDIATE, _MOST_READING_M)
            self._aside.height_m = self._height_m(block)
            sighted[-1].side_sights.append(self._aside)
        else:
            self._log.idle_rows.append(block.row)

    def _take_result(self, block: Block) -> None:
        setup = self._setup(block)
        setup.fore.point = setup.fore.point or block.text(_POINT)
        setup.height_m, setup.along_m = self._height_m(block), block.metres(_ALONG, _MOST_ALONG_M)
        setup.unit_m, self._open = self._unit_m, None

    def _setup(self, block: Block) -> Setup:
        if self._open is None:
            self._open, self._rows = Setup(block.row), {}
            self._line.setups.append(self._open)
        self._open.missing_records += self._missing
        self._missing = 0
        return self._open

    def _height_m(self, block: Block) -> float:
        if _HEIGHT in block.words:
            self._unit_m = max(self._unit_m, block.unit_m(_HEIGHT))
        return block.metres(_HEIGHT, _MOST_HEIGHT_M)
