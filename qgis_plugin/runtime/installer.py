"""Making the private environment, from a package index or from a folder of wheels."""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ..words import tr
from .catalogue import PLUGIN_FOLDER, VERSION
from .child import Cancelled, PluginError, run_python
from .interpreters import home_folder, mark_ready, private_environment, python_of

_SUITABLE = (
    "import ensurepip, sys, sysconfig, venv;"
    "sys.exit(sys.version_info < (3, 11) or sys.maxsize < 2**32 or bool(sysconfig.get_config_var('Py_GIL_DISABLED')))"
)
_MINOR_VERSIONS = (13, 12, 11, 14)  # the newest gets its wheels last
_ROUGH_PACKAGE_COUNT = 45
_NEEDED_BYTES = 1_200_000_000


@dataclass
class Installer:
    """`report` is told a percentage and a line of text. Without `wheels`, packages come from the index."""

    report: Callable[[float, str], None]
    is_cancelled: Callable[[], bool]
    base_python: str = ""
    wheels: str = ""
    index: str = ""

    def install(self) -> None:
        """An environment that is there already is kept until the new one works."""
        if self.wheels and not any(Path(self.wheels).glob("*.whl")):
            raise PluginError(
                tr(f"{self.wheels} holds no packages (.whl files).", f"{self.wheels} 中没有安装包（.whl 文件）。")
            )
        base = self._base()
        environment, earlier = private_environment(), home_folder() / "env-earlier"
        home_folder().mkdir(parents=True, exist_ok=True)
        if shutil.disk_usage(home_folder()).free < _NEEDED_BYTES:
            raise PluginError(
                tr(
                    f"Free 1.2 GB on the disk of {home_folder()} first.",
                    f"请先在 {home_folder()} 所在磁盘上腾出 1.2 GB。",
                )
            )
        shutil.rmtree(earlier, ignore_errors=True)
        if environment.exists():
            environment.rename(earlier)
        try:
            self._create(base, environment)
            source = ["--no-index", "--find-links", self.wheels] if self.wheels else self._index_arguments()
            self._pip(python_of(environment), ["install", *source])
            self.report(92, tr("Checking…", "正在检查……"))
            self._run(
                python_of(environment), ["-c", "from gravgis import *; import gravgis.report.maps"], _cannot_load()
            )
            mark_ready(environment)
        except BaseException:
            shutil.rmtree(environment, ignore_errors=True)
            if earlier.exists() and not environment.exists():
                earlier.rename(environment)
            raise
        for other in home_folder().glob("env-*"):
            if other != environment:
                shutil.rmtree(other, ignore_errors=True)

    def download(self, folder: str) -> None:
        """Save every package, for an offline machine with the same system and Python."""
        with tempfile.TemporaryDirectory() as scratch:
            self._create(self._base(), Path(scratch))
            self._pip(python_of(Path(scratch)), ["download", "--dest", folder, *self._index_arguments()])

    def _index_arguments(self) -> list[str]:
        return ["--index-url", self.index] if self.index else []

    def _base(self) -> str:
        self.report(1, tr("Looking for Python…", "正在查找 Python……"))
        for python in [self.base_python] if self.base_python else dict.fromkeys(_installed_pythons()):
            try:
                if run_python(python, ["-c", _SUITABLE], is_cancelled=self.is_cancelled).status == 0:
                    return python
            except Cancelled:
                raise
            except PluginError:
                continue
        raise PluginError(
            tr(
                "No 64-bit Python 3.11 or newer was found. Install one from python.org (on Debian or Ubuntu, the "
                "package python3-venv) and try again, or name one under Advanced.",
                "未找到 3.11 或更新版本的 64 位 Python。请从 python.org 安装（Debian 或 Ubuntu 请安装 python3-venv）"
                "后重试，或在“高级”中指定。",
            )
        )

    def _create(self, base: str, environment: Path) -> None:
        self.report(4, tr(f"Making an environment from {base}…", f"正在用 {base} 创建环境……"))
        advice = tr(
            "The environment could not be made. Name another Python under Advanced.",
            "无法创建环境，请在“高级”中指定其他 Python。",
        )
        self._run(base, ["-m", "venv", str(environment)], advice)

    def _pip(self, python: str, arguments: list[str]) -> None:
        collected = 0

        def follow(line: str) -> None:
            nonlocal collected
            if line.startswith(("Collecting", "Processing")):
                collected += 1
                self.report(10 + 55 * min(collected / _ROUGH_PACKAGE_COUNT, 1), line)
            elif line.startswith("Installing collected"):
                self.report(70, tr("Unpacking, which takes a minute or two…", "正在解压，约需一两分钟……"))

        quiet = ["--only-binary", ":all:", "--no-input", "--disable-pip-version-check", "--progress-bar", "off"]
        with tempfile.TemporaryDirectory() as scratch:
            wheel = _pack_library(Path(scratch))
            self._run(python, ["-m", "pip", *arguments, *quiet, wheel], _no_packages(bool(self.wheels)), follow)

    def _run(
        self, python: str, arguments: list[str], advice: str, on_line: Callable[[str], None] | None = None
    ) -> None:
        finished = run_python(python, arguments, on_line, self.is_cancelled)
        if finished.status != 0:
            raise PluginError(f"{advice}\n\n{finished.last_lines}")


def _no_packages(offline: bool) -> str:
    if offline:
        return tr(
            "A package is missing from the folder, or is for another system or Python. Save the packages again on a "
            "machine with the same system and the same version of Python.",
            "文件夹中缺少安装包，或安装包不适用于本机的系统或 Python。"
            "请在系统和 Python 版本相同的电脑上重新保存安装包。",
        )
    return tr(
        "The packages could not be fetched or installed. Check the connection, name a nearer package index under "
        "Advanced, or set up from a folder.",
        "无法下载或安装所需的包。请检查网络、在“高级”中指定较近的镜像源，或改从文件夹安装。",
    )


def _cannot_load() -> str:
    return tr(
        "The packages were installed but do not load. Name a Python from python.org under Advanced.",
        "安装包已安装但无法加载。请在“高级”中指定从 python.org 安装的 Python。",
    )


def _pack_library(folder: Path) -> str:
    """The plugin repository takes no binaries, so the library's wheel travels unpacked."""
    library, wheel = PLUGIN_FOLDER / "library", folder / f"gravgis-{VERSION}-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w", strict_timestamps=False) as archive:
        for file in sorted(library.rglob("*")):
            if file.is_file() and file.suffix != ".pyc":
                archive.write(file, file.relative_to(library).as_posix())
    return str(wheel)


def _installed_pythons() -> Iterator[str]:
    """Never sys.executable, which is QGIS itself on Windows and macOS."""
    places = []
    for minor in _MINOR_VERSIONS:
        if os.name == "nt":
            roots = (
                Path(os.environ.get("LOCALAPPDATA", ""), "Programs", "Python"),
                Path(os.environ.get("PROGRAMFILES", "")),
            )
            places += [root / f"Python3{minor}" / "python.exe" for root in roots]
        else:
            roots_posix = ("/usr/bin", "/usr/local/bin", "/opt/homebrew/bin")
            places += [Path(root, f"python3.{minor}") for root in roots_posix]
    places += [Path(found) for found in map(shutil.which, ("py", "python3", "python")) if found]
    if os.name == "nt":
        places.append(Path(sys.base_prefix, "python.exe"))
    # The Python inside macOS's QGIS makes broken environments; the Microsoft Store's stub opens a shop.
    return (str(p) for p in places if p.is_file() and ".app/" not in str(p) and "WindowsApps" not in str(p))
