"""A certification, followed to its end in Chromium."""

import asyncio
import contextlib
import os
import re
import shlex
import sys

from psxsim.client.ouch import OuchClient
from tests.support.console import press, row
from tests.support.peers.browser import expect, need_browser, opened
from tests.support.sockets.wire import ZVZZT, port
from tests.support.venue import FREE_PORTS, HOST, PSXSIM

# It waits for the test's word, so that the page is open before any case ends.
LATE_ADAPTER = """
import runpy, sys
open(sys.argv.pop()).close()
runpy.run_module("psxsim.adapter", run_name="__main__")
"""


@contextlib.asynccontextmanager
async def certifying(*options):
    """The command, and the address of the console that it prints."""
    need_browser()
    pipe = asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(
        *PSXSIM,
        *("certify", "--protocol", "ouch42", "--profile", "basic", *map(str, options)),
        stdin=pipe,
        stdout=pipe,
        stderr=asyncio.subprocess.STDOUT,
    )
    try:
        yield process, re.search(r"http://\S+", (await process.stdout.readline()).decode())[0]
    finally:
        if process.returncode is None:
            process.kill()
        await process.wait()


async def test_a_driven_run_is_followed_to_its_result_and_its_report(tmp_path):
    go = tmp_path / "go"
    os.mkfifo(go)
    driver = shlex.join([sys.executable, "-P", "-c", LATE_ADAPTER, str(go)])
    options = ("--driver", driver, "--case", "drop-after-ack", "--timeout", 60)
    async with certifying(*options, "--report", tmp_path) as (run, url), opened(url) as page:
        await expect(row(page, "cases", "running")).to_be_in_viewport()  # It is far down the list.
        await asyncio.to_thread(go.write_text, "")
        await run.communicate()

        await expect(page.locator("#result")).to_have_text("incomplete")
        await expect(page.locator("#live")).to_have_text("Finished")
        await expect(page.locator("#trouble")).to_be_hidden()
        await expect(page.locator("#cases tr", has_text=re.compile("^passed"))).to_have_count(1)
        await expect(page.locator("#report-path")).to_contain_text(str(tmp_path / "report.html"))
        async with page.expect_download() as saving:
            await page.get_by_role("link", name="Save the report").click()
        assert "drop-after-ack" in (await (await saving.value).path()).read_text()


async def test_a_guided_run_is_answered_in_the_page_and_a_failure_can_be_read(tmp_path):
    config = tmp_path / "venue.toml"
    config.write_text(FREE_PORTS + ZVZZT + "prior_close = 10\n" + port("BOT", "ALFA"))
    options = ("--case", "partial-fill", "--config", config, "--report", tmp_path / "report")
    async with certifying(*options) as (run, url), opened(url) as page:
        dialogue = page.locator("#dialogue")

        async def answer(question, text):
            await expect(dialogue).to_have_text(re.compile(rf"{question}[^\n]*$"))
            await page.get_by_label("Your answer").fill(text)
            await press(page, "Enter")

        await expect(dialogue).to_contain_text("> Log in at")
        tcp_port = int(re.search(rf"{HOST}:(\d+)", await dialogue.inner_text())[1])
        async with OuchClient.connect(HOST, tcp_port, "BOT") as bot:
            await answer("What is your position", "0")
            await expect(dialogue).to_contain_text("buy 500 ZVZZT at 10.00")
            bot.enter("A", "B", 500, "ZVZZT", "10.00")
            await answer("are open", "500")  # 200 have filled.
            await answer("have filled", "200")
            await answer("average price", "10")
            await expect(page.get_by_role("tab", name="Certification")).to_contain_text("1 failed")
            await answer("Try again", "next")
            await run.communicate()

        await expect(page.locator("#result")).to_have_text("failed")
        await row(page, "cases", "failed").click()
        expected = re.compile("expectedopen shares 300receivedopen shares 500.*remedy")
        await expect(page.locator("#details")).to_contain_text(expected)
