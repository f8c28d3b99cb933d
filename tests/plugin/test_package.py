"""The rules of the QGIS plugin repository."""

import ast
import configparser
import re
import subprocess
import sys
import zipfile
from pathlib import PurePosixPath

import pytest

import gravgis
from tests.support import ROOT


def test_the_zip_is_one_small_folder_without_binaries(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as archive:
        names = [PurePosixPath(name) for name in archive.namelist()]
    assert plugin_zip.name == f"gravgis_qgis-{gravgis.__version__}.zip"
    assert plugin_zip.stat().st_size < 25_000_000
    assert {name.parts[0] for name in names} == {"gravgis_qgis"}
    assert {"__init__.py", "metadata.txt", "LICENSE"} <= {name.name for name in names if len(name.parts) == 2}
    assert {name.suffix for name in names} <= {
        "",
        ".py",
        ".txt",
        ".json",
        ".geojson",
        ".svg",
        ".csv",
        ".toml",
        ".tif",
        ".typed",
        ".html",
        ".css",
        ".js",
    }
    assert not [name for name in names if any(part.startswith((".", "__pycache__")) for part in name.parts)]


def test_the_metadata_is_complete(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as archive:
        parser = configparser.ConfigParser(interpolation=None)
        parser.read_string(archive.read("gravgis_qgis/metadata.txt").decode())
        general = parser["general"]
        assert archive.read(f"gravgis_qgis/{general['icon']}")
        assert (
            f"Version: {general['version']}\n"
            in archive.read(f"gravgis_qgis/library/gravgis-{gravgis.__version__}.dist-info/METADATA").decode()
        )
    assert all(general[key] for key in ("name", "description", "about", "author", "email", "tracker", "repository"))
    assert (general["qgisMinimumVersion"], general["qgisMaximumVersion"], general["hasProcessingProvider"]) == (
        "3.22",
        "4.99",
        "yes",
    )
    assert "supportsQt6" not in general


def test_the_plugin_and_the_library_name_the_holder_of_the_licence_as_their_author(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as archive:
        licence, plugin, library = (
            archive.read(f"gravgis_qgis/{name}").decode()
            for name in ("LICENSE", "metadata.txt", f"library/gravgis-{gravgis.__version__}.dist-info/METADATA")
        )
    holder = re.search(r"Copyright \(c\) \d+ (.+)", licence)[1]
    assert f"author={holder}" in plugin.splitlines()
    assert f"Author: {holder}" in library.splitlines()


@pytest.mark.slow
def test_bandit_finds_nothing_in_the_plugin_or_the_library_that_it_carries(plugin_zip, tmp_path):
    with zipfile.ZipFile(plugin_zip) as archive:
        archive.extractall(tmp_path)
    finished = subprocess.run(
        [sys.executable, "-m", "bandit", "-r", "gravgis_qgis"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    assert finished.returncode == 0, finished.stdout
    assert int(re.search(r"Total lines of code: (\d+)", finished.stdout)[1]) > 5000


def test_the_plugin_is_python_3_9_for_both_qts_and_imports_only_qgis_and_the_standard_library():
    for file in (ROOT / "qgis_plugin").rglob("*.py"):
        source = file.read_text("utf-8")
        nodes = list(ast.walk(ast.parse(source, feature_version=(3, 9))))
        modules = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
        modules += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
        assert {module.split(".")[0] for module in modules} <= {"qgis", *sys.stdlib_module_names}, file
        assert not re.search(r"\bexec_\(|\bQt\.[A-Z]\w+\b(?!\.)(?!\n)", source), f"{file} has a Qt 5 spelling"
