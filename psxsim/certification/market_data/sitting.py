"""One attempt at a case: its market, its wires, and the handler at the other end of them."""

import asyncio
import contextlib
import random
from collections.abc import Callable

from psxsim.certification.endings import Diagnosis, Failed, LoginFailed, Unmet
from psxsim.certification.examiner import Choices
from psxsim.certification.market_data import mistakes, questions, record
from psxsim.certification.market_data.day_setup import LOGIN, MARKER, PASSWORD, Setup
from psxsim.certification.market_data.market import Market
from psxsim.certification.market_data.patience import Patience
from psxsim.certification.market_data.questions import Facts, Question, in_words
from psxsim.certification.market_data.wires.feed import Feed
from psxsim.certification.market_data.wires.mold import MoldServer
from psxsim.certification.market_data.wires.soup import GlimpseServer, ItchServer
from psxsim.certification.operators.numbers import to_decimal
from psxsim.certification.operators.operator import Answer, Instruction, Operator
from psxsim.certification.reports.model import Attempt, Basis, Check, Line, Source, now
from psxsim.text import printable

HOST = "127.0.0.1"
_HEARTBEAT_SECONDS = 1
_SETTLING_SECONDS = 3  # For a handler that has the marker, but keeps each symbol in a thread.
_REMINDERS = 20
_MAX_ORDERS_ASKED = 12  # At one check.
_MAX_LINES = 20_000
_MAX_TEXT = 2_000
_RESUME = "Count Sequenced Data packets alone, and ask for the first that was not read whole."


