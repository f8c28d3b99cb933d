"""The layout of --help: plain text, since consoles on Chinese Windows tear boxes apart.

Typer keeps a section's name for each command and option, but shows it only in such boxes.
"""

from __future__ import annotations

from typing import Any

from typer.core import TyperCommand, TyperGroup

from gravgis.jobs.common.job import Stage

RARE = "Less common options"


class Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["[OPTIONS]", *(str(argument.metavar) for argument in _arguments(self, ctx))]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        _section(formatter, "Arguments", [(argument.metavar, argument.help) for argument in _arguments(self, ctx)])
        _options(self, ctx, formatter)


class StagedGroup(TyperGroup):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        commands: dict[str, Any] = dict(self.commands)
        width = max(map(len, commands))
        for stage in Stage:
            rows = [
                (name.ljust(width), command.help)
                for name, command in commands.items()
                if command.rich_help_panel == stage.value.en
            ]
            _section(formatter, stage.value.en, rows)
        _options(self, ctx, formatter)


def _arguments(command: Any, ctx: Any) -> list[Any]:
    return [parameter for parameter in command.get_params(ctx) if parameter.param_type_name == "argument"]


def _options(command: Any, ctx: Any, formatter: Any) -> None:
    options = [parameter for parameter in command.get_params(ctx) if parameter.param_type_name == "option"]
    rare = [option for option in options if getattr(option, "rich_help_panel", None) == RARE]
    _section(formatter, "Options", [option.get_help_record(ctx) for option in options if option not in rare])
    _section(formatter, RARE, [option.get_help_record(ctx) for option in rare])


def _section(formatter: Any, title: str, rows: list[tuple[str, str]]) -> None:
    """Each line of a help text keeps a line of its own, which Typer's wrapping would join."""
    lines = [("" if n else term, line) for term, text in rows for n, line in enumerate(text.split("\n"))]
    if lines:
        with formatter.section(title):
            formatter.write_dl(lines)
