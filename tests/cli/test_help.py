import re

import pytest
from typer.testing import CliRunner

from gravgis.cli.commands import build_app
from gravgis.survey.catalogue import JOBS

APP = build_app()


def sections(*words):
    """Each section's title, with its text on one line."""
    finished = CliRunner().invoke(APP, [*words, "--help"], terminal_width=70)
    assert finished.exit_code == 0
    found = re.findall(r"^(\w[\w ]+):\n((?:  .*\n)+)", finished.output, re.MULTILINE)
    return {title: " ".join(text.split()).replace("- ", "-") for title, text in found}


def test_commands_stand_under_their_stage_of_work_and_none_is_cut_short():
    root, meter = sections(), sections("meter")
    assert list(root)[:3] == ["A whole survey", "Plan", "Test the instruments"]
    for job in JOBS.values():
        listing = meter if job.name.startswith("meter_") else root
        assert f"{job.name.removeprefix('meter_')} {job.purpose}" in listing[job.stage.value]


@pytest.mark.parametrize("job", JOBS.values(), ids=JOBS)
def test_every_option_is_explained_whole_and_the_rare_ones_stand_apart(job):
    shown = sections(*job.name.split("_"))
    for option in job.options.describe():
        about = option.about
        text = shown["Arguments" if about.positional else "Less common options" if about.advanced else "Options"]
        assert all(words in text for words in (option.flag, about.help.replace("- ", "-"), *option.meanings))
