"""Naming several meters, in each front end."""

import pandas as pd
import pyogrio
import pytest

import gravgis
from tests.support.books import book
from tests.support.commands import command


@pytest.fixture
def books(tmp_path):
    table = pd.concat([book("ACFCA", meter) for meter in ("M1", "0447", "G 3")])
    table.to_csv(tmp_path / "book.csv", index=False)
    return tmp_path / "book.csv"


def estimated(folder):
    return pyogrio.read_dataframe(folder / "network.gpkg", layer="meters").dropna(subset="scale_sd")["meter"].tolist()


def test_in_a_survey_file(books):
    (file := books.with_name("survey.toml")).write_text(
        'format_version = 1\n[network]\nfiles = ["book.csv"]\ntide = false\ncalibrate = [447, "G 3"]\n'
    )
    assert gravgis.run_survey(file).network.meters.dropna(subset="scale_sd")["meter"].tolist() == ["0447", "G 3"]


@pytest.mark.slow
def test_the_flag_may_be_repeated(books, tmp_path):
    finished = command("network", books, "--no-tide", "--calibrate", "447", "--calibrate", "G 3", "--out", tmp_path)
    assert finished.returncode == 0, finished.stderr
    assert estimated(tmp_path) == ["0447", "G 3"]
    refused = command("network", books, "--no-tide", "--calibrate", "b*", "--out", tmp_path, cwd=tmp_path)
    assert "--calibrate: the network has no meter b*" in refused.stderr
