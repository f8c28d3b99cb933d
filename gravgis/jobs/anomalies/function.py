"""The anomalies job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

from gravgis.anomalies.checks.stations import check_stations, with_failures_marked
from gravgis.anomalies.stations import NormalFormula, station_anomalies
from gravgis.core.doubt import with_failures_attached
from gravgis.core.findings import worst_first
from gravgis.core.parallel import executor
from gravgis.core.progress import Progress, silent
from gravgis.core.text import Text
from gravgis.io.places.stations import read_gravity_stations
from gravgis.io.tables.sheets import Source
from gravgis.jobs.anomalies.options import ANOMALIES, AnomaliesOptions, StationOptions
from gravgis.jobs.anomalies.result import Anomalies
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.inputs import intake_for, open_dem
from gravgis.jobs.common.provenance import Provenance
from gravgis.standards.editions import EDITIONS
from gravgis.standards.orders import Limits
from gravgis.terrain.corrections import TerrainModel
from gravgis.terrain.dem import Dem


@documented(ANOMALIES)
def compute_anomalies(
    stations: Source,
    *,
    heights: Source | None = None,
    dem: Path | str | Sequence[Path | str] | None = None,
    terrain_radius: float | None = None,
    density: float = 2670,
    normal_gravity: NormalFormula = "series",
    difficult: bool = False,
    crs: str | None = None,
    edition: Literal[2018, 2000] = 2018,
    columns: Mapping[str, str] | str | None = None,
    per_file: Mapping[str, Mapping[str, object]] | str | None = None,
    packed_dms: bool = False,
    geoid: Path | str | None = None,
    dem_unit: Literal["auto", "m", "dm", "cm", "ft"] = "auto",
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Anomalies:
    """Normal gravity and the free-air and Bouguer anomaly of each station (GB/T 17944-2018 eq. 11-13).

    Returns
    -------
    Anomalies
        stations : GeoDataFrame
            With free_air_mgal and bouguer_mgal; with `terrain_radius`, also terrain_mgal and complete_bouguer_mgal.
            A station is_doubtful if a failed check touches it, here or in its source.

    Examples
    --------
    >>> import pandas as pd
    >>> station = {"station": "A", "lon": 110.0, "lat": 0.0, "height_m": 100.0, "gravity_mgal": 978_032.53}
    >>> anomalies = gravgis.compute_anomalies(pd.DataFrame([station]))
    >>> anomalies.stations[["free_air_mgal", "bouguer_mgal"]].round(1).values.tolist()
    [[30.9, 19.7]]
    """
    options = AnomaliesOptions.of_call(locals())
    with executor(options.scheduler):
        return _anomalies(options, progress)


def _anomalies(options: AnomaliesOptions, progress: Progress) -> Anomalies:
    intake = intake_for(options)
    surface = open_dem(options, intake) if options.dem else None
    progress(0.0, Text("Reading stations", "读取重力点"))
    observed = read_gravity_stations(options.stations, intake, options.heights)
    intake.refuse_unused()
    edition = EDITIONS[options.edition]
    anomalies = station_anomalies(observed, edition, options.normal_gravity, terrain_model(options, surface), progress)
    of_stations = list(check_stations(anomalies, Limits("dense", edition, options.difficult)))
    findings = worst_first([*intake.findings, *of_stations])
    return Anomalies(
        stations=with_failures_attached(with_failures_marked(anomalies.stations, of_stations), findings),
        findings=findings,
        provenance=Provenance.of(options, *(surface.files if surface else ())),
    )


def terrain_model(options: StationOptions, dem: Dem | None) -> TerrainModel | None:
    return TerrainModel(dem, options.terrain_radius, options.density) if dem and options.terrain_radius else None
