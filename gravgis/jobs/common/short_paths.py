"""Paths in findings and tables, cut to what stays true when their folder moves."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from gravgis.core.findings import Finding
from gravgis.core.paths import Home
from gravgis.core.text import Text


def short_findings(findings: Iterable[Finding], home: Home) -> tuple[Finding, ...]:
    return tuple(
        replace(f, subject=_short(f.subject, home), message=_short(f.message, home), cause=_short(f.cause, home))
        for f in findings
    )


def short_tables(attributes: Mapping[str, Any], home: Home) -> dict[str, Any]:
    """Those of a result's tables that say which `file` each row is from, or that carry its failures along."""
    changed = {}
    for name, table in ((name, value) for name, value in attributes.items() if hasattr(value, "assign")):
        if "file" in table:
            files = table["file"]
            cut = {file: home.shortened(file) for file in files.unique() if isinstance(file, str)}
            if any(file != short for file, short in cut.items()):
                changed[name] = table.assign(file=files.map(cut).astype(files.dtype))
        elif failures := table.attrs.get("failures"):
            changed[name] = table.copy()
            changed[name].attrs["failures"] = short_findings(failures, home)
    return changed


def _short(text: str, home: Home) -> Any:
    """One without a path keeps its kind."""
    if isinstance(text, Text):
        return Text(home.shortened(text.en), home.shortened(text.zh))
    return text if (short := home.shortened(text)) == text else short
