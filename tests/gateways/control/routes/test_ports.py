"""Adding, changing and removing ports while the venue runs."""

import pytest

from psxsim.storage.data_folder import journals_in
from psxsim.storage.snapshots import path_of
from tests.support.sockets.wire import MANUAL, ZVZZT, cancel, enter, pick, port, wired

US = port("US", "ALFA", "max_shares = 500", "market_maker = true")
VENUE = MANUAL + ZVZZT + US + port("THEM", "BRVO")
NEW = {"name": "NEW", "protocol": "ouch42", "mpid": "CHRL"}


async def passwords_that_work(venue, name="NEW", protocol="ouch42"):
    """Of none, "old" and "new"."""
    connect, working = venue.fix if protocol == "fix42" else venue.ouch, []
    for password in ("", "old", "new"):
        try:
            async with connect(name, password):
                working.append(password)
        except ConnectionError:
            pass
    return working


async def names(venue):
    return [each["name"] for each in (await venue.get("/v1/ports"))["ports"]]


async def test_patch_changes_only_the_keys_given_and_keeps_the_client(wires, us):
    changed = await wires.venue.patch("/v1/ports/US", {"Max-Shares": 100})

    assert changed["settings"] == {
        "name": "US",
        "protocol": "ouch42",
        "mpid": "ALFA",
        "market_maker": True,
        "max_shares": 100,
    }
    assert pick(await us.ask(enter("A", shares=100), enter("B", shares=101)), "token") == [
        ("A", "A"),
        ("J", "B"),
    ]


async def test_a_null_puts_a_key_back_to_its_default(wires, us):
    changed = await wires.venue.patch("/v1/ports/US", {"max_shares": None})

    assert "max_shares" not in changed["settings"]
    assert pick(await us.ask(enter("A", shares=501)), "token") == [("A", "A")]


async def test_post_replaces_the_whole_port(venue):
    port = NEW | {"name": "US"}

    assert (await venue.post("/v1/ports", port))["settings"] == port


async def test_a_name_and_a_protocol_cannot_change(venue):
    for key, value in {"name": "OTHER", "protocol": "rash"}.items():
        assert await venue.refusal("PATCH", "/v1/ports/US", {key: value}) == (
            400,
            f"{key} cannot be changed: remove this one, and add another",
        )


@pytest.mark.parametrize("method", ["POST", "PATCH"])
async def test_a_password_stays_unless_one_is_given_and_null_clears_it(venue, method):
    async def send(**keys):
        if method == "POST":
            answer = await venue.post("/v1/ports", NEW | keys)
        else:
            answer = await venue.patch("/v1/ports/NEW", keys)
        assert "password" not in answer["settings"]
        return answer["has_password"], await passwords_that_work(venue)

    await venue.post("/v1/ports", NEW | {"password": "old"})

    assert await send(mpid="ZULU") == (True, ["old"])
    assert await send(Password="new") == (True, ["new"])
    assert await send(password=None) == (False, ["", "old", "new"])


async def test_a_port_that_is_removed_and_added_again_has_no_old_password(venue):
    await venue.post("/v1/ports", NEW | {"password": "old"})
    await venue.delete("/v1/ports/NEW")

    assert not (await venue.post("/v1/ports", NEW))["has_password"]
    assert await passwords_that_work(venue) == ["", "old", "new"]


async def test_a_port_is_removed_only_once_it_has_no_live_orders(wires, us):
    venue = wires.venue
    await us.ask(enter("A"), enter("B"))
    assert await venue.refusal("DELETE", "/v1/ports/US") == (
        409,
        "port US has 2 live orders: cancel them first, as `psxsim cancel --port US` does",
    )
    await us.ask(cancel("A"), cancel("B"))

    assert (await venue.delete("/v1/ports/US"))["connections"] == 0

    assert not any(packet.startswith(b"S") for packet in await us.until_closed())
    assert await names(venue) == ["THEM"]
    assert await passwords_that_work(venue, "US") == []
    for method in ("GET", "PATCH", "DELETE"):
        assert (await venue.refusal(method, "/v1/ports/US"))[0] == 404


