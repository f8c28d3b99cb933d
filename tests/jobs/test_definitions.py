import inspect
import re
import shutil

import pandas as pd
import pytest

import gravgis
from gravgis.survey.catalogue import JOBS
from gravgis.survey.file import read_survey
from gravgis.survey.templates import start_survey
from gravgis.symbology.fields import FIELD_TITLES
from tests.support import SAMPLE


@pytest.mark.parametrize("job", JOBS.values(), ids=JOBS)
def test_each_public_function_has_its_jobs_options_and_defaults(job):
    parameters = dict(inspect.signature(getattr(gravgis, job.function)).parameters)
    assert parameters.pop("progress")
    assert list(parameters) == [option.name for option in job.options.describe()]
    for option in job.options.describe():
        default = parameters[option.name].default
        assert default is inspect.Parameter.empty if option.required else (default or None) == (option.default or None)
        assert re.search("[一-鿿]", option.about.help.zh)


def test_every_column_has_a_readable_name(sample_survey):
    tables = [
        table for step in sample_survey.steps() for table in vars(step).values() if isinstance(table, pd.DataFrame)
    ]
    assert {column for table in tables for column in table.columns} - {"geometry"} <= FIELD_TITLES.keys()


def test_progress_rises_and_a_cancel_leaves_nothing(sample_survey, tmp_path):
    seen = []
    gravgis.run_survey(SAMPLE / "survey.toml", progress=lambda fraction, stage: seen.append(fraction))
    assert len(seen) > 8
    assert seen == sorted(seen)

    def cancel_midway(fraction, stage):
        if fraction > 0:
            raise gravgis.Cancelled

    with pytest.raises(gravgis.Cancelled):
        sample_survey.write(tmp_path / "out", progress=cancel_midway)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("language", ["en", "zh"])
def test_a_new_survey_is_valid_with_every_setting_switched_on(tmp_path, language):
    start_survey(tmp_path, language)
    path = tmp_path / "survey.toml"
    assert list(read_survey(path)) == ["plan", "network", "anomalies", "grid"]
    path.write_text(re.sub(r"^# (?!area)(\w+ = )", r"\1", path.read_text("utf-8"), flags=re.MULTILINE), "utf-8")
    assert read_survey(path)["network"]["timezone"] == "+08:00"
    with pytest.raises(gravgis.InputError, match="exists already"):
        start_survey(tmp_path, language)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format_version = 1", "format_version = 2", "Upgrade gravgis"),
        ("[grid]", "[gird]", r"'gird'.*\[grid\]"),
        ("timezone", "time_zone", r"\[network\].*'time_zone'.*timezone"),
        ('"dense"', '"third"', r"\[network\]: 'order': 'third' is not one of"),
        ('"dense"', "dense", r"line \d+"),
        ('"stations.csv"', '"data\\table.csv"', "single quotation marks"),
        ("book_*", "books_*", "no file matches"),
    ],
)
def test_a_faulty_survey_file_is_refused_before_any_step_runs(tmp_path, old, new, message):
    path = shutil.copytree(SAMPLE, tmp_path / "survey") / "survey.toml"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(gravgis.InputError, match=message):
        read_survey(path)
