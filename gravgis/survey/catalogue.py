"""The list of jobs that every front end offers."""

from gravgis.jobs.catalogue import SINGLE_JOBS
from gravgis.survey.options import RUN, STATUS, VERIFY

JOBS = {job.name: job for job in (*SINGLE_JOBS, RUN, STATUS, VERIFY)}
