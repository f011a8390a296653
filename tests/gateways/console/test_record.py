"""The console shows the whole record, and finds any order in it. In Chromium."""

import re

import pytest

from tests.support.console import (
    button,
    find,
    house,
    open_tab,
    pager,
    row,
)
from tests.support.peers.browser import expect, need_browser, opened
from tests.support.sockets.wire import MANUAL, ZVZZT, port
from tests.support.venue import running

VENUE = MANUAL + ZVZZT + port("BOT", "ALFA") + port("FLOOD", "FLOD")
BIG_JOURNAL_BYTES = 50 * 2**20


async def fill_the_journal(venue):
    journal, sent = venue.service.days.today.sequencer.journal, 0
    async with venue.ouch("FLOOD") as flood:
        while journal.end < BIG_JOURNAL_BYTES:
            for token in range(sent, sent + 2_000):
                flood.enter(str(token), "B", 100, "ZVZZT", "5.00")
                flood.cancel(str(token))
            sent += 2_000
            await venue.get("/v1/ports/FLOOD", received=2 * sent)


@pytest.mark.timeout(600)
async def test_after_a_restart_a_fill_from_before_50_mb_of_other_orders_is_all_there(tmp_path):
    need_browser()
    async with running(VENUE, tmp_path) as venue:
        async with venue.ouch("BOT") as bot:
            bot.enter("NEEDLE1", "S", 300, "ZVZZT", "10.00")
            await venue.drain(bot, "BOT", 1)
        await house(venue, "buy", 100, "10.00")
        await fill_the_journal(venue)

    async with running(VENUE, tmp_path) as venue, opened(venue.url) as page:
        await find(page, "NEEDLE1")
        await expect(page.locator("#details")).to_contain_text("100 filled, 200 open")
        await expect(row(page, "tape", "10.00")).to_have_text(re.compile("100HOUSALFA$"))
        await expect(page.locator("#unread")).to_be_empty(timeout=300_000)
        await expect(pager(page, "events")).to_contain_text(re.compile(r"1 to 60 of \d{3},\d{3}"))

        await open_tab(page, "Connections")
        await row(page, "ports", "BOT").click()
        names = ["Executed", "Accepted", "Enter Order", "System Event"]
        await expect(page.locator("#messages td:nth-child(3)")).to_have_text(names)
        await button(page, "Its events").click()
        await expect(page.locator("#events td:nth-child(4)")).to_have_text(["filled", "accepted"])


async def test_a_quote_storm_hides_none_of_a_clients_rejections():
    market = '[market]\n[[market.symbol]]\nname = "ZVZZT"\nprice = 10\n'
    async with running(VENUE + market) as venue, venue.ouch("BOT") as bot:
        async with opened(venue.url) as page:
            await venue.post("/v1/events", {"name": "quote-storm", "symbol": "ZVZZT"})
            for i in range(20):
                bot.enter(f"T{i}", "B", 100, "ZVZZT", "9.955")
                await venue.drain(bot, "BOT", i + 1)
                await venue.advance(0.3)

            await expect(page.locator("#events tr", has_text="rejected")).to_have_count(20)
            await open_tab(page, "Connections")
            await expect(page.locator("#messages tr", has_text="Code X")).to_have_count(20)


async def test_an_order_is_found_by_its_token_and_never_by_the_digits_in_it():
    async with running(VENUE) as venue, venue.ouch("BOT") as bot, opened(venue.url) as page:
        await house(venue, "sell", 700, "11.00", client_id="mine")
        bot.enter("T1", "B", 100, "ZVZZT", "9.95")
        bot.enter("1", "B", 200, "ZVZZT", "9.90")
        await venue.drain(bot, "BOT", 2)
        await expect(row(page, "events", "9.95")).to_contain_text("T1")

        for text, order in [("T1", 2), ("mine", 1), ("3", 3)]:
            await find(page, text)
            await expect(page.locator("#subject")).to_have_text(f"Order {order}")
        await find(page, "1")
        await expect(page.locator("#subject")).to_have_text("2 orders fit 1")
        await row(page, "details", "BOT").click()
        await expect(page.locator("#details")).to_contain_text("buy 200 ZVZZT at 9.90")


async def test_a_reprice_counts_the_open_shares_and_an_ignored_order_has_its_own_terms():
    async with running(VENUE) as venue, venue.ouch("BOT") as bot, opened(venue.url) as page:
        await house(venue, "sell", 1000, "10.00")
        await house(venue, "buy", 700, "10.00")
        await venue.feed("bands", lower="10.10", upper="11.00")
        bot.enter("T1", "B", 100, "ZVZZT", "9.95")
        bot.enter("T1", "B", 200, "ZVZZT", "9.90")

        await expect(row(page, "events", "repriced")).to_contain_text("repriced300 ZVZZT at 10.10")
        await expect(row(page, "events", "ignored")).to_contain_text("ignored200 ZVZZT at 9.90")


async def test_a_port_shows_its_open_orders_and_its_positions():
    async with running(VENUE) as venue, venue.ouch("BOT") as bot, opened(venue.url) as page:
        bot.enter("T1", "S", 300, "ZVZZT", "10.00")
        await open_tab(page, "Connections")
        await row(page, "ports", "BOT").click()
        await expect(row(page, "details", "T1")).to_have_text("T1sell ZVZZT at 10.00300")

        await house(venue, "buy", 100, "10.00")
        await expect(row(page, "details", "T1")).to_have_text("T1sell ZVZZT at 10.00200")
        cells = row(page, "details", "-100").locator("td")
        await expect(cells).to_have_text(["ZVZZT", "-100", "0", "100", "1,000.00"])


async def test_what_is_cut_says_so_and_gives_the_rest_on_demand():
    names = [f"SYM{letter}" for letter in "ABCDEFGHIJKLMNOPQRSTUVWX"]
    symbols = "".join(f'[[symbol]]\nname = "{name}"\n' for name in names)
    async with running(MANUAL + symbols + ZVZZT + port("BOT", "ALFA")) as venue:
        async with venue.ouch("BOT") as bot:
            for i in range(231):
                bot.enter(f"S{i}", "S", 100, "ZVZZT", "10.00")
            bot.enter("SWEEP", "B", 23_100, "ZVZZT", "10.00")
            for i in range(25 + 69):  # 25 prices, with 70 orders at the best.
                bot.enter(f"B{i}", "B", 100, "ZVZZT", f"9.{99 - (i if i < 25 else 0)}")
            await venue.drain(bot, "BOT", 231 + 1 + 94)
        async with opened(venue.url, "#symbol=ZVZZT") as page:
            await expect(page.locator("#symbols [aria-current=true]")).to_contain_text("ZVZZT")
            await expect(page.locator("#symbols [aria-current=true]")).to_be_in_viewport()
            await button(page, "All 25").click()
            await expect(page.locator("#details tbody tr")).to_have_count(25)

            for first, last in [(1, 60), (61, 120), (121, 180)]:
                await expect(pager(page, "tape")).to_contain_text(f"{first} to {last} of 231")
                await pager(page, "tape").get_by_role("button", name="Older").click()
            await expect(page.locator("#tape tr")).to_have_count(231 - 180)

            await row(page, "ladder", "9.99").click()
            await expect(page.locator("#details")).to_contain_text("1 to 60 of 70")
            await button(page, "Next").click()
            await expect(page.locator("#details tbody tr").last).to_contain_text("B93")

            await expect(page.locator("#depth-cut")).to_contain_text("best 20 prices")
            await button(page, "More prices").click()
            await expect(page.locator("#ladder tr")).to_have_count(25)
            await expect(page.locator("#depth-cut")).to_be_empty()
