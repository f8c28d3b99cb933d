import shutil
from copy import deepcopy

import pytest

import gravgis
from tests.support.campaign import Campaign


@pytest.fixture(scope="session")
def _two_days(tmp_path_factory):
    campaign = Campaign(tmp_path_factory.mktemp("campaign") / "survey", cells=2, target_mgal=2.5)
    gravgis.update_survey(campaign.survey)
    points = campaign.next_work(10)
    campaign.observe(points[:6])
    campaign.misread = points["station"].iloc[7]
    campaign.faulty_book = campaign.observe(points[6:], campaign.misread)
    gravgis.update_survey(campaign.survey)
    return campaign


@pytest.fixture
def two_days(_two_days, tmp_path):
    """A copy of a small survey that is up to date after two days, with a misreading on the second."""

    campaign = deepcopy(_two_days)
    campaign.folder = shutil.copytree(campaign.folder, tmp_path / "测区 copy")
    return campaign
