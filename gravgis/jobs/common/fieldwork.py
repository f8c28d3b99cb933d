"""From the options of any job that takes field data to its reduced readings."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property
from pathlib import Path

import pandas as pd

from gravgis.core.findings import Finding, worst_first
from gravgis.core.progress import Progress, share
from gravgis.core.text import Text
from gravgis.io.field.exclusions import read_exclusions
from gravgis.io.field.meter_table import read_meters
from gravgis.io.field.meters import FieldData, read_field_files
from gravgis.io.field.meters.readings import Reading
from gravgis.io.places.absolute_reports import is_report
from gravgis.io.places.control import read_control
from gravgis.io.places.loading_sites import read_loading_sites
from gravgis.io.places.stations import read_station_list
from gravgis.io.tables.times import parse_zone
from gravgis.jobs.common.inputs import intake_for
from gravgis.jobs.common.option_types import Options
from gravgis.jobs.common.results import Provenance
from gravgis.reduction.correction_checks import check_corrections
from gravgis.reduction.corrections import Reduced, reduce_readings
from gravgis.reduction.exclusions import Exclusion, in_settled_zone
from gravgis.reduction.left_out import as_the_others
from gravgis.reduction.meters import Meter, as_first_used
from gravgis.reduction.ocean_loading import LoadSite
from gravgis.reduction.positions import Located, check_positions, locate_stations, with_tide_positions
from gravgis.reduction.profiles import Profiles, check_profiles, identify_points, without_effects_of_merging
from gravgis.reduction.reading_checks import check_choices
from gravgis.reduction.setups import Setups, gather_setups
from gravgis.reduction.timing.clock import without_mended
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
        meters = as_first_used(inputs.meters, timing.readings, days)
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
            input_findings=inputs.findings,
            provenance=Provenance.of(options, *tables),
        )

    @property
    def readings(self) -> pd.DataFrame:
        return self.reduced.readings

    @property
    def zone(self) -> tzinfo:
        return self.timing.zone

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
    points = identify_points(written, given.get("profiles"), control.index)
    readings = points.readings
    meters = read_meters(given["meters"], set(readings["meter"]), intake)
    exclusions = list(read_exclusions(given.get("exclusions", given.get("rejections")), intake))
    stations = pd.DataFrame(columns=["lon", "lat", "height_m"], index=pd.Index([], dtype="string"), dtype=float)
    if given["stations"] is not None:
        layer = read_station_list(given["stations"], set(readings["station"]), intake)
        stations = pd.DataFrame(layer.drop(columns="geometry")).set_index("station")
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
        exclusions,
        load_sites,
        tuple(intake.findings),
        points,
        FieldData(written, left_out),
    )
