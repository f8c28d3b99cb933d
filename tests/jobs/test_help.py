import doctest
import inspect
import re
import shutil
from dataclasses import fields

import pandas as pd
import pytest

import gravgis
from gravgis.instruments import lcr
from gravgis.levelling import instruments
from gravgis.survey.catalogue import JOBS
from tests.support import SAMPLE


@pytest.fixture
def in_the_demos_sample(sample_results, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SAMPLE, shutil.copytree(sample_results, tmp_path / "demo") / "sample_survey"))


@pytest.mark.parametrize("job", JOBS.values(), ids=JOBS)
def test_help_names_each_parameter_and_table_and_its_example_runs(job, in_the_demos_sample, monkeypatch):
    function = getattr(gravgis, job.function)
    _, parameters, returns, _, examples = re.split(r"\n\n\w+\n-+\n", inspect.getdoc(function))
    assert re.findall(r"^(\w+) : ", parameters, re.MULTILINE) == list(inspect.signature(function).parameters)

    results = []

    def noting(*arguments, **options):
        results.append(function(*arguments, **options))
        return results[-1]

    monkeypatch.setitem(vars(gravgis), job.function, noting)
    test = doctest.DocTestParser().get_doctest(examples, {}, job.function, None, None)
    assert test.examples[-1].want
    assert doctest.DocTestRunner().run(test).failed == 0

    (result,) = results
    lines = re.findall(r"^    ([\w, ]+?)(?: : .*|, …)?$", returns, re.MULTILINE)
    named = {name for line in lines for name in line.split(", ")}
    assert returns.startswith(type(result).__name__)
    assert all(hasattr(result, name) for name in named)
    tables = {
        f.name for f in fields(result) if isinstance(table := getattr(result, f.name), pd.DataFrame) and len(table)
    }
    assert tables - named == ({"control"} if job.name == "network" else set())  # kept for the papers


def test_every_job_is_public():
    functions = {name for name in gravgis.__all__ if name.islower() and callable(getattr(gravgis, name))}
    assert {job.function for job in JOBS.values()} | {"edit_survey", "start_survey", "update_survey"} == functions


@pytest.mark.parametrize(("function", "checks"), [("check_lcr", lcr.CHECKS), ("check_level", instruments.CHECKS)])
def test_help_names_every_check_that_a_book_may_hold(function, checks):
    assert set(checks) <= set(re.findall(r"\w+", getattr(gravgis, function).__doc__))
