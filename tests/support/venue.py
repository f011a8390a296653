"""A real venue on free loopback ports: in the test's own event loop, or as a process."""

import asyncio
import contextlib
import json
import signal
import sys
import tomllib
from decimal import Decimal
from types import SimpleNamespace

from gateways.parsing.user_input import read
from psxsim.api import Api, ApiError
from psxsim.client.fix import FixClient
from psxsim.client.itch import ItchClient
from psxsim.client.ouch import OuchClient
from psxsim.serving.service import Service
from psxsim.settings.venue_file import Settings

HOST = "127.0.0.1"
FREE_PORTS = "listen = {ouch = 0, fix = 0, itch = 0, feed = 0, http = 0}\n"
PSXSIM = [sys.executable, "-P", "-m", "psxsim"]


class Venue:
    """`ports` are the listeners', by the names in the ready file."""

    def __init__(self, ports):
        self.ports = ports
        self.url = f"http://{HOST}:{ports['http']}"
        self.api = Api(self.url)

    async def get(self, path, **query):
        return await asyncio.to_thread(self.api.get, path, **query)

    async def post(self, path, body=None):
        return await asyncio.to_thread(self.api.post, path, body)

    async def patch(self, path, body):
        return await asyncio.to_thread(self.api.patch, path, body)

    async def delete(self, path):
        return await asyncio.to_thread(self.api.delete, path)

    async def refusal(self, method, path, body=None, **query):
        """The status and the sentence with which the API refuses this call."""
        try:
            answer = await asyncio.to_thread(self.api.request, method, path, query, body)
        except ApiError as error:
            return error.status, str(error)
        raise AssertionError(f"{method} {path} was answered with {answer}")

    async def feed(self, type, symbol="ZVZZT", **fields):
        await self.post("/v1/feed", {"type": type, "symbol": symbol, **fields})

    async def advance(self, seconds):
        return await self.post("/v1/clock", {"advance_seconds": seconds})

    def ouch(self, *login, **options):
        return OuchClient.connect(HOST, self.ports["ouch"], *login, **options)

    def fix(self, *login, **options):
        return FixClient.connect(HOST, self.ports["fix"], *login, **options)

    def itch(self, *login, **options):
        return ItchClient.connect(HOST, self.ports["itch"], *login, **options)

    async def drain(self, client, port, received=0):
        """All that a Soup client has been sent, once its port has acted on `received` messages."""
        end = (await self.get(f"/v1/ports/{port}", received=received))["next_outbound"]
        return [await client.receive() for _ in range(end - client.next_sequence)]


@contextlib.asynccontextmanager
async def running(toml, data=None, listen=(), **options):
    """`toml` is a venue file without its [listen]. `options` are those of `Service`.

    `listen` names the listeners to turn on that are off by default.
    """
    settings = read(tomllib.loads(FREE_PORTS + toml, parse_float=Decimal), Settings)
    for name in listen:
        setattr(settings.listen, name, 0)
    async with Service(settings, data, **options) as service:
        venue = Venue(service.ports)
        venue.service = service
        yield venue
    assert service.failure is None, service.failure


@contextlib.asynccontextmanager
async def spawned(toml, folder, *arguments, env=None):
    """`psxsim serve`, with its files in `folder`. `venue.log` is its standard error."""
    config, ready, log = folder / "venue.toml", folder / "ready.json", folder / "serve.log"
    config.write_text(FREE_PORTS + toml)
    command = [*PSXSIM, "serve", "--config", config, "--ready-file", ready, *arguments]
    with log.open("ab") as errors:
        process = await asyncio.create_subprocess_exec(
            *command, stdout=asyncio.subprocess.PIPE, stderr=errors, env=env
        )
    try:
        # The banner follows the ready file, and its last line names the journal.
        banner = ""
        while not (line := await process.stdout.readline()).startswith(b"Journal:"):
            assert line, log.read_text()
            banner += line.decode()
        venue = Venue(json.loads(ready.read_text()))
        venue.process, venue.log, venue.banner = process, log, banner
        yield venue
    finally:
        if process.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                process.send_signal(signal.SIGTERM)
        await process.communicate()


async def psxsim(*arguments, env=None):
    """Run the command to its end. Gives its `status`, `out` and `err`."""
    pipe = asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(
        *PSXSIM, *map(str, arguments), stdout=pipe, stderr=pipe, env=env
    )
    out, err = await process.communicate()
    return SimpleNamespace(status=process.returncode, out=out.decode(), err=err.decode())
