"""A script written for an earlier release's commands still works."""

import subprocess

import pytest

from tests.released.compatibility import breaks
from tests.released.probes import commands, library
from tests.released.releases import RELEASES
from tests.support.commands import command, events

JOBS = list(dict.fromkeys(job for release in RELEASES for job in release.record("runs")))


def test_every_command_keeps_its_arguments_and_flags(release):
    assert breaks(release.record("commands"), commands.commands()) == []


def test_every_flag_keeps_its_choices(release, tmp_path):
    record = release.record("choices")
    assert breaks(record, commands.choices(record, tmp_path)) == []


def test_a_survey_file_keeps_its_sections_and_keys(release, tmp_path):
    record = release.record("survey_keys")
    assert breaks(record, library.survey_keys(record, tmp_path)) == []


@pytest.mark.parametrize("job", JOBS)
def test_a_job_keeps_its_status_events_defaults_files_and_columns(release, stored, job):
    record = release.record("runs").get(job) or pytest.skip("it came with a later release")
    assert breaks(record, commands.outcome(record["line"], stored)) == []


def test_closing_the_standard_input_stops_a_job_with_status_130(stored, tmp_path):
    finished = command(
        "--watch-stdin", "run", stored / "every_section.toml", "--json", "--out", tmp_path, stdin=subprocess.DEVNULL
    )
    assert finished.returncode == 130
    assert "summary" not in [event["event"] for event in events(finished)]
