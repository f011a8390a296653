"""`psxsim list`."""

import re

import pytest

from tests.support.commands import refused
from tests.support.sockets.wire import MANUAL, ZVZZT, enter, port

VENUE = MANUAL + ZVZZT + '[[symbol]]\nname = "OTHER"\n'
VENUE += port("US", "ALFA") + port("THEM", "BRVO") + port("THIRD", "CHRL")


@pytest.fixture(autouse=True)
async def day(wires):
    """ALFA buys 100 ZVZZT at 10 from BRVO, and sells 200 OTHER at 20 to CHRL. 1, 2, 4 rest."""
    us, them, third = [await wires.log_in(name) for name in ("US", "THEM", "THIRD")]
    await us.ask(enter("A", "B", 300, "10.00"), enter("B", "S", 300, "20.00", stock="OTHER"))
    await them.ask(enter("C", "S", 100, "10.00"), enter("D", "S", 100, "11.00"))
    await third.ask(enter("E", "B", 200, "20.00", stock="OTHER"))


FIRST_COLUMNS = {
    "orders": "1 2 4",
    "orders --port US": "1 2",
    "orders --mpid brvo": "4",
    "orders --port US --symbol other": "2",
    "orders --client-id C": "3",
    "trades": "1 2",
    "trades --mpid ALFA": "1 2",
    "trades --port THEM": "1",
    "trades --symbol OTHER": "2",
    "trades --after 1": "2",
    "positions --symbol ZVZZT": "ALFA BRVO",
    "positions --port THIRD": "CHRL",
    "ports": "US THEM THIRD",
    "symbols": "ZVZZT OTHER",
    "connections": "ouch ouch ouch",
}


async def test_a_list_has_the_rows_that_fit_its_filters(shell):
    tables = {words: (await shell(f"list {words}")).table[1:] for words in FIRST_COLUMNS}

    firsts = {words: " ".join(row[0] for row in rows) for words, rows in tables.items()}
    assert firsts == FIRST_COLUMNS


@pytest.mark.parametrize("kind", ["orders", "trades", "positions", "ports", "symbols"])
async def test_json_is_the_apis_page_and_a_limit_says_how_to_go_on(shell, venue, kind):
    whole, first = await shell(f"list {kind} --json"), await shell(f"list {kind} --limit 1")
    after = re.fullmatch(r"psxsim: more follow: add (--after \d+)\n", first.err)[1]
    rest = await shell(f"list {kind} {after} --json")

    assert whole.json == await venue.get(f"/v1/{kind}")
    assert len(first.table) == 2
    assert rest.json[kind] == whole.json[kind][1:]


async def test_in_a_pipe_the_firms_follow_the_columns_that_trades_always_had(shell):
    heading, first, _ = (await shell("list trades")).table

    assert " ".join(heading) == (
        "match time symbol price shares broken reference_price buy_order sell_order "
        "buy_mpid sell_mpid buy_port sell_port"
    )
    assert first[-6:] == ["1", "3", "ALFA", "BRVO", "US", "THEM"]


async def test_on_a_terminal_a_trade_is_short_and_names_its_firms(shell):
    await shell("break 2")

    assert [" ".join(row) for row in (await shell.on_terminal("list trades")).table[1:]] == [
        "1 10:00:00.000 ZVZZT 100 10.00 ALFA #1 BRVO #3",
        "2 10:00:00.000 OTHER 200 20.00 CHRL #5 ALFA #2 yes",
    ]


async def test_positions_add_up_each_firms_trades_less_those_broken(shell):
    before = await shell("list positions")
    await shell("break 2")
    after = await shell("list positions")

    assert [" ".join(row) for row in before.table] == [
        "mpid symbol position bought sold bought_value sold_value cash",
        "ALFA OTHER -200 0 200 0.00 4000.00 4000.00",
        "ALFA ZVZZT 100 100 0 1000.00 0.00 -1000.00",
        "BRVO ZVZZT -100 0 100 0.00 1000.00 1000.00",
        "CHRL OTHER 200 200 0 4000.00 0.00 -4000.00",
    ]
    assert after.table == [row for row in before.table if "OTHER" not in row]


@pytest.mark.parametrize("command", ["end-day", "reset", "reset --keep-sessions"])
async def test_every_firm_is_flat_after_a_new_day_or_a_reset(shell, command):
    await shell(command)

    assert (await shell("list positions")).out == "There are no positions.\n"


async def test_kill_switches_are_listed_whole(shell):
    assert (await shell("list kill-switches")).out == "There are no kill-switches.\n"
    await shell("kill --mpid BRVO")

    assert (await shell("list kill-switches")).table[1:] == [["BRVO", "False"]]


@pytest.mark.parametrize(
    ("kind", "option"),
    [("kill-switches", "--limit"), ("ports", "--symbol"), ("trades", "--client-id")],
)
async def test_a_filter_that_a_list_lacks_is_refused_and_not_ignored(shell, kind, option):
    cause = f"{kind} cannot be listed with {option}"

    assert await shell(f"list {kind} {option} 1") == refused(2, cause)
