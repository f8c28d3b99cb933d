"""The register is the one source of severities and clauses."""

import ast
import re

import pytest

from gravgis.core.text import Text
from gravgis.standards.editions import EDITIONS
from gravgis.standards.orders import Limits
from gravgis.standards.register import RULES, TOPICS
from gravgis.standards.verdicts import judged
from scripts import write_findings
from tests.support import ROOT

SOURCES = {file: file.read_text(encoding="utf-8") for file in (ROOT / "gravgis").rglob("*.py")}
EVERY_RULE = [rule for topic in TOPICS for rule in topic.rules]


def test_the_manual_is_written_from_the_register():
    assert write_findings.PAGE.read_text(encoding="utf-8") == write_findings.page(), "run make docs"


def test_no_check_makes_a_finding_by_itself():
    makers = {
        file.name
        for file, source in SOURCES.items()
        if "Finding(" in source
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Finding"
    }
    assert makers == {"verdicts.py"}


def test_every_rule_is_registered_once_and_some_check_names_it():
    assert len(RULES) == sum(bool(rule.key) for rule in EVERY_RULE)
    checks = "".join(source for file, source in SOURCES.items() if file.parent.name != "register")
    # A check may put a key together from its parts.
    assert [key for key in RULES if not all(re.search(f'[".]{part}[".{{]', checks) for part in key.split("."))] == []
    assert {key for rule in EVERY_RULE for key in rule.concerns} <= set(RULES)


def test_every_clause_is_titled_in_both_languages():
    assert all(isinstance(rule.title, Text) and rule.title.zh != rule.title for rule in EVERY_RULE if rule.sources)


@pytest.mark.parametrize(
    ("key", "order", "outcome", "severity", "clause"),
    [
        ("line_symmetry", "basic", "broken", "fail", "GB/T 20256-2006 7.5.1 f"),
        ("line_symmetry", "basic", "unchecked", "warning", "GB/T 20256-2006 7.5.1 f"),
        ("loop_segments", "basic", "broken", "warning", "GB/T 20256-2006 7.5.1 c"),
        ("loop_misclosure", "second", "broken", "fail", "GB/T 20256-2006 C.17"),
        ("loop_misclosure", "dense", "broken", "fail", ""),
        ("mean_error", "dense", "broken", "warning", ""),
        ("global_test", "basic", "broken", "warning", ""),
    ],
)
def test_strength_and_order_decide_and_a_test_of_ours_says_so(key, order, outcome, severity, clause):
    finding = judged(key, outcome, "all", Text("So.", "如此。"), under=Limits(order, EDITIONS[2018], False))
    assert (finding.severity, finding.clause) == (severity, clause)
    assert ("gravgis's own" in finding.message) == ("自定" in finding.message.zh) == (not clause)
