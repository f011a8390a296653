"""The control API on uvicorn, in the venue's own event loop."""

import socket
from typing import Any

import msgspec
import structlog
import uvicorn
from litestar import Litestar, Response
from litestar.datastructures import State
from litestar.exceptions import HTTPException
from litestar.openapi import OpenAPIConfig

from gateways.control import guard, openapi
from gateways.control.calls import Call
from gateways.control.connection import HttpConnection
from gateways.control.operator import Operator
from gateways.control.routes import (
    events,
    faults,
    lockstep,
    market,
    metrics,
    orders,
    playback,
    ports,
    reviews,
    supervision,
    venue,
)
from gateways.parsing.user_input import InputError
from gateways.transport.turns import Stopped

MAX_BODY_BYTES = 16 * 1024 * 1024
_MODULES = (
    lockstep,
    events,
    supervision,
    faults,
    market,
    orders,
    playback,
    ports,
    reviews,
    venue,
    metrics,
    openapi,
)

_log = structlog.get_logger()


class ControlServer:
    """Serves every route behind the guard."""

    def __init__(self, operator: Operator, more_routes: list[Any], **state: object) -> None:
        """Routes find `state` in `request.app.state`, beside the operator."""
        self._context = operator.turns.context
        self._app = Litestar(
            [*more_routes, *(route for module in _MODULES for route in module.ROUTES)],
            state=State({"operator": operator, **state}),
            exception_handlers={Exception: _answer_error},
            openapi_config=OpenAPIConfig(
                "psxsim", str(state["version"]), use_handler_docstrings=True, render_plugins=[]
            ),
            request_max_body_size=MAX_BODY_BYTES,
            logging_config=None,
        )
        config = uvicorn.Config(
            self._guarded,
            interface="asgi3",
            http=HttpConnection,
            ws="none",
            lifespan="off",
            log_config=None,
            log_level="error",
            access_log=False,
            proxy_headers=False,
            server_header=False,
            date_header=False,
            timeout_keep_alive=75,
            timeout_graceful_shutdown=1,
        )
        config.load()
        # Not `serve`, which would take over the signals.
        self._server = uvicorn.Server(config)
        self._server.lifespan = config.lifespan_class(config)

    def follow(self, operator: Operator) -> None:
        """The venue has been opened again."""
        self._app.state.operator = operator

    async def start(self, listener: socket.socket) -> None:
        await self._server.startup([listener])

    async def stop(self) -> None:
        await self._server.shutdown()

    async def _guarded(self, scope: Any, receive: Any, send: Any) -> None:
        headers = {name.decode(): value.decode("latin-1") for name, value in scope["headers"]}
        refusal = guard.check(scope["method"], scope["path"], headers, self._context.token)
        if refusal is None:
            await self._app(scope, receive, send)
            return
        status, cause = refusal
        reply = [(b"content-type", b"application/json")]
        reply += [(b"www-authenticate", b"Bearer")] if status == 401 else []
        await send({"type": "http.response.start", "status": status, "headers": reply})
        await send({"type": "http.response.body", "body": msgspec.json.encode({"error": cause})})


def _answer_error(request: Call, error: Exception) -> Response[dict[str, str]]:
    headers = None
    if isinstance(error, InputError):
        status, cause = 400, str(error)
    elif isinstance(error, HTTPException) and error.status_code < 500:
        status, cause, headers = error.status_code, error.detail, error.headers
        if isinstance(error.extra, list):
            cause = "; ".join(f"{fault['key']}: {fault['message']}" for fault in error.extra)
    elif isinstance(error, Stopped):
        status, cause = 503, f"the venue takes no orders: {error}"
    else:
        _log.error("The control API failed.", path=request.url.path, exc_info=error)
        status, cause = 500, "an internal error: the venue's log has the details"
    return Response({"error": cause}, status_code=status, headers=headers)
