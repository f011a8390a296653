"""Who gets in, and what never gets out. Every connection is to 127.0.0.1."""

import asyncio
import http.client
import json
import os
import re
import socket

import pytest

from tests.support.days.records import output
from tests.support.sockets.wire import MANUAL, ZVZZT, Wires, login, port
from tests.support.venue import HOST, psxsim, running, spawned

JSON = {"Content-Type": "application/json"}
BANDS = {"type": "bands", "symbol": "ZVZZT", "lower": "9.50", "upper": "10.50"}
OURS = {name: value for name, value in os.environ.items() if not name.startswith("PSXSIM_")}


async def call(venue, method, path, headers, body=None):
    def blocking():
        connection = http.client.HTTPConnection(HOST, venue.ports["http"])
        try:
            connection.request(method, path, body and json.dumps(body), headers)
            response = connection.getresponse()
            return response.status, f"{response.headers}{response.read().decode()}"
        finally:
            connection.close()

    return await asyncio.to_thread(blocking)


async def operations(venue, headers):
    """Every method and path that the API describes, with 1 for each parameter."""
    paths = json.loads((await call(venue, "GET", "/openapi.json", headers))[1].split("\n\n")[1])
    assert {"/healthz", "/v1/feed", "/v1/orders", "/v1/ports"} <= set(paths["paths"])
    return [
        (method.upper(), re.sub("{.*?}", "1", path))
        for path, methods in paths["paths"].items()
        for method in methods
    ]


async def test_every_listener_binds_to_loopback_unless_told_otherwise(monkeypatch):
    bound, bind = [], socket.socket.bind

    def note(self, address):
        bound.append(address[0])
        bind(self, address)

    monkeypatch.setattr(socket.socket, "bind", note)
    async with running("") as venue:
        assert bound == [HOST] * len(venue.ports)


ON_LOOPBACK = {
    "a program": (JSON, 200),
    "by name, with a charset": (
        {"Host": "LocalHost:1", "Content-Type": "Application/JSON; charset=utf-8"},
        200,
    ),
    "by IPv6": (JSON | {"Host": "[::1]:1"}, 200),
    "our own page": (JSON | {"Host": "localhost:1", "Origin": "http://localhost:1"}, 200),
    "a rebound name": (JSON | {"Host": "a.test:1", "Origin": "http://a.test:1"}, 403),
    "a name that begins like ours": (JSON | {"Host": "127.0.0.1.a.test"}, 403),
    "a malformed name": (JSON | {"Host": "[::1"}, 403),
    "another site": (JSON | {"Origin": "https://a.test"}, 403),
    "another port": (JSON | {"Host": "localhost:1", "Origin": "http://localhost:2"}, 403),
    "a sandboxed page": (JSON | {"Origin": "null"}, 403),
    "a form": ({"Content-Type": "application/x-www-form-urlencoded"}, 415),
    "text that mentions JSON": ({"Content-Type": "text/plain; application/json"}, 415),
    "no content type": ({}, 415),
}


@pytest.mark.parametrize("case", ON_LOOPBACK)
async def test_on_loopback_only_a_page_from_another_origin_is_refused(case):
    headers, expected = ON_LOOPBACK[case]
    async with running(MANUAL + ZVZZT) as venue:
        status, answer = await call(venue, "POST", "/v1/feed", headers, BANDS)
        bands = (await venue.get("/v1/market/ZVZZT"))["bands"] or {}

    assert status == expected
    assert (bands.get("upper") == "10.50") == (expected == 200)
    assert "access-control" not in answer.lower()


async def test_no_route_but_the_health_check_answers_another_origin():
    async with running("") as venue:
        for method, path in [*await operations(venue, {}), ("OPTIONS", "/v1/feed")]:
            for headers in ({"Origin": "https://a.test"}, {"Host": "a.test"}):
                status, _ = await call(venue, method, path, JSON | headers)
                assert status == (200 if path in ("/healthz", "/readyz") else 403), path


