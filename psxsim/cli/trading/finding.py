"""Finds the one order that a person means by a number, a token or a ClOrdID."""

from typing import Any

from psxsim.api import Api, ApiError
from psxsim.cli.common import BAD_INPUT, fail
from psxsim.text import abridged

Found = dict[str, Any]  # An order as the API gives it.


def by_number(api: Api, written: str) -> Found | None:
    if not (written.isascii() and written.isdigit()):
        return None
    try:
        return dict(api.get(f"/v1/orders/{written}"))
    except ApiError as error:
        if error.status != 404:
            raise
        return None


def by_client_id(api: Api, client_id: str, port: str | None) -> list[Found]:
    """One for each port that has used the id today."""
    return api.get("/v1/orders", port=port, client_id=client_id)["orders"] if client_id else []


def only_one(found: list[Found], written: str, port: str | None) -> Found:
    if len(found) > 1:
        ports = abridged([f"{each['port']} (order {each['order']})" for each in found])
        fail(f"several ports have an order {written!r}, so add --port: {ports}", BAD_INPUT)
    if not found:
        if port is not None:
            fail(f"port {port} has had no order {written!r} today")
        if written.isascii() and written.isdigit():
            fail(f"no order has had the number {written} today")
        fail(f"no order has had the token or ClOrdID {written!r} today")
    return found[0]