async def test_a_removed_ports_trades_stay_on_record_and_can_be_broken(wires, us, them):
    venue = wires.venue
    await us.ask(enter("A", "B"))
    await them.ask(enter("B", "S"))
    await venue.delete("/v1/ports/US")

    await venue.post("/v1/trades/1/break")

    (trade,) = (await venue.get("/v1/trades", port="US"))["trades"]
    assert (trade["buy_port"], trade["broken"]) == ("US", True)


async def test_under_accept_any_a_login_makes_a_removed_port_afresh():
    async with wired("venue = {accept_any = true}\n" + VENUE) as wires:
        await wires.venue.delete("/v1/ports/US")
        await wires.log_in("US")

        assert (await wires.venue.get("/v1/ports/US"))["settings"]["mpid"] == "USXX"


@pytest.mark.parametrize("way", ["snapshot", "replay", "next day"])
async def test_added_ports_last_but_the_venue_file_restores_its_own(tmp_path, way):
    async with wired(VENUE, tmp_path) as wires:
        venue = wires.venue
        await venue.post("/v1/ports", NEW)
        await venue.patch("/v1/ports/NEW", {"max_shares": 7})
        await venue.post("/v1/ports", NEW | {"name": "GONE"})
        await venue.delete("/v1/ports/GONE")
        await venue.patch("/v1/ports/US", {"max_shares": 7})
        await venue.delete("/v1/ports/THEM")
        if way == "next day":
            await venue.post("/v1/end-of-day")
    if way == "replay":
        path_of(journals_in(tmp_path)[-1]).unlink()

    async with wired(VENUE, tmp_path) as wires:
        ports = (await wires.venue.get("/v1/ports"))["ports"]

    limits = {each["name"]: each["settings"].get("max_shares") for each in ports}
    assert limits == {"US": 500, "THEM": None, "NEW": 7}
    assert wires.warnings() == []


async def test_a_changed_port_still_leaves_with_its_entry_in_the_venue_file(tmp_path):
    async with wired(VENUE, tmp_path) as wires:
        await wires.venue.patch("/v1/ports/US", {"max_shares": 7})

    async with wired(VENUE.replace(US, ""), tmp_path) as wires:
        assert await names(wires.venue) == ["THEM"]


@pytest.mark.parametrize("way", ["snapshot", "replay"])
@pytest.mark.parametrize("protocol", ["ouch42", "fix42"])
async def test_a_restart_locks_a_port_until_its_password_is_set_again(tmp_path, protocol, way):
    port = NEW | {"protocol": protocol}
    async with wired(VENUE, tmp_path) as wires:
        await wires.venue.post("/v1/ports", port | {"password": "old"})
    if way == "replay":
        path_of(journals_in(tmp_path)[-1]).unlink()

    async with wired("venue = {accept_any = true}\n" + VENUE, tmp_path) as wires:
        venue = wires.venue
        await venue.post("/v1/ports", port)
        await venue.patch("/v1/ports/NEW", {"max_shares": 7})
        assert await passwords_that_work(venue, "NEW", protocol) == []
        with pytest.raises(ConnectionError):  # What the journal holds in a password's place.
            await (venue.fix if protocol == "fix42" else venue.ouch)("NEW", "*")
        assert "needs its password set again" in wires.warnings()[0]

        await venue.patch("/v1/ports/NEW", {"password": "new"})
        assert await passwords_that_work(venue, "NEW", protocol) == ["new"]


async def test_a_password_lasts_from_day_to_day_unless_the_venue_file_has_the_port(wires):
    venue = wires.venue
    await venue.post("/v1/ports", NEW | {"password": "old"})
    await venue.patch("/v1/ports/US", {"password": "old"})

    await venue.post("/v1/end-of-day")

    assert wires.warnings() == [
        "Port 'US' no longer needs a password, since the venue file gives none."
    ]
    assert await passwords_that_work(venue, "NEW") == ["old"]
    assert await passwords_that_work(venue, "US") == ["", "old", "new"]
