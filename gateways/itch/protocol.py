"""TotalView-ITCH 5.0, as the table of protocols knows it."""

from functools import partial

from gateways.itch import itch50, publisher
from gateways.parsing.decoded import describing
from gateways.ports.account import Account
from gateways.protocols import Protocol
from gateways.transport.soup import packets

ITCH = Protocol(
    listener="itch",
    account=partial(Account, shared_stream=publisher.STREAM),
    decode_inbound=describing(itch50.decode),
    decode_outbound=describing(itch50.decode),
    split=packets.messages_of,
    publisher=publisher.ItchPublisher,
)
