"""The client's place on the running venue, and what a case does there that no API call can."""

import contextlib
import shutil
from collections.abc import AsyncIterator
from pathlib import Path
from tempfile import TemporaryDirectory

import msgspec

from gateways.fix.session_account import SessionAccount
from gateways.ports.account import Account
from gateways.ports.specs import PortSpec
from psxsim.api import Api
from psxsim.certification.cases.profile import Profile
from psxsim.certification.venue.plan import VenuePlan
from psxsim.certification.venue.tap import ClientTap, Connection
from psxsim.scenario.playing.venues import RunningVenue
from psxsim.serving.service import Service


class ClientSession:
    """The client's login and the ids that it has used, which last from one case to the next."""

    def __init__(self, service: Service, plan: VenuePlan, profile: Profile, folder: Path) -> None:
        self._service, self.plan, self.port, self.profile = service, plan, plan.port, profile
        self.state_folder = folder  # Where a client that can be restarted keeps its day.
        self.name, self.protocol = plan.port.name, plan.port.protocol
        self.dialect = plan.dialect
        self.wire_dialect = plan.wire_dialect
        listener, host = plan.port.listener, plan.settings.listen.host
        self.host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        self.tcp_port = service.ports.get(f"{listener}:{self.name}", service.ports[listener])
        self.backup_tcp_port, self.fix_tcp_port = service.ports[listener], service.ports.get("fix")
        tls = plan.settings.fix_tls if listener == "fix" else None
        self.tls_certificate = None if tls is None else str(Path(tls.certificate).resolve())
        self.comp_id = plan.port.comp_id or plan.settings.venue.comp_id
        address = f"[{self.host}]" if ":" in self.host else self.host
        self.url = f"http://{address}:{service.ports['http']}"
        self.venue = RunningVenue(Api(self.url, service.token))
        self.venue.edition = plan.edition
        self.console = service.console
        self.tap = ClientTap(listener, self.name)
        service.taps.append(self.tap)
        service.days.resets_match_numbers = True  # A client must not keep ExecIDs overnight.
        self.connection: Connection | None = None  # Today's latest login that a case has checked.
        # Today's, in order, each with its login. The venue frees them at every case.
        self.used_ids: dict[str, Connection | None] = {}
        self.sent: set[bytes] = set()  # Today's requests, any of which may be sent again.
        self.rounds = 0

    @property
    def account(self) -> Account:
        return self._service.days.context.directory.accounts[self.name]

    @property
    def _fix_account(self) -> SessionAccount:
        assert isinstance(self.account, SessionAccount)
        return self.account

    @property
    def next_inbound(self) -> int:
        return self._fix_account.store.next_inbound

    @property
    def next_outbound(self) -> int:
        return self.account.stream.next_number

    def latest_record(self, order_number: int) -> object:
        return next(self._service.days.today.sequencer.history.newest_first(order_number), None)

    def send_fix(self, msg_type: bytes, body: bytes, then_skip_to: int = 0) -> None:
        """Has the venue send a message of the session layer."""
        account = self._fix_account
        with self._service.days.turns.turn():
            account.session.send_own(msg_type, body)
            for conversation in account.conversations:
                conversation.wake()
        if then_skip_to:
            with self._service.days.turns.turn():
                account.session.skip_to(then_skip_to)

    async def set_sequence(self, **numbers: int) -> None:
        await self.venue.control.post(f"/v1/ports/{self.name}/sequence", numbers)

    async def clear(self, case_port: PortSpec) -> None:
        """A clean market in the same session, with the port as the case wants it."""
        port = msgspec.to_builtins(case_port) | msgspec.to_builtins(self.port)
        await self.venue.control.post("/v1/reset", {"keep_sessions": True})
        await self.venue.control.post("/v1/ports", port)

    async def change_port(self, **keys: object) -> None:
        await self.venue.control.patch(f"/v1/ports/{self.name}", keys)

    async def begin_day(self, new_password: str = "") -> None:
        """The port has this password for the day, or else its own."""
        await self.venue.control.post("/v1/reset", {})
        password = new_password or self.plan.port.password
        if password != self.port.password:
            self.port = msgspec.structs.replace(self.port, password=password)
            await self.change_port(password=password)
        self.tap.originals.clear()
        self.connection = None
        self.used_ids.clear()
        self.sent.clear()
        shutil.rmtree(self.state_folder, ignore_errors=True)
        self.state_folder.mkdir()


@contextlib.asynccontextmanager
async def opened(
    plan: VenuePlan, profile: Profile, data: Path | None, resume: bool
) -> AsyncIterator[ClientSession]:
    """With `data` and `resume`, the session carries on from an earlier run's numbers."""
    async with Service(plan.settings, data, new_day=data is not None and not resume) as service:
        with TemporaryDirectory(prefix="psxsim-client-") as folder:
            yield ClientSession(service, plan, profile, Path(folder))
