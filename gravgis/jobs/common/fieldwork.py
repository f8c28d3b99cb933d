"""From the options of any job that takes field data to its reduced readings."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC
from pathlib import Path

import pandas as pd

from gravgis.core.findings import Finding, worst_first
from gravgis.core.progress import Progress, share
from gravgis.core.text import Text
from gravgis.io.field.exclusions import read_exclusions
from gravgis.io.field.meter_table import read_meters
from gravgis.io.field.meters import read_field_files
from gravgis.io.field.meters.readings import Reading
from gravgis.io.places.absolute_reports import is_report
from gravgis.io.places.control import read_control
from gravgis.io.places.stations import read_station_list
from gravgis.io.tables.times import parse_zone
from gravgis.jobs.common.inputs import intake_for
from gravgis.jobs.common.option_types import Options
from gravgis.jobs.common.results import Provenance
from gravgis.reduction.clock import check_meter_tides, with_clock_offsets, without_mended
from gravgis.reduction.corrections import reduce_readings
from gravgis.reduction.exclusions import Exclusion
from gravgis.reduction.meters import Meter
from gravgis.reduction.positions import locate_stations, with_tide_positions
from gravgis.reduction.setups import form_setups
from gravgis.standards.editions import EDITIONS
from gravgis.standards.orders import Limits


@dataclass(frozen=True, eq=False)
class Fieldwork:
    """`days` are the readings' dates in the books' zone. `remarks` are the books' other columns, by file and row."""

    readings: pd.DataFrame
    days: pd.Series
    remarks: pd.DataFrame
    sites: pd.DataFrame
    control: pd.DataFrame
    meters: dict[str, Meter]
    exclusions: list[Exclusion]
    limits: Limits
    findings: list[Finding]
    provenance: Provenance

    @classmethod
    def read(cls, options: Options, progress: Progress) -> Fieldwork:
        """Absolute meters' reports may be dropped in with the field data; they serve as control."""
        given, intake = dict(options), intake_for(options)
        files, findings = given["files"], intake.findings
        limits = Limits(
            given.get("order", "basic"), EDITIONS[given.get("edition", 2018)], given.get("difficult", False)
        )
        books = [file for file in files if not is_report(file)] or files
        readings = read_field_files(books, given["timezone"], intake, share(progress, 0, 0.7))
        control = read_control([*given.get("control", ()), *filter(is_report, files)], intake)
        meters = read_meters(given["meters"], set(readings["meter"]), intake)
        exclusions = list(read_exclusions(given.get("exclusions", given.get("rejections")), intake))
        listed = pd.DataFrame(columns=["lon", "lat", "height_m"], index=pd.Index([], dtype="string"), dtype=float)
        if given["stations"] is not None:
            layer = read_station_list(given["stations"], set(readings["station"]), intake)
            listed = pd.DataFrame(layer.drop(columns="geometry")).set_index("station")
        sites = locate_stations(listed, readings, findings)
        intake.refuse_unused()

        carried = readings.columns.difference(Reading._fields, sort=False)
        remarks, readings = readings.set_index(["file", "row"])[carried], readings.drop(columns=carried)

        progress(0.7, Text("Reducing readings", "归算观测值"))
        readings = with_tide_positions(with_clock_offsets(readings, meters), sites)
        local = readings["time_utc"].dt.tz_convert(parse_zone(given["timezone"]) if given["timezone"] else UTC)
        days = local.dt.tz_localize(None).dt.normalize()
        meters = {name: meter.on(days[readings["meter"] == name].min().date()) for name, meter in meters.items()}
        findings += check_meter_tides(readings, meters)
        readings = reduce_readings(readings, sites, meters, limits.edition, given.get("tide", True), findings)
        tables = [Path(meter.counter_table.file) for meter in meters.values() if meter.counter_table]
        provenance = Provenance.of(options, *tables)
        return cls(readings, days, remarks, sites, control, meters, exclusions, limits, findings, provenance)

    def setups(self) -> pd.DataFrame:
        return form_setups(self.readings, self.limits.rest_h)

    def sorted_findings(self, without: Collection[str] = ()) -> tuple[Finding, ...]:
        return worst_first(f for f in without_mended(self.findings, self.meters) if f.code not in without)

    def entries(self, event: str, table: pd.DataFrame) -> pd.DataFrame:
        """The table's rows as rows of the meters table, dated on each meter's last day."""
        days = self.days.groupby(self.readings["meter"]).max().dt.strftime("%Y-%m-%d")
        return pd.concat(
            [table[["meter"]].assign(date=table["meter"].map(days), event=event), table.drop(columns="meter")],
            axis="columns",
        )
