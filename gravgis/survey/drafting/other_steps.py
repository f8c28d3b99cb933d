"""The sections for a plan, levelling and instruments, and the reasons for what is left."""

from __future__ import annotations

import re

import shapely

from gravgis.core.paths import visible_files
from gravgis.core.text import Text, joined
from gravgis.io.field.g_sets import project_beside
from gravgis.io.inspection.description import ROLES, Inspected
from gravgis.io.inspection.table_roles import is_called
from gravgis.jobs.catalogue import STEPS
from gravgis.survey.drafting.draft import Draft
from gravgis.survey.drafting.network import NONE_OBSERVED, draft_exclusions
from gravgis.survey.outline import BOOK_FOLDERS

# A plan's option, the role that serves it, and what such files are called. The last of a role takes the nameless.
_SHAPES = (
    ("exclude", "area", "exclu|closed|forbid|lake|water|禁|水域|湖"),
    ("area", "area", "area|bound|extent|测区|范围|边界"),
    ("levelling_route", "lines", "level|水准"),
    ("roads", "lines", "road|track|路"),
)
_TOUCHING_DEG = 0.02
_UNUSED = {
    "result": Text("Results of gravgis are not taken for data.", "gravgis 的成果不作为输入数据。"),
    "counter_table": Text("No meters table names it for a meter in use.", "仪器表未将其指定给所用的仪器。"),
    "dem": Text("It does not cover the stations, or no step needs a DEM.", "未覆盖测点，或没有步骤需要 DEM。"),
    "stations": Text(
        "It has no column of gravity that gravgis knows, and no step needs its stations. If it has one, name it with "
        "`columns`.",
        "其中没有可识别的重力值列，也没有步骤用到这些测点。若确有重力值，请用 `columns` 指定。",
    ),
    "drops": Text(
        "[absolute] needs its station, position, heights and gradient too.",
        "[absolute] 还需要点号、坐标、高度和垂直梯度。",
    ),
}


def draft_instruments(draft: Draft) -> None:
    for section, role in (("meter_lcr", "lcr_checks"), ("levelcheck", "level_checks")):
        draft.choose(section, "book", draft.of_role(role), lambda book: (not book.lacks, book.rows or 0))
    sets = [found for found in draft.of_role("absolute_sets") if found.stations and not found.lacks]
    if chosen := draft.choose("absolute", "drops", sets, lambda found: (found.rows or 0,)):
        draft.put("absolute", "station", chosen.stations[0])
        draft.used += [found for found in draft.entries if found.path == project_beside(chosen.path)]


def draft_levelling(draft: Draft) -> None:
    books = draft.of_role("levelling")
    levelled = {name for book in books for name in book.stations}

    def shared(found: Inspected) -> int:
        return len(levelled.intersection(found.stations))

    def is_named(found: Inspected) -> bool:
        return is_called(f"{found.path.stem} {found.part}", "benchmarks")

    # Heights for most of the marks are someone's solution, and would all be held fixed.
    known = [t for t in draft.of_role("benchmarks") if shared(t) and (is_named(t) or shared(t) <= len(levelled) / 2)]
    if not known:
        reason = Text(
            "[level] needs `benchmarks`: a table with the known heights of a few of its marks.",
            "[level] 需要 `benchmarks`：其中若干点的已知高程表。",
        )
        draft.leave_out(books, reason)
        return
    draft.use_all("level", "sections", books)
    rivals = [table for table in draft.of_role("benchmarks") if shared(table)]
    draft.choose("level", "benchmarks", rivals, lambda t: (t in known, is_named(t), not t.lacks, -shared(t)))
    draft.choose("level", "stations", [t for t in draft.of_role("stations") if shared(t)], lambda t: (shared(t),))
    order = next(option.default for option in STEPS["level"].options.describe() if option.name == "order")
    draft.put("level", "order", order)
    message = Text(
        f"Rows that state no order are judged as order {order}. Change `order` if that is wrong.",
        f"未注明等级的测段暂按 {order} 等检核，如有不当请修改 `order`。",
    )
    draft.say("draft_choice", message, "level", "order")


