"""A venue under the rules of 2026, and a player for the cases in `psx_cases`."""

import asyncio
from decimal import Decimal

from tests.support.fix.order_entry import Player, _settings, venue_file

RULES = 'rules = "2026"'
CHILDREN_TAKE_A_SECOND = "[routing]\ndelay_ms = 1000\n"


def venue_of_2026(port="", venue="", start="10:00:00"):
    """FIRM and OTHER are fix42 ports. The arguments are more lines for FIRM and for [venue]."""
    clock = f'mode = "manual"\nstart = 2026-12-14T{start}'
    return venue_file("FIX.4.2", port, f"{RULES}\n{venue}", clock)


async def notices(venue, port="FIRM"):
    """Each as `cause remedy`."""
    found = (await venue.get("/v1/notices", port=port))["notices"]
    return [f"{notice['cause']} {notice['remedy']}" for notice in found]


class PsxPlayer(Player):
    """It sends nothing of its own that PSX lacks, and knows the further words of `psx_cases`."""

    def __init__(self, venue, firm, other):
        super().__init__(venue, "FIX.4.2", firm, other)
        self._last_match = None

    async def _act(self, word, rest):
        if word == ">" and rest.startswith("PQ "):
            self._firm.send("PQ", self._fields(rest[3:]) | {55: self.symbol})
        elif word == "symbol":
            await self._venue.patch(f"/v1/symbols/{self.symbol}", _settings(rest))
        elif word == "destination":
            await self._venue.post("/v1/feed", {"type": word, **_settings(rest)})
        elif word == "break":
            await self._venue.post(f"/v1/trades/{self._last_match}/break", {"reason": rest})
        elif word == "shown":
            bids = (await self._venue.get(f"/v1/books/{self.symbol}"))["bids"]
            bids = [bid for bid in bids if bid["displayed_shares"]]
            shown = ["{displayed_shares}@{displayed_price}".format(**bid) for bid in bids]
            assert (" ".join(shown) or "nothing") in rest.split(" or ")
        else:
            await super()._act(word, rest)

    async def collect(self):
        """All that comes before the refusal to cancel an order that never was."""
        self._firm.send("F", {11: "END", 41: "END", 55: self.symbol, 54: 1, 38: 1})
        received = []
        async with asyncio.timeout(20):
            while (message := await self._firm.receive()).get(11) != "END":
                received.append(message)
        return received

    def check_report(self, report):
        if report[20] == "1":
            assert report[19] == self._last_match
            self._shares[report[37]] -= int(report[32])
            self._dollars[report[37]] -= int(report[32]) * Decimal(report[31])
            return
        if report[32] != "0":
            self._last_match = report[17]
        super().check_report(report)
