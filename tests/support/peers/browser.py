"""The system's Chromium, driven by Playwright. No browser is ever downloaded."""

import contextlib
import shutil

from tests.support.outside import need_module, need_program

PATIENCE_MS = 30_000


def expect(locator):
    """Its assertions wait for the page."""
    api = need_module("playwright.async_api")
    api.expect.set_options(timeout=PATIENCE_MS)
    return api.expect(locator)


def need_browser():
    need_module("playwright")
    return shutil.which("chromium-browser") or need_program("chromium")


@contextlib.asynccontextmanager
async def opened(url, place="", width=1440):
    """A page, which must end with no script error, pop-up or request to anywhere else."""
    chromium, faults = need_browser(), []

    def hear(message):
        is_network = "Failed to load resource" in message.text or "Failed to fetch" in message.text
        if message.type in ("error", "warning") and not is_network:
            faults.append(message.text)

    async with need_module("playwright.async_api").async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=chromium)
        page = await browser.new_page(viewport={"width": width, "height": 860})
        page.set_default_timeout(PATIENCE_MS)
        page.on("console", hear)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        page.on("request", lambda call: call.url.startswith(url) or faults.append(call.url))
        await page.goto(url + place)
        yield page
        await browser.close()
    assert faults == []
