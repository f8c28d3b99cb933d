"""The [network] section."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from gravgis.core.errors import InputError
from gravgis.core.text import Text, joined, name_some
from gravgis.geodesy.normal_gravity import ABSOLUTE_MGAL
from gravgis.io.field.meter_table import read_meters
from gravgis.io.inspection.description import NO_TIMEZONE, Inspected
from gravgis.io.inspection.table_roles import is_called
from gravgis.jobs.common.job import EXCLUSIONS_FILE
from gravgis.reduction.meters import Meter
from gravgis.survey.drafting.campaign import books_of_one_campaign, note_pauses, propose_zone
from gravgis.survey.drafting.draft import Draft

_FEW_CONTROL_STATIONS = 3
NONE_OBSERVED = Text("None of its stations is in the field data.", "其中的点均未出现在观测数据中。")


class Network(NamedTuple):
    """What the later steps need to know of it. `points` are the observed stations that its list places."""

    station_list: Inspected | None
    points: pd.DataFrame
    is_absolute: bool


def draft_network(draft: Draft, timezone: str | None) -> Network | None:
    if not (books := books_of_one_campaign(draft)):
        return None
    books = _reducible(draft, books)
    draft.use_all("network", "files", books)
    note_pauses(draft, books)
    observed = {station for book in books for station in book.stations}
    control = _control(draft, observed)
    listed = _station_list(draft, observed)
    points = _points([listed] if listed else [], observed)
    _note_unplaced(draft, observed - {*points["station"], *_points(books, observed)["station"]})
    _timezone(draft, books, timezone, points if len(points) else _points([*books, *control], observed))
    draft_exclusions(draft, "network")
    draft.use_all("network", "ocean_loading", draft.of_role("ocean_loading"))
    message = Text(
        "The files do not say the survey's order, so it is judged as a dense survey. Set `order` if it is higher.",
        "文件中看不出测量等级，暂按加密重力测量检核。等级更高时请修改 `order`。",
    )
    draft.put("network", "order", "dense")
    draft.say("draft_choice", message, "network", "order")
    known_mgal = [value for found in control if found.points is not None for value in found.points["gravity_mgal"]]
    is_absolute = bool(known_mgal) and all(ABSOLUTE_MGAL[0] <= value <= ABSOLUTE_MGAL[1] for value in known_mgal)
    return Network(listed, points, is_absolute)


def _points(files: list[Inspected], observed: Collection[str]) -> pd.DataFrame:
    tables = [found.points for found in files if found.points is not None]
    points = pd.concat(tables) if tables else pd.DataFrame(columns=["station", "lon", "lat", "height_m"])
    return points[points["station"].isin(observed) & points["lon"].notna()].drop_duplicates("station")


def _reducible(draft: Draft, books: list[Inspected]) -> list[Inspected]:
    """It chooses the meters table. Counter units without their table would be a few per cent wrong."""
    names = list(dict.fromkeys(meter for book in books for meter in book.meters))
    are_all_named = all(book.meters for book in books)

    def listed(table: Inspected) -> int:
        return len({name.lstrip("0") for name in table.meters} & {name.lstrip("0") for name in names})

    tables = draft.of_role("meters")
    strangers = [table for table in tables if table.meters and not listed(table) and are_all_named]
    draft.leave_out(strangers, Text("None of its meters is in the field data.", "其中的仪器均未出现在观测数据中。"))
    table = draft.choose("network", "meters", draft.of_role("meters"), lambda t: (listed(t), not t.lacks))
    meters: dict[str, Meter] = {}
    if table:
        try:
            meters = read_meters(table.path, names, draft.intake)
        except InputError:  # its lacks are noted, and the run will stop at them
            return books
    counter_files = {Path(meter.counter_table.file).resolve() for meter in meters.values() if meter.counter_table}
    draft.used += [found for found in draft.of_role("counter_table") if found.path.resolve() in counter_files]
    bare = [name for name in names if meters.get(name, Meter()).lacks_counter_table(name)]
    others = [book for book in books if not book.meters or not set(book.meters) <= set(bare)]
    for name in bare:
        if others and not any(name in book.meters for book in others):
            draft.leave_out((b for b in books if name in b.meters), _no_counter_table(draft, name))
        else:
            draft.say("draft_lacks", _no_counter_table(draft, name), "network", "meters")
    if unscaled := name_some(name for name in names if name not in meters and name not in bare):
        message = Text(
            f"No meters table gives a scale factor for {unscaled}, so 1 is taken. Give one as `meters`.",
            f"没有仪器表给出 {unscaled} 的比例因子，暂取 1。请用 `meters` 给出。",
        )
        draft.say("draft_lacks", message, "network", "meters")
    return others or books


def _no_counter_table(draft: Draft, meter: str) -> Text:
    holders = (found for found in draft.of_role("counter_table") if meter in (*found.meters, found.path.stem))
    file = next(map(draft.name_of, holders), "")
    return joined(
        Text(
            f"{meter} seems to be a LaCoste & Romberg, and its readings cannot be reduced until the meters table "
            "names its counter table.",
            f"{meter} 似为 LCR 重力仪，须在仪器表中指定其格值表，才能归算其读数。",
        ),
        Text(f"{file} holds one for it.", f"{file} 中有该仪器的格值表。") if file else "",
    )


def _control(draft: Draft, observed: set[str]) -> list[Inspected]:
    """A table with values for most stations is someone's solution: held fixed, it would hide every fault."""

    def shared(found: Inspected) -> int:
        return len(observed.intersection(found.stations))

    def is_named(found: Inspected) -> bool:
        return is_called(f"{found.path.stem} {found.part}", "control")

    def is_few(found: Inspected) -> bool:
        return shared(found) <= min(max(_FEW_CONTROL_STATIONS, len(observed) / 2), len(observed) - 1)

    tables = draft.of_role("control", "absolute_report")
    draft.leave_out((found for found in tables if observed and found.stations and not shared(found)), NONE_OBSERVED)
    tables, reports = draft.of_role("control"), draft.of_role("absolute_report")
    for table in (table for table in tables if observed and not is_named(table) and not is_few(table)):
        reason = Text(
            f"It has gravity for {shared(table)} of the {len(observed)} stations observed, so it was taken for a "
            "result and not for `control`.",
            f"{len(observed)} 个观测点中有 {shared(table)} 个在此表中已有重力值，视为成果表，未用作 `control`。",
        )
        draft.leave_out([table], reason)
    tables = draft.of_role("control")
    if not tables and not reports:
        tables = [t for t in draft.of_role("gravity_stations") if "control" in t.could_be and shared(t) and is_few(t)]
    if best := draft.choose("network", "control", tables, lambda t: (is_named(t), not t.lacks, -shared(t))):
        name = draft.name_of(best)
        if not is_named(best) and len(tables) == 1:
            message = Text(f"{name} was taken as `control`. Check that it is.", f"已将 {name} 用作 `control`，请核实。")
            draft.say("draft_choice", message, "network", "control")
        reason = Text(
            f"{name} is the `control`. A report can be added to it, for a station that is not there already.",
            f"`control` 已采用 {name}。其中没有的点，可再加入相应的报告。",
        )
        draft.leave_out(reports, reason)
        return [best]
    draft.use_all("network", "control", reports)
    if not reports:
        message = Text(
            "No file gives `control`, so gravity will be relative to one of the stations.",
            "没有可用作 `control` 的文件，所得重力值只是相对于某一测点的值。",
        )
        draft.say("draft_lacks", message, "network", "control")
    return reports


