"""Helpers shared by the tests."""

import csv
import os
from pathlib import Path

import pytest

from gravgis.standards.register import RULES

ROOT = Path(__file__).parents[2]
SAMPLE = ROOT / "sample_data" / "survey"
TRUTH = ROOT / "sample_data" / "truth"
MISREAD_STATION = next(csv.DictReader((TRUTH / "fault.csv").read_text("utf-8").splitlines()))["station"]


def skip_or_fail(reason):
    """What a developer's machine may lack, CI must have."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def found(result, code, severity=None):
    """The findings with a code. Without a severity, those that are not passes."""
    wanted = [severity] if severity else ["warning", "fail"]
    return [finding for finding in result.findings if finding.code == code and finding.severity in wanted]


def finding_codes():
    """All that the library can give."""
    return {rule.code for rule in RULES.values()}
