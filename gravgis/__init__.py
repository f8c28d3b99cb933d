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
    from gravgis.jobs.absolute.absolute import compute_absolute
    from gravgis.jobs.absolute.gradient import measure_gradient
    from gravgis.jobs.anomalies.function import compute_anomalies
    from gravgis.jobs.compare.function import compare_campaigns
    from gravgis.jobs.grid.function import grid_anomalies
    from gravgis.jobs.inspect.function import inspect_files
    from gravgis.jobs.levelling.level import adjust_levelling
    from gravgis.jobs.levelling.levelcheck import check_level
    from gravgis.jobs.meters.baseline import check_baseline
    from gravgis.jobs.meters.dynamic import run_dynamic_test
    from gravgis.jobs.meters.lcr import check_lcr
    from gravgis.jobs.meters.register import review_meters
    from gravgis.jobs.meters.scale import calibrate_scale
    from gravgis.jobs.meters.static import run_static_test
    from gravgis.jobs.network.function import adjust_network
    from gravgis.jobs.plan.plan import plan_stations
    from gravgis.jobs.plan.recheck import recheck_plan
    from gravgis.jobs.progress.function import track_progress
    from gravgis.jobs.read.function import read_readings
    from gravgis.survey.editing import edit_survey
    from gravgis.survey.run import run_survey
    from gravgis.survey.status import survey_status
    from gravgis.survey.templates import start_survey
    from gravgis.survey.update import update_survey
    from gravgis.survey.verify import verify_results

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
    "edit_survey",
    "grid_anomalies",
    "inspect_files",
    "measure_gradient",
    "plan_stations",
    "read_readings",
    "recheck_plan",
    "review_meters",
    "run_dynamic_test",
    "run_static_test",
    "run_survey",
    "start_survey",
    "survey_status",
    "track_progress",
    "update_survey",
    "verify_results",
]
# The modules of gravgis.survey with the functions that are no job.
_ON_A_SURVEY = {"edit_survey": "editing", "start_survey": "templates", "update_survey": "update"}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'gravgis' has no attribute '{name}'")
    if name in _ON_A_SURVEY:
        return getattr(import_module(f"gravgis.survey.{_ON_A_SURVEY[name]}"), name)
    catalogue = import_module("gravgis.survey.catalogue")
    return next(job for job in catalogue.JOBS.values() if job.function == name).load()


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
