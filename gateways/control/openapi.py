"""The API's own description.

Routes read their bodies themselves, so that a price never passes through a float, and name the
type in the `body` option, or in `changes` if each of its keys is optional. Litestar describes the
rest.
"""

from typing import Any

import msgspec
from litestar import Litestar, get
from litestar.routes import HTTPRoute

from gateways.control.calls import Call

_REFERENCE = "#/components/schemas/Request{name}"
REFUSALS = {
    "400": "The request is malformed.",
    "401": "The token is missing or wrong.",
    "403": "The request comes from a web page of another origin.",
    "404": "The route, or something that the request names, does not exist.",
    "409": "The request is well formed, but the venue's state does not allow it.",
    "413": "The body is too large.",
    "415": "The Content-Type is not application/json.",
    "503": "The journal cannot be written, so the venue takes no orders.",
}
_ERROR = {"type": "object", "properties": {"error": {"type": "string"}}, "required": ["error"]}


@get("/openapi.json", include_in_schema=False)
async def get_openapi(request: Call) -> dict[str, Any]:
    return describe(request.app)


def describe(app: Litestar) -> dict[str, Any]:
    document: dict[str, Any] = app.openapi_schema.to_schema()
    bodies = {
        (route.path_format, method.lower()): handler.opt.get("body")
        or _changes(handler.opt["changes"])
        for route in app.routes
        if isinstance(route, HTTPRoute)
        for handler in route.route_handlers
        for method in handler.http_methods
        if handler.opt.keys() & {"body", "changes"}
    }
    schemas, components = msgspec.json.schema_components(bodies.values(), ref_template=_REFERENCE)
    for name, schema in components.items():
        document["components"]["schemas"][f"Request{name}"] = _admit_numbers(schema)
    for (path, method), schema in zip(bodies, schemas, strict=True):
        document["paths"][path][method]["requestBody"] = _json(schema) | {"required": True}
    for operations in document["paths"].values():
        for operation in operations.values():
            for status, meaning in REFUSALS.items():
                operation["responses"][status] = _json(_ERROR) | {"description": meaning}
    return document


def _changes(model: type[msgspec.Struct]) -> type[msgspec.Struct]:
    fields = [(each.name, each.type | None, None) for each in msgspec.structs.fields(model)]
    return msgspec.defstruct(f"{model.__name__}Changes", fields, forbid_unknown_fields=True)


def _json(schema: object) -> dict[str, object]:
    return {"content": {"application/json": {"schema": schema}}}


def _admit_numbers(schema: object) -> object:
    """A decimal may come as a string or as a number."""
    if isinstance(schema, list):
        return [_admit_numbers(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    if schema.get("format") == "decimal":
        return schema | {"type": ["string", "number"]}
    return {key: _admit_numbers(value) for key, value in schema.items()}


ROUTES = [get_openapi]
