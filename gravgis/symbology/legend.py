"""Classes, colours and ramps, independent of what draws them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from gravgis.core.arrays import Flags
from gravgis.core.text import Text

# Okabe and Ito's colours, which stay apart under every common colour blindness.
BLUE, SKY, YELLOW, ORANGE, VERMILION = "#0072b2", "#56b4e9", "#f0e442", "#e69f00", "#d55e00"
GREY, INK, WHITE = "#b0b0b0", "#222222", "#ffffff"
# ColorBrewer's RdBu (Cynthia Brewer).
DIVERGING = ("#2166ac", "#4393c3", "#92c5de", "#d1e5f0", "#f7f7f7", "#fddbc7", "#f4a582", "#d6604d", "#b2182b")

HUGE = 1e9  # stands for infinity, which a style file cannot hold


@dataclass(frozen=True)
class Swatch:
    """One class: a category `value`, or the range above `lower` up to `upper`, or neither for "no value".

    `size_mm` is a marker's size or a line's width. An `alarm` is hatched and outlined as well as
    coloured, so that it shows in black and white.
    """

    label: str
    colour: str
    value: str | bool | None = None
    lower: float | None = None
    upper: float | None = None
    size_mm: float = 0.3
    marker: Literal["circle", "triangle", "square"] = "circle"
    alarm: bool = False


@dataclass(frozen=True)
class LayerStyle:
    """Without a `field`, the one swatch is for every feature. `by_size` classes the field's absolute value."""

    title: Text
    shape: Literal["point", "line", "area"]
    swatches: tuple[Swatch, ...]
    field: str = ""
    by_size: bool = False
    opacity: float = 1.0
    alarm_unless: str = ""  # an area where this field is false is hatched, whatever its class
    label_field: str = ""
    label_within_scale: int = 0  # labels appear when zoomed in beyond 1:this; 0 for always
    tip_fields: tuple[str, ...] = ()

    @property
    def is_graduated(self) -> bool:
        return any(swatch.upper is not None for swatch in self.swatches)

    def members(self, layer: pd.DataFrame, swatch: Swatch) -> Flags:
        if not self.field:
            return np.ones(len(layer), dtype=bool)
        values = layer[self.field].abs() if self.by_size else layer[self.field]
        if swatch.upper is not None:
            return np.asarray(
                ((values > swatch.lower) | (values == 0) & (swatch.lower == 0)) & (values <= swatch.upper)
            )
        return np.asarray(values.isna() if swatch.value is None else values == swatch.value)


@dataclass(frozen=True)
class Ramp:
    """Colours spaced evenly from `least` to `most`."""

    title: Text
    colours: tuple[str, ...]
    least: float
    most: float

    @property
    def stops(self) -> list[tuple[float, str]]:
        return list(zip(np.linspace(self.least, self.most, len(self.colours)).tolist(), self.colours, strict=True))

    def swatches(self) -> tuple[Swatch, ...]:
        """A class around each colour; the outer two have no end."""
        levels = np.linspace(self.least, self.most, len(self.colours))
        edges = [-HUGE, *(levels[1:] + levels[:-1]) / 2, HUGE]
        return graded(edges, self.colours)


def graded(edges: Sequence[float], colours: Sequence[str], sizes_mm: Sequence[float] = ()) -> tuple[Swatch, ...]:
    """Classes between the edges, the first labelled "≤" and the last ">"."""
    swatches = []
    for place, colour in enumerate(colours):
        lower, upper = float(edges[place]), float(edges[place + 1])
        label = f"≤ {upper:.4g}" if place == 0 else Text(f"{lower:.4g} to {upper:.4g}", f"{lower:.4g}～{upper:.4g}")
        label = f"> {lower:.4g}" if place == len(colours) - 1 else label
        swatches.append(Swatch(label, colour, None, lower, upper, sizes_mm[place] if sizes_mm else 0.3))
    return tuple(swatches)


def round_up(value: float) -> float:
    """The next of 1, 2, 2.5, 5 and their powers of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 2, 2.5, 5, 10) if step * power >= value * (1 - 1e-9))
