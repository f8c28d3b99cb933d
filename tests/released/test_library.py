"""A Python program written for an earlier release still works."""

import pytest

import gravgis
from tests.released.compatibility import breaks
from tests.released.probes import library
from tests.support import finding_codes


def test_every_public_name_can_be_called_as_before(release):
    assert breaks(release.record("library"), library.public_names()) == []


def test_every_result_keeps_its_tables_their_columns_and_write(release, stored, whole_survey):
    record = release.record("results")
    results = library.results_of(whole_survey, record["run"]["attributes"], stored)
    assert breaks(record, {job: library.result(results[job], record[job]["attributes"]) for job in record}) == []


def test_no_finding_has_lost_its_code(release):
    assert set(release.record("finding_codes")) - finding_codes() == set()


def test_a_finding_keeps_its_fields_and_both_languages(release, whole_survey):
    worst = whole_survey.findings[0]
    fields = {name: getattr(worst, name) for name in release.record("library")["Finding"]["by keyword"]}
    assert gravgis.Finding(**fields) in {worst}
    assert worst.severity == "fail"
    assert isinstance(worst.message, str)
    assert worst.message.zh != worst.message


def test_write_takes_a_path_as_text_and_returns_the_files(whole_survey, tmp_path):
    files = whole_survey.levelcheck.write(str(tmp_path), lang="zh")
    assert tmp_path / "levelcheck.gpkg" in files


def test_bad_input_has_its_message_in_both_languages(tmp_path):
    with pytest.raises(gravgis.InputError) as caught:
        gravgis.check_level(tmp_path / "missing.csv")
    message = caught.value.message
    assert str(caught.value) == message != message.zh
    assert "missing.csv" in message
    assert "missing.csv" in message.zh


def test_a_progress_callback_gets_a_fraction_and_a_stage_and_can_cancel(stored):
    def stop(fraction, stage):
        assert 0 <= fraction <= 1
        assert isinstance(stage, str)
        raise gravgis.Cancelled

    with pytest.raises(gravgis.Cancelled) as caught:
        gravgis.run_survey(stored / "closed.toml", progress=stop)
    assert caught.value.message != caught.value.message.zh
