"""A new user's first minutes: the demo venue, the example market maker and a flash crash."""

import asyncio
import contextlib
import re
import sys

import pytest

from psxsim import installation
from tests.support.outside import ROOT
from tests.support.peers.browser import expect, need_browser, opened
from tests.support.venue import spawned


@contextlib.asynccontextmanager
async def market_maker(venue):
    ports = [f"--{name}={venue.ports[name]}" for name in ("ouch", "feed")]
    bot = await asyncio.create_subprocess_exec(
        sys.executable, ROOT / "examples/market_maker.py", *ports, stdout=asyncio.subprocess.DEVNULL
    )
    try:
        yield
        assert bot.returncode is None, "the market maker has stopped"
    finally:
        with contextlib.suppress(ProcessLookupError):
            bot.terminate()
        await bot.wait()


@pytest.mark.timeout(240)
async def test_a_new_user_sees_a_fill_fires_the_flash_crash_and_reads_why(tmp_path):
    need_browser()
    demo = installation.demo_venue().read_text()
    async with spawned(demo[demo.index("\n[venue]") :], tmp_path) as venue:
        address = re.search(r"http://\S+", venue.banner)[0]
        async with opened(address) as page, market_maker(venue):
            events, details = page.locator("#events tr"), page.locator("#details")
            await expect(page.locator("#name")).to_have_text("ZWZZT")
            await expect(page.locator("#ladder .theirs").first).to_be_visible()

            await page.get_by_label("Kind of event").select_option("fills")
            await expect(events.first).to_contain_text(
                re.compile("OUCH01.*filled"), timeout=120_000
            )
            await expect(page.locator("#tape")).to_contain_text("ALFA")

            await page.get_by_label("Kind of event").select_option("")
            await page.get_by_label("Side").select_option("sell")
            await page.get_by_label("Time in force").select_option("ioc")
            await page.get_by_label("Market event").select_option("flash-crash")
            await page.get_by_role("button", name="Fire").click()
            await expect(page.locator("#luld")).to_have_text("limit state")
            await page.get_by_role("button", name="Send order").click()

            cancelled = events.filter(has_text="cancelled")
            await cancelled.filter(has_text="OUCH01").first.click()
            await expect(details).to_contain_text("OUCH01 (ALFA)")
            await expect(details).to_contain_text("at the owner's request. Rule 3306.")
            # Every bid is now below the lower band, where no trade may be made.
            await cancelled.filter(has_text="#house").first.click()
            await expect(details).to_contain_text(re.compile(r"cancelled.*Rule 3100\(a\)\(5\)"))
            await page.screenshot(path=tmp_path / "console.png")
