"""What a job came to, in one line, and the findings behind it."""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple

from qgis.core import Qgis

from .findings import badge, causes_first
from .runtime.catalogue import JOBS
from .words import tr

# They read or list, so that a lack of failures says nothing of the survey.
_NOT_JUDGING = ("read", "inspect", "progress")
_FAILING = ("fail", "failed")


class Verdict(NamedTuple):
    headline: str
    level: Any  # of the message bar
    details: list[str]

    def in_full(self, title: str) -> str:
        """The headline is alone on the first line: between two panels, the bar holds some 45 letters."""
        return "\n\n".join([self.headline, title, *self.details])


def verdict_of(summary: dict[str, Any]) -> Verdict:
    """Of a job's `summary` event."""
    notable = causes_first([finding for finding in summary["findings"] if finding["severity"] != "pass"])
    steps = {name: step for name, step in summary.get("steps", {}).items() if step["state"] != "passed"}
    waiting = [key for key in summary["summary"] if key in JOBS] if summary["job"] == "run" else []
    counts = Counter(_kinds_of_causes(notable))
    counts.update(step["state"] for step in steps.values())
    counts.update(missing=len(waiting), lacking=summary["summary"]["lacking"] if summary["job"] == "inspect" else 0)
    counts = +counts
    lead, level = _lead(summary, counts)
    tally = tr(", ", "，").join(words for kind, words in _tallies(counts).items() if counts[kind])
    joint = tr(": ", "：") if any(counts[kind] for kind in (*_FAILING, "stale", "missing")) else tr("; ", "；")
    headline = joint.join(filter(None, (lead, tally))) + tr(".", "。")
    details = [f"{summary['labels'][step].strip()}: {summary['summary'][step]}" for step in (*steps, *waiting)]
    details += [f"{badge(finding).upper()} {finding['message']}" for finding in notable]
    return Verdict(headline, level, details)


def _kinds_of_causes(findings: list[dict[str, Any]]) -> list[str]:
    """A cause is a failure if anything that it explains is one."""
    kinds: list[str] = []
    for finding in findings:
        if not finding["is_effect"]:
            kinds.append("unchecked" if finding["outcome"] == "unchecked" else "warning")
        if finding["severity"] == "fail":
            kinds[-1] = "fail"
    return kinds


def _lead(summary: dict[str, Any], counts: Counter[str]) -> tuple[str, Any]:
    levels, job = Qgis.MessageLevel, summary["job"]
    if any(counts[kind] for kind in _FAILING):
        return tr("Failed", ""), levels.Critical  # in Chinese the tally opens with the same word
    level = levels.Warning if counts else levels.Info
    if counts["stale"] or counts["missing"]:
        return tr("No verdict yet", "尚无结论"), level
    if job == "status":
        return tr("Every step is up to date", "各步骤均为最新"), level
    if job == "verify":
        return tr("No change found", "未见改动"), level
    if job in _NOT_JUDGING or not any(finding["outcome"] == "met" for finding in summary["findings"]):
        return tr("Done, quality not judged", "已完成，未评定质量"), level
    if counts:
        return tr("No failures", "未见不合格项"), level
    return tr("Passed every check", "各项检查均合格"), levels.Success


def _tallies(counts: Counter[str]) -> dict[str, str]:
    words = {
        "failed": ("step failed", "steps failed", "个步骤不合格"),
        "stale": ("step stale", "steps stale", "个步骤已过期"),
        "missing": ("step not run", "steps not run", "个步骤未运行"),
        "fail": ("failure", "failures", "项不合格"),
        "lacking": ("file lacks something", "files lack something", "个文件有缺项"),
        "warning": ("warning", "warnings", "项需注意"),
        "unchecked": ("not checked", "not checked", "项未检查"),
    }
    return {
        kind: f"{counts[kind]} {tr(one if counts[kind] == 1 else many, zh)}" for kind, (one, many, zh) in words.items()
    }
