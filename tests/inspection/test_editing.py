import codecs
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import gravgis
from gravgis.survey.file import read_survey

SURVEY = """# 二〇二六年重力测量
format_version = 1

[grid]  # first, as I like it
cell = 5

# 外业数据
[network]
files = [
    'a.csv',  # day one
]
timezone   = "UTC"   # ask Wang
# order = "first"
# the end of the network

# Anomalies next.
[anomalies]
"""


@pytest.mark.parametrize(
    ("key", "value", "old", "new"),
    [
        ("network.timezone", "+08:00", '"UTC"', '"+08:00"'),
        ("network.timezone", None, 'timezone   = "UTC"   # ask Wang\n', ""),
        ("network.tide", False, "# ask Wang\n", "# ask Wang\ntide = false\n"),
        ("network.order", "second", '"first"\n', '"first"\norder = "second"\n'),
        (("grid", "bounds"), (103, 30, 104.5, 31), "cell = 5\n", "cell = 5\nbounds = [103, 30, 104.5, 31]\n"),
        ("title", "华北", "= 1\n", '= 1\ntitle = "华北"\n'),
        ("plan.cell", 30, "[anomalies]\n", "[anomalies]\n\n[plan]\ncell = 30\n"),
        ("plan", {}, "[anomalies]\n", "[anomalies]\n\n[plan]\n"),
        ("plan.cell", None, "", ""),
        ("grid", None, "[grid]  # first, as I like it\ncell = 5\n\n", ""),
        (
            ("inputs", "a.b.csv", "columns"),
            {"station": "点"},
            "[anomalies]\n",
            '[anomalies]\n\n[inputs."a.b.csv"]\ncolumns = {station = "点"}\n',
        ),
    ],
)
def test_only_the_key_changes(put, key, value, old, new):
    path = put("survey.toml", SURVEY)
    gravgis.edit_survey(path, key, value)
    assert path.read_text("utf-8") == SURVEY.replace(old, new)


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (b"", "gb18030"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
    ],
)
def test_a_file_from_notepad_keeps_its_encoding_and_line_ends(put, mark, encoding):
    def saved(text):
        return mark + text.replace("\n", "\r\n").encode(encoding)

    path = put("survey.toml", saved(SURVEY.rstrip()))
    gravgis.edit_survey(path, "anomalies.stations", "测点.csv")
    assert path.read_bytes() == saved(f'{SURVEY}stations = "测点.csv"\n')


def test_paths_within_the_folder_are_relative(tmp_path, put):
    path, outside = put("s/survey.toml", SURVEY), tmp_path / "b.csv"
    gravgis.edit_survey(path, "network.files", [tmp_path / "s" / "books" / "a.csv", outside, "books\\*.txt"])
    assert tomllib.loads(path.read_text("utf-8"))["network"]["files"] == [
        "books/a.csv",
        outside.as_posix(),
        "books/*.txt",
    ]


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("netwrok.timezone", "UTC", "network"),
        ("network.time_zone", "UTC", "Did you mean: timezone"),
        ("network.time_zone", None, "Did you mean: timezone"),
        ("network.timezone", "Beijingg", "not a time zone"),
        ("network.order", "third", r"\[network\]: 'order': 'third' is not one of"),
        ("network.stations", 5, "'5' cannot be used"),
        ("network.stations", ["a.csv", "b.csv"], "cannot be used"),
        ("network.tide", Path("a"), "cannot be used"),
        ("grid.cell", -1, "cannot be used"),
        ("grid.cell", float("nan"), "cannot be used"),
        ("edition", 1999, "not one of"),
        ("title", 5, "must be text"),
        ("format_version", 2, "not known"),
        ("", 1, "no key"),
        (("inputs", "a.csv", "timezone"), "UTC", "not known"),
        (("inputs", "a.csv", "columns"), "station", "cannot be used"),
    ],
)
def test_a_wrong_key_or_value_leaves_the_file(tmp_path, put, key, value, message):
    path = put("survey.toml", SURVEY)
    with pytest.raises(gravgis.InputError, match=message):
        gravgis.edit_survey(path, key, value)
    assert (path.read_text("utf-8"), list(tmp_path.iterdir())) == (SURVEY, [path])


def test_a_survey_can_be_built_and_mended_one_key_at_a_time(put):
    path = put("survey.toml", "[network]\ntime_zone = 8\n")
    edits = {"network.drift_degree": 2, "network.time_zone": None, "network.method": "joint", "network.files": "a.csv"}
    for key, value in edits.items():
        gravgis.edit_survey(path, key, value)
    assert read_survey(path) == {"network": {"drift_degree": 2, "method": "joint", "files": [path.parent / "a.csv"]}}


@pytest.mark.parametrize(
    "text", ["network = {tide = true}\n", "network.tide = true\n", "[network]\ncolumns = '''\n# a'''\n"]
)
def test_other_ways_to_write_a_section(put, text):
    path = put("survey.toml", text)
    gravgis.edit_survey(path, "network.order", "first")
    gravgis.edit_survey(path, "title", "T")
    expected = {"title": "T", "network": tomllib.loads(text)["network"] | {"order": "first"}}
    assert tomllib.loads(path.read_text("utf-8")) == expected


def test_a_failed_write_leaves_the_file_whole(tmp_path, put, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = put("survey.toml", SURVEY)
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(gravgis.InputError, match="No space"):
        gravgis.edit_survey(path, "title", "T")
    assert (path.read_text("utf-8"), list(tmp_path.iterdir())) == (SURVEY, [path])


def test_editing_loads_none_of_the_geo_stack(put):
    script = (
        "import sys, gravgis; gravgis.edit_survey(sys.argv[1], 'network.timezone', '+08:00');"
        "print(sorted({'numpy', 'pandas', 'pyproj'} & sys.modules.keys()))"
    )
    line = [sys.executable, "-c", script, put("survey.toml", SURVEY)]
    assert subprocess.run(line, capture_output=True, text=True, check=True).stdout == "[]\n"
