"""Each shall-rule of the register is broken alone, under each clause that states it."""

import pytest

from gravgis.standards.register.rule import EDITION_2000


def shall_cases(*modules):
    """Parameters `key`, `order`, `edition` and `clause`, for each order that these modules' shall-rules bind."""
    cases = []
    for rule in (
        rule for module in modules for topic in module.TOPICS for rule in topic.rules if rule.key and rule.can_break
    ):
        for source in (source for source in rule.sources if source.strength == "shall"):
            edition = 2000 if source.standard == EDITION_2000 else 2018
            cases += [
                pytest.param(rule.key, order, edition, source.citation, id=f"{rule.key}-{order}-{edition}")
                for order in source.orders
                if rule.source_for(order, f"GB/T 17944-{edition}") == source
            ]
    return cases


def failed_rules(result):
    return {(finding.rule, finding.clause) for finding in result.findings if finding.severity == "fail"}


def assert_fails_alone(result, key, clause):
    """No other clause is broken. A test of our own may fail too only as the cause that was found for it."""
    causes = {finding.cause for finding in result.findings if finding.rule == key}
    failed = {
        (finding.rule, finding.clause)
        for finding in result.findings
        if finding.severity == "fail" and (finding.clause or finding.label not in causes)
    }
    assert failed == {(key, clause)}, failed
