"""The one way to report a check: the terminal, the map and the files all show these."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from gravgis.core.text import Text

Severity = Literal["pass", "warning", "fail"]
SEVERITIES: tuple[Severity, ...] = ("fail", "warning", "pass")
# What a check saw. "unsure": the data only suggest a breach. "noted": nothing is judged, but the user must know.
Outcome = Literal["met", "broken", "unsure", "unchecked", "noted"]


class Remedy(NamedTuple):
    """What the message asks for, as rows by column: of the exclusions, or clock shifts for the meters table."""

    kind: Literal["switch_off", "shift_clock"]
    rows: tuple[dict[str, str], ...]


@dataclass(frozen=True)
class Finding:
    """The outcome of one check.

    `code` names the kind of check and never changes; `subject` holds the ids concerned; `message`
    says what to do, in English, with the Chinese in `message.zh`. `rule` is its key in docs/findings.md.
    Where another finding explains it, `cause` is that one's `label`.
    """

    code: str
    severity: Severity
    subject: str
    message: Text
    measured: float | None = None
    limit: float | None = None
    unit: str = ""
    clause: str = ""
    rule: str = field(default="", compare=False)
    outcome: Outcome = field(default="noted", compare=False)
    cause: str = field(default="", compare=False)
    _remedy: Remedy | None = field(default=None, compare=False, repr=False)

    @property
    def label(self) -> str:
        return label_of(self.code, self.subject)


def with_remedy(finding: Finding, remedy: Remedy | None) -> Finding:
    return replace(finding, _remedy=remedy)


def remedy_of(finding: Finding) -> Remedy | None:
    return finding._remedy


def label_of(code: str, subject: str) -> str:
    return f"{code}: {subject}"


def any_fails(findings: Iterable[Finding]) -> bool:
    return any(finding.severity == "fail" for finding in findings)


def worst_first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Failures, then warnings, then passes, each said once. Causes lead, and the rest keep the order given."""
    distinct = dict.fromkeys(findings)
    causes = {finding.cause for finding in distinct}
    return tuple(sorted(distinct, key=lambda f: (SEVERITIES.index(f.severity), f.label not in causes)))


def work_items(findings: Iterable[Finding]) -> Iterator[tuple[Finding, list[Finding]]]:
    """Each failure or warning that none of the others explains, with those that it explains."""
    notable = [finding for finding in findings if finding.severity != "pass"]
    labels, effects = {finding.label for finding in notable if not finding.cause}, dict[str, list[Finding]]()
    for finding in (finding for finding in notable if finding.cause in labels):
        effects.setdefault(finding.cause, []).append(finding)
    return ((finding, effects.pop(finding.label, [])) for finding in notable if finding.cause not in labels)
