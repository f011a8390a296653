from psxsim.client.itch import ItchClient

HEADER = bytes.fromhex("0001 0000 000000000005")


async def test_the_whole_session_is_asked_for_by_default(log_in):
    _, peer = await log_in(ItchClient)

    assert peer.login[-20:].strip() == b"1"


async def test_bytes_after_a_messages_known_fields_are_passed_over(log_in):
    client, peer = await log_in(ItchClient)
    peer.write(b"SD" + HEADER + (9).to_bytes(8) + b"new", b"Z")

    assert [(message.type, message.order_ref) async for message in client] == [("D", 9)]


async def test_an_unknown_type_is_skipped_but_counted(log_in):
    client, peer = await log_in(ItchClient)
    peer.write(b"SS" + HEADER + b"O", b"SO" + bytes(47), b"SD" + HEADER + (9).to_bytes(8), b"Z")

    start, delete = [message async for message in client]

    assert (start.type, start.event, start.timestamp) == ("S", "O", 5)
    assert (delete.type, delete.locate, delete.order_ref) == ("D", 1, 9)
    assert client.next_sequence == 7 + 3
