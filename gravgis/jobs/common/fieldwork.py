"""From the options of any job that takes field data to its reduced readings."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, tzinfo
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from gravgis.core.findings import Finding, worst_first
from gravgis.core.progress import Progress, share
from gravgis.core.text import Text
from gravgis.instruments.calibrations_found import check_offers, offers, with_offers
from gravgis.io.field.exclusions import read_exclusions
from gravgis.io.field.meter_table import read_events, read_meters
from gravgis.io.field.meters import FieldData, read_field_files
from gravgis.io.field.meters.readings import Reading
from gravgis.io.places.absolute_reports import is_report
from gravgis.io.places.control import read_control, read_gradients
from gravgis.io.places.loading_sites import read_loading_sites
from gravgis.io.places.stations import read_station_list, with_levelled_heights
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.times import parse_zone
from gravgis.jobs.common.inputs import intake_for
from gravgis.jobs.common.option_types import Options
from gravgis.jobs.common.provenance import Provenance
from gravgis.network.absolute_control import check_absolute, with_absolute
from gravgis.reduction.correction_checks import check_corrections
from gravgis.reduction.corrections import Reduced, reduce_readings
from gravgis.reduction.exclusions import Exclusion, in_settled_zone
from gravgis.reduction.left_out import as_the_others
from gravgis.reduction.meters import Event, Meter, as_first_used
from gravgis.reduction.ocean_loading import LoadSite
from gravgis.reduction.positions import Located, check_positions, locate_stations, with_tide_positions
from gravgis.reduction.profiles import Profiles, check_profiles, identify_points, without_effects_of_merging
from gravgis.reduction.reading_checks import check_choices
from gravgis.reduction.setups import Setups, gather_setups
from gravgis.reduction.timing.clock import without_mended
from gravgis.reduction.timing.future_dates import check_dates, dates_hold_until
from gravgis.reduction.timing.true_times import Timing, check_timing, time_readings
from gravgis.reduction.timing.zones import local_days, local_times
from gravgis.standards.editions import EDITIONS
from gravgis.standards.orders import Limits


@dataclass(frozen=True, eq=False)
class Fieldwork:
    """`days` are the readings' dates in the books' zone. `remarks` are the books' other columns, by file and row."""

    reduced: Reduced
    located: Located
    points: Profiles
    timing: Timing
    days: pd.Series
    remarks: pd.DataFrame
    control: pd.DataFrame
    meters: dict[str, Meter]
    exclusions: list[Exclusion]
    left_out: pd.DataFrame  # the readings that the files themselves switch off
    limits: Limits
    input_findings: tuple[Finding, ...]
    provenance: Provenance
    now_utc: pd.Timestamp

    @classmethod
    def read(cls, options: Options, progress: Progress) -> Fieldwork:
        given = dict(options)
        limits = Limits(
            given.get("order", "basic"), EDITIONS[given.get("edition", 2018)], given.get("difficult", False)
        )
        inputs = _read_inputs(options, share(progress, 0, 0.7))

        progress(0.7, Text("Reducing readings", "归算观测值"))
        zone = parse_zone(given["timezone"]) if given["timezone"] else None
        located = locate_stations(inputs.stations, inputs.readings)
        timing = time_readings(with_tide_positions(inputs.readings, located.sites), zone, inputs.meters)
        days = local_days(timing.readings["time_utc"], timing.zone)
        first_days = days.groupby(timing.readings["meter"]).min().dt.date.to_dict()
        offered = offers(inputs.meters, inputs.events, first_days)
        meters = as_first_used(with_offers(inputs.meters, offered), timing.readings, days)
        reduced = reduce_readings(timing.readings, located.sites, meters, given.get("tide", True), inputs.load_sites)
        tables = [Path(meter.counter_table.file) for meter in meters.values() if meter.counter_table]
        return cls(
            reduced=reduced,
            located=located,
            points=inputs.points,
            timing=timing,
            days=days,
            remarks=inputs.remarks,
            control=inputs.control,
            meters=meters,
            exclusions=[in_settled_zone(exclusion, timing.readings) for exclusion in inputs.exclusions],
            left_out=as_the_others(inputs.as_written.left_out, inputs.as_written.readings, timing.readings),
            limits=limits,
            input_findings=(*inputs.findings, *check_offers(offered)),
            provenance=Provenance.of(options, *tables),
            now_utc=pd.Timestamp.now("UTC"),
        )

    @property
    def readings(self) -> pd.DataFrame:
        return self.reduced.readings

    @property
    def zone(self) -> tzinfo:
        return self.timing.zone

    @property
    def holds_until(self) -> datetime | None:
        return dates_hold_until(self.timing.readings, self.now_utc)

    @cached_property
    def setups(self) -> Setups:
        return gather_setups(self.readings, self.limits.rest_h)

    def check_choices(self, setups: Setups) -> Iterator[Finding]:
        return check_choices(setups, self.zone)

    def with_local_times(self, table: pd.DataFrame) -> pd.DataFrame:
        """Each of its times again as people read it, in the books' zone."""
        names = [name for name in ("time", "start") if f"{name}_utc" in table]
        return table.assign(**{f"{name}_local": local_times(table[f"{name}_utc"], self.zone) for name in names})

    def findings_with(self, *later: Finding, without: Collection[str] = ()) -> tuple[Finding, ...]:
        """Those on the inputs and their reduction, and the job's own, worst first."""
        findings = [
            *self.input_findings,
            *check_positions(self.located),
            *check_timing(self.timing),
            *check_dates(self.timing.readings, self.zone, self.now_utc),
            *check_corrections(self.reduced, self.meters, self.limits),
        ]
        merged = list(check_profiles(self.points, without_mended(findings, self.readings)))
        findings = without_mended([*merged, *findings, *without_effects_of_merging(later, merged)], self.readings)
        return worst_first(finding for finding in findings if finding.code not in without)

    def entries(self, event: str, table: pd.DataFrame) -> pd.DataFrame:
        """The table's rows as rows of the meters table, dated on each meter's last day."""
        days = self.days.groupby(self.readings["meter"]).max().dt.strftime("%Y-%m-%d")
        return pd.concat(
            [table[["meter"]].assign(date=table["meter"].map(days), event=event), table.drop(columns="meter")],
            axis="columns",
        )


