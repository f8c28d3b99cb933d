"""The verify job."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from gravgis.core.confinement import is_within_reach
from gravgis.core.findings import Finding, Outcome, worst_first
from gravgis.core.paths import settled
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text, joined, name_all
from gravgis.io.outputs.manifest import MANIFEST, NO_SIGNATURE, Manifest, sha256
from gravgis.io.tables.text_files import unreadable
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.provenance import Provenance
from gravgis.jobs.common.results import Figure, Unwritten
from gravgis.standards.verdicts import judged
from gravgis.survey.file import RESULTS
from gravgis.survey.options import VERIFY, VerifyOptions

_STATES: dict[tuple[str, str], tuple[Outcome, Text]] = {
    ("output", "changed"): ("broken", Text("Results that have changed:", "以下成果已被改动：")),
    ("output", "missing"): ("broken", Text("Results that are missing:", "以下成果缺失：")),
    ("input", "changed"): ("broken", Text("Inputs that have changed:", "以下输入文件已被改动：")),
    ("input", "missing"): (
        "unchecked",
        Text("Inputs that were not found, so not checked:", "以下输入文件未找到，未予核对："),
    ),
    ("other", "added"): ("noted", Text("Files that the manifest does not list:", "以下文件不在清单中：")),
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Verification(Unwritten):
    definition = VERIFY

    files: pd.DataFrame

    def summary(self) -> list[Figure]:
        counts = self.files["state"].value_counts()
        titles = {"unchanged": "未改动", "changed": "已改动", "missing": "缺失", "added": "新增"}
        return [Figure(state, Text(state.title(), zh), int(counts.get(state, 0))) for state, zh in titles.items()]


@documented(VERIFY)
def verify_results(folder: Path | str, *, progress: Progress = silent) -> Verification:
    """Compare a run's results and inputs with its manifest. This detects change; it is not a signature.

    Returns
    -------
    Verification
        files : DataFrame
            Each file's role (input, output or other) and state (unchanged, changed, missing or added).

    Examples
    --------
    >>> gravgis.verify_results("..").files.query("role == 'output'")["state"].unique().tolist()
    ['unchanged']
    """
    options = VerifyOptions.of_call(locals())
    home = options.folder.parent if options.folder.name == MANIFEST else options.folder
    home = home / RESULTS if not (home / MANIFEST).is_file() and (home / RESULTS / MANIFEST).is_file() else home
    manifest, rows = Manifest.read(home), []
    listed = [("output", [home / entry.name], entry.sha256) for entry in manifest.outputs]
    for entry in manifest.inputs:
        beside = [home / entry.relative] if entry.relative else []
        is_packed = entry.relative and not entry.relative.startswith("..")  # then the original is no stand-in
        listed.append(
            (
                "input",
                beside if is_packed or entry.path == entry.relative else [*beside, Path(entry.path)],
                entry.sha256,
            )
        )
    seen, outputs = {(home / MANIFEST).resolve()}, {entry.name: entry for entry in manifest.outputs}
    for done, (role, places, digest) in enumerate(listed):
        progress(done / len(listed), Text("Comparing files", "核对文件"))
        try:
            file = next((place for place in places if is_within_reach(place) and place.is_file()), None)
            is_same = file and (outputs[file.name].matches(file) if role == "output" else sha256(file) == digest)
            state = "missing" if file is None else "unchanged" if is_same else "changed"
        except OSError as error:
            raise unreadable(error.filename, error) from error
        seen.add(place := file.resolve() if file else settled(places[-1]))
        rows.append((places[0].name if role == "output" else str(place), role, state))
    others = (file for file in sorted(home.rglob("*")) if file.is_file() and file.resolve() not in seen)
    rows += [(file.relative_to(home).as_posix(), "other", "added") for file in others]
    files = pd.DataFrame(rows, columns=["file", "role", "state"])
    return Verification(files=files, findings=worst_first(_findings(files)), provenance=Provenance.of(options))


def _findings(files: pd.DataFrame) -> Iterator[Finding]:
    for key, some in files[files["state"] != "unchanged"].groupby(["role", "state"]):
        (outcome, lead), names = _STATES[key], name_all(some["file"])
        yield judged("file_changed", outcome, names, joined(lead, names), len(some), unit="files")
    if same := int((files["state"] == "unchanged").sum()):
        message = joined(
            Text(f"{same} files are as the manifest lists them.", f"{same} 个文件与清单一致。"), NO_SIGNATURE
        )
        yield judged("file_changed", "met", MANIFEST, message)
