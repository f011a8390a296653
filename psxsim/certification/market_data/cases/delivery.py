"""The same plain trading, delivered in each of the ways that a handler must cope with."""

from exchange.messages.commands import SetOperationalHalt, SetStatus, Status
from psxsim.certification.market_data.cases.feed_case import PLAIN, Group, trade, trade_twice
from psxsim.certification.market_data.day_setup import FIRST, SECOND, Setup
from psxsim.certification.market_data.sitting import Sitting
from psxsim.certification.market_data.wires import networks
from psxsim.certification.market_data.wires.mold import Network

SOUP = Group("soup", "SoupBinTCP 3.0: docs/reference/protocols/soupbintcp.md.")
MOLD = Group("mold", "MoldUDP64 1.0: docs/reference/protocols/moldudp64.md.")
GLIMPSE = Group("glimpse", "GLIMPSE 5.0: docs/reference/protocols/glimpse.md.")

_BY_MOLD = Setup(is_mold=True)
_LATE = Setup(joins_late=True)
_LATE_BY_MOLD = Setup(is_mold=True, joins_late=True)
_FRAMING = "Keep unread bytes between reads, and take a packet only when all of it has come."
_ONCE = "Number the messages of a datagram from its header, and apply only the next expected."
_ASK_AGAIN = "Until a gap is filled, ask on a timer for what is still missing."
_BURST_ORDERS = 500  # In each of four places, which makes more than 64 KB.


@SOUP.case("The handler sends heartbeats")
async def soup_heartbeat(sitting: Sitting) -> None:
    await sitting.expect_heartbeat()


@SOUP.case(
    "Heartbeats and a Debug packet come between messages",
    cause="it does not pass over a heartbeat or a Debug packet.",
    remedy="Only a Sequenced Data packet holds a message. Ignore types H and +.",
)
async def soup_debug(sitting: Sitting) -> None:
    trade(sitting.market)
    sitting.soup.send_unsequenced_packets()
    await trade_twice(sitting)


@SOUP.case(
    "Reads end inside a packet's length, at its type, and inside its message",
    cause="it mishandles a packet that comes in more than one read.",
    remedy=_FRAMING,
)
async def split_reads(sitting: Sitting) -> None:
    await sitting.check("the day opens")
    trade(sitting.market)
    sitting.is_disturbed = True
    await sitting.soup.send_in_pieces()
    await sitting.check("every packet is split")


@SOUP.case(
    "Two thousand messages come at once",
    cause="it mishandles a burst that is larger than one read.",
    remedy=_FRAMING,
    controls=(PLAIN, "deep-book", "split-reads"),
)
async def joined_reads(sitting: Sitting) -> None:
    for number in range(_BURST_ORDERS):
        sitting.market.add("A", 100 + number, level=1 + number % 20)
    await sitting.check("a burst of orders comes in one write")


@SOUP.case(
    "The connection is lost twice while the market trades",
    cause="after a lost connection, it misses messages or applies some twice.",
    remedy="Keep the book, and ask for the next message. Or empty the book, and ask for 1.",
)
async def soup_reconnect(sitting: Sitting) -> None:
    for _ in range(2):
        trade(sitting.market)
        await sitting.check("the market trades")
        sitting.market.reduce("A", 100)
        sitting.soup.send()  # So the messages on both sides of the cut would show if repeated.
        sitting.market.reduce("B", 100)
        trade(sitting.market)
        await sitting.reconnect()
        await sitting.check("the handler has logged in again")


@SOUP.case(
    "The connection is lost in the middle of a packet",
    cause="it keeps half a packet from a connection that was lost.",
    remedy="Give each connection an empty buffer.",
    controls=("soup-reconnect",),
)
async def soup_cut_packet(sitting: Sitting) -> None:
    await sitting.check("the day opens")
    trade(sitting.market)
    await sitting.reconnect(is_within_packet=True)
    await sitting.check("the handler has logged in again")


@SOUP.case(
    "Unknown messages count toward the sequence number, and other packets do not",
    cause="its sequence number is not the count of Sequenced Data packets.",
    remedy="Count every Sequenced Data packet, whatever its message, and no other packet.",
    controls=("soup-reconnect", "soup-debug", "unknown-messages"),
)
async def soup_sequence(sitting: Sitting) -> None:
    for disturb in (sitting.soup.send_unsequenced_packets, sitting.feed.add_foreign_messages):
        disturb()
        trade(sitting.market)
        await sitting.check("the market trades")
        await sitting.reconnect()
        await sitting.check("the handler has logged in again")


