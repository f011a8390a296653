"""The lines that come before the steps, and describe the venue with the venue file's own keys."""

from collections.abc import Callable

import msgspec

from exchange.securities.prices import format_price
from gateways.day.symbol_spec import SymbolSpec
from gateways.parsing.user_input import InputError, quote, read
from gateways.ports.specs import PortSpec
from psxsim.dialects.common.registry import DIALECTS
from psxsim.market.specs import MarketSpec
from psxsim.scenario.language.script import LABEL, Script
from psxsim.scenario.language.words import Words
from psxsim.settings.routing_spec import RoutingSpec
from psxsim.settings.venue_file import VenueOptions

MAX_PORTS = 20
_TEXT_KEYS = (
    "mpid",
    "self_match_group",
    "organization",
    "affiliate",
    "tick",
    "leverage",
    "delay_ms",
)
_OURS = ("name", "password", "comp_id", "cancel_on_disconnect", "idle_timeout_seconds")
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}


def read_settings(words: Words) -> dict[str, object]:
    settings: dict[str, object] = {}
    while words:
        key = words.take("a key").lower().replace("-", "_")
        if not words.skip("="):
            raise InputError(f"expected key=value, as in a venue file, not {quote(key)}")
        if key in settings or key in _OURS:
            why = "is given twice" if key in settings else "is for the runner to choose"
            raise InputError(f"{quote(key)} {why}")
        if key == "prior_close":
            settings[key] = format_price(words.price())
        elif key not in _TEXT_KEYS and words.at_number():
            settings[key] = words.whole(f"a value of {quote(key)}")
        else:
            value = words.take(f"the value of {quote(key)}")
            settings[key] = value if key in _TEXT_KEYS else _TRUTHS.get(value.lower(), value)
    return settings


def _symbol(words: Words, script: Script) -> None:
    script.symbol = read(msgspec.to_builtins(script.symbol) | read_settings(words), SymbolSpec)


def _port(words: Words, script: Script) -> None:
    """With no name, it sets the port that orders use unless they say `via`."""
    name = "" if words.peek(1) == "=" else words.take("a port's name or settings").upper()
    if name and not LABEL.fullmatch(name):
        raise InputError(f"{quote(name)} is no name for a port: use up to 20 letters and digits")
    if name not in script.ports and len(script.ports) >= MAX_PORTS:
        raise InputError(f"a scenario has at most {MAX_PORTS} ports")
    number = len(script.ports)
    known = script.ports.get(name) or PortSpec(
        f"P{number}", script.ports[""].protocol, f"F{number}"
    )
    settings = read_settings(words)
    spec = script.ports[name] = read(msgspec.to_builtins(known) | settings, PortSpec)
    if spec.protocol not in DIALECTS:
        raise InputError(f"orders are entered by {', '.join(DIALECTS)}, not {spec.protocol}")
    if "protocol" in settings:
        script.pinned_ports.add(name)


def _venue(words: Words, script: Script) -> None:
    wishes, settings = script.wishes, read_settings(words)
    wishes.options = read(msgspec.to_builtins(wishes.options) | settings, VenueOptions)
    if "rules" in settings:
        script.edition = wishes.options.rules
    script.whole_venue = "changes the venue's settings"


def _routing(words: Words, script: Script) -> None:
    script.wishes.routing = read(read_settings(words), RoutingSpec)
    script.whole_venue = "changes the venue's routing"


def _market(words: Words, script: Script) -> None:
    """No symbol of a scenario has a synthetic market, so this is for computed bands."""
    script.wishes.market = read(read_settings(words), MarketSpec)
    script.whole_venue = "changes the venue's market"


def _clock(words: Words, script: Script) -> None:
    """`clock [DATE] TIME [early_closes=true]`."""
    wishes = script.wishes
    wishes.day = words.day() if "-" in words.peek() else wishes.day
    wishes.start = words.time_of_day()
    if words.skip("early-closes"):
        words.expect("=")
        wishes.early_closes = words.choose("true or false", _TRUTHS)
    script.whole_venue = "sets the manual clock"


SETTING_LINES: dict[str, Callable[[Words, Script], None]] = {
    "symbol": _symbol,
    "port": _port,
    "venue": _venue,
    "routing": _routing,
    "market": _market,
    "clock": _clock,
}
