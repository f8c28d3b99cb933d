"""OGC API - Processes, Part 1 (OGC 18-062r2). Every process runs asynchronously, and has one output."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import FileResponse
from pydantic import BaseModel, Field, ValidationError
from starlette.concurrency import run_in_threadpool

from gravgis import __version__
from gravgis.core.errors import InputError
from gravgis.core.text import Text, say
from gravgis.jobs.common.job import Job
from gravgis.jobs.common.option_types import Options
from gravgis.jobs.common.wording import with_references, worded
from gravgis.service.inputs import BadInput, Desk, describe_inputs
from gravgis.service.records import Record, Status
from gravgis.service.replies import Document, Refusal, address, language_of, link, not_found, wording_of
from gravgis.service.results import file_response
from gravgis.service.runner import Runner
from gravgis.service.shelf import Shelf
from gravgis.service.uploads import Uploads, too_large
from gravgis.survey.catalogue import JOBS

_CLASSES = ("core", "ogc-process-description", "json", "dismiss")
CONFORMANCE = [f"http://www.opengis.net/spec/ogcapi-processes-1/1.0/conf/{name}" for name in _CLASSES]
RELATION = "http://www.opengis.net/def/rel/ogc/1.0/"

_MOST_REQUEST_BYTES = 50_000_000
_BINARY = {
    "requestBody": {
        "required": True,
        "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
    }
}


class Output(BaseModel):
    transmissionMode: Literal["value"] = "value"


class Execution(BaseModel):
    inputs: dict[str, Any] = Field(default_factory=dict)
    outputs: dict[Literal["results"], Output] = Field(default_factory=dict)
    response: Literal["raw", "document"] = "raw"


def _execution_schema() -> Document:
    schema = Execution.model_json_schema()
    schema["properties"]["outputs"]["additionalProperties"] = schema.pop("$defs")["Output"]
    return schema


def routes(shelf: Shelf, uploads: Uploads, runner: Runner, upload_bytes: int) -> APIRouter:
    router = APIRouter(tags=["Processes"])
    body = {"requestBody": {"required": True, "content": {"application/json": {"schema": _execution_schema()}}}}

    @router.get("/processes")
    def list_processes(request: Request, limit: Annotated[int, Query(ge=1, le=10_000)] = 100) -> Document:
        summaries = [_summary(request, job) for job in list(JOBS.values())[:limit]]
        return {"processes": summaries, "links": [link(request, "/processes", "self")]}

    @router.get("/processes/{process}")
    def describe_process(request: Request, process: str) -> Document:
        job = _job(process)
        output = {"title": "The summary, the findings, and the files' addresses", "schema": {"type": "object"}}
        return _summary(request, job) | {
            "inputs": describe_inputs(job, language_of(request)),
            "outputs": {"results": output},
        }

    @router.post("/uploads", status_code=201, openapi_extra=_BINARY)
    async def upload(request: Request, response: Response, name: str) -> Document:
        """The body is the file. The answer serves as a process's input."""
        _check_length(request, upload_bytes)
        response.headers["Location"] = href = address(request, f"/uploads/{await uploads.add(name, request.stream())}")
        return {"href": href}

    @router.post("/processes/{process}/execution", status_code=201, openapi_extra=body)
    async def execute(request: Request, response: Response, process: str) -> Document:
        job, data = _job(process), await _body(request, min(upload_bytes, _MOST_REQUEST_BYTES))
        record = await run_in_threadpool(submit, request, job, data)
        response.headers["Location"] = address(request, f"/jobs/{record.id}")
        if "respond-async" in request.headers.get("prefer", ""):
            response.headers["Preference-Applied"] = "respond-async"
        return _status(request, record)

    def submit(request: Request, job: Job, data: bytes) -> Record:
        try:
            asked = Execution.model_validate_json(data)
            order = Desk(uploads, shelf, address(request, "")).order(job, asked.inputs)
        except ValidationError as error:
            problem = f"{'.'.join(map(str, error.errors()[0]['loc']))} {error.errors()[0]['msg']}".strip()
            raise Refusal(
                400, Text(f"This is no execute request: {problem}.", f"不是有效的执行请求：{problem}。")
            ) from None
        except BadInput as error:
            raise error.refusal(job, wording_of(request)) from None
        except InputError as error:
            raise Refusal(400, worded(error.message, wording_of(request), job.options)) from None
        return runner.submit(order, language_of(request), asked.response)

    @router.get("/jobs")
    def list_jobs(
        request: Request, limit: Annotated[int, Query(ge=1, le=10_000)] = 10, status: Status | None = None
    ) -> Document:
        """The latest first."""
        records = [record for record in reversed(runner.records()) if status in (None, record.status)]
        return {
            "jobs": [_status(request, record) for record in records[:limit]],
            "links": [link(request, "/jobs", "self")],
        }

    @router.get("/jobs/{job}")
    def get_status(request: Request, job: str) -> Document:
        return _status(request, runner.record(job))

    @router.delete("/jobs/{job}")
    def dismiss(request: Request, job: str) -> Document:
        return _status(request, runner.dismiss(job))

    @router.get("/jobs/{job}/results")
    def get_results(request: Request, job: str) -> Document:
        record = _finished(request, runner.record(job))
        names = record.outcome["files"]
        results = record.outcome | {
            "files": [{"name": name, "href": address(request, f"/jobs/{job}/files/{name}")} for name in names],
            "result": shelf.id_of(runner.out(record)) if any(name.endswith(".gpkg") for name in names) else None,
        }
        return {"results": {"value": results}} if record.response == "document" else results

    @router.get("/jobs/{job}/files/{name}", response_class=FileResponse)
    def download_output(request: Request, job: str, name: str) -> Response:
        record = _finished(request, runner.record(job))
        return file_response({file: runner.out(record) / file for file in record.outcome["files"]}, name)

    return router


