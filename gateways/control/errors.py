"""Turns whatever a route raises into `{"error": cause}`, in our words and not a library's."""

import re

import structlog
from litestar import Response
from litestar.exceptions import HTTPException
from msgspec import inspect

from gateways.control.calls import Call
from gateways.parsing.expectations import either, expectation
from gateways.parsing.user_input import InputError, quote
from gateways.transport.turns import Stopped

MAX_BODY_BYTES = 16 * 1024 * 1024
_MISSING_PARAMETER = re.compile(r"Missing required query parameter '(\w+)'")  # As Litestar says it.

_log = structlog.get_logger()


def answer(request: Call, error: Exception) -> Response[dict[str, str]]:
    headers = None
    if isinstance(error, InputError):
        status, cause = 400, str(error)
    elif isinstance(error, HTTPException) and error.status_code < 500:
        status, cause, headers = error.status_code, _cause(request, error), error.headers
    elif isinstance(error, Stopped):
        status, cause = 503, f"the venue takes no orders: {error}"
    else:
        _log.error("The control API failed.", path=request.url.path, exc_info=error)
        status, cause = 500, "an internal error: the venue's log has the details"
    return Response({"error": cause}, status_code=status, headers=headers)


def _cause(request: Call, error: HTTPException) -> str:
    path = quote(request.url.path)
    if isinstance(error.extra, list):
        return "; ".join(_bad_parameter(request, fault["key"]) for fault in error.extra)
    if missing := _MISSING_PARAMETER.match(error.detail):
        return f"{missing[1]} is missing: add it to the query, as in ?{missing[1]}=..."
    if error.status_code == 405:
        allowed = sorted(set((error.headers or {}).get("Allow", "").split(", ")) - {"OPTIONS", ""})
        remedy = f"use {either(allowed)}" if allowed else "see GET /openapi.json"
        return f"{path} does not take {request.method}: {remedy}"
    if error.status_code == 413:
        return f"the body is larger than {MAX_BODY_BYTES >> 20} MB: send it in parts"
    if error.status_code == 404 and "route_handler" not in request.scope:
        return (
            f"no route is {path}: GET /openapi.json lists them, and an order or a match is a number"
        )
    return error.detail


def _bad_parameter(request: Call, name: str) -> str:
    parameter = request.route_handler.parsed_fn_signature.parameters[name]
    kind = inspect.type_info(parameter.annotation)
    if isinstance(kind, inspect.IntType | inspect.FloatType):
        for bound in ("ge", "gt", "le"):
            setattr(kind, bound, getattr(parameter.kwarg_definition, bound, None))
    return f"{name}: must be {expectation(kind)}, not {quote(request.query_params.get(name, ''))}"
