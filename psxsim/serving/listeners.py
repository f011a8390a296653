"""Which conversation each TCP listener starts with a client that connects to it."""

from collections.abc import Callable
from functools import partial

from gateways.feed.conversation import FeedConversation
from gateways.fix.codec.dictionary import Dictionary
from gateways.fix.conversation import FixConversation
from gateways.itch.glimpse.conversation import GlimpseConversation
from gateways.ports.conversation import Conversation
from gateways.transport.link import Link, Tap
from gateways.transport.soup.conversation import SoupConversation
from psxsim.serving.day_cycle import DayCycle


class Listeners:
    """Makes the links of one `DayCycle`. `taps` listen in on every one of them."""

    def __init__(
        self, days: DayCycle, dictionaries: dict[str, Dictionary], taps: list[Tap]
    ) -> None:
        self._turns, self._taps = days.turns, taps
        context = days.context
        self._starters: dict[str, Callable[[int], Conversation]] = {
            "ouch": partial(SoupConversation, context, "ouch"),
            "itch": partial(SoupConversation, context, "itch"),
            "fix": lambda now_ns: FixConversation(context, dictionaries),
            "feed": partial(FeedConversation, context, days.subscriptions),
            "glimpse": partial(GlimpseConversation, context, set()),
        }

    def connect(self, listener: str) -> Link:
        """`listener` is a name in the ready file, such as "ouch" or "fix:FIRM"."""
        return Link(self._turns, listener, self._starters[listener.partition(":")[0]], self._taps)
