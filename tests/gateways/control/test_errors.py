"""What the API says of a request that it cannot take."""

from tests.support.sockets.wire import MANUAL, ZVZZT, port
from tests.support.wording import parser_words

VENUE = MANUAL + ZVZZT + port("US", "ALFA")
ORDER = b'{"symbol": "ZVZZT", "side": "buy", %s}'
SHARES = "a whole number from 0 to 1,000,000,000"

BODIES = {
    ("/v1/orders", ORDER % b'"shares": 1.5'): f"shares: must be {SHARES}, not 1.5",
    ("/v1/orders", ORDER % b'"price": 10'): f"shares is missing: give {SHARES}",
    ("/v1/orders", ORDER % b'"shares": 1, "price": "ten"'): (
        "price: must be a decimal number, such as 10.05, not 'ten'"
    ),
    ("/v1/orders", b"[]"): "must be a table of keys (in JSON, an object), not an empty list",
    ("/v1/orders", b'{"a":1'): (
        "not valid JSON: it ends too soon: close each quotation mark, brace and bracket"
    ),
    ("/v1/feed", b'[{"type": "quote", "symbol": "ZVZZT", "bid": true}]'): (
        "[0].bid: must be a decimal number, such as 10.05, not true"
    ),
    ("/v1/ports", b'{"name": "A", "protocol": "itch", "password": 1234}'): (
        "password: must be text: put it in quotes"
    ),
    ("/v1/symbols", b'{"name": "A", "luld_tier": 3}'): "luld_tier: must be 1 or 2, not 3",
    ("/console/view", b'{"symbol": 5}'): "symbol: must be text: put it in quotes",
}

QUERIES = [
    ("/v1/orders", {"limit": "x"}, "limit: must be a whole number from 1 to 10,000, not 'x'"),
    ("/v1/trades", {"after": -1}, "after: must be a whole number of 0 or more, not '-1'"),
    (
        "/v1/reviews",
        {"status": "x"},
        "status: must be open, ruled, appealed, upheld or overturned, not 'x'",
    ),
    (
        "/v1/wait/order",
        {"port": "US", "timeout_seconds": "soon"},
        "timeout_seconds: must be a number from 0 to 600, not 'soon'",
    ),
    ("/v1/wait/login", {}, "port is missing: add it to the query, as in ?port=..."),
]


async def test_a_bad_body_is_told_in_plain_words(venue):
    answers = {call: await venue.refusal("POST", *call) for call in BODIES}

    assert answers == {call: (400, sentence) for call, sentence in BODIES.items()}


async def test_a_bad_query_is_told_in_plain_words(venue):
    answers = [await venue.refusal("GET", path, **query) for path, query, _ in QUERIES]

    assert answers == [(400, sentence) for _, _, sentence in QUERIES]


async def test_a_wrong_path_or_method_says_where_to_look(venue):
    assert await venue.refusal("GET", "/v1/orders/MYTOKEN") == (
        404,
        "no route is '/v1/orders/MYTOKEN': GET /openapi.json lists them, and an order or a match "
        "is a number",
    )
    assert await venue.refusal("PUT", "/v1/ports") == (
        405,
        "'/v1/ports' does not take PUT: see GET /openapi.json",
    )


async def test_no_route_lets_a_parsers_words_through(venue):
    sentences = []
    for template, methods in (await venue.get("/openapi.json"))["paths"].items():
        path = "/".join("1" if "{" in part else part for part in template.split("/"))
        for method, route in methods.items():
            bodies = (b"{", b"5", b'{"x": 1}') if "requestBody" in route else ()
            sentences += [(await venue.refusal(method.upper(), path, b))[1] for b in bodies]
            for parameter in route.get("parameters", ()):
                if parameter["in"] == "query" and parameter["schema"].get("type") == "integer":
                    query = {parameter["name"]: "x"}
                    sentences.append((await venue.refusal(method.upper(), path, **query))[1])

    assert len(sentences) > 80
    assert parser_words(sentences) == []
