"""A data folder in which everything that keeps state has some: each protocol, timer and desk."""

import asyncio

from psxsim.client.flite import FliteClient
from psxsim.client.ouch50 import Ouch50Client
from psxsim.client.rash import RashClient
from psxsim.storage.data_folder import journals_in
from tests.support.days.random_flow import PORTS, Flow
from tests.support.sockets.wire import port, wired
from tests.support.venue import HOST

VENUE = (
    """
    venue = {accept_any = true, automatic_ruling_seconds = 6}
    clock = {mode = "manual", start = 2016-12-12T09:29:57}
    symbol = [{name = "ZVZZT", algorithm = "pro-rata-price-setter", prior_close = 10}]
    """
    + PORTS
    + port("OUCH5", "DLTA", "max_orders_per_second = 1000", protocol="ouch50")
    + port("RASH", "ECHO", protocol="rash")
    + port("FLITE", "FXTT", protocol="flite")
    + port("DROP", "ALFA", 'firms = ["CHRL", "DLTA", "ECHO", "HOUS"]', protocol="drop")
)


VENUES = {
    "2016": VENUE,
    "2026": "routing.delay_ms = 500\nfees.added = -0.00315\n"
    + VENUE.replace("venue = {", "venue = {rules = 2026, ")
    .replace("2016-12-12", "2026-12-14")
    .replace('protocol = "fix42"', 'protocol = "fix42"\ndialect = "stock"')
    + port("PSX1", "GOLF", "pending_reports = true", 'organization = "ORG"', protocol="fix42"),
}


def full_day(folder, rounds, edition="2016"):
    """Its last journal. The day before it has one trade, which can still be reviewed."""
    asyncio.run(_play(folder, rounds, edition))
    return journals_in(folder)[-1]


async def _trade(venue, symbol, price):
    for side in ("buy", "sell"):
        await venue.post(
            "/v1/orders", {"symbol": symbol, "side": side, "shares": 100, "price": price}
        )
    return (await venue.get("/v1/trades", symbol=symbol))["trades"][-1]["match"]


async def _play(folder, rounds, edition):
    flow = Flow("full day")
    async with wired(VENUES[edition], folder) as wires:
        venue, ouch_port = wires.venue, wires.venue.ports["ouch"]
        await _trade(venue, "OTHER", "20.00")
        await wires.venue.advance(24 * 3600)
        clients = [await wires.log_in(name) for name in ("OUCH", "SELF")]
        async with (
            venue.fix("FIX") as fix,
            Ouch50Client.connect(HOST, ouch_port, "OUCH5") as ouch50,
            RashClient.connect(HOST, ouch_port, "RASH") as rash,
            FliteClient.connect(HOST, venue.ports["fix"], "FLITE") as flite,
        ):
            for number in range(1, rounds + 1):
                await flow.round(wires, clients, fix)
                fix.enter(f"PEG{number}", "1", 100, "ZVZZT", "10.50", fields={18: "M", 20107: 5})
                ouch50.enter(number, "B", 300, "ZVZZT", flow.price(-3, 1))
                rash.enter(f"R{number}", "S", 300, "ZVZZT", flow.price(-1, 3))
                flite.enter(f"F{number}", "1", 200, "ZVZZT", flow.price(-3, 1))
                await fix.sync(), await flite.sync()
                for name in ("OUCH5", "RASH"):
                    await venue.get(f"/v1/ports/{name}", received=number)
                if number == rounds // 2:
                    await _operate(venue)
        if edition == "2026":
            await _leave_orders_waiting(venue)


async def _leave_orders_waiting(venue):
    """The attributes of 2026 at rest, a peg with no price, and a cancel that waits for a child."""
    await venue.feed("quote", "WAIT", ask="20.05", ask_size=100)
    async with venue.fix("PSX1") as fix:
        fix.enter("RANDOM", "2", 3000, "WAIT", "20.50", fields={111: 500, 8020: 100})
        fix.enter("NOW", "2", 100, "WAIT", "20.40", fields={9140: "N", 18: "B"})
        fix.enter("RANGE", "2", 100, "WAIT", "20.30", fields={9392: "20.60"})
        fix.enter("PEG", "2", 100, "WAIT", "20.20", fields={40: "P", 18: "P", 9140: "N"})
        fix.enter("AWAY", "1", 300, "WAIT", "20.05", fields={76: "PSCN"})
        fix.cancel("AWAY", "CANCEL", "1", 300, "WAIT")
        await fix.sync()
    book = await venue.get("/v1/books/WAIT")
    assert (len(book["asks"]), len(book["parked"])) == (3, 2)


async def _operate(venue):
    await venue.feed("trade", "OTHER", price="20.00")
    match = await _trade(venue, "OTHER", "30.00")
    await venue.post("/v1/reviews", {"matches": [match], "side": "buy", "basis": "a slip"})
    await venue.feed("status", "OTHER", status="paused")
    await venue.post(
        "/v1/faults", {"port": "RASH", "type": "reject", "count": 0, "probability": 0.3}
    )
    for name in ("OUCH", "FIX"):
        race = {"type": "fill_before_cancel", "count": 0, "probability": 0.5, "shares": 150}
        await venue.post("/v1/faults", race | {"port": name})
    await venue.post("/v1/kill-switches", {"mpid": "ZULU"})
    await venue.post("/v1/ports", {"name": "SELF", "protocol": "ouch42", "mpid": "BRVO"})
    await venue.patch("/v1/symbols/OTHER", {"algorithm": "pro-rata", "leverage": 2})
    await _trade(venue, "GONE", "5.00")
    await venue.feed("quote", "GONE", bid="4.99", ask="5.01")
    await venue.delete("/v1/symbols/GONE")
