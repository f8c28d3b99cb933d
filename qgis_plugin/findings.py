"""Findings as a list of work: each cause, and under it what it explains."""

from __future__ import annotations

from typing import Any

from .words import tr

EFFECT_MARK = "↳"


def causes_first(findings: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Each with `is_effect`. A result of gravgis 0.1.0 names no causes."""
    labels = {_label(finding) for finding in findings if not finding.get("cause")}
    effects: dict[str, list[dict[str, Any]]] = {}
    for finding in (finding for finding in findings if finding.get("cause") in labels):
        effects.setdefault(finding["cause"], []).append({**finding, "is_effect": True})
    listed = []
    for finding in (finding for finding in findings if finding.get("cause") not in labels):
        listed += [{**finding, "is_effect": False}, *effects.pop(_label(finding), [])]
    return listed


def badge(finding: dict[str, Any]) -> str:
    if finding["is_effect"]:
        return EFFECT_MARK
    if finding.get("outcome") == "unchecked":
        return tr("Not checked", "未检查")
    return {"fail": tr("Fail", "不合格"), "warning": tr("Warning", "注意"), "pass": tr("Pass", "合格")}[
        finding["severity"]
    ]


def _label(finding: dict[str, Any]) -> str:
    return f"{finding['code']}: {finding['subject']}"