def _job(process: str) -> Job:
    if process not in JOBS:
        raise not_found(process, "no-such-process")
    return JOBS[process]


def _check_length(request: Request, most_bytes: int) -> None:
    if int(request.headers.get("content-length", 0)) > most_bytes:
        raise too_large(most_bytes)


async def _body(request: Request, most_bytes: int) -> bytes:
    _check_length(request, most_bytes)
    data = bytearray()
    async for chunk in request.stream():
        data += chunk
        if len(data) > most_bytes:
            raise too_large(most_bytes)
    return bytes(data)


def _summary(request: Request, job: Job) -> Document:
    path, language = f"/processes/{job.name}", language_of(request)
    return {
        "id": job.name,
        "version": __version__,
        "title": say(job.title, language),
        "description": say(job.purpose, language),
        "jobControlOptions": ["async-execute", "dismiss"],
        "outputTransmission": ["value"],
        "links": [link(request, path, "self"), link(request, f"{path}/execution", f"{RELATION}execute")],
    }


def _status(request: Request, record: Record) -> Document:
    links = [link(request, f"/jobs/{record.id}", "self")]
    links += [link(request, f"/jobs/{record.id}/results", f"{RELATION}results")] * (record.status == "successful")
    return record.model_dump(
        mode="json", include={"status", "progress", "created", "started", "finished"}, exclude_none=True
    ) | {
        "type": "process",
        "jobID": record.id,
        "processID": record.process,
        "message": say(_message(request, record), language_of(request)),
        "links": links,
    }


def _message(request: Request, record: Record) -> Text:
    options = JOBS[record.process].options if record.process in JOBS else Options
    message = Text(*(with_references(text, options) for text in record.message))
    return worded(message, wording_of(request), options)


def _finished(request: Request, record: Record) -> Record:
    if record.is_active:
        raise Refusal(404, Text("The job has not finished.", "任务尚未完成。"), "result-not-ready")
    if record.status == "dismissed":
        raise not_found(record.id, "no-such-job")
    if record.status == "failed":
        kind = "invalid-parameter-value" if record.error_status == 400 else "result-not-available"
        raise Refusal(record.error_status, _message(request, record), kind)
    return record
