"""Writes docs/reference/api.md from the control API's OpenAPI document.

`templates/api.md` groups the routes by job. A route that it leaves out is an error, and so is a
route with no docstring. The keys of a body come from its struct, which has their meanings.
"""

from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from litestar import Litestar
from litestar.openapi import OpenAPIConfig
from litestar.routes import HTTPRoute

from gateways.control import openapi, server
from tools.reference.keys import fields_of, key_table
from tools.reference.markdown import bullet, code, link, paragraph, render, series, table

Schema = dict[str, Any]

_METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"]
_PORT_KEYS = "the keys of a [`[[port]]`](settings.md#port)"
_SYMBOL_KEYS = (
    "the keys of a [`[[symbol]]`](settings.md#symbol) and of a "
    "[`[[market.symbol]]`](settings.md#marketsymbol), and "
    "[`market`](../guides/change-ports-and-symbols.md#a-symbols-synthetic-market)"
)
_BODIES_DESCRIBED_ELSEWHERE = {
    "POST /v1/ports": f"An object with {_PORT_KEYS}.",
    "PATCH /v1/ports/{name}": f"An object with any of {_PORT_KEYS}.",
    "POST /v1/symbols": f"An object with {_SYMBOL_KEYS}.",
    "PATCH /v1/symbols/{name}": f"An object with any of {_SYMBOL_KEYS}.",
    "POST /v1/feed": "One [market object](protocols/feed.md#market-objects), or an array of them.",
    "POST /v1/faults": "An object with a `port`, a `type`, and the other keys that this "
    "[type](../guides/inject-faults.md#the-types-of-fault) of fault takes.",
    "POST /v1/playback": "An array of [steps](playback-formats.md#steps-from-another-program).",
}
_OBJECTS_DESCRIBED_ELSEWHERE = {"PortSpec": f"{_PORT_KEYS}, but only those not at their default"}


class Route(NamedTuple):
    """One method of one path."""

    method: str
    path: str
    operation: Schema  # What the OpenAPI document says of it.
    body: Any  # The type that its body is read into, or None if it has none.

    @property
    def name(self) -> str:
        return f"{self.method} {self.path}"


def page() -> str:
    """The whole page, as Markdown."""
    handlers = [handler for module in server._MODULES for handler in module.ROUTES]
    app = Litestar(handlers, openapi_config=OpenAPIConfig("", "", use_handler_docstrings=True))
    document = openapi.describe(app)
    writer = RouteWriter(list(_routes(app, document)), document["components"]["schemas"])
    errors = table(["Status", "Meaning"], openapi.REFUSALS.items())
    text = render("api.md", routes=writer.sections, errors=errors)
    if missing := [route.name for route in writer.unplaced]:
        raise LookupError(f"templates/api.md has no place for {', '.join(missing)}")
    return text


def _routes(app: Litestar, document: Schema) -> Iterator[Route]:
    options = {
        (route.path_format, str(method)): handler.opt
        for route in app.routes
        if isinstance(route, HTTPRoute)
        for handler in route.route_handlers
        for method in handler.http_methods
    }
    for path, operations in sorted(document["paths"].items()):
        for method in sorted(map(str.upper, operations), key=_METHODS.index):
            declared = options[path, method]
            body = declared.get("body") or declared.get("changes")
            yield Route(method, path, operations[method.lower()], body)


class RouteWriter:
    """Writes each route once. An answer is spelled out the first time, and linked to after that."""

    def __init__(self, routes: list[Route], schemas: dict[str, Schema]) -> None:
        self.unplaced = routes
        self._schemas = schemas
        self._first_to_answer: dict[str, Route] = {}  # By the title of the answer's schema.

    def sections(self, *patterns: str) -> str:
        """The routes whose paths fit, in the order of the patterns. `*` matches anything."""
        blocks: list[str] = []
        for pattern in patterns:
            fitting = [route for route in self.unplaced if fnmatchcase(route.path, pattern)]
            if not fitting:
                raise LookupError(f"templates/api.md names {pattern}, but no route is left there")
            for route in fitting:
                self.unplaced.remove(route)
                blocks += self._section(route)
        return "\n\n".join(blocks)

    def _section(self, route: Route) -> Iterator[str]:
        description = route.operation.get("description")
        if not description:
            raise LookupError(f"the handler of {route.name} needs a docstring")
        yield f"### {code(route.name)}"
        yield paragraph(description)

        query = [each for each in route.operation.get("parameters", []) if each["in"] == "query"]
        if query:
            yield paragraph(f"**Query:** {series(map(self._parameter, query), 'and')}.")
        if route.name in _BODIES_DESCRIBED_ELSEWHERE:
            yield paragraph(f"**Body:** {_BODIES_DESCRIBED_ELSEWHERE[route.name]}")
        elif route.body is not None:
            yield "**Body:**"
            yield key_table(route.body, fields_of(route.body))
        yield from self._answer(route)

    def _parameter(self, parameter: Schema) -> str:
        schema = self._resolved(parameter["schema"])
        notes = ["required"] if parameter["required"] else []
        if "enum" in schema:
            notes.append(series(map(code, schema["enum"]), "or"))
        # The page's conventions give the range of `limit`, which every list has.
        if schema.get("default") and parameter["name"] != "limit":
            notes.append(f"{schema['default']} by default, and at most {schema['maximum']:g}")
        return code(parameter["name"]) + (f" ({'; '.join(notes)})" if notes else "")

    def _answer(self, route: Route) -> Iterator[str]:
        content = route.operation["responses"]["200"]["content"]
        if "application/json" not in content:
            return
        schema = self._resolved(content["application/json"]["schema"])
        first = self._first_to_answer.setdefault(schema["title"], route)
        nested = list(self._nested_objects(schema))
        if first is not route and (nested or len(schema["properties"]) > 3):
            yield paragraph(f"**Answer:** The same keys as {link(code(first.name), first.name)}.")
            return
        yield paragraph(f"**Answer:** {self._keys(schema)}.")
        if nested:
            yield "\n".join(nested)

    def _nested_objects(self, schema: Schema, depth: int = 0) -> Iterator[str]:
        """A bullet for each kind of object that the schema's keys hold."""
        holders: dict[tuple[str, bool], list[str]] = {}
        for key, value in schema["properties"].items():
            is_list = "items" in value
            held = self._resolved(value["items"] if is_list else value)
            if "properties" in held:
                holders.setdefault((held["title"], is_list), []).append(code(key))

        for (title, is_list), keys in holders.items():
            subject = ("Each item of " if is_list else "") + series(keys, "and")
            verb = "has" if is_list or len(keys) == 1 else "each have"
            if title in _OBJECTS_DESCRIBED_ELSEWHERE:
                yield bullet(f"{subject} {verb} {_OBJECTS_DESCRIBED_ELSEWHERE[title]}.", depth)
            else:
                yield bullet(f"{subject} {verb} {self._keys(self._schemas[title])}.", depth)
                yield from self._nested_objects(self._schemas[title], depth + 1)

    def _keys(self, schema: Schema) -> str:
        names = []
        for key, value in schema["properties"].items():
            choices = series(map(code, self._resolved(value).get("enum", [])), "or")
            names.append(f"{code(key)} ({choices})" if choices else code(key))
        return series(names, "and")

    def _resolved(self, schema: Schema) -> Schema:
        """Without its alternative of null, and with its reference followed."""
        schema = schema.get("oneOf", [schema])[0]
        return self._schemas[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema
