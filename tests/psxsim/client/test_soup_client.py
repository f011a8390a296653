import asyncio

import pytest

from psxsim.client.soup import EndOfSession, LoginRejected, SoupClient


async def test_login_sends_the_request_and_keeps_the_answer(log_in):
    client, peer = await log_in(SoupClient, "secret", session="DAY1", sequence=5)

    assert peer.login == b"L" + b"BOT1  " + b"secret    " + b"      DAY1" + b" " * 19 + b"5"
    assert (client.session, client.next_sequence) == ("DAY1", 7)


@pytest.mark.parametrize(
    ("code", "meaning"), [("A", "username or password"), ("S", "session"), ("?", "not define")]
)
async def test_a_refused_login_says_why(server, code, meaning):
    answering = asyncio.create_task(server.answer(b"+hello", b"J" + code.encode()))

    with pytest.raises(LoginRejected, match=meaning) as refusal:
        await SoupClient.connect(*server.address, "BOT1")

    assert refusal.value.code == code
    assert isinstance(refusal.value, ConnectionError)
    assert await (await answering).reader.read() == b""


@pytest.mark.parametrize("answer", [b"Sdata", b"Ashort", b"A" + b"x" * 30, b""])
async def test_a_senseless_answer_to_the_login_is_a_connection_error(server, answer):
    answering = asyncio.create_task(server.answer(answer))

    with pytest.raises(ConnectionError, match="login"):
        await SoupClient.connect(*server.address, "BOT1")

    assert await (await answering).reader.read() == b""


async def test_giving_up_on_a_login_closes_the_socket(server):
    connecting = asyncio.create_task(SoupClient.connect(*server.address, "BOT1"))
    peer = await server.answer()

    connecting.cancel()

    assert await peer.reader.read() == b""
    assert connecting.cancelled()


async def test_only_sequenced_data_is_delivered_and_counted(log_in):
    client, peer = await log_in(SoupClient)
    peer.write(b"Sone", b"H", b"+note", b"S", b"Stwo", b"Z")

    assert [message async for message in client] == [b"one", b"", b"two"]
    assert client.next_sequence == 7 + 3
    with pytest.raises(EndOfSession):
        await client.receive()


async def test_a_lost_connection_is_an_error_after_what_arrived(log_in):
    client, peer = await log_in(SoupClient)
    peer.write(b"Sone")
    peer.writer.close()

    assert await anext(client) == b"one"
    with pytest.raises(ConnectionError, match="server closed"):
        await anext(client)
    with pytest.raises(ConnectionError):
        client.send(b"late")


async def test_a_timeout_in_the_middle_of_a_packet_loses_nothing(log_in):
    client, peer = await log_in(SoupClient)
    peer.writer.write(b"\x00\x04Sone" + b"\x00\x04St")
    await client.receive()

    with pytest.raises(TimeoutError):
        async with asyncio.timeout(0):
            await client.receive()
    peer.writer.write(b"wo")

    assert await client.receive() == b"two"


async def test_a_long_replay_arrives_whole(log_in):
    client, peer = await log_in(SoupClient)
    messages = [number.to_bytes(100) for number in range(30_000)]
    peer.write(*(b"S" + message for message in messages), b"Z")

    assert [message async for message in client] == messages


async def test_an_idle_client_sends_a_heartbeat(log_in):
    _, peer = await log_in(SoupClient)

    assert await peer.read() == b"R"


@pytest.mark.parametrize("awaited", [False, True])
async def test_leaving_the_block_logs_out_behind_what_was_sent(server, awaited):
    async def serve():
        peer = await server.accept()
        heard = [await peer.read_past_heartbeats(), await peer.read_past_heartbeats()]
        peer.writer.close()
        return heard

    serving = asyncio.create_task(serve())
    connecting = SoupClient.connect(*server.address, "BOT1")
    async with await connecting if awaited else connecting as client:
        client.send(b"order")

    assert await serving == [b"Uorder", b"O"]
    await client.close()
    with pytest.raises(ConnectionError):
        await client.receive()


async def test_closing_ends_another_tasks_iteration_even_if_the_server_lingers(log_in, monkeypatch):
    monkeypatch.setattr("psxsim.client._common._LOGOUT_TIMEOUT_S", 0.01)
    client, _ = await log_in(SoupClient)
    reading = asyncio.ensure_future(anext(client, "ended"))

    await asyncio.gather(reading, client.close())

    assert reading.result() == "ended"
