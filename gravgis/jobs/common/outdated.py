"""Results in a folder that rest on what a job is about to replace."""

from __future__ import annotations

import json
from contextlib import suppress
from pathlib import Path

from gravgis.core.errors import InputError
from gravgis.core.findings import Finding
from gravgis.core.text import Text
from gravgis.io.outputs.geopackage import read_metadata
from gravgis.io.outputs.manifest import Manifest
from gravgis.standards.verdicts import judged

_LATER_STEPS = ("anomalies", "grid")


def check_outdated(out: Path, job: str) -> list[Finding]:
    """The result of `job` is being written into `out`."""
    names: list[str] = []
    for later in (step for step in _LATER_STEPS if step != job and (out / f"{step}.gpkg").is_file()):
        with suppress(InputError, ValueError, KeyError):
            source = Path(json.loads(read_metadata(out / f"{later}.gpkg")["gravgis_options"])["stations"])
            if source.stem.strip("<>") in {job, *names} and source.parent in (out.absolute(), Path()):
                names.append(later)
    stale = [f"{name}.gpkg" for name in names]
    with suppress(InputError):
        stale += ["report.html", "results.xlsx"] * (job in Manifest.read(out).options)
    listed = ", ".join(stale)
    message = Text(
        f"Out of date in this folder, with any rasters and pictures: {listed}. The result behind them has been "
        "replaced, so run those steps again.",
        f"本文件夹中的 {listed} 及其栅格、图件依据的是已被替换的成果，请重新运行该步骤。",
    )
    return [judged("result_outdated", "noted", listed, message)] if stale else []
