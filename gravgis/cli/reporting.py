"""Progress, summaries and errors: for a person at a terminal, or as JSON lines for a program."""

from __future__ import annotations

import json
import os
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import zip_longest
from pathlib import Path
from typing import Any

import typer
from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn
from rich.table import Table

from gravgis.core.errors import Cancelled, GravgisError
from gravgis.core.findings import Finding, work_items
from gravgis.core.lifeline import EXIT_CANCELLED
from gravgis.core.text import Language, Text, say
from gravgis.jobs.common.option_types import Options
from gravgis.jobs.common.results import Listing, Result, written_to
from gravgis.jobs.common.wording import Wording, worded

EXIT_BAD_INPUT, EXIT_FAILED_FINDING = 2, 3

_MOST_OF_A_KIND, _MOST_EFFECTS = 3, 6
_BADGES = {
    "fail": (Text("FAIL", "不合格"), "bold red"),
    "warning": (Text("WARN", "注意"), "yellow"),
    "unchecked": (Text("UNCHECKED", "未检查"), "yellow"),
}


class TerminalReporter:
    def __init__(self, language: Language) -> None:
        self.language = language
        self.console = Console(highlight=False, markup=False, emoji=False)
        errors = Console(stderr=True)
        columns = (TextColumn("{task.description}"), BarColumn(), TaskProgressColumn())
        self.bar = Progress(*columns, console=errors, transient=True, disable=not errors.is_terminal)
        self.task = self.bar.add_task("", total=1)

    def progress(self, fraction: float, stage: Text) -> None:
        self.bar.update(self.task, completed=fraction, description=say(stage, self.language))
        self.bar.start()

    def close(self) -> None:
        if self.bar.live.is_started:
            self.bar.stop()

    def error(self, message: Text) -> None:
        self.close()
        print(say(Text(f"Error: {message}", f"错误：{message.zh}"), self.language), file=sys.stderr)

    def done(self, job: str, result: Result | None, files: list[Path]) -> None:
        self.close()
        for listing in result.listings() if result else []:
            self._listing(listing)
        for step in result.steps() if result else []:
            self.console.print(say(step.definition.title, self.language), style="bold")
            table = Table.grid(padding=(0, 2), pad_edge=True)
            for figure in step.summary():
                table.add_row(
                    say(figure.label, self.language),
                    say(figure.value, self.language) if isinstance(figure.value, str) else str(figure.value),
                )
            self.console.print(table)
            self._findings(step.findings)
            self.console.print()
        if result:
            self._findings(result.notes())
        if files:
            self._line(result.closing(files) if result else written_to(files))
        elif result:
            for finding in (finding for finding in result.findings if finding.severity == "pass"):
                self._line(finding.message)

    def _listing(self, listing: Listing) -> None:
        self.console.print(say(listing.title, self.language), style="bold", soft_wrap=True)
        rows = [[say(cell, self.language) for cell in row] for row in listing.rows]
        widths = [max(map(cell_len, column)) for column in zip_longest(*(row[:-1] for row in rows), fillvalue="")]
        for row in rows:
            self._line("  " + "  ".join([*map(set_cell_size, row[:-1], widths), row[-1]]).rstrip())
        self.console.print()

    def _findings(self, findings: tuple[Finding, ...]) -> None:
        seen: Counter[tuple[str, str]] = Counter()
        for finding, effects in work_items(findings):
            seen[finding.code, finding.severity] += 1
            if seen[finding.code, finding.severity] <= _MOST_OF_A_KIND:
                badge, style = _BADGES["unchecked" if finding.outcome == "unchecked" else finding.severity]
                self.console.print(f"  {say(badge, self.language)} ", style=style, end="")
                self._line(self._cited(finding))
                for effect in effects[:_MOST_EFFECTS]:
                    self._line(f"       - {self._cited(effect)}")
                if (more := len(effects) - _MOST_EFFECTS) > 0:
                    self._line(
                        Text(f"       - … and {more} more that it explains.", f"       - …… 另有 {more} 条由其引起。")
                    )
        for (code, _), count in seen.items():
            if (more := count - _MOST_OF_A_KIND) > 0:
                self._line(
                    Text(
                        f"  … and {more} more of kind {code}: see the findings table.",
                        f"  …… 另有 {more} 条 {code}，见 findings 表。",
                    )
                )

    def _cited(self, finding: Finding) -> str:
        return say(finding.message, self.language) + (f" ({finding.clause})" if finding.clause else "")

    def _line(self, text: str) -> None:
        self.console.print(say(text, self.language), soft_wrap=True)


class JsonReporter:
    """One object a line on standard output, each with an `event`. It is ASCII, whatever the code page."""

    def __init__(self, language: Language) -> None:
        self.language = language
        self.last = (-1.0, "")

    def progress(self, fraction: float, stage: Text) -> None:
        if (now := (round(float(fraction), 2), say(stage, self.language))) != self.last:
            self.last = now
            self.emit(event="progress", fraction=now[0], stage=now[1])

    def close(self) -> None:
        sys.stdout.flush()

    def error(self, message: Text) -> None:
        self.emit(event="error", message=say(message, self.language))

    def done(self, job: str, result: Result | None, files: list[Path]) -> None:
        outcome = result.as_json(self.language) if result else {"summary": {}, "labels": {}, "findings": []}
        self.emit(event="summary", job=job, **outcome, files=[str(file.absolute()) for file in files])

    def emit(self, **event: Any) -> None:
        print(json.dumps(event), flush=True)


def wording() -> Wording:
    """A program that shows dialogs, such as the plugin, asks for their labels."""
    return "labels" if os.environ.get("GRAVGIS_WORDING") == "labels" else "flags"


@contextmanager
def reporter_for(
    language: Language, as_json: bool, options: type[Options] = Options
) -> Iterator[TerminalReporter | JsonReporter]:
    """Also turns our own errors into one message and an exit status."""
    reporter = JsonReporter(language) if as_json else TerminalReporter(language)
    try:
        yield reporter
    except (KeyboardInterrupt, Cancelled):
        reporter.error(Cancelled().message)
        raise typer.Exit(EXIT_CANCELLED) from None
    except GravgisError as error:
        reporter.error(worded(error.message, wording(), options))
        raise typer.Exit(EXIT_BAD_INPUT) from None
    finally:
        reporter.close()
