"""The tool behind `make test-limits`, on a toy project."""

import subprocess
import sys

import pytest

from scripts import mutate_limits

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="It forks")

STANDARD = "TRIED, HALF_TRIED = 3, 0.5\nIS_A_NUMBER = False\nassert TRIED < 4\n"
TESTS = """
import os
from gravgis.standards.toy import HALF_TRIED, TRIED

def test_toy():
    {}
"""


def run_on_toy(folder, test, *arguments):
    files = {"gravgis/__init__.py": "", "gravgis/standards/toy.py": STANDARD, "tests/limits/test_toy.py": test}
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    command = [sys.executable, mutate_limits.__file__, "--workers=1", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    after = {f.relative_to(folder).as_posix(): f.read_text() for f in folder.glob("[gt]*/**/*") if f.is_file()}
    assert after == files
    return done.returncode, done.stdout.splitlines()


@pytest.mark.parametrize(
    ("number", "up", "down"),
    [
        (0, 1, -1),
        (100, 101, 99),
        (150, 153, 147),
        (6_369_000, 6_370_000, 6_368_000),
        (0.0, 0.01, -0.01),
        (2.0, 2.04, 1.96),
        (5e-5, 5.1e-5, 4.9e-5),
        (978_032.533_61, 978_032.533_62, 978_032.533_60),
    ],
)
def test_a_number_moves_by_one_or_two_per_cent_or_its_last_digit(number, up, down):
    assert repr(mutate_limits.changed(number)) == repr((up, down))


def test_a_limit_tried_from_one_side_survives_on_the_other(tmp_path):
    status, lines = run_on_toy(tmp_path, TESTS.format("assert TRIED > 2 and HALF_TRIED > 0.499"))
    assert status == 1
    assert lines == [
        "gravgis/standards/toy.py:1:24: 0.5 -> 0.51 survives",
        "gravgis/standards/toy.py:3:16: 4 -> 5 survives",
        "6 mutants: 4 caught, 2 survived, 0 undecided",
    ]


def test_a_crash_catches_nothing(tmp_path):
    test = TESTS.format("assert HALF_TRIED == 0.5 and (TRIED == 3 or os._exit(1))")
    status, lines = run_on_toy(tmp_path, test, "toy", "--lines=1")
    assert (status, lines[-1]) == (2, "4 mutants: 3 caught, 0 survived, 1 undecided")


def test_tests_that_fail_anyway_catch_nothing(tmp_path):
    assert run_on_toy(tmp_path, TESTS.format("assert TRIED == 7")) == (2, [])
