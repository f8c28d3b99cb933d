"""Plan land gravity surveys, close their networks and grid their anomalies.

The names in `__all__` are the public API; everything else may change. Each is imported on first
use, so that the command line starts at once.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from gravgis.core.errors import Cancelled, GravgisError, InputError
from gravgis.core.findings import Finding

if TYPE_CHECKING:
    from gravgis.jobs.absolute import compute_absolute
    from gravgis.jobs.anomalies import compute_anomalies
    from gravgis.jobs.compare import compare_campaigns
    from gravgis.jobs.gradient import measure_gradient
    from gravgis.jobs.grid import grid_anomalies
    from gravgis.jobs.level import adjust_levelling
    from gravgis.jobs.levelcheck import check_level
    from gravgis.jobs.meter_baseline import check_baseline
    from gravgis.jobs.meter_dynamic import run_dynamic_test
    from gravgis.jobs.meter_lcr import check_lcr
    from gravgis.jobs.meter_register import review_meters
    from gravgis.jobs.meter_scale import calibrate_scale
    from gravgis.jobs.meter_static import run_static_test
    from gravgis.jobs.network import adjust_network
    from gravgis.jobs.plan import plan_stations
    from gravgis.jobs.read import read_readings
    from gravgis.jobs.recheck import recheck_plan
    from gravgis.jobs.run import run_survey
    from gravgis.jobs.verify import verify_results

__version__ = "0.1.0"

__all__ = [
    "Cancelled",
    "Finding",
    "GravgisError",
    "InputError",
    "adjust_levelling",
    "adjust_network",
    "calibrate_scale",
    "check_baseline",
    "check_lcr",
    "check_level",
    "compare_campaigns",
    "compute_absolute",
    "compute_anomalies",
    "grid_anomalies",
    "measure_gradient",
    "plan_stations",
    "read_readings",
    "recheck_plan",
    "review_meters",
    "run_dynamic_test",
    "run_static_test",
    "run_survey",
    "verify_results",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'gravgis' has no attribute '{name}'")
    catalogue = import_module("gravgis.jobs.catalogue")
    return next(job for job in catalogue.JOBS.values() if job.function == name).load()


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
