import shutil
import sys

import pytest

from tests.support.levelling import write_net
from tests.support.servers import serving


@pytest.mark.parametrize("locale", ["en_US", "zh-Hans"])
def test_the_sample_from_the_menu_to_a_network_that_closes(qgis, locale):
    qgis(locale=locale, screen=(1366, 768)).desktop("sample_tour", seconds=600)


@pytest.mark.parametrize("locale", ["en_US", "zh-Hans"])
def test_north_china_through_the_dialog(qgis, reference_data, locale):
    qgis(locale=locale).desktop("real_survey", data=reference_data / "north_china_2015")


def test_any_layer_is_an_input_and_models_chain_the_algorithms(qgis):
    qgis().desktop("any_layer")


def test_a_set_up_that_fails_says_what_to_do(qgis):
    qgis(python=None).desktop("first_run", way="failures", python=sys.executable)


@pytest.mark.install
@pytest.mark.parametrize("way", ["online", "offline"])
def test_the_first_run_sets_up_a_private_environment(qgis, way):
    qgis(python=None).desktop("first_run", seconds=1200, way=way)


def test_qgis_reads_the_service(qgis, sample_survey, sample_results, tmp_path):
    shutil.copytree(sample_results, tmp_path / "served" / "sample")
    with serving(tmp_path / "served", "--read-only") as service:
        qgis().desktop("service_client", address=service.address, loops=sorted(sample_survey.network.loops["loop"]))


def test_a_levelling_nets_bad_section_shows_on_the_map(qgis, tmp_path):
    qgis().desktop("levelling_net", **write_net(tmp_path, bad="B21B22"))


def test_a_chinese_dialog_offers_labels_and_gives_values(qgis):
    qgis(locale="zh-Hans").desktop("choices", labels=["基本网", "一等", "二等", "加密"])
