"""`psxsim order`: send one order over a real wire, and say what became of it."""

import sys
from decimal import Decimal, InvalidOperation
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from exchange.orders.terms import OrderType, Peg, Route, Side, Sweep, TimeInForce
from psxsim.api import DEFAULT_URL
from psxsim.cli.common import BAD_INPUT, PROTOCOL_NAMES, Url, check_protocol, fail, venue_at
from psxsim.cli.output import AsJson, print_hanging, print_json
from psxsim.cli.trading import order_summary
from psxsim.text import printable

if TYPE_CHECKING:
    from psxsim.cli.trading.sending import Sent

_Choice = TypeVar("_Choice", bound=StrEnum)
_SHORT_NAMES = {"ouch": "ouch42", "fix": "fix42"}
_MAX_SECONDS = 86_400
_MAX_EXPONENT = 1_000  # Beyond any price, and well within what a Decimal can compute with.


def order(
    side: Annotated[Side, typer.Argument(case_sensitive=False, help="The order's side.")],
    shares: Annotated[int, typer.Argument(help="How many shares.")],
    symbol: Annotated[str, typer.Argument(help="A symbol, such as ZVZZT.")],
    price: Annotated[
        str | None,
        typer.Argument(
            help="The limit, in dollars. Leave it out for a market order, or a peg with no limit."
        ),
    ] = None,
    protocol: Annotated[
        str,
        typer.Option(help=f"One of {PROTOCOL_NAMES}. ouch means ouch42, and fix means fix42."),
    ] = "ouch",
    order_type: Annotated[
        OrderType | None,
        typer.Option(
            "--type",
            metavar="TYPE",
            case_sensitive=False,
            help="The order type, by default price-to-comply.",
        ),
    ] = None,
    hidden: Annotated[
        bool, typer.Option("--hidden", help="Short for --type non-displayed.")
    ] = False,
    post_only: Annotated[
        bool, typer.Option("--post-only", help="Short for --type post-only.")
    ] = False,
    tif: Annotated[
        TimeInForce | None,
        typer.Option(case_sensitive=False, help="The time in force, by default system-day."),
    ] = None,
    ioc: Annotated[
        bool, typer.Option("--ioc", help="Immediate or cancel: short for --tif ioc.")
    ] = False,
    seconds: Annotated[
        int | None, typer.Option(min=1, max=_MAX_SECONDS, help="How long a timed order lives.")
    ] = None,
    peg: Annotated[
        Peg | None, typer.Option(case_sensitive=False, help="The price that the order follows.")
    ] = None,
    offset: Annotated[
        str | None,
        typer.Option(metavar="DOLLARS", help="Added to a peg's price. It may be negative."),
    ] = None,
    minimum: Annotated[
        int, typer.Option(min=0, help="The fewest shares that may trade at once.")
    ] = 0,
    showing: Annotated[
        int, typer.Option(min=0, help="Display this many shares, and keep the rest in reserve.")
    ] = 0,
    discretion: Annotated[
        str | None,
        typer.Option(metavar="PRICE", help="The far end of a hidden range beyond the limit."),
    ] = None,
    sweep: Annotated[
        Sweep | None,
        typer.Option(case_sensitive=False, help="Mark it as an intermarket sweep order."),
    ] = None,
    route: Annotated[
        Route | None, typer.Option(case_sensitive=False, help="A strategy for routing it away.")
    ] = None,
    client_id: Annotated[
        str | None,
        typer.Option(metavar="ID", help="Its token or ClOrdID. Without it, one is made up."),
    ] = None,
    login: Annotated[
        str | None,
        typer.Option(help="Log in as this port. Without it, the command adds a port of its own."),
    ] = None,
    password: Annotated[
        str, typer.Option(envvar="PSXSIM_PASSWORD", help="The password of --login.")
    ] = "",
    wire: Annotated[
        bool, typer.Option("--wire", help="Show the messages sent and received, decoded.")
    ] = False,
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Send one order, and say what became of it.

    The command logs in on the protocol's real wire, sends the order, and logs out. What is left
    of the order stays on the book. The exit status is 1 if the order is rejected. In a pipe, the
    output also has the venue's raw answers and a line for each event.

    Examples:
        psxsim order sell 100 ZVZZT 10.00
        psxsim order buy 500 ZVZZT 10.05 --protocol fix --showing 100
        psxsim order buy 100 ZVZZT 10.05 --peg midpoint --wire
    """
    from psxsim.cli.trading import sending
    from psxsim.dialects.common.orders import Order

    protocol = _SHORT_NAMES.get(protocol.lower(), protocol.lower())
    check_protocol(protocol)
    wanted = Order(
        symbol=symbol.upper(),
        side=side,
        shares=shares,
        price=_dollars("PRICE", price),
        type=_agreed(
            OrderType.PRICE_TO_COMPLY,
            {
                "--type": order_type,
                "--hidden": OrderType.NON_DISPLAYED if hidden else None,
                "--post-only": OrderType.POST_ONLY if post_only else None,
            },
        ),
        time_in_force=_agreed(
            TimeInForce.SYSTEM_DAY,
            {
                "--tif": tif,
                "--ioc": TimeInForce.IOC if ioc else None,
                "--seconds": TimeInForce.TIMED if seconds else None,
            },
        ),
        seconds=seconds or 0,
        peg=peg,
        offset=_dollars("--offset", offset),
        minimum=minimum,
        showing=showing,
        discretion=_dollars("--discretion", discretion),
        sweep=sweep,
        route=route and route.value,
    )
    if tif is TimeInForce.TIMED and not seconds:
        fail("--tif timed needs --seconds, as in --seconds 30", BAD_INPUT)
    if offset is not None and peg is None:
        fail("--offset needs --peg, as in --peg primary", BAD_INPUT)

    with venue_at(url) as api:
        try:
            sending.check_expressible(protocol, wanted)
            login = login or sending.own_login(api, protocol, wanted)
            sent = sending.send(api, protocol, login, password, wanted, client_id)
        except ValueError as error:
            fail(str(error), BAD_INPUT)
        except OSError as error:
            fail(f"{login}: {error}")
    if as_json:
        _print_as_json(sent, wire)
    else:
        _print_as_text(sent, wire)
    if sent.life is None:
        fail("the venue did not take the order: its log says why")
    if sent.life["events"][0]["type"] == "rejected":
        raise typer.Exit(1)


def _dollars(name: str, written: str | None) -> Decimal | None:
    if written is None:
        return None
    try:
        dollars = Decimal(written.replace("$", "", 1))
    except InvalidOperation:
        dollars = Decimal("NaN")
    if not dollars.is_finite() or abs(dollars.adjusted()) > _MAX_EXPONENT:
        fail(f"{name} must be in dollars, such as 10.05, not {written[:40]!a}", BAD_INPUT)
    return dollars


def _agreed(usual: _Choice, by_option: dict[str, _Choice | None]) -> _Choice:
    """The one choice that several options can make."""
    given = {option: choice for option, choice in by_option.items() if choice is not None}
    if len(set(given.values())) > 1:
        fail(f"{' and '.join(given)} contradict each other: give only one", BAD_INPUT)
    return next(iter(given.values()), usual)


def _print_as_json(sent: "Sent", wire: bool) -> None:
    from psxsim.records.formats import fields_by_name

    messages = [
        {"direction": direction, "name": message.name, "fields": fields_by_name(message)}
        for direction, message in sent.decoded()
    ]
    print_json((sent.life or {"order": None}) | ({"wire": messages} if wire else {}))


def _print_as_text(sent: "Sent", wire: bool) -> None:
    from psxsim.dialects.common.registry import DIALECTS

    # Scripts read the raw answers from the first lines, and the events from the last.
    is_for_script = not wire and not sys.stdout.isatty()
    lines: list[str] = []
    if is_for_script:
        lines += map(DIALECTS[sent.protocol].describe, sent.answers)
    elif wire or sent.life is None:
        from psxsim.records.formats import fields_as_text

        lines += (f"{way:<9}{each.name}  {fields_as_text(each)}" for way, each in sent.decoded())
    if (life := sent.life) is not None:
        lines.append(order_summary.summary(life))
        if is_for_script:
            lines += (f"Order {life['order']}. {event['why']}" for event in life["events"])
    for line in lines:
        print(printable(line))
    if life is not None and not is_for_script:
        for reason in order_summary.reasons(life):
            print_hanging("  ", reason)