@MOLD.case(
    "Every datagram arrives, with a heartbeat between them",
    _BY_MOLD,
    cause="it misreads MoldUDP64's datagrams or heartbeats.",
    remedy="After the header come `count` messages, each with its length. A heartbeat has none.",
)
async def mold_plain(sitting: Sitting) -> None:
    await trade_twice(sitting)
    sitting.mold.send_heartbeat()
    await trade_twice(sitting)


async def _trade_through(sitting: Sitting, network: Network, bursts: int = 1) -> None:
    await sitting.check("the day opens")
    for step in ("datagrams are disturbed", "datagrams are disturbed again"):
        for _ in range(bursts):
            trade(sitting.market)
        sitting.is_disturbed = True
        sitting.mold.send(network)
        await sitting.check(step)


@MOLD.case(
    "Datagrams arrive more than once",
    _BY_MOLD,
    cause="it does not drop a datagram that it has had already.",
    remedy=_ONCE,
    controls=("mold-plain",),
)
async def mold_duplicates(sitting: Sitting) -> None:
    await _trade_through(sitting, networks.duplicate)


@MOLD.case(
    "A datagram begins with a message that has come already",
    _BY_MOLD,
    cause="it mishandles a datagram that is partly old and partly new.",
    remedy=_ONCE,
    controls=("mold-duplicates",),
)
async def mold_overlaps(sitting: Sitting) -> None:
    await _trade_through(sitting, networks.overlap)


@MOLD.case(
    "One datagram is lost",
    _BY_MOLD,
    cause="it does not recover a lost datagram before it goes on.",
    remedy="On a gap, request the missing messages, and apply nothing later until they come.",
    controls=("mold-duplicates", "mold-overlaps"),  # A retransmission may be either.
)
async def mold_gap(sitting: Sitting) -> None:
    await _trade_through(sitting, networks.lose_one)


@MOLD.case(
    "Every other datagram is lost",
    _BY_MOLD,
    cause="it loses track of a gap that opens while another is being filled.",
    remedy=_ASK_AGAIN,
    controls=("mold-gap",),
)
async def mold_many_gaps(sitting: Sitting) -> None:
    await _trade_through(sitting, networks.lose_every_other)


@MOLD.case(
    "More is lost than one retransmission can hold",
    _BY_MOLD,
    cause="it expects one retransmission to fill a whole gap.",
    remedy=_ASK_AGAIN,
    controls=("mold-gap", "executions"),  # So much trading also empties an order.
)
async def mold_long_gap(sitting: Sitting) -> None:
    await _trade_through(sitting, networks.lose_all, bursts=4)


@MOLD.case(
    "A retransmission is lost too",
    _BY_MOLD,
    cause="it does not ask again when a request goes unanswered.",
    remedy=_ASK_AGAIN,
    controls=("mold-gap",),
)
async def mold_lost_retransmission(sitting: Sitting) -> None:
    await sitting.check("the day opens")
    trade(sitting.market)
    sitting.is_disturbed, sitting.mold.answers_to_lose = True, 1
    sitting.mold.send(networks.lose_all)
    await sitting.check("datagrams are lost, and so is the first retransmission")


@MOLD.case(
    "Datagrams arrive in the wrong order",
    _BY_MOLD,
    cause="it mishandles a datagram that comes late.",
    remedy=_ONCE,
    controls=("mold-gap", "mold-duplicates", "mold-overlaps"),
)
async def mold_reordering(sitting: Sitting) -> None:
    await _trade_through(sitting, networks.reverse)


async def _lose_the_tail(sitting: Sitting) -> None:
    await sitting.check("the day opens")
    trade(sitting.market)
    sitting.mark()
    sitting.is_disturbed = True
    sitting.mold.send(lambda datagrams: datagrams[:-2])


@MOLD.case(
    "The last datagrams are lost, and only a heartbeat shows it",
    _BY_MOLD,
    cause="it does not look for a gap in a heartbeat.",
    remedy="A heartbeat has the number of the next message. Request any before it that you lack.",
    controls=("mold-gap",),
)
async def mold_tail_gap(sitting: Sitting) -> None:
    await _lose_the_tail(sitting)
    sitting.mold.send_heartbeat()
    await sitting.ask("the last datagrams are lost, and a heartbeat follows")


