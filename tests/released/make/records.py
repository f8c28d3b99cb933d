"""The records of this release's interface. The tests take their questions from the records, not from here."""

import inspect
import json
import re

import gravgis
from tests.released.probes import commands, library, service
from tests.support import finding_codes
from tests.support.servers import serving

_PLAN = "cells points existing routes control field_sheet curve classes"
# Each section's function, and the tables of its result that the manual names.
_STEPS = {
    "plan": ("plan_stations", _PLAN),
    "meter_static": ("run_static_test", "meters curve entries"),
    "meter_dynamic": ("run_dynamic_test", "meters consistency segments differences"),
    "meter_scale": ("calibrate_scale", "meters legs differences known entries"),
    "meter_lcr": ("check_lcr", "checks entries"),
    "meter_register": ("review_meters", "meters chart"),
    "meter_baseline": ("check_baseline", "segments meters"),
    "gradient": ("measure_gradient", "gradient meters differences"),
    "absolute": ("compute_absolute", "result sets drops entries"),
    "levelcheck": ("check_level", "checks"),
    "level": ("adjust_levelling", "benchmarks sections lines loops setups sights"),
    "network": ("adjust_network", "stations segments lines loops setups line_sheets observations meters terms"),
    "anomalies": ("compute_anomalies", "stations"),
    "grid": ("grid_anomalies", "cells stations predictions contours"),
    "compare": ("compare_campaigns", "changes"),
}
_OTHER_RESULTS = {"run": " ".join(_STEPS), "read": "readings", "recheck": _PLAN, "verify": "files"}

# Later jobs read the release's own GeoPackages. @ stands for inputs/.
_ROUNDS = "@rounds.csv --stations @piers.csv"
_JOBS = {
    "plan": "--dem @dem.tif --bounds 108,34,108.16,34.08 --existing @existing.csv --target-error 0.8 "
    "--roads @roads.geojson --walk 8 --control @control.csv",
    "recheck": "results/plan.gpkg --dem @dem.tif",
    "network": "@book.csv --stations @stations.csv --control @control.csv --meters @meters.csv --timezone UTC --strict",
    "anomalies": "results/network.gpkg --heights results/levelling.gpkg --dem @dem.tif --terrain-radius 3",
    "grid": "results/anomalies.gpkg --dem @dem.tif --terrain-radius 3 --at @at.csv",
    "compare": "closed/network.gpkg results/network.gpkg",
    "meter static": "@static.csv --stations @piers.csv",
    "meter dynamic": _ROUNDS,
    "meter scale": f"{_ROUNDS} --control @known.csv",
    "meter lcr": "@lcr.csv",
    "meter register": "@register.csv --on 2026-05-01",
    "meter baseline": f"{_ROUNDS} --control @known.csv",
    "gradient": "@levels.csv --stations @piers.csv --plate-height 1.3",
    "absolute": "@drops.csv --station XA --lon 108.94 --lat 34.26 --height 405 --drop-height 1.2 --gradient 0.3 "
    "--light-speed -11 --pole-x 0.2 --pole-y 0.35",
    "level": "@level_sections.csv @level_book.csv @level_traverse.csv --benchmarks @level_benchmarks.csv "
    "--stations @level_stations.csv",
    "levelcheck": "@level_checks.csv",
    "run": "closed.toml",
}
_LINES = {job: f"{job} {given} --out today/{job.split()[-1]}" for job, given in _JOBS.items()} | {
    "read": "read @book.csv --timezone UTC --out today/readings.csv",
    "verify": "verify closed",
    "init": "init today/init",
    "bad input": "levelcheck missing.csv --out today/bad",
    "bad usage": "levelcheck --no-such-flag",
}
_REQUESTS = """GET /
GET /?f=html
GET /api
GET /openapi.json
GET /conformance
GET /collections
GET /collections/closed.network.loops
GET /collections/closed.network.loops/items?limit=2&offset=1&sortby=-misclosure_ratio&bbox=107,33,109,35
GET /collections/closed.network.stations/items/1
GET /collections/missing
GET /results
GET /results/results
GET /results/closed/files/report.html
HEAD /results/closed/files/network.png
GET /tiles/results.free_air_5min/0/0/0.png
GET /rasters/results.free_air_5min/value?lon=108.04&lat=34.04
GET /processes
GET /processes/levelcheck
GET /jobs?status=failed
GET /jobs/{successful}
GET /jobs/{successful}/results
GET /jobs/{successful}/files/levelcheck.xlsx
GET /jobs/{failed}/results"""


def records(folder, scratch, qgis):
    """`folder` is a copy of the stored files, to work in."""
    served = _service(folder)
    walked = commands.commands()
    qgis.desktop("released_algorithms", out=scratch / "algorithms.json")
    return {
        "library": library.public_names(),
        "finding_codes": sorted(finding_codes()),
        "results": _results(folder),
        "survey_keys": _survey_keys(scratch),
        "commands": walked,
        "choices": _choices(walked, served["processes"], scratch),
        "runs": {
            name: commands.outcome(f"{line} --json".replace("@", "inputs/"), folder) for name, line in _LINES.items()
        },
        "algorithms": json.loads((scratch / "algorithms.json").read_text("utf-8")),
        **served,
    }


def as_text(record):
    """Innermost lists and dicts stand on one line if they are short."""

    def joined(match):
        line = json.dumps(json.loads(match[0]), ensure_ascii=False)
        return line if len(line) <= 110 else match[0]

    flat = r'[\[{]\n(?:[^\[\]{}"]|"(?:[^"\\]|\\.)*")*[\]}]'
    return re.sub(flat, joined, json.dumps(record, indent=1, ensure_ascii=False)) + "\n"


def _results(folder):
    results = library.results_of(gravgis.run_survey(folder / "every_section.toml"), _STEPS, folder)
    documented = {step: tables for step, (_, tables) in _STEPS.items()} | _OTHER_RESULTS
    found = {job: library.result(results[job], names.split()) for job, names in documented.items()}
    assert all(list(found[job]["attributes"]) == names.split() for job, names in documented.items())
    return found


def _survey_keys(scratch):
    keys = {"": ["format_version", "title", "crs", "edition", "difficult"]}
    for step, (function, _) in _STEPS.items():
        keys[step] = [name for name in inspect.signature(getattr(gravgis, function)).parameters if name != "progress"]
    assert library.survey_keys(keys, scratch) == keys
    return keys


def _choices(walked, processes, scratch):
    wanted = {}
    for name, process in processes.items():
        command = name.replace("_", " ")
        line = [
            command,
            *(f"{r} missing" if r.startswith("-") else "missing" for r in walked[f"gravgis {command}"]["(required)"]),
        ]
        enums = {key: given["enum"] for key, given in process["inputs"].items() if "enum" in given}
        flags = {f"--{key.replace('_', '-')}": list(map(str, words)) for key, words in enums.items()}
        wanted[" ".join(line)] = flags | {"--lang": ["en", "zh"]}
    assert commands.choices(wanted, scratch) == wanted
    return wanted


def _service(folder):
    with serving(folder) as running:
        jobs = {job["status"]: job["jobID"] for job in running.get("/jobs").json()["jobs"][-2:]}
        requests = _REQUESTS.format(**jobs).splitlines()
        return {
            "routes": service.routes(running),
            "processes": service.processes(running),
            "answers": {request: service.answer(running, request) for request in requests},
            "conformance": running.get("/conformance").json(),
        }
