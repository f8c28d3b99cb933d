import ast
import re
import shutil

import pyogrio
import pytest
from typer.testing import CliRunner

import gravgis
from gravgis.cli.commands import build_app
from gravgis.core.references import reworded, setting
from gravgis.core.text import Text
from gravgis.jobs.common.wording import worded
from gravgis.survey.catalogue import JOBS
from tests.support import ROOT, SAMPLE, found
from tests.support.books import book
from tests.support.commands import events

NETWORK = JOBS["network"].options
OPTIONS = [option for job in JOBS.values() for option in job.options.describe()]
# The command line's own words: those of `serve`, and commands that the user is to type.
SPELL_FLAGS = ("cli/", "service/app.py", "service/guard.py", "service/settings.py", "survey/templates.py")


def strings_of_the_library():
    for file in (ROOT / "gravgis").rglob("*.py"):
        nodes = list(ast.walk(ast.parse(file.read_text("utf-8"))))
        docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
        for node in nodes:
            if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings:
                yield file.relative_to(ROOT / "gravgis").as_posix(), node.value


def test_no_message_spells_a_flag_and_every_reference_is_to_a_real_option():
    strings = [(file, text) for file, text in strings_of_the_library() if not file.startswith("jobs/common/")]
    assert not [(f, text) for f, text in strings if re.search("--[a-z]", text) and not f.startswith(SPELL_FLAGS)]
    mentioned = set()
    for _, text in strings:
        reworded(Text(text, text), mentioned.add)
    assert len(mentioned) > 30
    for name, value in mentioned - {("out", None)}:
        meant = [option for option in OPTIONS if option.name == name]
        assert meant, name
        assert value is None or all(not option.choices or value in option.choices for option in meant)


@pytest.mark.parametrize(
    ("reference", "flag", "key", "label", "chinese"),
    [
        ("`stations`", "--stations", "'stations'", "“Station list”", "“测点表”"),
        ("`files`", "FILES", "'files'", "“Field books and meter files”", "“观测手簿及仪器数据文件”"),
        ("`tide=False`", "--no-tide", "tide = false", "“Apply the Earth tide: no”", "“加固体潮改正：否”"),
        ("`difficult=True`", "--difficult", "difficult = true", "“Difficult area: yes”", "“困难地区：是”"),
        ("`order='dense'`", "--order dense", 'order = "dense"', "“Order: dense survey”", "“等级：加密”"),
        (
            "`scale_degree=1`",
            "--scale-degree 1",
            "scale_degree = 1",
            "“Scale to estimate: its factor”",
            "“待估格值函数：比例因子”",
        ),
        (
            setting("columns", "lon=`x'\\"),
            "--columns lon=`x'\\",
            'columns = "lon=`x\'\\\\"',
            "“Unusual column names: lon=`x'\\”",
            "“特殊列名：lon=`x'\\”",
        ),
    ],
)
def test_each_front_end_has_its_own_words(reference, flag, key, label, chinese):
    message = Text(f"Use {reference} here.", f"请用 {reference} 指定。")
    said = [worded(message, wording, NETWORK) for wording in ("flags", "keys", "labels")]
    assert said == [f"Use {words} here." for words in (flag, key, label)]
    assert [text.zh for text in said] == [f"请用 {flag} 指定。", f"请用 {key} 指定。", f"请用{chinese}指定。"]


def test_a_files_own_text_is_left_alone():
    message = Text("day--one.csv: 'x `y` `order='\\x'`' is no number.", "day--one.csv：“`y`”不是数字。")
    for wording in ("flags", "keys", "labels"):
        assert (worded(message, wording, NETWORK), worded(message, wording, NETWORK).zh) == (message, message.zh)


def test_each_choice_has_a_label_in_both_languages():
    choices = [option for option in OPTIONS if option.choices]
    assert len(choices) > 20
    for option in choices:
        assert tuple(option.about.labels) == option.choices
        for label in option.about.labels.values():
            assert label.en and not re.search("[一-鿿]", label.en)
            assert re.search("[一-鿿]", label.zh)
        chinese = " ".join(text.zh for text in (option.about.title, option.about.help, *option.about.labels.values()))
        assert not {*re.findall("[a-z]+", chinese)} & {*option.choices}


@pytest.fixture
def survey_without_positions(tmp_path):
    book("ABCBA").to_csv(tmp_path / "book.csv", index=False)
    (tmp_path / "survey.toml").write_text('[network]\nfiles = ["book.csv"]\n')
    return tmp_path / "survey.toml"


def test_python_names_the_keyword_and_files_name_the_label(survey_without_positions, tmp_path):
    survey = gravgis.run_survey(survey_without_positions)
    assert "Give `stations`, or `tide=False`" in found(survey, "tide_missing")[0].message
    survey.write(tmp_path / "out", lang="zh")
    stored = pyogrio.read_dataframe(tmp_path / "out" / "network.gpkg", layer="findings").set_index("code")
    assert "Give “Station list”, or “Apply the Earth tide: no”" in stored["message_en"]["tide_missing"]
    report = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "请用“加固体潮改正：否”" in report
    assert "段差平差" in report
    assert not re.search(r"`|\b(dense|standard)\b", re.sub(r"(?s)<style.*</style>", "", report))


def test_a_command_names_the_flag_and_a_survey_its_key(survey_without_positions, tmp_path):
    def command(*arguments):
        return CliRunner().invoke(build_app(), [*map(str, arguments)])

    alone = command("network", tmp_path / "book.csv", "--out", tmp_path / "alone")
    assert "Give --stations, or --no-tide" in alone.stdout
    summary = events(command("run", survey_without_positions, "--out", tmp_path / "whole", "--json"))[-1]
    assert any("Give 'stations', or tide = false" in finding["message"] for finding in summary["findings"])


def test_an_error_in_a_step_names_the_key_of_its_section(tmp_path):
    path = shutil.copytree(SAMPLE, tmp_path / "survey") / "survey.toml"
    path.write_text('[network]\nfiles = ["book_A101.csv"]\n')
    with pytest.raises(gravgis.InputError, match=r"survey.toml \[network\].* Give 'timezone',"):
        gravgis.run_survey(path)