@MOLD.case(
    "The session ends while its last messages are missing",
    _BY_MOLD,
    cause="it stops at End of Session, or misreads it, while messages are missing.",
    remedy="A count of 65535 means no messages. Request what you lack, as after a heartbeat.",
    controls=("mold-tail-gap",),
)
async def mold_end_of_session(sitting: Sitting) -> None:
    await _lose_the_tail(sitting)
    sitting.mold.end_session()
    await sitting.ask("the last datagrams are lost, and End of Session follows")


@MOLD.case(
    "Unknown messages share a datagram with known ones",
    _BY_MOLD,
    cause="it does not count an unknown message, or drops the rest of its datagram.",
    remedy="Skip it by its length, and count it as you would any other.",
    controls=("mold-plain", "unknown-messages"),
)
async def mold_unknown_messages(sitting: Sitting) -> None:
    trade(sitting.market)
    sitting.feed.add_foreign_messages()
    await trade_twice(sitting)


@GLIMPSE.case(
    "The handler joins late, and the market goes on from the snapshot",
    _LATE,
    cause="it misreads the snapshot, or does not go on from the number that ends it.",
    remedy="Apply the snapshot, and then ITCH from the very number in End of Snapshot.",
)
async def glimpse_join(sitting: Sitting) -> None:
    trade(sitting.market)
    await sitting.join_late()
    await sitting.check("the handler has joined")
    sitting.market.reduce("A", 100)
    await trade_twice(sitting)


async def _join_while_trading(sitting: Sitting) -> None:
    def meanwhile() -> None:
        sitting.market.reduce("A", 100)
        sitting.market.cancel("B")
        trade(sitting.market)

    trade(sitting.market)
    await sitting.join_late(meanwhile)


@GLIMPSE.case(
    "The market changes while the snapshot is on its way",
    _LATE,
    cause="it misses what happens while the snapshot is on its way.",
    remedy="Ask for the number in End of Snapshot, and not for new messages only.",
    controls=("glimpse-join",),
)
async def glimpse_changes(sitting: Sitting) -> None:
    await _join_while_trading(sitting)
    await sitting.check("the handler has joined")


@GLIMPSE.case(
    "The snapshot has attributed orders, a halt and an operational halt",
    _LATE,
    cause="it passes over the snapshot's attributed orders or its halts.",
    remedy="Apply each message of the snapshot as you would on ITCH.",
    controls=("glimpse-join", "adds", "halts", "operational-halts"),
)
async def glimpse_states(sitting: Sitting) -> None:
    market = sitting.market
    market.add("A", 300, level=1, mpid="ALFA")
    market.announce(SetStatus(FIRST, Status.HALTED, "T1"))
    market.announce(SetStatus(FIRST, Status.QUOTATION_ONLY, "T3"))
    market.announce(SetOperationalHalt(SECOND, "X", True))
    await sitting.join_late()
    await sitting.check("the handler has joined")


@GLIMPSE.case(
    "A trade from before the snapshot is broken",
    _LATE,
    needs="last-sale",
    cause="it mishandles the break of a trade that it never saw.",
    remedy="Ignore a Broken Trade whose match number you do not have.",
    controls=("glimpse-join", "broken-trades"),
)
async def glimpse_old_break(sitting: Sitting) -> None:
    trade(sitting.market)
    await sitting.join_late()
    trade(sitting.market)
    await sitting.market.break_trade(sitting.market.standing_matches()[0])
    await sitting.check("a trade that the handler never saw is broken")


@GLIMPSE.case(
    "The first datagrams are older than the snapshot",
    _LATE_BY_MOLD,
    cause="it does not begin to apply datagrams at the number that ends the snapshot.",
    remedy="Drop every message before the number in End of Snapshot, and apply that one.",
    controls=("glimpse-changes", "mold-duplicates", "mold-overlaps"),
)
async def glimpse_mold_overlap(sitting: Sitting) -> None:
    await _join_while_trading(sitting)
    sitting.mold.next_number = sitting.glimpse.sequence - 6  # One datagram straddles it.
    await sitting.check("datagrams come from before the snapshot, and after")


@GLIMPSE.case(
    "The first datagram is newer than the snapshot",
    _LATE_BY_MOLD,
    cause="it does not request what lies between the snapshot and its first datagram.",
    remedy="Expect the number in End of Snapshot, and treat any later one as a gap.",
    controls=("glimpse-changes", "mold-gap", "mold-long-gap"),
)
async def glimpse_mold_gap(sitting: Sitting) -> None:
    await _join_while_trading(sitting)
    sitting.mold.next_number = sitting.feed.end
    await sitting.check("what happened during the snapshot was never sent to the handler")
