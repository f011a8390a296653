"""Correct handlers pass, and an adapter that breaks the driver protocol is told how."""

import asyncio
import json
import subprocess
import sys

import pytest
import pytest_asyncio

from gateways.parsing.user_input import InputError
from psxsim.adapter.feed_handler import FeedHandler as OurHandler
from tests.support.certifying_feeds import examine, failures, one_venue
from tests.support.feed_handler import FeedHandler

pytestmark = [pytest.mark.asyncio(loop_scope="module"), pytest.mark.xdist_group("correct-handlers")]

CERTIFY = [sys.executable, "-m", "psxsim", "certify", "--protocol", "itch"]


class Ours(FeedHandler):
    """The handler of `python -m psxsim.adapter`, without its process."""

    def __init__(self):
        self.handler = OurHandler()

    async def tell(self, instruction, sentence):
        return await self.handler.obey(instruction)

    async def stop(self):
        await self.handler.shut_down()


class Edited(FeedHandler):
    """A correct handler, whose adapter leaves out some keys and changes others."""

    def __init__(self, without=(), **changed):
        super().__init__()
        self.without, self.changed = without, changed

    async def tell(self, instruction, sentence):
        answer = await super().tell(instruction, sentence) | self.changed
        return {key: value for key, value in answer.items() if key not in self.without}


@pytest_asyncio.fixture(scope="module", loop_scope="module", autouse=True)
async def venue():
    async with one_venue():
        yield


async def test_our_adapter_passes_under_the_rules_of_2026(tmp_path):
    driver = f"{sys.executable} -m psxsim.adapter"
    options = ["--driver", driver, "--rules", "2026", "--build", "abc", "--report", tmp_path]

    run = await asyncio.to_thread(
        subprocess.run, [*CERTIFY, *options], capture_output=True, text=True, timeout=100
    )

    assert run.returncode == 0, run.stdout + run.stderr
    text = (tmp_path / "report.json").read_text()
    report = json.loads(text)
    assert (report["protocol"], report["rules"], report["build"]) == ("itch", "2026", "abc")
    assert {case["verdict"] for case in report["cases"]} == {"passed"}
    assert any("Multicast" in sentence for sentence in report["not_tested"])
    assert "Feed4Pass" not in text


async def test_our_handler_passes_under_the_rules_of_2016():
    results = await examine(Ours(), explore_steps=40)

    assert len(results) > 40
    assert failures(results) == {}


async def test_an_independent_handler_passes():
    """So each planted bug is the only thing wrong with it."""
    assert failures(await examine(FeedHandler())) == {}


async def test_a_handler_that_notices_a_closed_socket_late_passes():
    class SlowToNotice(FeedHandler):
        has_been_told = False

        async def connect(self, told):
            self.has_been_told = not (told["new_day"] or self.has_been_told)
            return {} if self.has_been_told else await super().connect(told)

    assert failures(await examine(SlowToNotice(), "soup-cut-packet", timeout_seconds=2)) == {}


async def test_the_time_that_an_answer_takes_is_not_held_against_a_handler():
    handler = FeedHandler(late_seconds=0.03)

    assert failures(await examine(handler, "mold-tail-gap", timeout_seconds=0.03)) == {}


async def test_the_basic_profile_is_only_the_book_over_soup():
    handler = Edited(without=("last_sale", "volume", "mpid", "ahead", "udp_port"))

    results = await examine(handler, "replaces", "plain-trading", profile_name="basic")

    assert failures(results) == {}


@pytest.mark.parametrize(
    ("handler", "words"),
    [
        (Edited(without=("volume",)), "has no proper 'volume'"),
        (Edited(bids=[["10.00"]]), "has no proper 'bids'"),
        (Edited(operational_halt="no"), "has no proper 'operational_halt'"),
        (Edited(without=("udp_port",)), "does not say where its handler listens"),
    ],
)
async def test_a_malformed_answer_is_named_and_given_no_other_cause(handler, words):
    message = failures(await examine(handler, "mold-plain"))["mold-plain"]

    assert words in message
    assert "Likely cause" not in message


async def test_a_person_is_not_guided():
    person = FeedHandler()
    person.is_person = True

    with pytest.raises(InputError, match="needs --driver"):
        await examine(person)


async def test_an_option_for_order_entry_is_refused():
    with pytest.raises(InputError, match="--symbol is not for --protocol itch"):
        await examine(FeedHandler(), symbol="AAPL")
