"""Which point a Scintrex's reading is on: its STATION alone, or its LINE and STATION together.

Some crews number the stations of each profile afresh, and others count days or set-ups with LINE.
The readings tell which: gravity at one place changes only by drift, a tare or a blunder.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gravgis.core.arrays import Flags, Floats, Integers
from gravgis.core.findings import Finding
from gravgis.core.text import Text, name_all, name_some
from gravgis.geodesy.ellipsoid import distance_km
from gravgis.standards.editions import FREE_AIR_MGAL_M
from gravgis.standards.verdicts import judged

_REST_H = 6.0  # across a longer pause the meter may have changed by any amount
_NOISE_MGAL = 0.05  # of a repeat, with a tripod whose height nobody noted
_SCATTERS = 3.0
_DRIFT_DOUBT_MGAL_H, _GREATEST_DRIFT_MGAL_H = 0.01, 0.15
_SHOWS_DRIFT_H = 0.5
_SCALE_DOUBT = 0.002  # between two meters
_TIDE_MGAL = 0.3  # its whole range
_SAME_PLACE_M, _SAME_TYPED_PLACE_M = 50.0, 200.0  # by one meter; by two crews
_LEAST_CLASHES, _LEAST_SHARE = 3, 1 / 3  # two are one mistake, if two numbers were swapped
_GUESSES = ("suspect_setup", "suspect_scale", "suspect_control", "global_test", "clock_error", "tide_applied_twice")
_CLOCK_FAULTS = ("clock_error", "gmt_diff_sign", "meter_tide")


@dataclass(frozen=True, eq=False)
class Profiles:
    """`pairs` compares each station number under one LINE with the same under another.

    `bases` begin and end a day, and read alike under several LINEs. `joined` were kept as one point.
    """

    readings: pd.DataFrame
    are_asked_for: bool | None  # None in a job that has no such option
    pairs: pd.DataFrame
    bases: list[str]
    joined: list[str]


def identify_points(readings: pd.DataFrame, profiles: bool | None, control: Collection[str] = ()) -> Profiles:
    """For readings in order of meter and time. With `profiles`, their stations become LINE-STATION.

    A number that `control` names by itself stays as it is, unless it proves to be several places.
    """
    if not profiles and readings.loc[readings["meter_line"] != "", "meter_line"].nunique() < 2:
        return Profiles(readings, profiles, pd.DataFrame(), [], [])
    visits = _visits(readings[readings["meter_line"] != ""])
    own_mgal_h = _drift_mgal_h(visits, ["station", "line"])
    pairs = _compare(_less_drift(visits, own_mgal_h))
    if pairs["differs"].any() and own_mgal_h.isna().any():  # where LINE counts set-ups, only numbers show the drift
        otherwise = _compare(_less_drift(visits, own_mgal_h.fillna(_drift_mgal_h(visits, ["station"]))))
        pairs = min(pairs, otherwise, key=lambda found: found["is_unexplained"].sum())
    if not profiles:
        return Profiles(readings, profiles, pairs, [], [])
    several_places = set(pairs.loc[pairs["differs"] | pairs["is_apart"], "station"])
    lines, stations = readings["meter_line"], readings["station"]
    points = pd.Series(list(map(point_name, lines, stations)), readings.index, dtype=stations.dtype)
    kept = set(control) & set(stations) - several_places - set(stations[points.isin(control) & (points != stations)])
    shared = set(visits.loc[visits.groupby("station")["line"].transform("nunique") > 1, "station"])
    ends = visits.groupby("run")["station"].agg(["first", "last", "size"])
    closing = set(ends.loc[(ends["first"] == ends["last"]) & (ends["size"] > 2), "first"])
    renamed = readings.assign(station=points.mask(stations.isin(kept), stations))
    return Profiles(renamed, True, pairs, sorted(closing & shared - several_places - kept), sorted(kept & shared))


def point_name(line: str, station: str) -> str:
    if not line or station.startswith(f"{line}-"):
        return station
    return line + "-" + re.sub(r"^(-?\d+)(?:\.0*|(\.\d*[1-9])0*)(?=[NSEW]$)", r"\1\2", station)


def _visits(readings: pd.DataFrame) -> pd.DataFrame:
    """A row for each stay on a point. A `run` is a meter's work between two rests."""
    hours = (readings["time_utc"] - readings["time_utc"].min()) / pd.Timedelta(hours=1)
    run = (
        (readings["meter"] != readings["meter"].shift()) | (hours.diff() > _REST_H) | readings["after_break"]
    ).cumsum()
    rows = readings[["meter", "station"]].assign(line=readings["meter_line"], run=run)
    visit = (rows != rows.shift()).any(axis="columns").cumsum()
    height_mgal = FREE_AIR_MGAL_M * readings["instrument_height_m"].fillna(0)
    measures = (
        readings[["lon", "lat"]]
        .mask(readings["rough_position"], axis="index")
        .assign(
            hours=hours,
            mgal=readings["reading"] + readings["meter_tide_mgal"].fillna(0) + height_mgal,
            tide_doubt_mgal=_TIDE_MGAL * (readings["meter_tide_mgal"].fillna(0).groupby(run).transform("std") == 0),
        )
    )
    visits = rows.groupby(visit).first().join(measures.groupby(visit).median()).reset_index(drop=True)
    # A position that two stations share was not renewed.
    visits.loc[visits.groupby(["lon", "lat"])["station"].transform("nunique") > 1, ["lon", "lat"]] = np.nan
    return visits


