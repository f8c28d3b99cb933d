"""The network job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

import pandas as pd

from gravgis.core.doubt import with_failures_attached
from gravgis.core.progress import Progress, share, silent
from gravgis.instruments.register import check_uses, meter_uses
from gravgis.io.tables.sheets import Source
from gravgis.jobs.common.docstrings import documented
from gravgis.jobs.common.fieldwork import Fieldwork
from gravgis.jobs.network.options import NETWORK, NetworkOptions
from gravgis.jobs.network.result import Network
from gravgis.network.calibration import typed_by_readings
from gravgis.network.checks.calibration import with_estimated_scales
from gravgis.network.checks.doubt import find_doubts, untraced
from gravgis.network.checks.line_closure import next_change
from gravgis.network.checks.solution import check_solution
from gravgis.network.layers import network_layers
from gravgis.network.line_marks import with_named_failures
from gravgis.network.methods import Method
from gravgis.network.solution import Campaign, solve_network
from gravgis.standards.orders import Order

_OF_READINGS = [
    *("time_utc", "reading", "pressure_hpa", "setup", "meter", "station", "reduced_mgal", "is_used", "left_out_as"),
    *("meter_line", "meter_sd_mgal", "tilt_x_arcsec", "tilt_y_arcsec", "rejected_samples", "file", "row"),
]


@documented(NETWORK)
def adjust_network(
    files: Source | Sequence[Source],
    *,
    stations: Source | None = None,
    control: Source | Sequence[Source] | None = None,
    meters: Source | None = None,
    timezone: str | None = None,
    profiles: bool = False,
    order: Order = "dense",
    method: Literal["standard", "joint"] = "standard",
    drift_degree: Literal[1, 2, 3] = 1,
    scale_degree: Literal[0, 1, 2, 3] = 0,
    periods: Sequence[float] | str | None = None,
    calibrate: Sequence[str] | str | None = None,
    control_weight: Literal[1, 2] = 1,
    weight_meters: bool = False,
    exclusions: Source | None = None,
    more_exclusions: Source | Sequence[Source] | None = None,
    calibrations: Source | Sequence[Source] | None = None,
    absolute: Source | Sequence[Source] | None = None,
    heights: Source | None = None,
    tide: bool = True,
    ocean_loading: Path | str | Sequence[Path | str] | None = None,
    difficult: bool = False,
    crs: str | None = None,
    edition: Literal[2018, 2000] = 2018,
    columns: Mapping[str, str] | str | None = None,
    per_file: Mapping[str, Mapping[str, object]] | str | None = None,
    packed_dms: bool = False,
    geoid: Path | str | None = None,
    progress: Progress = silent,
) -> Network:
    """Reduce field data, close every loop and adjust (GB/T 17944-2018 9.1; GB/T 20256-2006 7.7-7.8, 10.3).

    Unlike the command, it knows of no output folder, so `exclusions` has no default here.

    Returns
    -------
    Network
        stations : GeoDataFrame
            Each station's gravity_mgal and gravity_sd_mgal, and whether it is_doubtful or to_reobserve.
        segments, lines, loops, setups : GeoDataFrame
            Mean differences; each meter's lines; misclosures with their limits; set-ups, with the suspects ranked.
        readings : DataFrame
            Every reading, with its set-up, whether it is_used in that set-up's value, and if not, why.
        line_sheets, observations, meters, terms : DataFrame
            The reduction of each line; the adjustment's residuals; each meter's variance and scale; other unknowns.

    Examples
    --------
    >>> books = ["book_A101.csv", "book_B202.csv"]
    >>> tables = {"stations": "stations.csv", "control": "control.csv", "meters": "meters.csv"}
    >>> network = gravgis.adjust_network(books, **tables, timezone="+08:00")
    >>> network.setups.query("suspect_rank == 1")[["meter", "station"]].values.tolist()  # the planted misreading
    [['B202', 'N3040E10425-01']]
    """
    options = NetworkOptions.of_call(locals())
    work = Fieldwork.read(options, share(progress, 0, 0.4))
    campaign = Campaign(
        work.setups.table,
        work.located.sites,
        work.control,
        typed_by_readings(work.meters, work.readings),
        work.exclusions,
        options.tide,
        work.timing.tide_mismatches,
        work.zone,
        work.left_out,
    )
    how = Method(
        options.method,
        options.drift_degree,
        options.scale_degree,
        tuple(dict.fromkeys(options.periods)),
        options.control_weight,
        options.weight_meters,
        options.calibrate,
    )
    solution = solve_network(campaign, how, work.limits, share(progress, 0.4, 1))
    uses = meter_uses(work.readings, work.days, work.meters, work.limits)
    findings = work.findings_with(
        *check_solution(solution, campaign, work.setups.readings, work.limits, work.now_utc),
        *work.check_choices(work.setups.only(solution.observed.setups["setup"])),
        *check_uses(uses, work.limits),
    )
    doubts = list(find_doubts(solution, campaign, findings, work.limits))
    layers = network_layers(solution, campaign, doubts)
    findings = with_estimated_scales(findings, layers.meters)
    shown = {
        "stations": with_failures_attached(layers.stations, findings),
        "setups": _with_remarks(work.with_local_times(layers.setups), work.remarks),
        "lines": with_named_failures(work.with_local_times(layers.lines), layers.line_sheets, untraced(findings)),
    }
    closing_utc = next_change(solution.observed, work.control.index, work.limits, work.now_utc)
    return Network(
        **vars(layers) | shown,
        limits=work.limits,
        control=work.control,
        zone=work.zone,
        readings=work.with_local_times(work.setups.readings[_OF_READINGS]),
        findings=findings,
        provenance=work.provenance,
        holds_until=min(filter(None, (closing_utc, work.holds_until)), default=None),
    )


def _with_remarks(setups: pd.DataFrame, remarks: pd.DataFrame) -> pd.DataFrame:
    """Those of each set-up's first reading."""
    remarks = remarks[~remarks.index.duplicated()].rename(columns=lambda name: f"{name}_" if name in setups else name)
    return setups.join(remarks, ["file", "row"])
