"""What every request must pass: its Host, its Origin and the token."""

from __future__ import annotations

import base64
import hmac
import re
import socket
from contextlib import suppress
from ipaddress import ip_address

from fastapi import Request
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gravgis.core.text import Text
from gravgis.service.replies import Refusal, language_of
from gravgis.service.settings import Settings, is_loopback

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


class Guard:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._settings = app, settings
        own = () if is_loopback(settings.host) else (settings.host, socket.gethostname())
        self._names = {name.lower() for name in (*own, *settings.allowed_hosts)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = self._refusal(Headers(scope=scope)) if scope["type"] == "http" else None
        await (refusal.response(language_of(Request(scope))) if refusal else self._app)(scope, receive, with_headers)

    def _refusal(self, headers: Headers) -> Refusal | None:
        host = headers.get("host", "").lower()
        if not self._is_ours(host):
            cause = Text(
                "The service is not known by this host name. Add it with --allow-host.",
                "该服务不接受此主机名，请用 --allow-host 添加。",
            )
            return Refusal(400, cause)
        if headers.get("origin", f"http://{host}").lower() not in (f"http://{host}", f"https://{host}"):
            return Refusal(
                403, Text("Pages of another origin may not use the service.", "其他来源的网页不能使用该服务。")
            )
        if self._settings.token and not hmac.compare_digest(_token_in(headers), self._settings.token.encode()):
            cause = Text(
                "Give the token: as a bearer token, or as the password with any user name.",
                "请提供令牌：用作 Bearer 令牌，或作为密码（用户名任意）。",
            )
            return Refusal(401, cause)
        return None

    def _is_ours(self, host: str) -> bool:
        """A page can point a name of its own at this machine, but not an address."""
        found = re.fullmatch(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::\d{1,5})?", host)
        name = (found[1] or found[2]) if found else ""
        with suppress(ValueError):
            return ip_address(name).is_loopback or bool(self._settings.token)
        return name == "localhost" or name in self._names


def _token_in(headers: Headers) -> bytes:
    scheme, _, value = headers.get("authorization", "").partition(" ")
    if scheme.lower() == "basic":
        with suppress(ValueError):
            return base64.b64decode(value).partition(b":")[2]
    return value.strip().encode("latin-1") if scheme.lower() == "bearer" else b""
