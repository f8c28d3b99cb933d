"""Small plots for the report, as SVG.

They are redrawn with every day's book, and matplotlib takes longer over two dozen panels than the network takes.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from html import escape

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from gravgis.core.arrays import Floats
from gravgis.symbology.legend import GREY, INK

WIDTH = 720
_MARGIN = 0.06  # of a panel's range, on each side
_MARKS = ("a3 3 0 1 0 .01 0z", "h3v6h-6v-6z", "l3.5 3.5-3.5 3.5-3.5-3.5z", "l3.5 6h-7z", "h3.5l-3.5 6-3.5-6z")


class Plots:
    """A picture that is `WIDTH` units wide, with y downwards."""

    def __init__(self, height: float) -> None:
        self._height, self._parts = height, list[str]()

    def text(self, x: float, y: float, words: str, size: float = 12, anchor: str = "middle", angle: int = 0) -> None:
        printable = escape(re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", words))
        place = f'transform="translate({x:.1f} {y:.1f}) rotate({angle})"'
        self._parts.append(f'<text {place} font-size="{size}" text-anchor="{anchor}">{printable}</text>')

    def path(self, steps: str, stroke: str = "none", fill: str = "none", more: str = "") -> None:
        self._parts.append(f'<path d="{steps}" stroke="{stroke}" fill="{fill}" {more}/>')

    def marks(self, x: ArrayLike, y: ArrayLike, colour: str, shape: int = 0) -> None:
        """Shapes tell series apart without their colours."""
        places = (place for place in zip(np.ravel(x), np.ravel(y), strict=True) if np.isfinite(place).all())
        self.path("".join(f"M{x:.1f} {y - 3:.1f}{_MARKS[shape % len(_MARKS)]}" for x, y in places), fill=colour)

    def svg(self) -> bytes:
        size = f'width="{WIDTH}" height="{self._height}" viewBox="0 0 {WIDTH} {self._height}"'
        look = f'font-family="sans-serif" fill="{INK}"'
        return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {look}>{"".join(self._parts)}</svg>'.encode()


class Panel:
    """A frame with its ticks and grid, in a `box` of left, top, width and height, that holds these values."""

    def __init__(
        self,
        plots: Plots,
        box: Sequence[float],
        x: ArrayLike,
        y: ArrayLike,
        x_label: Callable[[float], str] | None = None,
        is_count: bool = False,
    ) -> None:
        self._plots, (self._left, self._top, self._width, self._height) = plots, box
        self._x, self._y = _span(x), (0.0, _span(y)[1]) if is_count else _span(y)
        size, bottom = 9 if self._width < WIDTH / 4 else 11, self._top + self._height
        x_ticks = _ticks(self._x, int(self._width / 130) + 3, is_whole=x_label is not None)
        y_ticks = _ticks(self._y, int(self._height / 50) + 2, is_count)
        for tick in x_ticks:
            plots.text(float(self.x(tick)), bottom + size + 3, (x_label or _number)(tick), size)
        for tick in y_ticks:
            plots.text(self._left - 4, float(self.y(tick)) + size / 3, _number(tick), size, "end")
        grid = [f"M{x:.1f} {self._top:.1f}v{self._height}" for x in self.x(x_ticks)]
        grid += [f"M{self._left:.1f} {y:.1f}h{self._width}" for y in self.y(y_ticks)]
        plots.path("".join(grid), GREY, more='stroke-width=".4"')
        plots.path(f"M{self._left:.1f} {self._top:.1f}h{self._width}v{self._height}h{-self._width}z", INK)

    def x(self, values: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(values, float), self._x, (self._left, self._left + self._width)))

    def y(self, values: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(values, float), self._y, (self._top + self._height, self._top)))

    def marks(self, x: ArrayLike, y: ArrayLike, colour: str, shape: int = 0) -> None:
        self._plots.marks(self.x(x), self.y(y), colour, shape)

    def dashes(self, x: ArrayLike, y: ArrayLike) -> None:
        places = (place for place in zip(self.x(x), self.y(y), strict=True) if np.isfinite(place).all())
        steps = "L".join(f"{x:.1f} {y:.1f}" for x, y in places)
        self._plots.path(steps and f"M{steps}", INK, more='stroke-dasharray="4 3"')

    def bars(self, edges: Floats, counts: ArrayLike, colour: str) -> None:
        x, ground = self.x(edges), float(self.y(0))
        tops = "".join(f"V{y:.1f}H{right:.1f}" for y, right in zip(self.y(counts), x[1:], strict=True))
        self._plots.path(f"M{x[0]:.1f} {ground:.1f}{tops}V{ground:.1f}z", fill=colour)

    def titles(self, x_title: str, y_title: str) -> None:
        self._plots.text(self._left + self._width / 2, self._top + self._height + 32, x_title)
        self._plots.text(self._left - 46, self._top + self._height / 2, y_title, angle=-90)


def _span(values: ArrayLike) -> tuple[float, float]:
    known = np.asarray(values, float).ravel()
    known = known[np.isfinite(known)]
    least, most = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
    margin = max(_MARGIN * (most - least), 1e-3)  # readings end at the µGal
    return least - margin, most + margin


def _ticks(span: tuple[float, float], most: int, is_whole: bool) -> list[float]:
    ticks = MaxNLocator(most, steps=[1, 2, 5, 10], integer=is_whole, min_n_ticks=1).tick_values(*span)
    return [tick for tick in map(float, ticks) if span[0] <= tick <= span[1]]


def _number(value: float) -> str:
    return f"{round(value, 9) + 0.0:g}".replace("-", "−")
