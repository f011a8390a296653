"""What the console says of logins, messages and faults. In Chromium."""

import asyncio
import re

import pytest

from tests.support.console import (
    button,
    open_tab,
    row,
)
from tests.support.peers.browser import expect, opened
from tests.support.sockets.mold import udp
from tests.support.sockets.wire import MANUAL, ZVZZT, cancel, login, packet, port
from tests.support.venue import HOST, running

PORTS = port("OUCH01", "ALFA", 'password = "right"') + port("FIX/DESK", "BRVO", protocol="fix42")
VENUE = MANUAL + ZVZZT + PORTS + port("BOT", "CHRL")


async def send_and_wait_for_the_close(tcp_port, data):
    reader, writer = await asyncio.open_connection(HOST, tcp_port)
    writer.write(data)
    await reader.read()
    writer.close()


async def test_every_refused_login_dropped_connection_and_ignored_message_has_a_row():
    async with running(VENUE + "[venue]\nidle_timeout_seconds = 0.2\n") as venue:
        for refused in (
            lambda: venue.ouch("OUCH01", "wrong"),
            lambda: venue.ouch("NOBODY"),
            lambda: venue.fix("FIX/DESK", target_comp_id="NYSE"),
        ):
            with pytest.raises(ConnectionError):
                await refused()
        for data in (
            b"8=FIX.4.2\x019=5\x0135=A\x0110=000\x01",
            login("BOT"),
            login("BOT") + packet(b"U", b"O too short"),
            login("BOT") + packet(b"U", cancel("NEVER")) + packet(b"O"),
        ):
            await send_and_wait_for_the_close(venue.ports["ouch"], data)

        async with opened(venue.url) as page:
            await expect(page.get_by_role("tab", name="Notices")).to_have_text("Notices 7")
            await open_tab(page, "Notices")
            start = r"^\d\d:\d\d:\d\d\.\d{3}%s127\.0\.0\.1:\d+.*%s.*\..*%s"
            rows = [
                ("BOT", "token 'NEVER', which no order has had", "Name a live order"),
                ("BOT", "type 'O' and 11 bytes", "48 or 49 bytes"),
                ("BOT", "sent nothing", "[Hh]eartbeat"),
                ("no login", "spoke FIX on a SoupBinTCP port", "FIX"),
                ("FIX/DESK", "TargetCompID is 'NQPX'", "CompIDs"),
                ("NOBODY", "no ouch42 port is named", "psxsim port add"),
                ("OUCH01", "the password is wrong", "Send the password"),
            ]
            expected = [re.compile(start % each) for each in rows]
            await expect(page.locator("#notice-list tr")).to_have_text(expected)

            await open_tab(page, "Connections")
            await expect(row(page, "ports", "OUCH01")).to_contain_text("the password is wrong")
            await row(page, "ports", "OUCH01").click()
            await button(page, "Its notices").click()
            await expect(page.locator("#notice-list tr")).to_have_count(1)


async def test_a_reason_code_comes_with_its_meaning_and_a_link_to_the_order():
    async with running(VENUE) as venue, venue.ouch("BOT") as bot, venue.fix("FIX/DESK") as fix:
        bot.enter("T1", "B", 100, "ZVZZT", "9.955")
        await venue.drain(bot, "BOT", 1)
        fix.enter("F1", "1", 100, "ZVZZT", "9.955")
        await fix.sync()
        async with opened(venue.url, "#tab=connections") as page:
            for name, order in [("BOT", 1), ("FIX/DESK", 2)]:
                await row(page, "ports", name).click()
                await expect(page.locator("#port-name")).to_have_text(f"Messages of {name}")
                await row(page, "messages", "Code X. Rejected: the price must be in whole").click()
                await button(page, f"Explain order {order}").click()
                await expect(page.locator("#subject")).to_have_text(f"Order {order}")


async def test_a_port_with_a_slash_in_its_name_can_be_disconnected():
    async with running(VENUE) as venue, venue.fix("FIX/DESK") as fix:
        async with opened(venue.url, "#tab=connections") as page:
            await button(page, "Disconnect").click()
            with pytest.raises(ConnectionError, match="the operator closed the connection"):
                await fix.receive()
            await expect(page.locator("#toast")).to_have_text("FIX/DESK is disconnected.")
            await expect(button(page, "Disconnect")).to_be_hidden()


async def test_a_spent_fault_stays_with_the_message_that_it_withheld():
    async with running(VENUE) as venue, venue.fix("FIX/DESK") as fix:
        await venue.post("/v1/faults", {"port": "FIX/DESK", "type": "gap"})
        fix.enter("LOST", "1", 100, "ZVZZT", "9.95")
        fix.enter("KEPT", "1", 100, "ZVZZT", "9.94")
        async with opened(venue.url, "#tab=faults") as page:
            await expect(row(page, "fault-list", "gap")).to_contain_text("gapspent1")
            await row(page, "fault-list", "gap").click()
            await expect(page.locator("#details")).to_contain_text(re.compile("withheld.*=LOST"))
            await expect(button(page, "Clear fault")).to_have_count(0)

            await open_tab(page, "Connections")
            withheld = page.locator("#messages tr", has_text="withheld by the gap fault")
            await expect(withheld).to_have_text([re.compile("ExecutionReport.*ClOrdID=LOST")])


async def test_a_fault_for_a_mistyped_port_is_not_set_and_the_port_outlasts_a_datagram_fault():
    async with udp() as feed, running(VENUE + feed.table + "[venue]\naccept_any = true\n") as venue:
        async with opened(venue.url, "#tab=faults") as page:
            field, types = page.locator("#fault [name=port]"), page.locator("#fault [name=type]")
            await expect(types).to_have_value("latency")
            for name, type, warning in [
                ("ouch01", "latency", "did you mean 'OUCH01'"),
                ("BOT", "gap", "BOT speaks ouch42"),
                ("LATER", "latency", "no port is named 'LATER'"),
            ]:
                await field.fill(name)
                await types.select_option(type)
                await button(page, "Set fault").click()
                await expect(page.locator("#fault-warning")).to_contain_text(warning)
            assert (await venue.get("/v1/faults"))["faults"] == []
            await button(page, "Set it for a new login LATER").click()
            await expect(row(page, "fault-list", "LATER")).to_contain_text("latency")

            await types.select_option("lose_datagrams")
            await expect(field).to_be_disabled()
            await types.select_option("latency")
            await expect(field).to_have_value("LATER")


async def test_the_fault_form_describes_its_choices_and_its_tab_outlasts_a_reload():
    async with running(VENUE) as venue, opened(venue.url) as page:
        await open_tab(page, "Faults")
        await page.reload()
        types = page.locator("#fault [name=type]")
        await types.select_option("duplicate")
        await expect(page.locator("#fault-description")).to_have_text("Sends a message twice.")
        assert "lose_datagrams" not in await types.inner_text()  # This venue sends none.

        await page.locator("#fault [name=port]").fill("FIX/DESK")
        await page.get_by_role("checkbox", name="Mark the copy with 43=Y").uncheck()
        await button(page, "Set fault").click()
        await expect(row(page, "fault-list", "duplicate")).to_contain_text("poss_dup=false")
