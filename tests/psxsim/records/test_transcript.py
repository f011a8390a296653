"""Taps, and the transcripts that are made of them."""

from gateways.protocols import ProtocolName
from psxsim.records.transcript import FixReader, SoupReader, Transcriber
from tests.support.sockets.wire import ZVZZT, enter, login, packet, port
from tests.support.venue import running

VENUE = ZVZZT + port("OUCH", "ALFA", 'password = "hunter2"')
VENUE += port("FIX", "BRVO", 'password = "hunter2"', protocol="fix44")


async def test_a_transcript_has_logins_and_faults_but_no_password():
    lines = []
    async with running(VENUE) as venue:
        venue.service.taps.append(Transcriber(lambda link, line: lines.append(line)))
        await venue.post("/v1/faults", {"port": "FIX", "type": "garble"})
        async with venue.ouch("OUCH", "hunter2", sequence=1) as ouch:
            await ouch.receive()
        async with venue.fix("FIX", version="FIX.4.4", password="hunter2") as fix:
            fix.enter("A", "1", 100, "ZVZZT", "10.00")
            await fix.sync()

    said = [(line.is_inbound, line.decoded.name) for line in lines]
    assert said[:2] == [(True, "Login Request"), (False, "Login Accepted")]
    assert said.index((False, "Garbled")) < said.index((True, "ResendRequest"))
    assert not any("hunter2" in f"{line} {line.raw}" for line in lines)


def test_how_the_bytes_were_split_makes_no_difference():
    data = login("OUCH", "hunter2") + packet(b"U", enter("A", price="10.25")) + packet(b"?")
    reader = SoupReader(lambda login: ProtocolName.OUCH42)

    hello, order, junk = [line for byte in data for line in reader.read(bytes([byte]), True)]

    assert (hello.get("username"), hello.get("password")) == ("OUCH", "*" * 10)
    assert (order.is_session, order.get("token"), order.get("price")) == (False, "A", "10.25")
    assert junk.decoded.name == "Garbled"


def test_a_garbled_frame_shows_nothing_of_itself():
    (line,) = FixReader().read(b"8=FIX.4.4\x019=5\x0135=A\x01554=hunter2\x0110=000\x01", True)

    assert (line.decoded.name, line.raw) == ("Garbled", b"")
    assert "hunter2" not in str(line)
