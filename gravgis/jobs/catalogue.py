"""The jobs that work on one part of a survey."""

from gravgis.jobs.absolute.options import ABSOLUTE, GRADIENT
from gravgis.jobs.anomalies.options import ANOMALIES
from gravgis.jobs.compare.options import COMPARE
from gravgis.jobs.grid.options import GRID
from gravgis.jobs.inspect.options import INSPECT
from gravgis.jobs.levelling.options import LEVEL, LEVELCHECK
from gravgis.jobs.meters.options import (
    METER_BASELINE,
    METER_DYNAMIC,
    METER_LCR,
    METER_REGISTER,
    METER_SCALE,
    METER_STATIC,
)
from gravgis.jobs.network.options import NETWORK
from gravgis.jobs.plan.options import PLAN, RECHECK
from gravgis.jobs.progress.options import PROGRESS
from gravgis.jobs.read.options import READ

# In the order of work, which is the order in which a survey runs them.
SINGLE_JOBS = (
    INSPECT,
    PLAN,
    RECHECK,
    METER_STATIC,
    METER_DYNAMIC,
    METER_SCALE,
    METER_LCR,
    METER_REGISTER,
    METER_BASELINE,
    READ,
    GRADIENT,
    ABSOLUTE,
    LEVELCHECK,
    LEVEL,
    NETWORK,
    PROGRESS,
    ANOMALIES,
    GRID,
    COMPARE,
)
# The sections of survey.toml.
STEPS = {job.name: job for job in SINGLE_JOBS if job not in (INSPECT, RECHECK, READ)}
