"""Taking on a client's sequence numbers, so that one with a stored past can meet a fresh venue."""

import re
from typing import Final

from gateways.fix.codec import tags
from gateways.fix.codec.message import Message
from gateways.fix.session.logon import Logon
from gateways.fix.session.session import Session

_TOO_LOW: Final = re.compile(rb"too low.{0,40}?expect\w*\W{1,3}(\d{1,9})\b", re.IGNORECASE)


def from_logon(logon: Logon, session: Session) -> None:
    """A gap in a session that has been used is real, and is recovered as usual."""
    store = session.store
    if not session.settings.adopts_numbers or logon.resets or session.settings.reset_on_logon:
        return
    if logon.number < store.next_inbound or store.next_inbound == 1:
        store.set_next_inbound(logon.number)
    if logon.next_expected > store.next_outbound:
        session.skip_to(logon.next_expected)


def from_logout(logout: Message, session: Session) -> None:
    """Without tag 789, a client says what it expects only as it refuses our Logon."""
    expected = number_expected(logout.get(tags.TEXT) or b"")
    if session.settings.adopts_numbers and expected > session.store.next_outbound:
        session.skip_to(expected)


def number_expected(logout_text: bytes) -> int:
    """What a Logout over too low a number says that the number should have been, or else 0."""
    found = _TOO_LOW.search(logout_text)
    return int(found[1]) if found else 0
