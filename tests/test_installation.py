"""The product as users get it: installed elsewhere, with no checkout in sight."""

import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.install


def run(*line, cwd):
    finished = subprocess.run(list(map(str, line)), cwd=cwd, capture_output=True, text=True, check=False)
    assert finished.returncode == 0, finished.stdout + finished.stderr


@pytest.fixture
def clone(tmp_path):
    run("git", "clone", ROOT, "clone", cwd=tmp_path)
    return tmp_path / "clone"


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_demo_runs_from_an_installed_copy(tmp_path, clone, source):
    requirement = f"git+{clone.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, cwd=clone)  # by way of the sdist
        requirement = next(tmp_path.glob("*.whl"))
    run(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    run("env/bin/python", "-m", "pip", "install", "--no-compile", "--only-binary", ":all:", requirement, cwd=tmp_path)
    shutil.rmtree(clone)
    run("env/bin/gravgis", "demo", "--out", "results", cwd=tmp_path)
    assert (tmp_path / "results" / "free_air_5min.tif").is_file()


def test_make_demo_sets_itself_up_in_a_fresh_clone(clone):
    run("make", "demo", cwd=clone)
    assert (clone / "demo" / "network.png").is_file()
