"""Surveys that meet the standard are failed by no rule of ours, and seldom hear from one."""

from collections import Counter
from itertools import count, islice

import pytest

from tests.support.surveys import random_survey

SURVEYS = 200


def meeting_the_standard(order):
    """Noise alone puts some surveys over a limit of the standard. Those rightly fail."""
    for seed in count():
        findings = random_survey(order, seed).adjust().findings
        if not any(finding.severity == "fail" and finding.clause for finding in findings):
            yield findings


@pytest.mark.slow
@pytest.mark.parametrize("order", ["basic", "first", "second", "dense"])
def test_our_own_tests_fail_none_of_200_and_speak_in_under_one_in_twenty(order):
    ours = [
        [finding for finding in findings if not finding.clause and finding.outcome in ("broken", "unsure")]
        for findings in islice(meeting_the_standard(order), SURVEYS)
    ]
    heard = Counter(code for findings in ours for code in {finding.code for finding in findings})
    print(order, "surveys with a word of ours:", sum(map(bool, ours)), dict(heard))
    assert [finding for findings in ours for finding in findings if finding.severity == "fail"] == []
    assert sum(map(bool, ours)) < SURVEYS / 20