def _station_list(draft: Draft, observed: set[str]) -> Inspected | None:
    def shared(found: Inspected) -> int:
        return len(observed.intersection(found.stations))

    tables = draft.of_role("stations", "gravity_stations", "control", "benchmarks")
    lists = [found for found in tables if "stations" in (found.role, *found.could_be)]
    lists = [found for found in lists if shared(found) or not observed or (found.lacks and not found.stations)]
    free = [found for found in lists if found.role != "control"]  # the control's own positions are the last resort
    return draft.choose(
        "network", "stations", free or lists, lambda t: (shared(t), not t.lacks, t.role == "stations", len(t.columns))
    )


def _note_unplaced(draft: Draft, unplaced: set[str]) -> None:
    if unplaced:
        names = name_some(sorted(unplaced))
        message = Text(
            f"No position was found for these stations: {names}. Give them in `stations`: the tide needs them.",
            f"未找到以下测点的坐标：{names}。固体潮改正需要坐标，请在 `stations` 中给出。",
        )
        draft.say("draft_lacks", message, "network", "stations")


def _timezone(draft: Draft, books: list[Inspected], given: str | None, points: pd.DataFrame) -> None:
    zoneless = [book for book in books if book.needs("timezone")]
    if given:
        draft.put("network", "timezone", given)
    elif zoneless and points.empty:
        names = name_some(map(draft.name_of, zoneless))
        draft.say("draft_lacks", joined(names, NO_TIMEZONE, en=": ", zh="："), "network", "timezone")
    elif zoneless:
        middle = points.sort_values("lon").iloc[len(points) // 2]
        zone, why = propose_zone(zoneless, middle["lon"], middle["lat"])
        message = Text(
            f"The books state no time zone. {zone} is proposed, as {why}. Confirm `timezone`: a wrong one spoils "
            "the tide correction.",
            f"手簿未注明时区。因{why.zh}，暂定为 {zone}。请核实 `timezone`：时区有误会使固体潮改正出错。",
        )
        draft.put("network", "timezone", zone)
        draft.say("timezone_proposed", message, "network", "timezone")


def draft_exclusions(draft: Draft, section: str) -> None:
    files = draft.of_role("exclusions")
    if beside := [
        found for found in files if found.path.parent == draft.folder and found.path.name.lower() == EXCLUSIONS_FILE
    ]:
        draft.note_use(section, "", beside)  # a run finds it without a key
        draft.leave_out(files, Text(f"{EXCLUSIONS_FILE} serves instead.", f"已改用 {EXCLUSIONS_FILE}。"))
    elif found := draft.choose(section, "exclusions", files, lambda found: (found.rows or 0,)):
        name = draft.name_of(found)
        message = Text(f"What {name} lists is switched off.", f"{name} 所列的观测将被停用。")
        draft.say("draft_choice", message, section, "exclusions")