@dataclass(frozen=True, eq=False)
class _Inputs:
    readings: pd.DataFrame
    remarks: pd.DataFrame
    stations: pd.DataFrame
    control: pd.DataFrame
    meters: Mapping[str, Meter]
    events: Mapping[str, list[Event]]  # from the meters' own tests
    exclusions: list[Exclusion]
    load_sites: list[LoadSite]
    findings: tuple[Finding, ...]
    points: Profiles
    as_written: FieldData


def _read_inputs(options: Options, progress: Progress) -> _Inputs:
    """Absolute meters' reports may be dropped in with the field data; they serve as control."""
    given, intake = dict(options), intake_for(options)
    files = given["files"]
    books = [file for file in files if not is_report(file)] or files
    written, left_out = read_field_files(books, given["timezone"], intake, progress, given["meters"])
    control = read_control([*given.get("control", ()), *filter(is_report, files)], intake)
    absolute = read_control(given.get("absolute", ()), intake)
    points = identify_points(written, given.get("profiles"), control.index.union(absolute.index, sort=False))
    readings = points.readings
    meters_used, stations_used = set(readings["meter"]), set(readings["station"])
    meters = read_meters(given["meters"], meters_used, intake)
    events = read_events(given.get("calibrations", ()), meters_used, intake)
    switched_off = given.get("exclusions", given.get("rejections"))
    exclusions = read_exclusions(switched_off, intake, given.get("more_exclusions", ()))
    stations = _read_stations(given, stations_used, intake)
    intake.findings.extend(check_absolute(control, absolute, stations_used))
    control = with_absolute(control, absolute, stations_used)
    load_sites = read_loading_sites(given.get("ocean_loading", ()), intake.findings)
    intake.refuse_unused()
    carried = readings.columns.difference(Reading._fields, sort=False)
    remarks, readings = readings.set_index(["file", "row"])[carried], readings.drop(columns=carried)
    return _Inputs(
        readings,
        remarks,
        stations,
        control,
        meters,
        events,
        exclusions,
        load_sites,
        tuple(intake.findings),
        points,
        FieldData(written, left_out),
    )


def _read_stations(given: Mapping[str, Any], in_use: set[str], intake: Intake) -> pd.DataFrame:
    """The station list, with what levelling and absolute gravity add to it."""
    stations = pd.DataFrame(columns=["lon", "lat", "height_m"], index=pd.Index([], dtype="string"), dtype=float)
    if given["stations"] is not None:
        layer = read_station_list(given["stations"], in_use, intake)
        stations = pd.DataFrame(layer.drop(columns="geometry")).set_index("station")
    gradients = read_gradients(given.get("absolute", ()), intake)
    gradients, heights = gradients[gradients.index.isin(in_use)], given.get("heights")
    if heights is not None or len(gradients):
        stations = stations.reindex([*stations.index, *sorted(in_use - set(stations.index))]).rename_axis("station")
    if heights is not None:
        stations = with_levelled_heights(stations.reset_index(), heights, intake).set_index("station")
    if len(gradients):
        stations["gradient_mgal_m"] = stations.reindex(columns=["gradient_mgal_m"]).iloc[:, 0].fillna(gradients)
    return stations