async def test_off_loopback_a_token_is_made_and_printed_and_all_but_health_needs_it(tmp_path):
    async with spawned(MANUAL + ZVZZT, tmp_path, "--host", "0.0.0.0", env=OURS) as venue:
        (token,) = re.findall(r"PSXSIM_TOKEN=(\S{32,})", venue.banner)
        right = {"Authorization": f"Bearer {token}"}
        for method, path in [*await operations(venue, right), ("GET", "/healthz/../v1/ports")]:
            for offered in ("", f"Bearer {token[:-1]}", f"Basic {token}", token, "Bearer é"):
                status, _ = await call(venue, method, path, JSON | {"Authorization": offered})
                assert status == (200 if path in ("/healthz", "/readyz") else 401), path
        for headers in (right | {"Host": "venue.test"}, {"Authorization": f"bearer  {token}"}):
            assert (await call(venue, "GET", "/metrics", headers))[0] == 200

        wires = Wires(venue, [])
        for first in (BANDS, {"type": "login", "token": token[:-1]}):
            feed = await wires.feed()
            feed.send(first, BANDS)
            assert [answer["type"] for answer in await feed.until_closed()] == ["error"]
        book = ("book", "ZVZZT", "--url", venue.url)
        refused = await psxsim(*book, env=OURS)
        before = await psxsim(*book, env=OURS | {"PSXSIM_TOKEN": token})
        await (await wires.feed()).ask({"type": "login", "token": token}, BANDS)
        after = await psxsim(*book, env=OURS | {"PSXSIM_TOKEN": token})
        for writer in wires.writers:
            writer.close()

    assert (refused.status, "PSXSIM_TOKEN" in refused.err) == (1, True)
    assert "no bands" in before.out
    assert "bands 9.50-10.50" in after.out
    assert token[:-1] not in venue.log.read_text()


async def test_no_password_or_token_reaches_a_log_an_export_or_an_answer(tmp_path):
    """Every secret, right or wrong, begins with "hush"."""
    secret, data = 'password = "hush1"', tmp_path / "data"
    toml = MANUAL + ZVZZT + port("OUCH", "ALFA", secret)
    toml += port("FIX42", "BRVO", secret, protocol="fix42")
    toml += port("FIX44", "BRVO", secret, protocol="fix44")
    headers = JSON | {"Authorization": "Bearer hush2"}
    env = OURS | {"PSXSIM_HOST": "0.0.0.0", "PSXSIM_TOKEN": "hush2"}
    seen = []
    async with spawned(toml, tmp_path, "--data", data, env=env) as venue:
        async with venue.ouch("OUCH", "hush1") as ouch:
            ouch.enter("A", "B", 100, "ZVZZT", "10.00")
            await ouch.receive()
        for name, version in [("FIX42", "FIX.4.2"), ("FIX44", "FIX.4.4")]:
            with pytest.raises(ConnectionError) as refusal:
                await venue.fix(name, "hush3", version=version)
            seen.append(str(refusal.value))
            async with venue.fix(name, "hush1", version=version) as fix:
                fix.enter("F", "2", 50, "ZVZZT", "10.00", fields={554: "hush1"})
                await fix.sync()
        strays = [login("OUCH", "hush3"), login("NOBODY", "hush3"), login("OUCH", "hush1")[2:]]
        strays += [b'{"type": "login", "token": "hush3"}\n', b'{"token": "hush2"\n']
        for listener in ("ouch", "fix", "itch", "feed"):  # Each also gets the others' logins.
            for stray in strays:
                with socket.create_connection((HOST, venue.ports[listener])) as client:
                    client.sendall(stray)
                    client.shutdown(socket.SHUT_WR)
                    seen.append(client.makefile("rb").read().decode("latin-1"))
        for password, expected in [("hush4", 200), ("hush-is-too-long", 400), (["hush5"], 400)]:
            new = {"name": "NEW", "protocol": "ouch42", "mpid": "NEW", "password": password}
            status, answer = await call(venue, "POST", "/v1/ports", headers, new)
            assert status == expected
            seen.append(answer)
        for method, path in [*await operations(venue, headers), ("GET", "/v1/ports/OUCH")]:
            if method == "GET":
                seen.append((await call(venue, method, path, headers))[1])

    seen += [venue.banner, venue.log.read_text(), output("journal", data)]
    seen += [output("export", name, data) for name in ("orders", "trades", "positions")]
    for name in ("OUCH", "FIX42", "FIX44"):
        output("export", "pcap", data, "--port", name, "-o", tmp_path / "port.pcap")
        seen.append((tmp_path / "port.pcap").read_text("latin-1"))
    assert "the password is wrong" in venue.log.read_text()
    assert [line for text in seen for line in text.splitlines() if "hush" in line.lower()] == []
