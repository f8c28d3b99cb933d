"""The command line, as data. Commands run in this process, because each new one would cost seconds."""

import io
import json
import shlex
from contextlib import chdir, redirect_stderr, redirect_stdout
from functools import cache, partial

import typer

from gravgis.cli.commands import build_app
from tests.released.probes.files import describe_file, recorded_options
from tests.released.probes.shapes import shape
from tests.released.probes.words import is_known


@cache
def _root():
    return typer.main.get_command(build_app())


def commands(command=None, name="gravgis"):
    command = command or _root()
    context = typer.Context(command)
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    options = [p for p in command.params if p.param_type_name == "option"]
    found = {
        name: {
            # A script knows an argument only by its place.
            "arguments": {str(place): {"(allowed)": p.nargs == -1} for place, p in enumerate(arguments, 1)},
            "flags": {flag: _flag(p, flag) for p in options for flag in (*p.opts, *p.secondary_opts)},
            "(required)": [str(place) for place, p in enumerate(arguments, 1) if p.required]
            + [p.opts[0] for p in options if p.required],
        }
    }
    for child in command.list_commands(context) if hasattr(command, "list_commands") else ():
        found |= commands(command.get_command(context, child), f"{name} {child}")
    return found


def _flag(option, flag):
    """A default that the job itself fills in shows in the options that `outcome` reads back."""
    details = {"default": getattr(option.default, "value", option.default), "variable": option.envvar}
    details |= {"sets": flag in option.opts} if option.is_flag else {"takes a value": True}
    details |= {"repeats": True} if option.multiple else {}
    return {key: value for key, value in details.items() if value is not None}


def invoke(line, folder):
    """The exit status, the standard output and the standard error."""
    with chdir(folder), redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as errors:
        try:
            _root().main(shlex.split(line), prog_name="gravgis")
        except SystemExit as stop:
            return stop.code, out.getvalue(), errors.getvalue()
    raise AssertionError("the command gave no exit status")


def choices(candidates, folder):
    """Those of the candidates that each flag takes. They are listed by a command line whose inputs are missing."""

    def complaint(line, word):
        return invoke(f"{line} {word}", folder)[2]

    return {
        line: {
            flag: [word for word in words if is_known(word, partial(complaint, f"{line} {flag}"))]
            for flag, words in flags.items()
        }
        for line, flags in candidates.items()
    }


def outcome(line, folder):
    """All that a script can take from a command with --json, but for words and figures."""
    status, out, _ = invoke(line, folder)
    events = {event["event"]: event for event in map(json.loads, out.splitlines())}
    summary = events.get("summary", {})
    files = sorted(folder / name for name in summary.get("files", ()))
    return {
        "line": line,
        "status": status,
        "job": summary.get("job"),
        "events": shape(events),
        "options": next((recorded_options(file) for file in files if file.suffix == ".gpkg"), {}),
        "files": {file.name: describe_file(file) for file in files},
    }
