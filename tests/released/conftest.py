import pytest

import gravgis
from tests.released.releases import RELEASES


@pytest.fixture(scope="session", params=RELEASES, ids=lambda release: release.version)
def release(request):
    return request.param


@pytest.fixture(scope="session")
def stored(release, tmp_path_factory):
    """The release's files, moved to another folder. Tests add to it, but change none of them."""
    return release.unpack(tmp_path_factory.mktemp("stored"))


@pytest.fixture(scope="session")
def whole_survey(stored):
    return gravgis.run_survey(stored / "every_section.toml")
