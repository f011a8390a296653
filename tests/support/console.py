"""Finding things in the console's page, and giving it something to show."""

from tests.support.peers.browser import expect


def row(page, table, text):
    return page.locator(f"#{table} tr", has_text=text).first


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def pager(page, table):
    return page.locator(f".scroll:has(> table > #{table}) + .pager")


async def press(page, *keys):
    for key in keys:
        await page.keyboard.press(key)


async def open_tab(page, name):
    await page.get_by_role("tab", name=name).click()


async def find(page, text):
    await page.get_by_label("Find an order").fill(text)
    await press(page, "Enter")


async def is_showing(page, symbol="ZVZZT"):
    await expect(page.locator("#name")).to_have_text(symbol)


async def after_next_views(page, count=2):
    """The first may have been asked for before whatever the test has just done."""
    for _ in range(count):
        await page.wait_for_event("response", lambda answer: answer.url.endswith("console/view"))


async def house(venue, side, shares, price, symbol="ZVZZT", **terms):
    order = {"symbol": symbol, "side": side, "shares": shares, "price": price, **terms}
    return (await venue.post("/v1/orders", order))["order"]


async def trade(venue, price, shares=100):
    for side in ("sell", "buy"):
        await house(venue, side, shares, price)