def _drift_mgal_h(visits: pd.DataFrame, same: list[str]) -> pd.Series:
    """Each meter's usual drift between visits that are alike in `same`."""
    steps = visits.groupby(["run", *same])[["mgal", "hours"]].diff()
    rates = (steps["mgal"] / steps["hours"]).where(steps["hours"] >= _SHOWS_DRIFT_H)
    return rates.groupby(visits["meter"]).transform("median").clip(-_GREATEST_DRIFT_MGAL_H, _GREATEST_DRIFT_MGAL_H)


def _less_drift(visits: pd.DataFrame, drift_mgal_h: pd.Series) -> pd.DataFrame:
    """With the doubt that remains, which grows with the scatter of each run's own repeats."""
    hours = visits["hours"] - visits.groupby("run")["hours"].transform("min")
    visits = visits.assign(mgal=visits["mgal"] - drift_mgal_h.fillna(0) * hours)
    repeats = visits.groupby(["run", "station", "line"])["mgal"]
    scatter_mgal = repeats.diff().abs().groupby(visits["run"]).transform("median").fillna(0)
    return visits.assign(
        doubt_mgal=_NOISE_MGAL + _SCATTERS * scatter_mgal + visits["tide_doubt_mgal"],
        is_repeated=repeats.transform("size") > 1,
    )


def _compare(visits: pd.DataFrame) -> pd.DataFrame:
    """`differs` by more than drift and noise; `is_unexplained` even by a tare."""
    kinds = {"station": str, "line": str, "other_line": str, "change_mgal": float, "apart_m": float}
    flags = dict.fromkeys(("differs", "is_unexplained", "is_apart", "is_confirmed"), bool)
    in_time = visits.sort_values("hours", kind="stable")
    before = in_time.groupby("station")[["run", "line"]].shift()
    changes = before["line"].notna() & (before["line"] != in_time["line"])
    run_pairs = {
        (min(ends), max(ends)) for ends in zip(before["run"][changes].astype(int), in_time["run"][changes], strict=True)
    }
    columns = {name: visits[name].to_numpy() for name in visits}
    runs, is_held = visits.groupby("run").indices, _held_gaps(visits)
    rows = [row for one, other in sorted(run_pairs) for row in _compare_runs(columns, runs[one], runs[other], is_held)]
    pairs = pd.DataFrame(rows, columns=[*kinds, *flags]).astype(kinds | flags)
    # Two points are alike if any of their visits are.
    return pairs.sort_values(["is_unexplained", "differs", "is_apart"]).drop_duplicates(
        ["station", "line", "other_line"]
    )


