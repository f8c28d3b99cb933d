"""What gravgis says of the files that it reads."""

from __future__ import annotations

from gravgis.core.text import Text
from gravgis.standards.register.rule import Topic, note, ours

_TABLES = (
    note("rows_ignored", "Rows that hold no data, or are switched off"),
    note("column_unused", "A column that is not used, though its name is like one of ours"),
    note("id_mangled", "Ids that a spreadsheet has turned into dates or numbers"),
    note("unit_doubtful", "Values that suggest another unit, or swapped coordinates"),
    note("looks_packed", "Coordinates that look packed as DDD.MMSS"),
    note("crs_assumed", "Gauss-Krüger coordinates whose datum was not named"),
    note("datum_shift", "A coordinate system with no exact shift to CGCS2000"),
    note("height_kind", "Heights that are, or may be, ellipsoidal"),
    note("geoid_applied", "Ellipsoidal heights that were made normal"),
    note("station_listed_twice", "A station id that stands twice with other values"),
    note("result_outdated", "A later step's result in the folder, which rests on the one replaced"),
    ours("file_changed", "Files are as the manifest lists them", "that the results are not those of the inputs"),
)
_STARTING = (
    note("file_lacks", "All that a file lacks before a job can use it"),
    note("file_unknown", "Files that are none of those that gravgis reads"),
    note("draft_choice", "What a drafted survey.toml takes a file for, where it could be something else"),
    note("draft_left_out", "Files that a drafted survey.toml does not use"),
    note("draft_lacks", "What a drafted survey still lacks"),
    note("timezone_proposed", "A time zone that was proposed from the longitude, and is yet to be confirmed"),
)
_FIELD_FILES = (
    note("duplicate_readings", "Readings or levelling runs that are given twice"),
    note("header_missing", "A Scintrex file whose header leaves something to be inferred or assumed"),
    note("meter_assumed", "Rows that name no meter, and the name that they were given"),
    note("stations_assumed", "CG-5 stations that were named by their Line or position"),
    ours("profiles_merged", "Station numbers that are other places under other LINEs", "that ids are not unique"),
    note("base_split", "A base under several LINEs, of which `profiles` made several points"),
    note("base_joined", "Such a base that was kept as one point, as the control names it"),
    note("profiles_unused", "`profiles` on data that have no LINE"),
    note("position_mismatch", "Field data that put a station over 500 m from its usual place"),
    note("pressure_placeholder", "A pressure that never varies, and is not used"),
    note("pressure_unusable", "A pressure over 60 hPa from the normal one for its height"),
    note("ocean_loading", "Which site of ocean loading serves each station, and those with none within 50 km"),
)
_WRONG_TIDE, _TIDE = "that the tide is not corrected as the standards ask", ("tide_missing",)
_CLOCKS = (
    ours("gmt_diff_sign", "A CG-5's GMT DIFF has the sign that its longitude calls for", _WRONG_TIDE, concerns=_TIDE),
    note("timezone_overrides", "`timezone` was used in place of a meter's own setting"),
    note("timezone_not_applied", "`timezone` was not used for a file that states another zone"),
    ours(
        "clock_error",
        "The meter's own tide, or else the readings, fit our tide at the stated time, on each day and in each file",
        _WRONG_TIDE,
        concerns=_TIDE,
    ),
    ours("meter_tide", "A meter's own tide that no change of zone explains, or only one that puts the work at night"),
    ours("tide_applied_twice", "The readings hold no tide correction already", _WRONG_TIDE, concerns=_TIDE),
    note("date_ahead", "Readings that are dated over a day ahead of the computer's clock"),
    note("clock_offset_unused", "A clock row of the meters table that shifts no reading"),
    note("clock_offset_dated", "An offset beside a calibration on a day of the survey, which shifts all days"),
)

TOPICS = (
    Topic(Text("Tables and files", "表格与文件"), _TABLES),
    Topic(Text("Inspecting files and drafting a survey", "识别文件与起草测量项目"), _STARTING),
    Topic(Text("Field files", "外业数据文件"), _FIELD_FILES),
    Topic(Text("Clocks", "时钟"), _CLOCKS),
)
