import subprocess
import sys

import pyogrio
import pytest

from tests.support import SAMPLE
from tests.support.commands import command, events

TABLES = [item for name in ("stations", "control", "meters") for item in (f"--{name}", SAMPLE / f"{name}.csv")]


@pytest.mark.slow
def test_each_step_feeds_the_next(tmp_path):
    out = tmp_path / "成果 1"
    steps = [
        ("read", SAMPLE / "book_*.csv", "--timezone", "+08:00", "--out", out / "readings.csv"),
        ("network", out / "readings.csv", *TABLES, "--out", out),
        ("anomalies", out / "network.gpkg", "--out", out),
        (
            "plan",
            "--dem",
            SAMPLE / "dem.tif",
            SAMPLE / "dem.tif",
            "--existing",
            out / "anomalies.gpkg",
            "--out",
            out,
        ),
        (
            "grid",
            out / "anomalies.gpkg",
            "--dem",
            SAMPLE / "dem.tif",
            "--cell",
            30,
            "--at",
            out / "plan.gpkg",
            "--out",
            out,
        ),
    ]
    for step in steps:
        finished = command(*step)
        assert (finished.returncode, finished.stderr) == (0, "")
    planned, predicted = (
        pyogrio.read_dataframe(out / f, layer=n) for f, n in (("plan.gpkg", "points"), ("grid.gpkg", "predictions"))
    )
    assert 0 < len(planned) < 216
    assert predicted["station"].equals(planned["station"])
    assert (out / "free_air_30min.tif").is_file()


def test_strict_gives_status_3_after_writing_and_json_is_only_json(tmp_path):
    finished = command(
        "network",
        SAMPLE / "book_*.csv",
        *TABLES,
        "--timezone",
        "+08:00",
        "--strict",
        "--json",
        "--out",
        tmp_path,
    )
    *progress, summary = events(finished)
    assert finished.returncode == 3
    assert {event["event"] for event in progress} == {"progress"}
    assert summary["summary"]["loops_failed"] == 2
    assert summary["findings"][0]["severity"] == "fail"
    assert summary["files"] == [str(tmp_path / "network.gpkg"), str(tmp_path / "network.png")]


@pytest.mark.slow
def test_the_demo_in_chinese(tmp_path):
    finished = command("demo", "--out", tmp_path, "--lang", "zh")
    assert (finished.returncode, finished.stderr) == (0, "")
    assert "闭合差" in finished.stdout
    assert {"plan.png", "network.png", "grid.png", "sample_survey"} <= {file.name for file in tmp_path.iterdir()}
    assert "闭合环" in "".join(pyogrio.read_dataframe(tmp_path / "network.gpkg", layer="findings")["message"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            ("network", SAMPLE / "book_A101.csv"),
            "book_A101.csv, row 2, column 'time': the times state no zone",
        ),
        (("anomalies", SAMPLE / "stations.csv"), "no column 'gravity_mgal'"),
        (("anomalies", SAMPLE / "dem.tif"), "not a text file"),
        (("plan", "--dem", SAMPLE / "dem.tif", "--cell", 7), "--cell: '7' is not one of 5, 30"),
        (("plan", "--dem", SAMPLE / "dem.tif", "--bounds", "30,103,31,104"), "--bounds"),
        (("grid", "absent.csv", "--cell", 0.0001), "--cell"),
        (("run", "absent.toml"), "absent.toml: there is no such file"),
    ],
)
def test_bad_input_gives_status_2_one_line_and_no_output(tmp_path, arguments, words):
    finished = command(*arguments, "--out", tmp_path / "out")
    assert (finished.returncode, finished.stdout) == (2, "")
    assert words in finished.stderr
    assert len(finished.stderr.splitlines()) == 1
    assert not (tmp_path / "out").exists()


def test_help_imports_none_of_the_geo_stack():
    finished = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "gravgis", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.split("|")[-1].strip() for line in finished.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "scipy", "shapely", "pyproj", "rasterio", "matplotlib"}


def test_closing_standard_input_stops_a_watched_job_and_leaves_nothing(tmp_path):
    line = [
        sys.executable,
        "-m",
        "gravgis",
        "--watch-stdin",
        "run",
        SAMPLE / "survey.toml",
        "--json",
        "--out",
        tmp_path,
    ]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        assert b"progress" in child.stdout.readline()
        child.stdin.close()
        assert child.wait() == 130
    assert not list(tmp_path.iterdir())
