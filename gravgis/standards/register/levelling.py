"""Rules."""

from __future__ import annotations

from gravgis.standards.register.rule import Topic

TOPICS: tuple[Topic, ...] = ()