class Sitting:
    """A case acts on `market`, may disturb a wire, and then calls `check`. Each raises Failed."""

    def __init__(
        self,
        new_market: Callable[[Setup], Market],
        operator: Operator,
        choices: Choices,
        attempt: Attempt,
    ) -> None:
        self.step = ""
        self.has_found_a_marker = False
        self.is_disturbed = False  # The last messages were not all sent once, in order and whole.
        self._new_market = new_market
        self._operator = operator
        self._features = choices.profile.supports
        self._timeout_seconds = choices.timeout_seconds
        self._attempt = attempt
        self._day = contextlib.ExitStack()

    async def begin_day(self, setup: Setup) -> None:
        """Every day has new addresses, so that nothing of the last can stray into it."""
        self.close()
        self.setup, self.market = setup, self._new_market(setup)
        self.feed = Feed(self.market.today.sequencer, setup, self.note)
        self.soup = ItchServer(self.feed, self.note)
        self.glimpse = GlimpseServer(self.feed, self.note)
        self.mold = MoldServer(self.feed, self.note)
        self._wire = self.mold if setup.is_mold else self.soup
        for server in (self.soup, self.glimpse, self.mold):
            await server.start(HOST)
            self._day.callback(server.close)
        self._day.callback(asyncio.create_task(self._send_heartbeats()).cancel)
        self._first_match = 0
        self._marker = Question(MARKER)
        self._last_right: dict[Question, Facts] = {}
        self._statements: list[mistakes.Statement] = []
        if not setup.joins_late:
            await self._connect()

    async def end_day(self) -> None:
        self.begin_step("log out")
        await self._operator.tell({"type": "logout"}, "")

    def close(self) -> None:
        self._day.close()

    def note(self, source: Source, name: str, text: str = "") -> None:
        transcript = self._attempt.transcript
        if len(transcript) >= _MAX_LINES:  # Its end is what shows a failure.
            del transcript[: _MAX_LINES // 2]
        transcript.append(Line(now(), source, name, printable(text[:_MAX_TEXT])))

    def begin_step(self, step: str) -> None:
        self.step = step
        self.note(Source.STEP, step)

    async def join_late(self, meanwhile: Callable[[], None] = lambda: None) -> None:
        """`meanwhile` is what the market does while the first snapshot is on its way."""

        def during_snapshot() -> None:
            self._first_match = self.market.today.venue.last_numbers()[1] + 1
            if len(self.glimpse.logins) == 1:
                meanwhile()
                self.soup.send()

        self.glimpse.meanwhile = during_snapshot
        self.feed.catch_up()
        await self._connect()

    async def reconnect(self, is_within_packet: bool = False) -> None:
        """Cuts the connection. What the market has done since the last check is not sent first."""
        self.begin_step("the venue cuts the connection")
        self.is_disturbed = True
        logins, first_unsent = len(self.soup.logins), self.soup.cut(is_within_packet)

        def has_logged_in() -> bool:
            return len(self.soup.logins) > logins

        # A handler that has yet to notice the cut only answers, so it is told more than once.
        for _ in range(_REMINDERS):
            await self._tell_to_connect(is_new_day=False)
            if await self._comes_true(has_logged_in, self._timeout_seconds / _REMINDERS):
                break
        else:
            remedy = "On 'connect' with new_day false, log in again if the connection is lost."
            raise Unmet("The handler did not log in again.", "a Login Request", "none", remedy)
        session, sequence = self.soup.logins[logins]
        if first_unsent and not 1 <= sequence <= first_unsent:
            message = f"The handler would miss message {first_unsent} by the number it asked for."
            raise Unmet(message, f"sequence {first_unsent}", f"sequence {sequence}", _RESUME)
        if sequence > 1 and not session:
            raise Unmet(
                "The handler asked to carry on, but left the session blank.",
                *(f"session {self.feed.session}", "a blank session"),
                "Give the session from Login Accepted, or the number may be taken for another's.",
            )
        self._record("the number asked for", f"{first_unsent} or less", str(sequence))

    async def expect_heartbeat(self) -> None:
        self.begin_step("the handler has nothing to send")
        seconds = _HEARTBEAT_SECONDS + self._timeout_seconds
        if not await self._comes_true(lambda: self.soup.heartbeats_received > 0, seconds):
            message = f"The handler sent no heartbeat in {seconds:g} s."
            remedy = "Send a Client Heartbeat after each second in which nothing else was sent."
            raise Unmet(message, "a heartbeat every second", "none", remedy)
        self._record("a heartbeat", "one", "one")

    async def check(self, step: str) -> None:
        """Sends all that is new, and requires the handler to agree with the venue."""
        self.mark()
        self._wire.send()
        await self.ask(step)

    def mark(self) -> None:
        """Without a marker, a handler could be right only because it has yet to read a message."""
        self._marker = Question(MARKER, self.feed.on_wire(self.market.mark()))

    async def ask(self, step: str) -> None:
        """The second half of `check`, for a case that has marked and sent in its own way."""
        self.begin_step(step)
        right = record.right_answers(self.market.today.sequencer, self.feed, self._first_match)
        requests = self.mold.requests
        size = {"shares": right[self._marker]["shares"]}
        if await self._settled(self._marker, size, self._timeout_seconds) != size:
            raise self._stalled(self.mold.requests - requests)
        self.has_found_a_marker = True

        failed, seconds = None, min(_SETTLING_SECONDS, self._timeout_seconds)
        for question in self._worth_asking(right):
            facts = right.get(question) or questions.order_facts(None)
            expected = questions.supported(facts, self._features)
            # After one wrong answer, the rest are only evidence of its cause.
            said = await self._settled(question, expected, 0 if failed else seconds)
            self._statements.append(mistakes.Statement(len(self.feed.messages), question, said))
            self._record(str(question), in_words(expected), in_words(said), Basis.STATED)
            if said != expected and failed is None:
                failed = _wrong(question, expected, said)
        if failed is not None:
            raise failed
        self._last_right = right
        self.is_disturbed, self.mold.fault = False, ""  # Neither can explain a later failure.

    def cause_on_the_wire(self) -> Diagnosis | None:
        """What the handler was seen to do that explains a wrong book."""
        if self.mold.fault:
            remedy = "Send the feed's session, the first missing number and a count, in 20 bytes."
            return Diagnosis(f"a request of its was ignored, since {self.mold.fault}.", remedy)
        start = self.glimpse.sequence
        if start and self.soup.logins and (asked := self.soup.logins[0].sequence) > start:
            cause = f"it asked for message {asked}, though End of Snapshot said {start}."
            return Diagnosis(cause, "That number is the first to apply. Do not add 1 to it.")
        return None

    def cause_in_the_answers(self) -> Diagnosis | None:
        """Only if the handler has had every message of the day plainly, as the model has."""
        is_wrong = not all(each.passed for each in self._attempt.checks)
        if not is_wrong or self.is_disturbed or self.setup.joins_late:
            return None
        return mistakes.diagnose(self.feed.messages, self._statements)

    async def _connect(self) -> None:
        self.begin_step("connect")
        answer = await self._tell_to_connect(is_new_day=True)
        if self.setup.is_mold:
            self.mold.subscribe(_udp_port(answer))
        servers = [self.glimpse] if self.setup.joins_late else []
        for server in servers if self.setup.is_mold else [*servers, self.soup]:
            if not await self._comes_true(server.has_had_login, self._timeout_seconds):
                message = f"The adapter answered 'connect', but nothing logged in to {server.name}."
                raise LoginFailed(message, "a Login Request", "none")
        if self.soup.logins and not self.setup.joins_late and self.soup.logins[0].sequence != 1:
            raise Unmet(
                "The handler began a new day without asking for its first message.",
                *("sequence 1", f"sequence {self.soup.logins[0].sequence}"),
                "Ask for sequence 1 on a new day. A book needs every message.",
            )

    async def _tell_to_connect(self, is_new_day: bool) -> Answer:
        setup = self.setup
        instruction: Instruction = {
            "type": "connect",
            "protocol": "itch",
            "transport": "mold" if setup.is_mold else "soup",
            "host": HOST,
            "port": None if setup.is_mold else self.soup.port,
            "request_port": self.mold.request_port if setup.is_mold else None,
            "glimpse_port": self.glimpse.port if setup.joins_late and is_new_day else None,
            "login": LOGIN,
            "password": PASSWORD,
            "symbols": sorted([MARKER, *(symbol.name for symbol in setup.symbols)]),
            "new_day": is_new_day,
        }
        try:
            return await self._operator.tell(instruction, "")
        except Failed:
            self._check_sessions()  # What the venue saw says more than the adapter's error.
            raise

    def _worth_asking(self, right: dict[Question, Facts]) -> list[Question]:
        """Both symbols, and the orders that have come, changed or gone since the last check."""
        before = self._last_right
        changed = [
            each
            for each in before | right
            if each.reference and each.symbol != MARKER and before.get(each) != right.get(each)
        ]
        sample = random.Random(self.feed.end).sample(changed, min(len(changed), _MAX_ORDERS_ASKED))
        return [*(Question(symbol.name) for symbol in self.setup.symbols), *sorted(sample)]

    async def _settled(self, question: Question, expected: Facts, seconds: float) -> Facts:
        """The handler's answer, once it is right or there is no more patience."""
        patience = Patience(seconds)
        while True:
            answer = await self._operator.tell(question.instruction(), "")
            self._check_sessions()
            said = questions.read(answer, question, expected)
            if said == expected or not await patience.pause():
                return said

    async def _comes_true(self, condition: Callable[[], object], seconds: float) -> bool:
        patience = Patience(seconds)
        while not condition():
            self._operator.check()
            self._check_sessions()
            if not await patience.pause():
                return False
        return True

    def _check_sessions(self) -> None:
        for server in (self.soup, self.glimpse):
            if server.fault:
                message = f"{server.name} refused the handler: {server.fault}."
                raise Unmet(message, remedy="See docs/reference/protocols/soupbintcp.md.")

    def _stalled(self, requests: int) -> Failed:
        seen = ""
        if self.setup.is_mold:
            seen = f" Requests that it sent meanwhile: {requests:,}."
        elif not self.soup.logged_in():
            seen = " It is no longer connected."
        return Failed(
            f"The handler did not get as far as message {self.feed.end - 1} "
            f"in {self._timeout_seconds:g} s.{seen}",
            f"it has {self._marker}, which that message adds",
            "it has no such order, or has it with another size",
        )

    def _record(self, what: str, expected: str, found: str, basis: Basis = Basis.OBSERVED) -> None:
        checks = self._attempt.checks
        if len(checks) >= _MAX_LINES:
            del checks[: _MAX_LINES // 2]
        passed = basis is Basis.OBSERVED or expected == found
        checks.append(Check(what, expected, printable(found[:_MAX_TEXT]), basis, passed))

    async def _send_heartbeats(self) -> None:
        while True:
            await asyncio.sleep(_HEARTBEAT_SECONDS)
            self._wire.send_heartbeat()


def _udp_port(answer: Answer) -> int:
    number = to_decimal(answer.get("udp_port"))
    if number is None or number != int(number) or not 1_024 <= number <= 65_535:
        raise LoginFailed(
            "The adapter's answer to 'connect' does not say where its handler listens.",
            '"udp_port": a number from 1024 to 65535',
            repr(answer.get("udp_port"))[:200],
            "Bind a UDP socket, and answer with its port. Or leave mold out of the profile.",
            questions.CLAUSE,
        )
    return int(number)


def _wrong(question: Question, expected: Facts, said: Facts) -> Failed:
    keys = [key for key in said if said[key] != expected[key]]
    return Failed(
        f"The handler is wrong about {question}.",
        in_words({key: expected[key] for key in keys}),
        in_words({key: said[key] for key in keys})[:_MAX_TEXT],
    )
