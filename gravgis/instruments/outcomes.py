"""Which meters a test's findings leave fit for work."""

from __future__ import annotations

from collections.abc import Iterable

import pandas as pd

from gravgis.core.findings import Finding
from gravgis.core.text import names_in


def passing(meters: pd.Series, findings: Iterable[Finding]) -> pd.Series:
    """Those that no failure names, so that a table's `passes` cannot disagree with its findings."""
    return ~meters.isin({name for each in findings if each.severity == "fail" for name in names_in(each.subject)})
