"""The console's files. They say nothing of the venue, and so need no token."""

from functools import cache
from importlib.resources import files

from litestar import Response, get
from litestar.exceptions import NotFoundException
from litestar.params import FromPath

_MEDIA_TYPES = {
    "html": "text/html",
    "css": "text/css",
    "js": "text/javascript",
    "svg": "image/svg+xml",
}
_POLICY = (
    "default-src 'none'",
    *(f"{kind}-src 'self'" for kind in ("script", "style", "img", "connect")),
    *(f"{directive} 'none'" for directive in ("base-uri", "form-action", "frame-ancestors")),
    "require-trusted-types-for 'script'",  # With the next, no text can ever be parsed as markup.
    "trusted-types 'none'",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


@get("/", include_in_schema=False)
async def get_page() -> Response[bytes]:
    return _file("index.html")


@get("/console/static/{name:str}", include_in_schema=False)
async def get_file(name: FromPath[str]) -> Response[bytes]:
    return _file(name)


def _file(name: str) -> Response[bytes]:
    if name not in _contents():
        raise NotFoundException("the console has no such file")
    media_type = _MEDIA_TYPES[name.rpartition(".")[2]]
    return Response(_contents()[name], media_type=media_type, headers=_HEADERS)


@cache
def _contents() -> dict[str, bytes]:
    return {
        file.name: file.read_bytes()
        for file in (files("gateways.console") / "static").iterdir()
        if file.name.rpartition(".")[2] in _MEDIA_TYPES
    }


ROUTES = [get_page, get_file]
