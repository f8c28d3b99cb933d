"""What gravgis says of a survey's folder, and of what one of its steps hands to the next."""

from __future__ import annotations

from gravgis.core.text import Text
from gravgis.standards.register.rule import Topic, note

_RULES = (
    note("calibration_found", "A calibration that joins the meters table, or why it does not"),
    note("absolute_found", "An absolute station that serves as control, or the listed value that wins over it"),
    note("gradient_found", "A measured gradient that serves the absolute station, or the given one that wins over it"),
    note("step_overruled", "A step's result that a later step does not take, because the survey file gives another"),
    note("exclusions_elsewhere", "Exclusions that are not beside the survey file, or that are not used"),
    note("exclusions_unread", "Rows of exclusions that no step of the survey takes"),
    note(
        "result_edited",
        "A plan, a sheet or a GeoPackage in the results that had been edited, and was kept under another name",
    ),
    note("plan_replaced", "A plan whose points have changed after the fieldwork began"),
    note("file_unread", "Files among the books that no step names"),
    note("path_absolute", "An input that is named by its full path, though the survey's folder holds it or its like"),
)

TOPICS = (Topic(Text("A whole survey", "整个测量项目"), _RULES),)
