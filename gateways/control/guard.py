"""Who may use the control API.

Off loopback, whoever has the token. On loopback, anything but a web page from another origin,
which can aim a browser at us by name (DNS rebinding) or with a plain form post.
"""

import re
from hmac import compare_digest
from ipaddress import ip_address
from urllib.parse import urlsplit

_OPEN_PATHS = ("/healthz", "/readyz")
# The console must be able to show its prompt for the token. These say nothing of the venue.
_CONSOLE_FILE = re.compile(r"/|/console/static/[a-z]+\.[a-z]+")


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def check(
    method: str, path: str, headers: dict[str, str], token: str | None
) -> tuple[int, str] | None:
    """The status and cause with which to refuse the request, if it must be refused."""
    if path in _OPEN_PATHS:
        return None
    host = headers.get("host", "")
    if token is not None:
        if method == "GET" and _CONSOLE_FILE.fullmatch(path):
            return None
        scheme, _, offered = headers.get("authorization", "").partition(" ")
        is_token = compare_digest(offered.strip().encode(), token.encode())
        if scheme.lower() != "bearer" or not is_token:
            return 401, "send the venue's PSXSIM_TOKEN as 'Authorization: Bearer TOKEN'"
    elif host and not is_loopback(_host_name(host)):
        return 403, "the Host header must name localhost, which is where this venue listens"

    # No page can send the token unless it was given it, and a proxy may have rewritten Host.
    origin = headers.get("origin") if token is None else None
    if origin is not None and origin.partition("://")[2].lower() != host.lower():
        return 403, "a web page from another origin may not use this API"
    media_type = headers.get("content-type", "").partition(";")[0].strip().lower()
    if method in ("POST", "PUT", "PATCH") and media_type != "application/json":
        return 415, "send 'Content-Type: application/json'"
    return None


def _host_name(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""