def draft_plan(draft: Draft) -> None:
    """Where nothing has been observed yet, or where there are files that only a plan can use."""
    shapes = draft.of_role("area", "lines")
    if not draft.of_role("dem") or (draft.sections.keys() & {"network", "anomalies"} and not shapes):
        return
    gridded = [found for found in draft.used if found.role == "dem"]
    draft.use_all("plan", "dem", gridded or _adjoining(draft, [shape for shape in shapes if shape.extent]))
    for key, role, words in _SHAPES:
        free = [found for found in draft.of_role(role) if found not in draft.used]
        named = [found for found in free if re.search(words, f"{found.path.stem} {found.part}", re.IGNORECASE)]
        rivals = named or (free if key in ("area", "roads") else [])
        if (chosen := draft.choose("plan", key, rivals, lambda f: (not f.lacks, f.rows or 0))) and not named:
            name = draft.name_of(chosen)
            message = Text(f"{name} was taken as `{key}`. Check that it is.", f"已将 {name} 用作 `{key}`，请核实。")
            draft.say("draft_choice", message, "plan", key)
    if "network" not in draft.sections:
        draft.use("plan", "existing", next((found for found in draft.used if found.role == "gravity_stations"), None))
    placed = [t for t in draft.of_role("control", "stations") if (t.extent or "stations" in t.could_be) and not t.lacks]
    control = [found for found in placed if is_called(f"{found.path.stem} {found.part}", "control")]
    draft.choose("plan", "control", control, lambda found: (found in draft.used, found.rows or 0))
    _await_books(draft)
    if "area" not in draft.sections["plan"]:
        message = Text(
            "The plan covers the whole DEM. Give `bounds` or `area` for less.",
            "布点范围为整个 DEM。如需缩小，请给出 `bounds` 或 `area`。",
        )
        draft.say("draft_choice", message, "plan", "dem")


def _await_books(draft: Draft) -> None:
    """An empty folder for books asks for a network that starts with the first of them."""
    folders = (draft.folder / name for name in BOOK_FOLDERS)
    empty = (folder.name for folder in folders if folder.is_dir() and not visible_files(folder / "*"))
    if "network" not in draft.sections and (name := next(empty, None)):
        draft.put("network", "files", [f"{name}/*"])
        for key in ("control", "meters", "stations"):
            draft.choose("network", key, draft.of_role(key), lambda found: (not found.lacks, found.rows or 0))
        message = Text(
            f"[network] waits for the first book in {name}/. By then it needs `stations`, `control`, `meters` and "
            "`timezone`.",
            f"[network] 等待 {name}/ 中的第一份手簿。届时需给出 `stations`、`control`、`meters` 和 `timezone`。",
        )
        draft.say("draft_lacks", message, "network", "files")


def _adjoining(draft: Draft, shapes: list[Inspected]) -> list[Inspected]:
    """The one block of tiles that the shapes lie on, or else the largest. The land between blocks has no heights."""
    boxes = {dem: shapely.box(*dem.extent) for dem in draft.of_role("dem") if dem.extent}
    blocks = shapely.get_parts(shapely.union_all([box.buffer(_TOUCHING_DEG) for box in boxes.values()]))
    wanted = shapely.union_all([shapely.box(*shape.extent) for shape in shapes if shape.extent])
    if len(blocks) > 1:
        best = max(blocks, key=lambda block: (block.intersects(wanted), block.area))
        reason = Text("It does not adjoin the plan's other DEMs.", "与布点所用的其他 DEM 不相邻。")
        draft.leave_out((dem for dem, box in boxes.items() if not best.intersects(box)), reason)
    return draft.of_role("dem")


def leave_out_the_rest(draft: Draft) -> None:
    if "level" in draft.sections and "network" not in draft.sections:  # else it has the network's
        draft_exclusions(draft, "level")
    for found in draft.entries:
        lacks = joined(*(lack.message for lack in found.lacks))
        role = ROLES[found.role]
        unused = _UNUSED.get(
            found.role, Text(f"No step here can use it ({role}).", f"没有步骤能用到此文件（{role.zh}）。")
        )
        if not draft.path_of(found).isprintable():
            reason = Text("Its name cannot be written in this file. Rename it.", "其文件名无法写入本文件，请改名。")
        elif found.role == "stations" and "network" in draft.sections:
            reason = draft.passed_over.get(found) or lacks or NONE_OBSERVED
        else:
            reason = draft.passed_over.get(found) or found.reason or lacks or unused
        draft.leave_out([found], reason)
    if draft.has_data and not draft.sections:
        message = Text(
            "These files serve no step yet. Delete survey.toml and start again with what they lack, or with `columns` "
            "or `crs`; or add a section by hand.",
            "现有文件尚不足以执行任何步骤。请删除 survey.toml，"
            "补齐所缺内容或给出 `columns`、`crs` 后重新起草，或手工添加相应的节。",
        )
        draft.say("draft_lacks", message)
