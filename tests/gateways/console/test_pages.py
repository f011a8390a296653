"""The console's files, and who may have them. Every connection is to 127.0.0.1."""

import asyncio
import http.client
from importlib.resources import files

from tests.support.venue import HOST, running

FILES = [
    f"/console/static/{file.name}" for file in (files("gateways.console") / "static").iterdir()
]


async def fetch(venue, path, method="GET", **headers):
    def blocking():
        connection = http.client.HTTPConnection(HOST, venue.ports["http"])
        try:
            connection.request(method, path, None, {"Content-Type": "application/json", **headers})
            return connection.getresponse()
        finally:
            connection.close()

    return await asyncio.to_thread(blocking)


async def test_the_page_may_load_nothing_from_elsewhere_and_may_not_be_framed():
    async with running("") as venue:
        page = await fetch(venue, "/")

    policy = dict(
        each.split(" ", 1) for each in page.headers["Content-Security-Policy"].split("; ")
    )
    assert page.headers["Content-Type"] == "text/html; charset=utf-8"
    assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
    assert {policy[name] for name in policy if name.endswith("-src")} == {"'none'", "'self'"}


async def test_only_the_files_need_no_token():
    async with running("") as venue:
        venue.service.days.context.token = "secret"
        for path in ["/", *FILES]:
            assert (await fetch(venue, path)).status == 200, path
        for method, path in [
            ("POST", "/console/view"),
            ("GET", "/console/faults"),
            ("GET", "/console/trades/1"),
            ("GET", "/console/certification/report"),
            ("POST", "/console/certification/answer"),
            ("POST", "/"),
            ("GET", "/console/static/../faults"),
            ("GET", "/console/static/%2e%2e/%2e%2e/v1/ports"),
        ]:
            assert (await fetch(venue, path, method)).status == 401, path
        assert (await fetch(venue, "/console/static/routes.py")).status == 404


async def test_on_loopback_another_origin_gets_neither_files_nor_views():
    async with running("") as venue:
        for method, path in [("GET", "/"), ("POST", "/console/view")]:
            for headers in ({"Host": "a.test"}, {"Origin": "https://a.test"}):
                assert (await fetch(venue, path, method, **headers)).status == 403
