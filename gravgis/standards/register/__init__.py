"""The register of rules: the source of every severity and clause, of the report's compliance and of the manual's."""

from __future__ import annotations

from gravgis.standards.register import (
    absolute,
    fieldwork,
    inputs,
    levelling,
    meters,
    networks,
    plans,
    products,
    surveys,
)
from gravgis.standards.register.rule import Topic

TOPICS: tuple[Topic, ...] = tuple(
    topic
    for module in (inputs, surveys, plans, meters, fieldwork, networks, products, absolute, levelling)
    for topic in module.TOPICS
)
RULES = {rule.key: rule for topic in TOPICS for rule in topic.rules if rule.key}
