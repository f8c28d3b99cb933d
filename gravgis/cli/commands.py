"""A command for each job, made from its options."""

import glob
import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from gravgis import __version__
from gravgis.cli.flags import Force, Json, Lang, LanguageChoice, Out, OutFile, Strict, SurveyOut
from gravgis.cli.help import RARE, Command, StagedGroup
from gravgis.cli.reporting import EXIT_FAILED_FINDING, reporter_for, wording
from gravgis.cli.serving import serve
from gravgis.cli.starting import init
from gravgis.core.findings import any_fails
from gravgis.core.lifeline import stop_when_stdin_closes
from gravgis.jobs.common.job import Job, Stage
from gravgis.jobs.common.option_types import FILE_KINDS, LIST_KINDS, Option
from gravgis.survey.catalogue import JOBS
from gravgis.survey.options import SurveyJob

_GROUPS = {"meter": "Test and calibrate meters, and keep their register."}


def build_app() -> typer.Typer:
    plain: dict[str, Any] = {"cls": StagedGroup, "no_args_is_help": True, "rich_markup_mode": None}
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, **plain)
    app.callback()(_root)
    app.command("demo", cls=Command, rich_help_panel=Stage.SURVEY.value.en)(_demo)
    app.command("init", cls=Command, rich_help_panel=Stage.SURVEY.value.en)(init)
    groups: dict[str, typer.Typer] = {"": app}
    for job in JOBS.values():
        group, _, name = job.name.rpartition("_")
        if group not in groups:
            groups[group] = typer.Typer(help=_GROUPS.get(group, job.stage.value.en), **plain)
            app.add_typer(groups[group], name=group, rich_help_panel=job.stage.value.en)
        add = groups[group].command(
            name, cls=Command, help=job.purpose.en, no_args_is_help=True, rich_help_panel=job.stage.value.en
        )
        add(_command(job))
    app.command("serve", cls=Command, no_args_is_help=True, rich_help_panel=Stage.HAND_IN.value.en)(serve)
    return app


def spread_dems(arguments: list[str]) -> list[str]:
    """Let `plan --dem a b c` mean three --dem, since that is what a shell makes of `--dem *.hgt`."""
    spread: list[str] = []
    for argument in arguments:
        if arguments[0] == "plan" and spread[-2:-1] == ["--dem"] and not argument.startswith("-"):
            spread.append("--dem")
        spread.append(argument)
    return spread


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"gravgis {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
    watch_stdin: Annotated[
        bool, typer.Option("--watch-stdin", help="Stop when standard input is closed.", rich_help_panel=RARE)
    ] = False,
) -> None:
    """Plan land gravity surveys, close their networks and grid their anomalies.

    Exit status: 0 done, 2 bad input, 3 a failed check under --strict.
    """
    if watch_stdin:
        stop_when_stdin_closes()


def _demo(out: Out, lang: Lang = LanguageChoice.en, strict: Strict = False, json: Json = False) -> None:
    """Run the synthetic sample survey from end to end."""
    from gravgis.survey.templates import copy_sample

    _run(JOBS["run"], lambda: {"survey": copy_sample(out / "sample_survey")}, out, lang, strict, json)


def _run(
    job: Job, values: Callable[[], Mapping[str, Any]], out: Path, lang: LanguageChoice, strict: bool, json: bool
) -> None:
    language = lang.code
    with reporter_for(language, json, job.options) as reporter:
        result, files = job.run(values(), out, language, reporter.progress)
        reporter.done(job.name, result.worded(wording()), files)
    if strict and any_fails(result.findings):
        raise typer.Exit(EXIT_FAILED_FINDING)


def _command(job: Job) -> Callable[..., None]:
    def command(lang: LanguageChoice, json: bool, strict: bool = True, **values: Any) -> None:
        out = Path() if job.writes == "nothing" else values.pop("out")
        files = {option.name for option in job.options.describe() if option.about.kind in FILE_KINDS}
        given = values | {name: _expanded(values[name]) for name in files if isinstance(values[name], list)}
        _run(job, lambda: given, out, lang, strict, json)

    def flag(name: str, annotation: Any, default: Any = inspect.Parameter.empty) -> inspect.Parameter:
        return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default)

    if isinstance(job, SurveyJob):
        writing = [flag("out", SurveyOut, None), flag("force", Force, False)]
    else:
        writing = [flag("out", OutFile if job.writes == "file" else Out)]
    # A job that writes nothing gives only its verdict, so it is always strict.
    writing = [] if job.writes == "nothing" else [*writing, flag("strict", Strict, False)]
    shared = [flag("lang", Lang, LanguageChoice.en), flag("json", Json, False)]
    parameters = [*map(_parameter, job.options.describe()), *writing, *shared]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def _expanded(names: list[str]) -> list[str] | None:
    """Windows' shells leave wildcards to the program."""
    return [m for n in names for m in (sorted(glob.glob(n)) if "*" in n else None) or [n]] or None  # noqa: PTH207


def _parameter(option: Option) -> inspect.Parameter:
    """Values stay text here, so that the job's own model judges them, as it does for every front end."""
    about = option.about
    kind: Any = list[str] if about.kind in LIST_KINDS else str
    default: Any = inspect.Parameter.empty if option.required else None
    metavar = "|".join(map(str, option.choices)) or {"bounds": "W,S,E,N", "names": "NAME"}.get(
        about.kind, about.kind.upper()
    )
    help_text, section = about.help.en, RARE if about.advanced else None
    if about.positional:
        info = typer.Argument(metavar=option.flag + "..." * (about.kind in LIST_KINDS), help=help_text)
    elif about.kind == "flag":
        kind, default = bool, option.default
        flags = f"{option.flag}/--no-{option.flag[2:]}" if option.default else option.flag
        info = typer.Option(flags, help=help_text, rich_help_panel=section)
    else:
        help_text += " May be repeated." * (about.kind in LIST_KINDS)
        help_text += "" if option.default in (None, ()) else f"  [default: {option.default}]"
        help_text = "\n".join([help_text, *option.meanings])
        metavar = "DIR" if about.kind == "folder" else "FILE" if about.kind in FILE_KINDS else metavar
        info = typer.Option(option.flag, metavar=metavar, help=help_text, rich_help_panel=section)
    return inspect.Parameter(
        option.name, inspect.Parameter.KEYWORD_ONLY, annotation=Annotated[kind, info], default=default
    )
