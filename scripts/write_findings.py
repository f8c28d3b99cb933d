"""Write the tables of docs/findings.md from the register of rules: python -m scripts.write_findings"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from gravgis.standards.register import TOPICS
from gravgis.standards.register.rule import FOURTH, LOCAL, NATIONAL, THIRD, Rule, Source

PAGE = Path(__file__).parents[1] / "docs" / "findings.md"
MARK = "<!-- The rest is written from gravgis/standards/register by `make docs`. -->"

_SHORT = {"GB/T 17944-2018": "2018", "GB/T 17944-2000": "2000", "GB/T 20256-2006": "20256", "GB 12898-91": "12898"}
_USUAL_ORDERS = {"2018": LOCAL, "2000": LOCAL, "20256": NATIONAL, "12898": (THIRD, FOURTH)}


def page() -> str:
    introduction = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    return "\n".join([introduction + MARK, *_lines()]) + "\n"


def _lines() -> Iterator[str]:
    for topic in TOPICS:
        yield from ("", f"## {topic.title}", "", "| What is checked | Binds | Needs | Rule |", "|---|---|---|---|")
        for rule in topic.rules:
            key = f"`{rule.key}`" if rule.key else ""
            yield f"| {rule.title} | {_strength(rule)} | {rule.needs or ('' if rule.key else 'an inspector')} | {key} |"


def _strength(rule: Rule) -> str:
    fails = f"fails where it shows {rule.shows}" if rule.shows else ""
    if not rule.sources:
        return "note" if rule.kind == "note" else "; ".join(filter(None, ["ours", fails]))
    by_strength = {
        source.strength: [s for s in rule.sources if s.strength == source.strength] for source in rule.sources
    }
    parts = [f"**{strength}** {'; '.join(map(_cited, sources))}" for strength, sources in by_strength.items()]
    return ". ".join([*parts, *([f"Elsewhere ours; {fails}"] if fails else [])])


def _cited(source: Source) -> str:
    name = _SHORT.get(source.standard, source.standard)
    orders = ", ".join(order.removesuffix("-order levelling") for order in source.orders)
    return f"{name} {source.clause}" + ("" if source.orders == _USUAL_ORDERS.get(name) else f" ({orders})")


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
