"""The whole chain, against the truth that the sample was made from."""

import shutil

import numpy as np
import pandas as pd
import pytest
import rasterio

import gravgis
from sample_data.make_survey import make_survey
from tests.support import SAMPLE, TRUTH, found

FAULT = pd.read_csv(TRUTH / "fault.csv")


@pytest.fixture(scope="module")
def mended(tmp_path_factory):
    folder = shutil.copytree(SAMPLE, tmp_path_factory.mktemp("mended") / "survey")
    path = folder / f"book_{FAULT['meter'][0]}.csv"
    book = pd.read_csv(path)
    book.loc[book["time"].isin(FAULT["time"]), "reading"] -= FAULT["misread_mgal"][0]
    book.to_csv(path, index=False)
    return gravgis.run_survey(folder / "survey.toml")


def test_the_planted_fault_fails_just_the_loops_through_it(sample_survey):
    loops = sample_survey.network.loops
    through = loops["stations"].str.contains(FAULT["station"][0])
    assert through.sum() == 2
    assert (~loops["passes"]).equals(through.astype(bool))
    assert len(found(sample_survey, "loop_misclosure", "fail")) == 2


def test_without_the_fault_every_station_is_true_within_its_error(mended):
    truth = pd.read_csv(TRUTH / "stations.csv", index_col="station")
    stations = mended.anomalies.stations.set_index("station")
    misses = stations["gravity_mgal"] - truth["gravity_mgal"]
    assert len(stations) == len(truth)
    assert misses.abs().max() < 0.025
    assert 0.6 < np.sqrt((misses**2).mean() / (stations["gravity_sd_mgal"] ** 2).mean()) < 1.4
    assert (stations["free_air_mgal"] - truth["free_air_mgal"]).abs().max() < 0.025
    assert not [finding for finding in mended.findings if finding.severity == "fail"]


def test_the_cell_means_are_true_within_their_errors(mended):
    cells = mended.grid.cells.set_index("cell_id")
    misses = cells["free_air_mgal"] - pd.read_csv(TRUTH / "cells.csv", index_col="cell_id")["free_air_mgal"]
    assert abs(misses.mean()) < 0.5
    assert (misses.abs() <= 1.96 * cells["error_mgal"]).mean() >= 0.88


def test_the_sample_runs_from_plain_to_high_mountains_and_is_small(sample_survey):
    assert sample_survey.plan.cells["terrain_class"].nunique() == 6
    assert sum(file.stat().st_size for file in SAMPLE.parent.rglob("*.*")) < 2_000_000


@pytest.mark.slow
def test_the_script_makes_the_committed_sample(tmp_path):
    make_survey(tmp_path)
    for made in tmp_path.glob("*/*.csv"):
        pd.testing.assert_frame_equal(
            pd.read_csv(made), pd.read_csv(SAMPLE.parent / made.relative_to(tmp_path)), rtol=0, atol=0.011
        )
    with rasterio.open(tmp_path / "survey" / "dem.tif") as made, rasterio.open(SAMPLE / "dem.tif") as kept:
        assert np.abs(made.read() - kept.read()).max() <= 1
