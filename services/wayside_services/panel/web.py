"""The panel's HTTP routes. Anyone who can reach them may look; commands need the token."""

import hmac
import json
from collections.abc import Awaitable, Callable
from ipaddress import ip_address
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlsplit

from prometheus_client import CollectorRegistry
from prometheus_client.exposition import choose_encoder
from pydantic import BaseModel, Field, StrictBool, ValidationError
from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from wayside.errors import BusError, InputError, describe_place
from wayside.wire.terminals import operator
from wayside_services.panel.desk import Desk

LARGEST_COMMAND_BYTES = 16_384
_STATIC = Path(__file__).with_name("static")
# Stated here, as some systems' tables give scripts a type that browsers refuse for modules.
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}

B = TypeVar("B", bound=BaseModel)
Handler = Callable[[Request], Awaitable[Response]]


class _FaultCommand(operator.Fault):
    active: StrictBool = True


class _ChainCommand(BaseModel):
    routes: list[str] = Field(min_length=1)


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _host_of(address: str) -> str:
    try:
        return urlsplit(f"//{address}").hostname or ""
    except ValueError:
        return ""


class _Fence:
    """Adds the safety headers. On loopback it answers only to a loopback name, so that another
    site cannot point a name of its own at this machine and read the panel through it."""

    def __init__(self, app: ASGIApp, loopback_only: bool) -> None:
        self._app = app
        self._loopback_only = loopback_only

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_fenced(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        app = self._app
        if self._loopback_only and not is_loopback(_host_of(Headers(scope=scope).get("host", ""))):
            app = JSONResponse({"error": "this panel answers only to a loopback address"}, 403)
        await app(scope, receive, send_fenced)


async def _body(request: Request) -> bytes:
    body = b""
    async for chunk in request.stream():
        body += chunk
        if len(body) > LARGEST_COMMAND_BYTES:
            raise HTTPException(413, "the command is too long")
    return body


def _command(token: str, model: type[B], act: Callable[[B], None]) -> Handler:
    async def handle(request: Request) -> Response:
        origin, host = request.headers.get("origin"), request.headers.get("host")
        if origin not in (None, f"http://{host}", f"https://{host}"):
            raise HTTPException(403, "commands are refused from other origins")
        given = request.headers.get("authorization", "").encode("latin-1")
        if not hmac.compare_digest(given, f"Bearer {token}".encode()):
            problem = "the token is missing or wrong; open the link that wayside printed"
            raise HTTPException(401, problem, {"WWW-Authenticate": "Bearer"})
        try:
            act(model.model_validate_json(await _body(request)))
        except ValidationError as error:
            first = error.errors()[0]
            raise HTTPException(
                400, f"{describe_place(first['loc']) or 'body'}: {first['msg']}"
            ) from None
        except ClientDisconnect:
            raise HTTPException(400, "the command was cut short") from None
        except InputError as error:
            raise HTTPException(400, str(error)) from None
        except BusError as error:
            raise HTTPException(503, str(error)) from None
        return JSONResponse({"sent": True}, 202)

    return handle


def _json(data: dict[str, Any]) -> Response:
    return Response(json.dumps(data, separators=(",", ":")), media_type="application/json")


def _file(path: Path) -> Handler:
    content = path.read_bytes()

    async def handle(_request: Request) -> Response:
        return Response(content, media_type=_MEDIA_TYPES[path.suffix])

    return handle


def _refusal(_request: Request, error: Exception) -> Response:
    if not isinstance(error, HTTPException):
        raise error
    return JSONResponse({"error": error.detail}, error.status_code, error.headers)


def make_app(desk: Desk, token: str, loopback_only: bool) -> Starlette:
    async def health(_request: Request) -> Response:
        return _json({"live": desk.live})

    registry = CollectorRegistry()
    registry.register(desk.metrics)

    async def metrics(request: Request) -> Response:
        encode, media_type = choose_encoder(request.headers.get("accept", ""))
        return Response(encode(registry), headers={"Content-Type": media_type})

    # Not async, so that drawing a large site runs on a thread and holds up no other request.
    def site(_request: Request) -> Response:
        return _json(desk.site)

    async def state(request: Request) -> Response:
        since = request.query_params.get("since", "0")
        if not (since.isascii() and since.isdigit() and len(since) < 20):
            raise HTTPException(400, "since: give the version of an earlier answer")
        return _json(desk.state(int(since)))

    async def inspect(request: Request) -> Response:
        query = request.query_params
        return _json(desk.inspect(query.get("kind", ""), query.get("id", "")))

    async def events(_request: Request) -> Response:
        return Response(desk.events_csv(), media_type="text/csv")

    def set_fault(command: _FaultCommand) -> None:
        desk.set_fault(operator.Fault(kind=command.kind, target=command.target), command.active)

    def set_chain(command: _ChainCommand) -> None:
        desk.set_chain(command.routes)

    files = [path for path in sorted(_STATIC.iterdir()) if path.suffix in _MEDIA_TYPES]
    routes = [
        Route("/", _file(_STATIC / "index.html")),
        *(Route(f"/static/{path.name}", _file(path)) for path in files),
        Route("/healthz", health),
        Route("/metrics", metrics),
        Route("/api/site", site),
        Route("/api/state", state),
        Route("/api/inspect", inspect),
        Route("/api/events.csv", events),
        Route("/api/requests", _command(token, operator.Request, desk.request), methods=["POST"]),
        Route("/api/chains", _command(token, _ChainCommand, set_chain), methods=["POST"]),
        Route("/api/faults", _command(token, _FaultCommand, set_fault), methods=["POST"]),
        Route("/api/trains", _command(token, operator.NewTrain, desk.add_train), methods=["POST"]),
    ]
    return Starlette(
        routes=routes,
        middleware=[Middleware(_Fence, loopback_only)],
        exception_handlers={HTTPException: _refusal},
    )