def _held_gaps(visits: pd.DataFrame) -> Flags:
    """For each visit, whether a repeat that agrees shows that no tare came just before it."""
    spans = np.zeros(len(visits) + 1, dtype=int)
    for same in (["station", "line"], ["station"]):
        before = visits.assign(visit=visits.index).groupby(["run", *same])[["visit", "mgal"]].shift()
        agrees = (visits["mgal"] - before["mgal"]).abs() <= _NOISE_MGAL
        np.add.at(spans, before["visit"][agrees].to_numpy(dtype=int) + 1, 1)
        np.add.at(spans, visits.index[agrees] + 1, -1)
    return spans.cumsum()[:-1] > 0


def _repeats(visits: dict[str, np.ndarray], one: Integers, other: Integers) -> tuple[Integers, Integers]:
    """Each visit of the `other` run, after the last in `one` to its number and the last to its point."""
    last: dict[tuple[str, ...], int] = {}
    pairs = set()
    for visit in np.union1d(one, other):
        station, line = visits["station"][visit], visits["line"][visit]
        for key in ((station,), (station, line)):
            if key in last and visit >= other[0]:
                pairs.add((last[key], visit))
            if visit <= one[-1]:
                last[key] = visit
    earlier, later = np.array(sorted(pairs)).T
    return earlier, later


def _compare_runs(
    visits: dict[str, np.ndarray], one: Integers, other: Integers, is_held: Flags
) -> Iterator[tuple[object, ...]]:
    earlier, later = _repeats(visits, one, other)
    first, second = ({name: values[ends] for name, values in visits.items()} for ends in (earlier, later))
    is_one_run, is_one_meter = one[0] == other[0], first["meter"][0] == second["meter"][0]
    is_one_point, is_confirmed = first["line"] == second["line"], first["is_repeated"] & second["is_repeated"]
    change_mgal, trust = second["mgal"] - first["mgal"], np.where(is_one_point, 2, is_confirmed)
    hours = second["hours"] - first["hours"] if is_one_run else np.ptp(first["hours"]) + np.ptp(second["hours"])
    allowed_mgal = np.maximum(first["doubt_mgal"], second["doubt_mgal"]) + _DRIFT_DOUBT_MGAL_H * hours
    allowed_mgal += (not is_one_meter) * _SCALE_DOUBT * np.ptp(first["mgal"])

    def misfits_mgal(part: Flags, is_free: bool) -> Floats:
        level = _common_change(change_mgal[part], allowed_mgal[part], trust[part]) if is_free and part.any() else 0.0
        return np.where(part, change_mgal - level, 0.0)

    left_mgal = misfits_mgal(np.ones(len(later), dtype=bool), not is_one_run)
    differs = unexplained = np.abs(left_mgal) > allowed_mgal
    gaps = np.union1d(one[1:], other[1:])
    for gap in gaps[~is_held[gaps]] if differs.any() else ():
        spans = (earlier < gap) & (gap <= later)
        with_tare = np.abs(misfits_mgal(spans, True) + misfits_mgal(~spans, not is_one_run)) > allowed_mgal
        unexplained = min(unexplained, with_tare, key=np.sum)
    apart_m = 1000 * distance_km(first["lon"], first["lat"], second["lon"], second["lat"])
    is_apart = apart_m > (_SAME_PLACE_M if is_one_meter else _SAME_TYPED_PLACE_M)
    # A lone number that links two days cannot disagree with anything.
    is_tested = ~is_one_point & (is_one_run | (len(set(first["station"])) > 1) | is_apart)
    lines = np.sort([first["line"], second["line"]], axis=0)
    found = (first["station"], *lines, np.abs(left_mgal), apart_m, differs, unexplained, is_apart, is_confirmed)
    return zip(*(values[is_tested] for values in found), strict=True)


