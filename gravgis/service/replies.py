"""What all routes share: errors as JSON with a cause, links, and the language."""

from __future__ import annotations

from http import HTTPStatus
from typing import Any

from fastapi import Request
from fastapi.responses import JSONResponse

from gravgis.core.errors import GravgisError
from gravgis.core.text import Language, Text, say
from gravgis.jobs.common.wording import Wording

JSON, GEOJSON = "application/json", "application/geo+json"

Document = dict[str, Any]


class Refusal(GravgisError):
    """`kind` is one of the exception types of OGC API - Processes, where one fits."""

    def __init__(self, status: int, message: Text, kind: str = "") -> None:
        super().__init__(message)
        self.status, self.kind = status, kind

    def response(self, language: Language) -> JSONResponse:
        phrase = HTTPStatus(self.status).phrase
        detail = say(self.message, language).encode(errors="replace").decode()
        kind = (
            f"http://www.opengis.net/def/exceptions/ogcapi-processes-1/1.0/{self.kind}" if self.kind else "about:blank"
        )
        # Features calls them code and description; Processes, type and detail.
        body = {"type": kind, "title": phrase, "status": self.status, "detail": detail}
        body |= {"code": phrase.replace(" ", ""), "description": detail}
        headers = {401: {"WWW-Authenticate": 'Basic realm="gravgis", charset="UTF-8"'}, 429: {"Retry-After": "30"}}
        return JSONResponse(body, self.status, headers.get(self.status))


def not_found(name: str, kind: str = "") -> Refusal:
    return Refusal(404, Text(f"There is no '{name[:80]}' here.", f"找不到“{name[:80]}”。"), kind)


def language_of(request: Request) -> Language:
    asked = request.query_params.get("lang") or request.headers.get("accept-language", "")
    return "zh" if asked.lower().startswith("zh") else "en"


def wording_of(request: Request) -> Wording:
    """A program knows an input by its id, and the web page's user by its label."""
    return "labels" if request.query_params.get("wording") == "labels" else "keys"


def address(request: Request, path: str) -> str:
    return f"{str(request.base_url).rstrip('/')}{path}"


def link(request: Request, path: str, rel: str, media_type: str = JSON, **more: Any) -> Document:
    return {"href": address(request, path), "rel": rel, "type": media_type, **more}
