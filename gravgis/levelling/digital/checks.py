"""Findings on a digital level's file. Its set-ups are judged with those of field books."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from gravgis.core.findings import Finding
from gravgis.core.text import Text, joined, name_all, name_some
from gravgis.levelling.digital.reduction import Logbook
from gravgis.levelling.digital.steps import Step
from gravgis.levelling.runs import Run
from gravgis.standards.verdicts import judged


def check_logbook(book: Logbook, used: Collection[int], is_precise: bool, has_micrometer: bool) -> Iterator[Finding]:
    """`used` are places in its runs."""
    for place, steps in book.mismatches.items():
        if place in used:
            yield _mismatch(book.runs[place], steps, book.mismatch_limit_mm(is_precise, has_micrometer))
    yield from _note_names(book)
    yield from _note_rows(book)


def note_reused(reused: list[str]) -> Iterator[Finding]:
    if names := name_some(reused):
        message = Text(
            f"These points come more than once, one set-up from their neighbours, and each was taken for one mark: "
            f"{names}. If they are turning points, name them in `turning_points`; if marks, in `marks`.",
            f"以下各点多次出现，且与前后点仅隔一站，同名点已视为同一水准点：{names}。"
            "若为转点，请在 `turning_points` 中列出；若为水准点，请在 `marks` 中列出。",
        )
        yield judged("level_point_names", "noted", name_all(reused), message, len(reused))


def _mismatch(run: Run, steps: list[Step], limit_mm: float) -> Finding:
    name, step = run.name, max(steps, key=lambda own: (own.is_gap, abs(own.mismatch_m)))
    size_mm, lost = 1000 * abs(step.mismatch_m), step.setup.missing_records
    place = Text(f"{name} ({run.file}, row {step.setup.row}):", f"{name}（{run.file} 第 {step.setup.row} 行）：")
    if step.is_gap:
        fault = Text(
            f"the readings from {step.start} to {step.end} are missing, so the level's own heights were used there.",
            f"缺少 {step.start} 至 {step.end} 的读数，该处采用了仪器记录的高程。",
        )
    else:
        fault = Text(
            f"the level's own heights differ from the readings by {size_mm:.2f} mm. The readings were used.",
            f"仪器记录的高程与读数相差 {size_mm:.2f} mm，已采用读数。",
        )
    message = joined(
        place,
        fault,
        Text(f"Records missing there: {lost}.", f"该处缺少 {lost} 条记录。") if lost else "",
        Text(f"Further such set-ups: {len(steps) - 1}.", f"另有 {len(steps) - 1} 个测站情况相同。")
        if steps[1:]
        else "",
        Text("Compare the file with the level's memory, or level again.", "请与仪器内存中的数据核对，或重测。"),
    )
    return judged("level_record", "broken" if step.is_spoilt(limit_mm) else "unsure", name, message, size_mm, unit="mm")


def _note_names(book: Logbook) -> Iterator[Finding]:
    file = book.log.file
    if names := name_some(book.passed_over):
        message = Text(
            f"{file}: these ids of marks stand within lines, and were taken for the level's count of turning points: "
            f"{names}. Name any that are the marks themselves in `marks`.",
            f"{file}：线路中间的以下点号与已列出的点同号，已按仪器自动编号的转点处理：{names}。"
            "若确为该点，请在 `marks` 中列出。",
        )
        yield judged("level_point_names", "noted", name_all(book.passed_over), message, len(book.passed_over))
    if names := name_some(book.strays):
        message = Text(
            f"{file}: these ids are out of the level's count, but were taken for turning points and have no height: "
            f"{names}. Name those that are marks in `marks`, and the others in `turning_points`.",
            f"{file}：以下点号与仪器的自动编号不连续，但已按转点处理，未给出高程：{names}。"
            "其中的水准点请在 `marks` 中列出，其余请在 `turning_points` 中列出。",
        )
        yield judged("level_point_names", "noted", name_all(book.strays), message, len(book.strays))
    if names := name_some(book.counted_ends):
        message = Text(
            f"{file}: lines start or end on points that are numbered like turning points: {names}. Each was taken for "
            "one mark, in all lines. If that is right, name them in `marks`.",
            f"{file}：线路起止点的编号与转点相似：{names}。各线路中的同号点已视为同一水准点。"
            "若无误，请在 `marks` 中列出。",
        )
        yield judged("level_point_names", "noted", name_all(book.counted_ends), message, len(book.counted_ends))
    if rows := name_some(row for course in book.courses for row in course.renamed_rows):
        message = Text(
            f"{file}: in rows {rows} the back point has another name than the point before it. The level's heights "
            "run on, so they were taken for one point, under the first name.",
            f"{file}：第 {rows} 行的后视点名与前一点不同。因仪器记录的高程连续，已视为同一点，并沿用前一点名。",
        )
        yield judged("level_point_names", "noted", file, message)


def _note_rows(book: Logbook) -> Iterator[Finding]:
    log, courses = book.log, book.courses
    kinds = (
        (log.repeated_rows, "readings that were taken again", "已重测的读数"),
        ([row for own in courses for row in own.replaced_rows], "set-ups that were taken again", "已重测的测站"),
        ([row for own in courses for row in own.unfinished_rows], "unfinished set-ups", "未完成的测站"),
        (book.unused_sight_rows, "intermediate sights to no further mark", "未观测其他水准点的中间视"),
        (log.idle_rows, "readings that belong to no line", "不属于任何线路的读数"),
    )
    parts = [
        Text(f"{en} (rows {name_some(rows)})", f"{zh}（第 {name_some(rows)} 行）") for rows, en, zh in kinds if rows
    ]
    if parts:
        listed = joined(*parts, en="; ", zh="；")
        message = Text(f"{log.file}: left out were {listed}.", f"{log.file}：已略去{listed.zh}。")
        yield judged("rows_ignored", "noted", log.file, message)
