"""The files that a user of this release would have kept."""

import re
import shutil
import zipfile
from pathlib import Path

from tests.released.make.inputs import MISREAD, write_inputs
from tests.support.commands import command
from tests.support.servers import serving, text_file

_TABLES = ("book.csv", "stations.csv", "control.csv", "meters.csv")


def write_stored(folder, qgis):
    write_inputs(folder / "inputs")
    for name in ("closed.toml", "every_section.toml"):
        shutil.copy(Path(__file__).with_name(name), folder)
    _close_a_network(folder, qgis)
    _fill_in_a_new_survey(folder)
    _run(folder, "run", "every_section.toml", "--out", "results")
    for file in (folder / "results").iterdir():
        if file.suffix not in (".gpkg", ".tif"):  # pictures are bulky, and closed/ has one of each other kind
            file.unlink()
    _leave_jobs(folder)


def pack(folder, target):
    with zipfile.ZipFile(target, "w") as archive:
        for file in sorted(file for file in folder.rglob("*") if file.is_file()):
            member = zipfile.ZipInfo(file.relative_to(folder).as_posix())  # without a date
            archive.writestr(member, file.read_bytes(), zipfile.ZIP_DEFLATED, 9)


def _run(folder, *arguments):
    finished = command(*arguments, cwd=folder)
    assert finished.returncode == 0, finished.stderr


def _copy_inputs(folder, names, target):
    target.mkdir(parents=True, exist_ok=True)
    for name in names:
        shutil.copy(folder / "inputs" / name, target)


def _close_a_network(folder, qgis):
    """Its inputs lie in inputs/ of the results, where the plugin keeps copies of layers."""
    _copy_inputs(folder, _TABLES, folder / "closed" / "inputs")
    _run(folder, "run", "closed.toml", "--out", "closed")
    qgis.desktop("released_switches", network=folder / "closed" / "network.gpkg", station=MISREAD)
    (folder / "closed" / "network.before.gpkg").unlink()
    _run(folder, "run", "closed.toml", "--out", "closed")


def _fill_in_a_new_survey(folder):
    _run(folder, "init", "from_init")
    _copy_inputs(folder, (*_TABLES, "dem.tif"), folder / "from_init")
    file = folder / "from_init" / "survey.toml"
    text = file.read_text("utf-8")
    for key, value in {"timezone": '"UTC"', "bounds": "[108.0, 34.0, 108.16, 34.16]"}.items():
        text = re.sub(f"^# {key} = .*", f"{key} = {value}", text, flags=re.MULTILINE)
    file.write_text(text, "utf-8")


def _leave_jobs(folder):
    """One that finished, one that failed, one that the service was stopped in, and one that still waits."""
    book = text_file("checks.csv", (folder / "inputs" / "level_checks.csv").read_text("utf-8"))
    with serving(folder) as service:
        service.run("levelcheck", book=book)
        service.run("levelcheck", book=text_file("checks.csv", "instrument,check\nDS3,no_such_check\n"))
        interrupted = service.submit("levelcheck", book=book)
        service.submit("levelcheck", book=book, order=3)
        service.wait(interrupted, ["running"])
    (folder / ".gravgis_service" / "lock").unlink(missing_ok=True)
