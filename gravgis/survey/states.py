"""Each step's state, from the survey's folder and the manifest of its last run."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal, NamedTuple

from gravgis.core.confinement import is_within_reach
from gravgis.core.errors import InputError
from gravgis.core.text import Language, Text, joined, name_some
from gravgis.io.outputs.manifest import MANIFEST, Basis, LaterFormat, Manifest, Output, StepRecord
from gravgis.jobs.catalogue import STEPS
from gravgis.survey.fingerprints import NOTES, PAPERS, basis_of, input_digests, program_digest
from gravgis.survey.outline import Outline

State = Literal["missing", "stale", "passed", "failed"]

_NOT_RUN = Text("it has not been run", "尚未运行")
_UNRECORDED = Text("nothing records what its results were made from", "其成果没有可供核对的记录")
_EXPIRED = Text("a verdict in it depends on the date, which has moved on", "其中有结论与当前日期有关，现已过时")


class StepState(NamedTuple):
    """`reason` says why a step is missing or stale, or what it failed on first. It may refer to options."""

    state: State
    reason: str
    is_due: bool  # a run would compute it


def last_manifest(out: Path) -> Manifest | None:
    """A damaged one vouches for nothing. One of a later gravgis is not to be overwritten."""
    try:
        return Manifest.read(out) if is_within_reach(out) and (out / MANIFEST).is_file() else None
    except LaterFormat:
        raise
    except InputError:
        return None


def step_states(outline: Outline, manifest: Manifest | None, language: Language | None = None) -> dict[str, StepState]:
    """In running order, with the papers last. Without a `language`, that of the last run serves."""
    records, home = manifest.steps if manifest else {}, outline.home
    states: dict[str, StepState] = {}
    bases: dict[str, Basis] = {}
    renewed: set[str] = set()  # those that will give another result; a lost file alone changes nothing downstream
    for step in (*outline.steps, PAPERS):
        record = records.get(step)
        found = (home.file_named(name) for name in (record.basis.inputs if record else ()))
        is_same_list = record is not None and basis_of(outline, step, {}, bases).options == record.basis.options
        bases[step] = basis_of(outline, step, input_digests(outline, step, found if is_same_list else ()), bases)
        if step != PAPERS and (awaited := outline.awaited(step)):
            states[step] = StepState("missing", awaited, False)
        elif manifest is None or record is None:
            is_there = (outline.out / (STEPS[step].files[0] if step in STEPS else "report.html")).is_file()
            states[step] = StepState("stale", _UNRECORDED, True) if is_there else StepState("missing", _NOT_RUN, True)
            renewed.add(step)
        else:
            sources = [
                name for name in bases[step].after if name in renewed or (step == PAPERS and states[name].is_due)
            ]
            changes = list(_of_all(manifest, language)) or list(_changes(record, bases[step], sources, outline))
            if not changes and bases[step].fingerprint != record.fingerprint:  # the words only explain; this decides
                changes = [Text("what it rests on has changed", "其依据有变动")]
            renewed |= {step} if changes else set()
            states[step] = _state(record, changes, manifest, outline.out)
    return states


def _state(record: StepRecord, changes: list[Text], manifest: Manifest, out: Path) -> StepState:
    outputs = {output.name: output for output in manifest.outputs}
    lost = [name for name in record.files if not (out / name).is_file()]
    if record.state == "missing" and changes:
        return StepState("missing", _NOT_RUN, True)
    if record.files and lost == record.files:
        return StepState("missing", Text("its results have been removed", "其成果已被删除"), True)
    if not changes:
        altered = [name for name in record.files if name not in lost and _is_altered(out / name, outputs.get(name))]
        changes = [
            *_listed(lost, Text("results are gone:", "成果缺失：")),
            *_listed(altered, Text("results were altered:", "成果已被改动：")),
        ]
    if changes:
        return StepState("stale", joined(*changes, en="; ", zh="；"), True)
    return StepState(record.state, Text(*record.reason) if any(record.reason) else "", False)


def _is_altered(file: Path, output: Output | None) -> bool:
    try:
        return not (output and output.matches(file))
    except OSError:
        return True


def _of_all(manifest: Manifest, language: Language | None) -> Iterator[Text]:
    if manifest.program != program_digest():
        yield Text("another version of gravgis made it", "其成果由另一版本的 gravgis 算得")
    if language and language != manifest.options.get("run", {}).get("lang"):
        yield Text("it is in another language", "其成果使用的是另一种语言")


def _changes(record: StepRecord, now: Basis, due_sources: list[str], outline: Outline) -> Iterator[Text]:
    then, home = record.basis, outline.home
    if then.survey != now.survey:
        yield Text("it was made from another survey file, or in another place", "其成果出自另一测量项目文件或另一位置")
        return

    def files(names: list[str]) -> list[str]:
        return [home.shortened(str(home.file_named(name))) for name in names]

    added, gone = _only_in(now.inputs, then.inputs), _only_in(_named(then), _named(now))
    gone += [name for name, digest in now.inputs.items() if not digest and name not in added]
    changed = [name for name, digest in now.inputs.items() if digest and then.inputs.get(name, digest) != digest]
    keys = [key for key in {**then.options, **now.options} if then.options.get(key) != now.options.get(key)]
    keys = [key for key in keys if not set(_values(then, key) ^ _values(now, key)) & {*added, *gone}]
    moved = [name for name in {**then.after, **now.after} if (name in then.after) != (name in now.after)]
    sources = [*due_sources, *moved] or [name for name in now.after if then.after[name] != now.after[name]]
    yield from _listed(files(added), Text("new:", "新增："))
    yield from _listed(files(changed), Text("changed:", "已改动："))
    yield from _listed(files(gone), Text("gone:", "已去除："))
    settings = [f"`{key}`" if key.isidentifier() else key for key in keys if key != NOTES]
    yield from _listed(settings, Text("settings changed:", "设置已改动："))
    if NOTES in keys:
        yield Text("the warnings on the folder have changed", "有关文件夹的注意事项有变动")
    yield from _listed([f"[{name}]" for name in sources], Text("it follows", "其依据的步骤有变动："))
    if record.holds_until and datetime.now(UTC) >= record.holds_until:
        yield _EXPIRED


def _values(basis: Basis, key: str) -> set[str]:
    value = basis.options.get(key)
    return {item for item in (value if isinstance(value, list) else [value]) if isinstance(item, str)}


def _named(basis: Basis) -> dict[str, str]:
    """Its inputs that an option names."""
    names = {name for key in basis.options for name in _values(basis, key)}
    return {name: digest for name, digest in basis.inputs.items() if name in names}


def _only_in(one: Mapping[str, str], other: Mapping[str, str]) -> list[str]:
    return [name for name in one if name not in other]


def _listed(names: list[str], lead: Text) -> list[Text]:
    return [joined(lead, name_some(names, 4))] if names else []
