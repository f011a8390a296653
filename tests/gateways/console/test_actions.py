"""What the operator does happens once, and the page follows it. In Chromium."""

import asyncio
import re

import pytest

from tests.support.console import (
    after_next_views,
    button,
    find,
    house,
    is_showing,
    press,
    row,
    trade,
)
from tests.support.peers.browser import expect, opened
from tests.support.sockets.wire import MANUAL, ZVZZT, port
from tests.support.venue import running

VENUE = MANUAL + ZVZZT + '[[symbol]]\nname = "ZXZZT"\n' + port("BOT", "ALFA")


async def click_twice(page, target, gap_seconds):
    """As a hand does: in one place, whatever is there by the second click."""
    await target.hover()
    for count in (1, 2):
        await page.mouse.down(click_count=count)
        await page.mouse.up(click_count=count)
        await asyncio.sleep(gap_seconds)  # The gap is the input here, and no wait for the page.
    await after_next_views(page)


async def test_an_order_is_followed_after_a_look_up_or_a_request_has_failed():
    async with running(VENUE) as venue, opened(venue.url) as page:
        details = page.locator("#details")
        await house(venue, "buy", 100, "10.00")
        await find(page, "1")
        await expect(button(page, "Cancel order")).to_be_visible()
        await find(page, "999")
        await expect(page.locator("#toast")).to_contain_text("No order has had the number")
        await page.route("**/v1/orders/1", lambda route: route.abort(), times=1)
        await expect(page.locator("#details-trouble")).to_contain_text("Out of date")

        await house(venue, "sell", 100, "10.00")
        await expect(details).to_contain_text("100 filled, 0 open")
        await expect(button(page, "Cancel order")).to_have_count(0)
        await expect(page.locator("#details-trouble")).to_be_empty()


async def test_a_trade_and_a_fault_are_followed_after_an_action_on_them():
    async with running(VENUE) as venue, opened(venue.url, "#tab=faults") as page:
        await trade(venue, "10.00")
        await venue.post("/v1/faults", {"port": "BOT", "type": "latency"})
        for table, action, result in [
            ("tape", "Break trade", "100 ZVZZT at 10.00, broken"),
            ("fault-list", "Clear fault", "latency on BOT: cleared"),
        ]:
            await page.locator(f"#{table} tr").click()
            await button(page, action).click()
            await expect(page.locator("#details h3")).to_have_text(result)
            await expect(page.locator("#details").get_by_role("button", name=action)).to_have_count(
                0
            )


@pytest.mark.parametrize("gap_seconds", [0, 0.25])
async def test_a_double_click_does_one_thing_once(gap_seconds):
    async with running(VENUE) as venue, opened(venue.url, "#symbol=ZVZZT") as page:
        await is_showing(page)
        await page.locator("#ticket [name=price]").fill("9.00")
        await click_twice(page, button(page, "Send order in ZVZZT"), gap_seconds)
        assert len((await venue.get("/v1/orders"))["orders"]) == 1

        await venue.feed("trade", price="10.00")
        await trade(venue, "12.00")
        await row(page, "tape", "12.00").click()
        await click_twice(page, button(page, "Review for the buyer"), gap_seconds)
        assert [each["status"] for each in (await venue.get("/v1/reviews"))["reviews"]] == ["open"]
        await page.locator("#subject").click()
        await click_twice(page, button(page, "Break"), gap_seconds)
        assert (await venue.get("/v1/reviews/1"))["status"] == "ruled"
        await expect(page.locator("dialog[open]")).to_have_count(0)

        await click_twice(page, button(page, "Halt"), gap_seconds)
        assert (await venue.get("/v1/market/ZVZZT"))["status"] == "halted"


async def test_the_ticket_names_its_symbol_and_is_cleared_with_a_change_of_it():
    async with running(VENUE) as venue, opened(venue.url, "#symbol=ZVZZT") as page:
        price = page.locator("#ticket [name=price]")
        await expect(button(page, "Send order in ZVZZT")).to_be_enabled()
        await price.fill("10.00")
        await page.locator("#symbols").get_by_text("ZXZZT").click()

        await expect(button(page, "Send order in ZXZZT")).to_be_visible()
        await expect(price).to_have_value("")


async def test_when_the_answer_to_an_order_is_lost_the_page_says_that_it_may_rest():
    async def lose_the_answer(route):
        await route.fetch()
        await route.abort()

    async with running(VENUE) as venue, opened(venue.url) as page:
        await is_showing(page)
        await page.route("**/v1/orders", lose_the_answer)
        await page.locator("#ticket [name=price]").fill("10.00")
        await press(page, "Enter")

        await expect(page.locator("#toast")).to_contain_text("the order may rest")
        await expect(row(page, "events", "accepted")).to_contain_text("100 ZVZZT at 10.00")


