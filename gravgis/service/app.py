"""The routes put together, and the server."""

import logging
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import ExitStack, asynccontextmanager
from pathlib import Path
from typing import Annotated, Any, Literal

import uvicorn
from anyio import to_thread
from fastapi import Depends, FastAPI, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, JSONResponse
from filelock import FileLock, Timeout
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from xstatic.pkg import leaflet

from gravgis import __version__
from gravgis.core.errors import InputError
from gravgis.core.text import Text
from gravgis.service import features, processes, results
from gravgis.service.guard import Guard
from gravgis.service.replies import Document, Refusal, language_of, link, not_found
from gravgis.service.runner import Runner
from gravgis.service.settings import Settings
from gravgis.service.shelf import Shelf
from gravgis.service.uploads import Uploads

_STORE = ".gravgis_service"
_OPENAPI = "application/vnd.oai.openapi+json;version=3.1"
_READERS = 8  # threads; more would only wait for each other
_ASSETS = {file.name: file for file in (Path(__file__).parent / "static").iterdir()}
_ASSETS |= {name: Path(leaflet.BASE_DIR, name) for name in ("leaflet.js", "leaflet.css")}
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css"}  # Windows' registry may say otherwise


def serve(settings: Settings, announce: Callable[[str], None]) -> None:
    """Until interrupted."""
    with ExitStack() as stack:
        family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
        try:
            listener = stack.enter_context(
                socket.create_server((settings.host, settings.port), family=family, backlog=512)
            )
        except OSError as error:
            place = f"{settings.host}:{settings.port}"
            cause = Text(
                f"{place} is in use, or not this machine's. Try another.", f"{place} 已被占用或不属于本机，请另选。"
            )
            raise InputError(cause, file="--port") from error
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        app = _build(settings, stack)
        announce(
            f"http://{f'[{settings.host}]' if ':' in settings.host else settings.host}:{listener.getsockname()[1]}/"
        )
        config = uvicorn.Config(
            Guard(app, settings), log_level="warning", server_header=False, ws="none", timeout_graceful_shutdown=3
        )
        uvicorn.Server(config).run([listener])


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    to_thread.current_default_thread_limiter().total_tokens = _READERS
    yield


def _build(settings: Settings, stack: ExitStack) -> FastAPI:
    app = FastAPI(
        title="gravgis",
        version=__version__,
        openapi_url=None,
        dependencies=[Depends(_known_parameters)],
        lifespan=_lifespan,
    )
    shelf = Shelf(settings.folder)
    app.include_router(features.routes(shelf))
    app.include_router(results.routes(shelf))
    if not settings.read_only:
        store = _own_store(settings.folder, stack)
        stack.callback((runner := Runner(store / "jobs", settings)).stop)
        app.include_router(
            processes.routes(shelf, Uploads(store / "uploads", settings.upload_bytes), runner, settings.upload_bytes)
        )
    _add_front(app, settings.read_only)
    for kind in (Refusal, RequestValidationError, HTTPException, ClientDisconnect, Exception):
        app.add_exception_handler(kind, _as_json)
    features.declare_parameters(app.openapi())
    return app


def _own_store(folder: Path, stack: ExitStack) -> Path:
    store = folder.resolve() / _STORE
    try:
        store.mkdir(exist_ok=True)
        stack.enter_context(FileLock(store / "lock", timeout=0))
    except (Timeout, OSError) as error:
        cause = Text(
            "another service runs jobs here, or the folder cannot be written to. Use --read-only.",
            "已有其他服务在此运行任务，或该文件夹不可写。可使用 --read-only。",
        )
        raise InputError(cause, file=folder) from error
    return store


def _add_front(app: FastAPI, read_only: bool) -> None:
    @app.get("/", tags=["Service"])
    async def landing_page(request: Request) -> Any:
        """The web map for a browser, and links for a program."""
        wanted = request.query_params.get("f") or (
            "html" if "text/html" in request.headers.get("accept", "") else "json"
        )
        if wanted == "html":
            return FileResponse(_ASSETS["index.html"], headers={"Vary": "Accept"})
        relations = {"self": "/", "conformance": "/conformance", f"{processes.RELATION}conformance": "/conformance"}
        relations |= {"data": "/collections", "related": "/results"}
        relations |= (
            {}
            if read_only
            else {f"{processes.RELATION}processes": "/processes", f"{processes.RELATION}job-list": "/jobs"}
        )
        links = [link(request, path, rel) for rel, path in relations.items()]
        links += [link(request, "/api", "service-desc", _OPENAPI), link(request, "/?f=html", "alternate", "text/html")]
        return JSONResponse(
            {"title": "gravgis", "description": "Gravity survey results", "links": links}, headers={"Vary": "Accept"}
        )

    @app.get("/conformance", tags=["Service"])
    async def conformance() -> Document:
        return {"conformsTo": features.CONFORMANCE + ([] if read_only else processes.CONFORMANCE)}

    @app.get("/openapi.json", include_in_schema=False)
    @app.get("/api", include_in_schema=False)
    async def definition(request: Request) -> Response:
        return JSONResponse(app.openapi(), media_type=_OPENAPI if request.url.path == "/api" else None)

    @app.get("/static/{name}", include_in_schema=False)
    async def asset(name: str) -> Response:
        if name not in _ASSETS:
            raise not_found(name)
        return FileResponse(_ASSETS[name], media_type=_MEDIA_TYPES.get(_ASSETS[name].suffix))


async def _known_parameters(
    request: Request,
    f: Annotated[Literal["json", "html"] | None, Query(description="Only the landing page has an HTML form.")] = None,
    lang: Annotated[Literal["en", "zh"] | None, Query(description="By default, from Accept-Language.")] = None,
    wording: Annotated[Literal["keys", "labels"] | None, Query(description="How messages name an input.")] = None,
) -> None:
    """A mistyped filter must not pass for no filter (Features, /req/core/query-param-unknown)."""
    known = {"f", "lang", "wording", *(parameter.alias for parameter in request.scope["route"].dependant.query_params)}
    for name in request.query_params.keys() - known:
        raise Refusal(400, Text(f"There is no parameter '{name[:60]}'.", f"没有参数“{name[:60]}”。"))


async def _as_json(request: Request, error: Exception) -> Response:
    headers = {}
    if isinstance(error, RequestValidationError):
        name, problem = error.errors()[0]["loc"][-1], error.errors()[0]["msg"]
        error = Refusal(400, Text(f"'{name}': {problem}.", f"“{name}”无效（{problem}）。"))
    elif isinstance(error, HTTPException):
        headers, error = (
            dict(error.headers or {}),
            Refusal(error.status_code, Text(f"{error.detail}.", f"请求无效（{error.detail}）。")),
        )
    elif isinstance(error, ClientDisconnect):
        error = Refusal(400, Text("The request broke off.", "请求中断。"))
    if not isinstance(error, Refusal):
        logging.error("%s failed: %r", request.url.path, error)
        reason = error.strerror if isinstance(error, OSError) else type(error).__name__
        error = Refusal(
            500, Text(f"The service failed ({reason}). Its log has more.", f"服务出错（{reason}），详情见日志。")
        )
    response = error.response(language_of(request))
    response.headers.update(headers)
    return response
