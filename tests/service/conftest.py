import shutil

import pytest

from tests.support.servers import serving


@pytest.fixture(scope="session")
def served(sample_results, tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    shutil.copytree(sample_results, folder / "sample")
    return folder


@pytest.fixture(scope="session")
def service(served):
    with serving(served) as running:
        yield running
