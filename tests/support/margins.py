"""Trying a limit from both sides."""

from tests.support import found

# A case of each, as a share of its limit. They are named so in the input, and only the second may be in a finding.
SIDES = {"inside": 0.999, "outside": 1.001}


def breaches(result, code):
    """The severity, subject, limit and clause of each finding with this code that is not a pass."""
    return [(f.severity, f.subject, f.limit and round(f.limit, 9), f.clause) for f in found(result, code)]


def verdicts(result, code):
    """The severity, limit and clause of each finding with this code."""
    return [(f.severity, f.limit, f.clause) for f in result.findings if f.code == code]
