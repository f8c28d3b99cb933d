"""Results are all or nothing, whatever stops a run."""

import csv
import json
import os
import signal
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest

import gravgis
from gravgis.io.outputs.staging import UNFINISHED, publish, recover
from tests.support import SAMPLE
from tests.support.commands import command

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and resource limits")

KILLED_AT_A_MOVE = """
import os, signal, sys
from pathlib import Path
from gravgis.io.outputs.staging import publish

moves, replace = iter(range(int(sys.argv[2]))), Path.replace
Path.replace = lambda *paths: replace(*paths) if next(moves, None) is not None else os.kill(os.getpid(), signal.SIGKILL)
publish(Path(sys.argv[1]), lambda folder: [(folder / name).write_text("new") for name in "abc"], ["stale"], [])
"""


def contents(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


def write_two(folder):
    for name in "ab":
        (folder / name).write_text("new")


def test_a_failure_while_writing_leaves_the_old_results(tmp_path):
    (tmp_path / "a").write_text("old")

    def write(folder):
        write_two(folder)
        raise OSError(28, "No space left on device")

    for out in (tmp_path, tmp_path / "new" / "deeper"):
        with pytest.raises(gravgis.InputError, match="No space left"):
            publish(out, write, ["*"], [])
    assert contents(tmp_path) == {"a": "old"}


def test_a_locked_file_leaves_the_old_results(tmp_path, monkeypatch):
    for name in "ab":
        (tmp_path / name).write_text("old")
    replace = Path.replace

    def locked(source, target):
        if source == tmp_path / "b":
            raise PermissionError(13, "in use")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(gravgis.InputError, match="Close any program"):
        publish(tmp_path, write_two, [], [])
    assert contents(tmp_path) == {"a": "old", "b": "old"}


def test_stale_results_go_but_inputs_and_other_files_stay(tmp_path):
    for name in ("stale_1", "stale_input", "notes", "a-wal"):
        (tmp_path / name).write_text("old")
    publish(tmp_path, write_two, ["stale_*"], [tmp_path / "stale_input"])
    assert contents(tmp_path) == {"a": "new", "b": "new", "notes": "old", "stale_input": "old"}
    with pytest.raises(gravgis.InputError, match="overwrite this input"):
        publish(tmp_path, write_two, [], [tmp_path / "b"])


@posix
def test_a_kill_at_any_move_never_mixes_old_with_new_and_is_undone(tmp_path):
    old = dict.fromkeys(("a", "b", "stale"), "old")
    for moves in range(8):
        (out := tmp_path / str(moves)).mkdir()
        for name in old:
            (out / name).write_text("old")
        assert subprocess.run([sys.executable, "-c", KILLED_AT_A_MOVE, out, str(moves)], check=False).returncode == -9
        left = {file.name: file.read_text() for file in out.glob("[!.g]*")}
        assert left == old or ((out / UNFINISHED).exists() and len(set(left.values())) <= 1)
        recover(out)
        assert contents(out) == old


def test_a_run_that_is_still_writing_is_left_alone(tmp_path):
    def write(folder):
        (folder / "slow").write_text("new")
        publish(tmp_path, write_two, [], [])

    publish(tmp_path, write, [], [])
    assert contents(tmp_path) == dict.fromkeys(("a", "b", "slow"), "new")


@pytest.fixture
def earlier(sample_survey, tmp_path):
    sample_survey.grid.write(tmp_path / "成果 1")
    return tmp_path / "成果 1", {file.name: file.read_bytes() for file in (tmp_path / "成果 1").iterdir()}


@pytest.mark.slow
@posix
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGTERM"])
def test_a_real_run_stopped_while_it_writes(earlier, sample_results, stop):
    out, before = earlier
    line = [sys.executable, "-m", "gravgis", "grid", sample_results / "network.gpkg", "--cell", "10", "--out", out]
    with subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
        while not any(out.glob(".gravgis-*/new/grid.gpkg")):
            assert run.poll() is None
        run.send_signal(getattr(signal, stop))
    assert run.returncode == {"SIGKILL": -9, "SIGTERM": 130}[stop]
    assert {file.name: file.read_bytes() for file in out.glob("[!.]*")} == before
    assert command("grid", "absent.csv", "--out", out).returncode == 2
    assert {file.name for file in out.iterdir()} == before.keys()


def capped(limit, size):
    import resource

    return lambda: resource.setrlimit(getattr(resource, limit), (size, size))


@pytest.mark.slow
@posix
@pytest.mark.parametrize("room", [20_000, 150_000])
def test_a_full_disk(earlier, sample_results, room):
    out, before = earlier
    finished = command("grid", sample_results / "network.gpkg", "--out", out, preexec_fn=capped("RLIMIT_FSIZE", room))
    assert finished.returncode == 2
    assert "cannot be written" in finished.stderr
    assert {file.name: file.read_bytes() for file in out.iterdir()} == before


@pytest.mark.slow
def test_a_later_steps_result_is_called_outdated(sample_survey, tmp_path):
    sample_survey.write(tmp_path)
    books = sorted(SAMPLE.glob("book_*"))
    finished = command("network", *books, "--timezone", "+08:00", "--out", tmp_path, "--json")
    findings = json.loads(finished.stdout.splitlines()[-1])["findings"]
    assert [f["subject"] for f in findings if f["code"] == "result_outdated"] == [
        "anomalies.gpkg, grid.gpkg, report.html, results.xlsx"
    ]


def huge_workbook(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/a.xml", "w") as part,
    ):
        for _ in range(101):
            part.write(bytes(10_000_000))


def huge_file(path):
    with path.open("wb") as stream:
        stream.truncate(2_000_000_000)


@pytest.mark.slow
@posix
@pytest.mark.parametrize(
    ("make", "options", "message"),
    [
        (None, ["--cell", "0.0001"], "--cell: '0.0001' cannot be used"),
        (None, ["--cell", "0.05", "--bounds", "100,28,108,34"], "cells of 0.05′, and the most is"),
        (None, ["--surface-pixel", "0.0001"], "pixels, and the most is"),
        (None, ["--contour-interval", "0.01"], "levels or more, and the limit is"),
        (huge_workbook, [], "bytes or more, and the limit is"),
        (huge_file, [], "bytes or more, and the limit is"),
        (lambda path: path.write_text("lon,lat\n" + "1,1\n" * 10_000_001), [], "rows or more, and the limit is"),
        (
            lambda path: path.write_text("lon,lat" + "," * 900 + "\n" + "1\n" * 200_000),
            [],
            "cells or more, and the limit",
        ),
    ],
)
def test_limits_refuse_within_a_memory_cap(sample_results, tmp_path, make, options, message):
    stations = tmp_path / "stations.csv" if make else sample_results / "network.gpkg"
    if make:
        make(stations)
    finished = command(
        "grid", stations, *options, "--out", tmp_path / "out", preexec_fn=capped("RLIMIT_DATA", 1_000_000_000)
    )
    assert finished.returncode == 2
    assert message in finished.stderr
    assert not (tmp_path / "out").exists()


def test_users_text_stays_text(tmp_path):
    names = ["=1+1", "<b>&", "@x\x07"]
    control = pd.read_csv(SAMPLE / "control.csv").tail(len(names)).assign(station=names)
    gravgis.plan_stations(SAMPLE / "dem.tif", cell=30, control=control).write(tmp_path)
    with (tmp_path / "plan_field_sheet.csv").open(encoding="utf-8-sig") as stream:
        cells = {cell for row in csv.reader(stream) for cell in row}
    assert "'=1+1" in cells
    assert not any(cell.startswith(("=", "@")) for cell in cells)
    for kind in ("gpx", "kml"):
        written = {element.text for element in ElementTree.parse(tmp_path / f"plan.{kind}").iterfind(".//{*}name")}
        assert {"=1+1", "<b>&"} <= written
