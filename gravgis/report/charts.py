"""Figures that are not maps."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import pandas as pd
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import MaxNLocator

from gravgis.core.text import Language, Text, say
from gravgis.report.canvas import lettering
from gravgis.symbology.legend import BLUE, GREY, INK, ORANGE, SKY, VERMILION

COLOURS = (BLUE, VERMILION, "#009e73", ORANGE, "#cc79a7", SKY, INK)


@contextmanager
def chart(file: Path | IO[bytes], inches: tuple[float, float], language: Language) -> Iterator[tuple[Figure, Language]]:
    """A figure to draw on, and the language that it can be lettered in. It is saved as a PNG at the end."""
    look: Any = {"axes.grid": True, "grid.color": GREY, "grid.linewidth": 0.3, "axes.axisbelow": True}
    with lettering(language) as language, rc_context(look | {"axes.prop_cycle": cycler(color=COLOURS)}):
        figure = Figure(inches, dpi=150, layout="constrained")
        yield figure, language
        figure.savefig(file, metadata={"Software": "gravgis"})


def draw_curve(path: Path, curve: pd.DataFrame, cell_count: int, target_mgal: float, language: Language) -> None:
    with chart(path, (6.4, 5.2), language) as (figure, language):
        errors, counts = figure.subplots(2, sharex=True, height_ratios=(2, 1))
        errors.set_title(say(Text("What accuracy costs", "点数与预估精度"), language), loc="left", fontsize=12)
        for column, label, colour, marker in (
            ("worst_error_mgal", Text("Worst cell", "最大"), VERMILION, "s"),
            ("rms_error_mgal", Text("rms of all cells", "均方根"), BLUE, "o"),
        ):
            errors.plot(
                curve["points_planned"], curve[column], color=colour, marker=marker, ms=4, label=say(label, language)
            )
        errors.axhline(
            target_mgal, color=INK, linestyle="--", linewidth=0.8, label=say(Text("Target", "目标"), language)
        )
        errors.set(ylabel=say(Text("Predicted error (mGal)", "预估中误差（mGal）"), language), ylim=(0, None))
        errors.legend(frameon=False)
        counts.plot(curve["points_planned"], curve["cells_over_target"], color=INK, marker="o", ms=4, clip_on=False)
        counts.set(
            xlabel=say(Text("New points, in order of priority", "新布点数（按优先次序）"), language),
            ylabel=say(Text("Cells short of the target", "未达目标的格网数"), language),
            ylim=(0, cell_count * 1.05),
        )
        for axis in (counts.xaxis, counts.yaxis):
            axis.set_major_locator(MaxNLocator("auto", integer=True))
