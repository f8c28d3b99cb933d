"""The one way to report a check: the terminal, the map and the files all show these."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from gravgis.core.text import Text

Severity = Literal["pass", "warning", "fail"]
SEVERITIES: tuple[Severity, ...] = ("fail", "warning", "pass")


@dataclass(frozen=True)
class Finding:
    """The outcome of one check.

    `code` names the kind of check and never changes; `subject` holds the ids concerned; `message`
    says what to do, in English, with the Chinese in `message.zh`.
    """

    code: str
    severity: Severity
    subject: str
    message: Text
    measured: float | None = None
    limit: float | None = None
    unit: str = ""
    clause: str = ""


def any_fails(findings: Iterable[Finding]) -> bool:
    return any(finding.severity == "fail" for finding in findings)


def worst_first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Failures, then warnings, then passes, each kept in the order given and said once."""
    return tuple(sorted(dict.fromkeys(findings), key=lambda finding: SEVERITIES.index(finding.severity)))
