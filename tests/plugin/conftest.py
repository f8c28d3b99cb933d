"""Real QGIS, with the built zip in a clean profile. The scripts of `inside/` run in QGIS's own Python."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from scripts.build_plugin import build
from tests.support import SAMPLE, skip_or_fail

INSIDE = Path(__file__).parent / "inside"

SETTINGS = """[qgis]
checkVersion=false
allowVersionCheck=false
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
plugin_installer\\checkOnStart=false
news-feed\\items\\httpsfeedqgisorg\\disabled=true
[locale]
overrideFlag=true
userLocale={locale}
[PythonPlugins]
processing=true
gravgis_qgis=true
"""


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    return build(tmp_path_factory.mktemp("dist"))


class Qgis:
    def __init__(
        self, folder, plugin_zip, locale="en_US", python=sys.executable, screen=(1440, 900), writes_statistics=False
    ):
        self.folder, self.screen = folder, screen
        self.profile = folder / "配置 1" / "profiles" / "default"
        (self.profile / "QGIS").mkdir(parents=True)
        for major in (3, 4):
            (self.profile / "QGIS" / f"QGIS{major}.ini").write_text(SETTINGS.format(locale=locale))
        with zipfile.ZipFile(plugin_zip) as archive:
            archive.extractall(self.profile / "python" / "plugins")
        # Debian's QGIS belongs to the system's Python, whatever comes first on the path.
        self.environment = {
            name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "GRAVGIS_PY"))
        }
        self.environment |= {
            "PATH": "/usr/bin:/bin",
            "GDAL_PAM_ENABLED": "YES" if writes_statistics else "NO",  # beside a raster that it shows
            "LC_ALL": "C.UTF-8",
            "PYTHONDONTWRITEBYTECODE": "1",
        }
        self.environment |= {
            "QGIS_CUSTOM_CONFIG_PATH": str(self.profile.parents[1]),
            "GDAL_DATA": "/not/for/the/library",
        }
        self.environment |= {"GRAVGIS_PYTHON": python} if python else {}

    def process(self, algorithm, **parameters):
        """Debian 12's qgis_process script passes an option that the program behind it rejects."""
        program = shutil.which("qgis_process.bin") or "qgis_process"
        values = [
            f"{k}={item}" for k, value in parameters.items() for item in (value if isinstance(value, list) else [value])
        ]
        environment = self.environment | {"QT_QPA_PLATFORM": "offscreen"}
        line = [program, "run", algorithm, "--", *values]
        return subprocess.run(line, env=environment, capture_output=True, encoding="utf-8", timeout=300, check=False)

    def desktop(self, script, seconds=300, **given):
        """Run the `main` of a script in the real window, and fail with its traceback if it does not finish."""
        report = self.folder / f"{script}.report"
        pictures = os.environ.get("GRAVGIS_SCREENSHOTS", self.folder)
        given = {
            "script": script,
            "report": report,
            "folder": self.folder,
            "sample": SAMPLE,
            "pictures": pictures,
            **given,
        }
        environment = self.environment | {"GRAVGIS_TEST": json.dumps(given, default=str), "PYTHONPATH": str(INSIDE)}
        line = [
            "xvfb-run",
            "-a",
            "-s",
            "-screen 0 {}x{}x24 -nolisten tcp".format(*self.screen),
            "timeout",
            str(seconds),
            "qgis",
            "--nologo",
            "--noversioncheck",
        ]
        line += ["--profiles-path", self.profile.parents[1], "--code", INSIDE / "start.py"]
        finished = subprocess.run(line, env=environment, capture_output=True, text=True, check=False)
        outcome = report.read_text("utf-8") if report.exists() else finished.stdout + finished.stderr
        if outcome != "finished":
            pytest.fail(outcome, pytrace=False)
        assert finished.returncode == 0, finished.stderr


@pytest.fixture
def qgis(tmp_path, plugin_zip):
    if not (shutil.which("qgis") and shutil.which("xvfb-run")):
        skip_or_fail("QGIS or Xvfb is not installed")
    return lambda **options: Qgis(tmp_path, plugin_zip, **options)
