"""The algorithms as the toolbox, their dialogs and the message bar show them."""

import shutil
import subprocess
import sys

import pytest

import gravgis
from gravgis.jobs.common.job import Stage
from gravgis.survey.catalogue import JOBS
from tests.support import ROOT, SAMPLE

pytestmark = pytest.mark.slow
both_languages = pytest.mark.parametrize("locale", ["en_US", "zh-Hans"])


@both_languages
def test_groups_follow_the_work_and_bounds_are_explained_in_qgis_order(qgis, locale):
    groups = [
        [getattr(stage.value, locale[:2]), sorted(job.name for job in JOBS.values() if job.stage is stage)]
        for stage in Stage
    ]
    qgis(locale=locale).desktop("toolbox_listing", groups=groups)


def test_dialogs_close_in_any_order(qgis):
    qgis().desktop("toolbox_dialogs", seconds=120)


def test_only_suitable_layers_are_offered_and_only_sure_ones_chosen(qgis, sample_results, tmp_path):
    first, second = (shutil.copytree(sample_results, tmp_path / name) for name in ("first", "second"))
    books = sorted(SAMPLE.glob("book_*.csv"))
    gravgis.adjust_network(books, stations=SAMPLE / "stations.csv", timezone="+08:00").write(tmp_path / "free")
    qgis().desktop("toolbox_layers", first=first, second=second, free=tmp_path / "free" / "network.gpkg")


@both_languages
def test_no_message_is_clipped(qgis, sample_survey, tmp_path, locale):
    sample_survey.plan.write(tmp_path / "results")
    qgis(locale=locale).desktop("toolbox_messages", results=tmp_path / "results")


@both_languages
def test_a_dialogs_run_ends_on_its_verdict(qgis, locale):
    qgis(locale=locale).desktop("toolbox_verdict")


def test_a_real_grid_with_failing_cells_ends_on_its_failure(qgis, reference_data):
    qgis().desktop("toolbox_real_grid", data=reference_data / "bushveld")


def test_qgis_process_prints_the_verdict(qgis, sample_results, tmp_path):
    program = qgis()

    def verdict(job, **parameters):
        printed = program.process(f"gravgis:{job}", **parameters).stdout
        (line,) = [line for line in printed.splitlines() if line.startswith("VERDICT:")]
        headline = line.removeprefix("VERDICT:").strip()
        assert f"Verdict — {headline}" in printed
        return headline

    results = shutil.copytree(sample_results, tmp_path / "results")
    (results / "report.html").write_text("changed")
    assert verdict("verify", FOLDER=results).startswith("Failed: 1 failure")
    assert verdict("status", SURVEY=SAMPLE / "survey.toml", OUT=tmp_path / "none").startswith("No verdict yet")


def test_the_command_line_does_not_call_a_changed_file_over_the_limit(sample_results, tmp_path):
    results = shutil.copytree(sample_results, tmp_path / "results")
    (results / "report.html").write_text("changed")
    line = [sys.executable, "-X", "utf8", "-m", "gravgis", "verify", str(results), "--lang=zh"]
    printed = subprocess.run(line, cwd=ROOT, capture_output=True, encoding="utf-8", check=False).stdout
    assert "不合格 以下成果已被改动" in printed and "超限" not in printed
