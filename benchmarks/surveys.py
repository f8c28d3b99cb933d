"""A survey that is up to date beside a full run, and a day's run beside the network job."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import FOLDER, Row, gravgis

_REPEATS = 5
_NORTH_CHINA = {"stations": "SDQSX8.DZJ", "control": "control.csv", "meters": "meters.csv"}


def unchanged() -> Iterator[Row]:
    survey = _copy(Path("sample_data/survey")) / "survey.toml"
    full, idle = gravgis("run", survey, "--force", repeats=2), gravgis("run", survey, repeats=3)
    share = idle.seconds / full.seconds
    yield Row(
        "`run`, the sample unchanged", str(idle), f"a full run: {full}", f"{share:.0%} of it, of 20%", share < 0.2, ""
    )


def one_more_day() -> Iterator[Row]:
    """The second meter's last day comes in a book of its own. It needs GRAVGIS_REFERENCE_DATA."""
    folder = _copy(Path(os.environ["GRAVGIS_REFERENCE_DATA"]) / "north_china_2015")
    rows = (book := folder / "QSCW201508p.099").read_bytes().splitlines(keepends=True)
    last_day = max(words[2][:6] for row in rows if len(words := row.split()) > 4)
    cut = next(number for number, row in enumerate(rows) if b" " + last_day in row)
    book.write_bytes(b"".join(rows[:cut]))
    keys = "".join(f'{key} = "{name}"\n' for key, name in _NORTH_CHINA.items())
    (folder / "survey.toml").write_text(f'[network]\nfiles = ["*.09*"]\ntimezone = "+08:00"\n{keys}')
    flags = [f"--{key}={folder / name}" for key, name in _NORTH_CHINA.items()]
    days, jobs = [], []
    for _ in range(_REPEATS):
        (day := folder / "day.099").unlink(missing_ok=True)
        gravgis("run", folder / "survey.toml")
        day.write_bytes(b"".join([rows[0], *rows[cut:]]))
        days.append(gravgis("run", folder / "survey.toml"))
        jobs.append(gravgis("network", folder / "*.09*", *flags, "--timezone=+08:00", "--out", folder / "alone"))
    more_s = min(days).seconds - min(jobs).seconds
    work = "`run` after one more day of North China, with the report and the workbook"
    yield Row(work, str(min(days)), f"`network` alone: {min(jobs)}", f"{more_s:.1f} s more, of 1", more_s <= 1, "")


def _copy(survey: Path) -> Path:
    shutil.rmtree(folder := FOLDER / survey.name, ignore_errors=True)
    return shutil.copytree(survey, folder)