async def test_a_mistyped_symbol_changes_nothing_and_any_letter_case_works():
    async with running(VENUE) as venue, opened(venue.url, "#symbol=ZVZZT") as page:
        await is_showing(page)
        await page.goto(f"{venue.url}#symbol=zxzzt")
        await is_showing(page, "ZXZZT")
        await page.get_by_label("Go to symbol").fill("NOPE")
        await press(page, "Enter")
        await expect(page.locator("#toast")).to_contain_text("'NOPE' is not listed")
        await is_showing(page, "ZXZZT")
        await page.go_back()
        await is_showing(page, "ZVZZT")

        await page.go_forward()
        await is_showing(page, "ZXZZT")
        await page.goto(f"{venue.url}#symbol=OOPS")
        await expect(page.locator("#toast")).to_have_text("OOPS is not listed.")
        await after_next_views(page)
        await is_showing(page, "ZXZZT")
        await page.go_back()
        await page.go_back()
        await is_showing(page, "ZVZZT")


async def test_bands_come_with_a_warning_and_can_be_withdrawn():
    async with running(VENUE) as venue, opened(venue.url) as page:
        await venue.feed("bands", lower="9.50", upper="10.50")
        await expect(page.locator("#figures")).to_contain_text("9.50")
        await button(page, "Bands…").click()
        await expect(page.locator("#bands")).to_contain_text("price will move inside these bands")
        await button(page, "Withdraw bands").click()

        await expect(page.locator("#figures")).to_contain_text("Bandsnone")
        assert (await venue.get("/v1/market/ZVZZT"))["bands"] is None


async def test_the_manual_clock_goes_to_a_time_and_shows_its_date():
    async with running(VENUE) as venue, opened(venue.url) as page:
        await expect(page.locator("#date")).to_have_text("2016-12-12")
        await button(page, "Go to…").click()
        await button(page, "The open, 9:30").click()
        await button(page, "Move the clock").click()
        await expect(page.locator("#time [role=alert]")).to_contain_text("only goes forward")
        await button(page, "The close, 16:00").click()
        await button(page, "Move the clock").click()
        await expect(page.locator("#clock")).to_have_text("16:00:00 ET")

        await button(page, "Go to…").click()
        await page.get_by_label("To this time").fill("2016-12-13T09:30:05")
        await press(page, "Enter")
        await expect(page.locator("#date")).to_have_text("2016-12-13")
        assert (await venue.get("/v1/clock"))["time"] == "2016-12-13T09:30:05.000000-05:00"


async def test_resume_and_fire_are_offered_only_when_they_can_work():
    async with running(VENUE) as venue, opened(venue.url, "#symbol=ZVZZT") as page:
        await venue.feed("bands", lower="9.50", upper="10.50")
        await expect(button(page, "Fire")).to_be_enabled()
        await venue.feed("status", status="paused")  # With bands, it is a pause under the Plan.
        await expect(page.locator("#status")).to_contain_text("paused")
        await expect(button(page, "Resume")).to_be_hidden()
        await expect(button(page, "Fire")).to_be_disabled()

        await button(page, "Halt").click()
        await button(page, "Resume").click()
        await expect(page.locator("#status")).to_have_text("trading")


async def answer(page, name, **fields):
    await button(page, f"{name}…").click()
    for field, text in fields.items():
        await page.locator(f"#question [name={field}]").fill(text)
    await button(page, "Submit").click()
    await expect(page.locator("#question")).to_be_hidden()


@pytest.mark.parametrize(
    ("step", "fields"),
    [("Set the Reference Price", {"price": "8.00"}), ("Add a factor", {"factor": "a split"})],
)
async def test_an_ordinary_trade_can_be_broken_only_once_there_is_a_ground(step, fields):
    async with running(VENUE) as venue, opened(venue.url) as page:
        await venue.feed("trade", price="10.00")
        await trade(venue, "10.01")
        await row(page, "tape", "10.01").click()
        await button(page, "Review for the buyer").click()
        await expect(page.locator("#details")).to_contain_text("is not 10% worse than 10.00")
        await expect(button(page, "Break")).to_have_count(0)

        await answer(page, step, **fields)
        await button(page, "Break").click()
        await expect(page.locator("#details h3")).to_have_text("broken")


async def test_a_review_goes_from_a_question_to_a_break_on_appeal():
    async with running(VENUE) as venue, opened(venue.url, "#tab=reviews") as page:
        await venue.feed("trade", price="10.00")
        await trade(venue, "12.00")
        await venue.post("/v1/reviews", {"matches": [1], "side": "buy", "basis": "fat finger"})
        await row(page, "review-list", "fat finger").click()
        await answer(page, "Ask for information", question="Why?")
        await answer(page, "Answer for the buyer", text="A slip.")
        await button(page, "Show the seller the other's answer").click()
        await expect(page.locator("#details")).to_contain_text("was shown the buyer's")
        await button(page, "Let stand").press("Enter")
        await button(page, "Appeal for the buyer…").press("Enter")
        await press(page, "Enter")
        await button(page, "Overturn").press("Enter")

        outcome = re.compile("broken on appealZVZZT match 1")
        await expect(page.locator("#review-list tr")).to_have_text(outcome)
        await expect(page.locator("#details h3")).to_have_text("broken on appeal")