def _common_change(change_mgal: Floats, allowed_mgal: Floats, trust: Integers) -> float:
    """The change that most repeats share, of those that the most trusted show: points before bases before the rest."""
    candidates = np.sort(change_mgal[trust == trust.max()])
    candidates = candidates[:: -(-len(candidates) // 50)]
    misfits = np.abs(change_mgal - candidates[:, None]) / allowed_mgal
    return float(candidates[np.where(misfits > 1, 2, misfits).sum(axis=1).argmin()])


def check_profiles(profiles: Profiles, earlier: Iterable[Finding]) -> Iterator[Finding]:
    """Where `earlier` findings doubt a clock, a difference that a wrong tide could make proves nothing."""
    if profiles.are_asked_for:
        yield from _check_bases(profiles)
        return
    if (pairs := profiles.pairs).empty:
        return
    least_mgal = 2 * _TIDE_MGAL * any(finding.code in _CLOCK_FAULTS for finding in earlier)
    clashes = pairs[(pairs["is_unexplained"] & (pairs["change_mgal"] > least_mgal)) | pairs["is_apart"]]
    # One blunder clashes with the visits on both sides of it; a value that was read twice is no blunder.
    by_number = clashes.groupby("station")["is_confirmed"]
    count = ((by_number.size() + 1) // 2 + by_number.any()).sum()
    needed = _LEAST_CLASHES - (len(clashes) == len(pairs))
    if count < needed or len(clashes) < _LEAST_SHARE * len(pairs):
        return
    worst = clashes.sort_values(["is_unexplained", "change_mgal", "apart_m"]).iloc[-1]
    size, unit = (worst["change_mgal"], "mGal") if worst["is_unexplained"] else (worst["apart_m"], "m")
    apart = f"{size:.3f} mGal" if unit == "mGal" else f"{size:.0f} m"
    advice = (
        Text("give `profiles=True`", "请使用 `profiles=True`")
        if profiles.are_asked_for is not None
        else Text(
            "first turn the files into a table with the read job and its option for profiles",
            "请先用“读取外业数据”并按测线区分测点，再使用所得的读数表",
        )
    )
    numbers = clashes.sort_index()["station"]
    message = Text(
        f"Stations {name_some(numbers)} cannot each be one place, but were taken as one: {worst['station']} differs by "
        f"{apart} between LINE {worst['line']} and LINE {worst['other_line']}. If each LINE is a profile with its own "
        f"numbers, {advice}; if not, correct the numbers.",
        f"点号 {name_some(numbers)} 各自不可能是同一地点，却被当作同一点：{worst['station']} 号点在 "
        f"LINE {worst['line']} 与 LINE {worst['other_line']} 上相差 {apart}。"
        f"若各 LINE 是分别编号的剖面，{advice.zh}；否则请改正点号。",
    )
    yield judged("profiles_merged", "broken", name_all(numbers), message, float(size), unit=unit)


def without_effects_of_merging(findings: Iterable[Finding], on_points: Iterable[Finding]) -> list[Finding]:
    """Merged points pass for blunders, a wrong scale or a wrong clock. Those guesses would only mislead."""
    are_merged = any(finding.code == "profiles_merged" for finding in on_points)
    return [finding for finding in findings if not (are_merged and finding.code in _GUESSES)]


def _check_bases(profiles: Profiles) -> Iterator[Finding]:
    if not (profiles.readings["meter_line"] != "").any():
        message = Text(
            "`profiles` changed nothing: no station in the field data comes with a Scintrex's LINE.",
            "`profiles` 未起作用：外业数据中的测点均没有 Scintrex 的 LINE 编号。",
        )
        yield judged("profiles_unused", "noted", "", message)
    if profiles.bases:
        listed = name_some(profiles.bases)
        message = Text(
            f"Station {listed} begins and ends a day's work under several LINE numbers, so `profiles` made several "
            "points of it. If it is one base, lines cannot close on it: list it by its number alone in the network's "
            "control, or give it one LINE in the files.",
            f"{listed} 号点是当日观测的起止点，却出现在多个 LINE 下，`profiles` 已将其分为多个点。若它是同一基点，"
            "测线将无法闭合：请在平差的控制点表中只用点号列出该点，或在文件中为其统一 LINE。",
        )
        yield judged("base_split", "noted", name_all(profiles.bases), message)
    if profiles.joined:
        listed = name_some(profiles.joined)
        message = Text(
            f"Station {listed} was taken as one point under all its LINE numbers, as the control names it without one.",
            f"控制点表中的 {listed} 号点不带 LINE，故其在各 LINE 下的读数已视为同一点。",
        )
        yield judged("base_joined", "noted", name_all(profiles.joined), message)
