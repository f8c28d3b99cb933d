import gc
import os
from pathlib import Path

import pytest

import gravgis
from tests.support import SAMPLE, skip_or_fail

# What a machine with only Python lacks.
NEED_MORE = {"qgis", "browser", "reference_data"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if NEED_MORE & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    gc.freeze()  # or every sweep would walk through all the libraries again


@pytest.fixture(scope="session")
def reference_data():
    """Real surveys, which are not ours to distribute."""
    folder = os.environ.get("GRAVGIS_REFERENCE_DATA")
    if not folder:
        skip_or_fail("GRAVGIS_REFERENCE_DATA does not name the folder of real surveys")
    assert Path(folder).is_dir(), f"GRAVGIS_REFERENCE_DATA names no folder: {folder}"
    return Path(folder).absolute()


@pytest.fixture(scope="session")
def sample_survey():
    return gravgis.run_survey(SAMPLE / "survey.toml")


@pytest.fixture(scope="session")
def sample_results(sample_survey, tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    sample_survey.write(folder)
    return folder
