"""The lines that a finding names: by their own name, their meter, or a segment or a reading on them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from gravgis.adjustment.names import ARROW
from gravgis.core.arrays import Flags
from gravgis.core.doubt import Frame, with_doubt
from gravgis.core.findings import Finding
from gravgis.core.text import Text, names_in
from gravgis.standards.register import RULES

# Their subjects are stations, and they fault the work there rather than what is known of the place.
_OF_VISITS = ("reading_", "spur", "instrument_height", "pressure_")


def lines_named(findings: Sequence[Finding], lines: pd.DataFrame, sheets: pd.DataFrame) -> Flags:
    """`sheets` have a row for each set-up of each line."""
    names = {name for finding in findings for name in names_in(finding.subject)}
    visited = {name for f in findings if f.code.startswith(_OF_VISITS) for name in names_in(f.subject)}
    dated = lines["meter"] + " " + lines["start_local"].str[:10]
    steps = sheets["station"].shift().where(sheets["line"] == sheets["line"].shift())
    is_hit = (steps + ARROW + sheets["station"]).isin(names) | (sheets["station"] + ARROW + steps).isin(names)
    is_hit |= sheets["station"].isin(visited)
    is_named = lines["line"].isin({*names, *sheets["line"][is_hit]}) | lines["meter"].isin(names) | dated.isin(names)
    return np.asarray(is_named, dtype=bool)


def with_named_failures(lines: Frame, sheets: pd.DataFrame, failures: Iterable[Finding]) -> Frame:
    return with_doubt(lines, ((_breach(failure), lines_named([failure], lines, sheets)) for failure in failures))


def _breach(failure: Finding) -> Text:
    title = RULES[failure.rule].title
    return Text(f"not met: {title}", f"不满足：{title.zh}" if isinstance(title, Text) else f"不合格（{failure.code}）")
