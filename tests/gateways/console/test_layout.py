"""The ladder, and whether the page can be read. In Chromium."""

import re

from tests.support.console import (
    after_next_views,
    button,
    house,
    row,
)
from tests.support.peers.browser import expect, opened
from tests.support.sockets.wire import MANUAL, ZVZZT, port
from tests.support.venue import running

VENUE = MANUAL + ZVZZT + '[[symbol]]\nname = "LONGNAME"\n' + port("BOT", "ALFA")
BID, ASK = "td:nth-child(2)", "td:nth-child(4)"
CLIPPED = """selector => [...document.querySelectorAll(selector)]
    .filter((node) => node.scrollWidth > node.clientWidth + 1).map((node) => node.textContent)"""
# A select has no overflow to measure, so its text is measured against the room beside its arrow.
CLIPPED_CHOICES = """() => [...document.querySelectorAll("#ticket select")].flatMap((select) => {
    const pen = document.createElement("canvas").getContext("2d");
    pen.font = getComputedStyle(select).font;
    const texts = [...select.options].map((option) => option.text);
    return texts.filter((text) => pen.measureText(text).width > select.clientWidth - 24);
})"""


async def test_a_price_gives_the_orders_that_show_there_on_the_side_that_was_clicked():
    async with running(VENUE) as venue, opened(venue.url, "#symbol=ZVZZT") as page:
        await venue.feed("quote", bid="9.90", ask="10.05")
        await house(venue, "buy", 300, "10.06", client_id="slid")
        await row(page, "ladder", re.compile(r"^30010\.04")).locator(BID).click()
        await expect(row(page, "details", "slid")).to_contain_text("30010.0510.04")

        await venue.post("/v1/reset", {"keep_sessions": True})
        await house(venue, "buy", 500, "10.00", min_qty=500, type="non-displayed", client_id="bid")
        await house(venue, "sell", 100, "10.00", client_id="ask")
        await page.mouse.move(0, 0)
        both = row(page, "ladder", "50010.00100")
        await both.locator(ASK).click()
        await expect(page.locator("#details td:nth-child(2)")).to_have_text(["HOUS ask"])
        await both.locator(BID).click()
        await expect(page.locator("#details td:nth-child(2)")).to_have_text(["HOUS bid"])


async def test_a_ladder_that_was_scrolled_stays_until_it_is_centred_again():
    async with running(VENUE) as venue, opened(venue.url, "#symbol=ZVZZT") as page:
        await house(venue, "buy", 100, "10.00")
        await expect(row(page, "ladder", "10.00")).to_be_in_viewport()
        box = page.locator("#depth .scroll")
        scrolled = await box.evaluate("box => box.scrollTop -= 100")
        await after_next_views(page, 3)
        assert await box.evaluate("box => box.scrollTop") == scrolled

        await button(page, "Centre").click()
        await expect(button(page, "Centre")).to_be_hidden()
        assert await box.evaluate("box => box.scrollTop") == scrolled + 100


async def test_at_1280_pixels_the_rule_comes_first_and_nothing_is_clipped():
    async with running(VENUE) as venue, opened(venue.url, "#symbol=LONGNAME", 1280) as page:
        await venue.feed("bands", "LONGNAME", lower="199000.00", upper="199999.99")
        await house(venue, "short-exempt", 999_999, "199999.99", "LONGNAME", client_id="x" * 40)
        await house(venue, "buy", 499_999, "199999.99", "LONGNAME")
        why = row(page, "events", "filled").locator(".why")
        await expect(why).to_have_text(re.compile(r"^Rule 3307\(.*: 499,999 shares at 199999.99"))
        await expect(row(page, "ladder", "500,000")).to_be_visible()

        assert (await why.bounding_box())["width"] > 500
        parts = "#events td, #tape td, #ladder td, #figures, #quote, header, .scroll, .tools"
        assert await page.evaluate(CLIPPED, parts) == []
        assert await page.evaluate(CLIPPED_CHOICES) == []
