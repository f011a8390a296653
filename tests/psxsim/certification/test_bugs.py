"""A client with one bug fails the case aimed at it, and the message names the bug."""

import asyncio

import pytest

from psxsim.certification.reports.model import Result, Verdict
from tests.support.certifying import examine

pytestmark = [pytest.mark.timeout(400), pytest.mark.xdist_group("planted-bugs")]

# client: (case, what the message says, what the client did or believed)
OUCH_BUGS = {
    "no_heartbeats": ("heartbeats", "no heartbeat timer", "nothing"),
    "beats_before_it_logs_in_again": ("reconnect-after-a-while", "only then", "Heartbeat"),
    "no_buffer": ("split-packets", "cannot handle split packets", ""),
    "one_packet_a_read": ("joined-packets", "cannot handle joined packets", "filled shares 0"),
    "impatient": ("slow-ack", "again under a new token", "shares=600"),
    "unsigned_position": ("limit-sell", "counts a sale as a purchase", "position 200"),
    "short_as_long": ("sell-short", "marks a short sale wrongly", "side S"),
    "short_integers": ("large-order", "16 bits", f"shares {999_999 % 2**16}"),
    "float_prices": ("exact-price", "through a float", "price 9.5399"),
    "any_fill_is_final": ("partial-fill", "any fill for the end", "open shares 0"),
    "drops_like_fills": ("many-fills", "drops a fill that looks like", "filled shares 350"),
    "fills_at_the_limit": ("price-improvement", "at the order's limit", "average price 10.20"),
    "unweighted_average": ("average-price", "not weighted", "average price 10.10"),
    "one_order_at_a_time": ("two-orders", "to its latest order", "filled shares 0"),
    "ignores_order_state": ("ioc-unfilled", "dead on arrival", "open shares 300"),
    "shows_hidden_orders": ("non-displayed", "shows a hidden order", "display Y"),
    "rounds_to_cents": ("midpoint", "to cents", "average price 10.02"),
    "cancels_at_once": ("cancel-too-late", "misses the fill", "filled shares 0"),
    "reduces_by_difference": ("reduce", "sends the shares to remove", "shares 300"),
    "replace_size_is_open": ("replace-after-fill", "size for the open shares", "open shares 800"),
    "replace_forgets_fills": ("replace-chain", "filled shares again", "filled shares 100"),
    "forgets_the_old_token": ("replace-races-fill", "forgets the old token", "filled shares 0"),
    "replaces_at_once": ("replace-too-late", "replace for done", "open shares 500"),
    "ignores_rejects": ("reject", "ignores a reject", "open shares 400"),
    "ignores_unsolicited_cancels": ("unsolicited-cancel", "did not ask for", "open shares 500"),
    "keeps_its_limit": ("band-on-entry", "keeps the limit that it sent", "working price 10.50"),
    "ignores_self_match": ("self-match-decrement", "ignores a self-match", "open shares 500"),
    "ignores_busts": ("bust", "ignores a broken trade", "filled shares 400"),
    "busts_the_last_fill": ("bust-one-of-two", "the wrong fill", "filled shares 100"),
    "bust_reopens": ("bust-live-order", "to the open ones", "open shares 900"),
    "restarts_tokens": ("reconnect", "begins its tokens", "1"),
    "replays_onto_old_state": ("reconnect-replay", "double-counts replayed", "filled shares 1,050"),
    "asks_for_new_messages_only": ("reconnect-replay", "messages that it missed", "0"),
    "hangs_up": ("logout", "without logging out", "nothing"),
    "keeps_the_old_session": ("end-of-day", "it asks for session", "an error"),
    "breaks_sales_the_wrong_way": ("bust", "wrong way when a sale is broken", "position -800"),
    "mixes_up_symbols": ("limit-buy", "mixes up its symbols", "position"),
    "never_resends": ("lost-order", "an order that was lost", "open shares 700"),
    "impatient_after_five_seconds": ("slow-ack", "again under a new token", "shares=600"),
    "waits_for_ever": ("lost-cancel", "still waits for a cancel that was lost", "nothing"),
    "ends_at_a_refusal": ("replace-refused", "when its replace is refused", "open shares 0"),
    "takes_the_new_token_early": ("replace-refused", "before the venue has confirmed", "3"),
    "dead_as_it_cancels": ("cancel-in-flight", "as soon as it sends the cancel", "open shares 0"),
    "ignores_the_price_in_replaced": ("replace-repriced", "confirmation of a replace", "10.50"),
    "shows_what_it_replaces": ("replace-hidden", "shows a hidden order", "display Y"),
    "loses_half_a_length": ("split-everywhere", "inside a length", ""),
    "wraps_its_tokens": ("many-orders", "wrap round after about 256", "0"),
    "forgets_the_sessions_name": ("reconnect", "leaves the session blank", "blank"),
    "drops_an_early_cancel": ("cancel-before-ack", "silently drops a cancel", "it is live"),
    "resends_only_once": ("lost-twice", "an order that was lost", "open shares 700"),
    "sends_no_password": ("end-of-day-unanswered", "password", "an error"),
    "keeps_the_old_number": ("end-of-day", "begins a new day by asking for message", ""),
    "junk_capacity": ("login", "wrong capacity", "capacity ?"),
    "wrong_firm": ("login", "wrong firm: OOPS in place of ALFA", "OOPS"),
    "scales_prices": ("heartbeats", "by a factor of 100", "price 1000"),
}
PRODUCTION_BUGS = {
    "forgets_its_requests": ("restart", "knows no 'A-1'", "an error"),
    "never_comes_back": ("auto-reconnect", "does not keep trying", "none"),
    "hammers": ("auto-reconnect", "tried to connect", ""),
    "has_no_backup": ("failover", "does not try the backup", "an error"),
    "retries_a_refused_login": ("refused-login", "is refused 6 times", "6"),
    "cancels_only_what_is_acknowledged": ("cancel-all", "misses some orders", "C"),
    "lets_replaces_past_its_limits": ("limit-on-replace", "but not replaces", "it"),
    "has_no_throttle": ("throttle", "does not hold it to the rate", "a second"),
    "misses_copied_breaks": ("drop-copy", "misses a fill or a break", "570"),
}
FIX_BUGS = {
    "cancels_as_a_buyer": ("cancel", "says buy when it sends the cancel of a sale", "(54) 1"),
    "trusts_a_gap_filled_order": ("lost-in-session", "an order that was lost", "open shares 700"),
    "trusts_a_gap_filled_cancel": ("lost-cancel", "trusts a cancel that was lost", "open shares 0"),
    "takes_pending_as_final": (
        "cancel-pending",
        "Pending Cancel (150=6) as final",
        "open shares 0",
    ),
    "skips_what_is_pending": ("fill-while-pending", "fill of 300", "filled shares 0"),
    "never_gives_up": ("dead-venue", "never drops a venue", "it carried on"),
    "ignores_poss_dup": ("possible-duplicate", "ignores PossDup", "filled shares 500"),
    "no_test_req_id": ("test-request", "echo its TestReqID", "112=absent"),
    "never_probes": ("silent-venue", "venue's heartbeats", ""),
    "skips_gaps": ("gap-from-venue", "does not notice a gap", "nothing"),
    "ignores_resend_requests": ("gap-from-client", "ignores a ResendRequest", ""),
    "ignores_gap_fills": ("gap-fill", "ignores a gap fill", ""),
    "wrong_checksum": ("login", "malformed", "CheckSum"),
    "resets_on_reconnect": ("reconnect", "resets its sequence numbers", "(141)=Y"),
    "ignores_logouts": ("venue-logout", "does not answer a Logout", "nothing"),
    "exec_ids_are_global": ("self-trade", "seen on another order", "filled shares 0"),
    "names_the_first_cl_ord_id": ("replace-chain", "latest confirmed", "1"),
    "ignores_restatements": ("band-moves", "keeps the limit that it sent", "working price 10.40"),
    "gap_fills_past_the_range": ("resend-ranges", "gap fill passes over message", "a gap fill"),
    "resets_for_a_gap_fill": ("resend-ranges", "where a gap fill is called for", "NewSeqNo"),
    "puts_poss_dup_last": ("resend-ranges", "header tag 122 in its body", "GapFillFlag"),
    "asks_for_a_gap_each_time": ("burst-behind-a-gap", "times for the gap", ""),
    "reuses_the_logouts_number": ("logout", "the number of its earlier Logout", "34="),
    "leaves_before_the_logout": ("logout-waits", "as soon as it has sent", "a disconnect"),
    "ignores_session_rejects": ("session-reject", "whose message was rejected", "open shares 600"),
    "counts_an_early_logout": ("logout-gap", "a Logout that is too high", "filled shares 0"),
    "insists_on_the_echo": ("probe-answer-lost", "one Heartbeat did not come", "a disconnect"),
    "keeps_exec_ids_overnight": ("end-of-day", "or ExecIDs into the new day", "filled shares 0"),
    "bust_is_a_fill": ("bust", "as another fill", "filled shares 800"),
}
STRICT_RECOVERY = (
    *("gap_fills_past_the_range", "asks_for_a_gap_each_time"),
    *("counts_an_early_logout", "insists_on_the_echo"),
)
ONLY_ON_PSX = ("skips_what_is_pending",)
BUGS = OUCH_BUGS | FIX_BUGS | PRODUCTION_BUGS
# These run alone, since the other venues in this process would slow them to a fair rate.
TOO_FAST = ("hammers", "has_no_throttle")
QUIRKS = {
    "notices_a_close_late": ("ouch42", "reconnect-replay"),
    "repeats_every_cancel_when_it_returns": ("ouch42", "lost-cancel"),
    "late": ("fix42", "replace-after-refusal"),
    "makes_a_lost_order_afresh": ("fix42", "lost-order"),
    "makes_a_lost_order_afresh_later": ("fix42", "lost-orders"),
    "cancels_only_once_acknowledged": ("ouch42", "cancel-before-ack"),
    "reconnects_at_once": ("fix42", "number-too-low"),
    "holds_prices_as_floats": ("ouch42", "replace-after-fill"),
    "extra_tags": ("fix42", "replace-chain"),
    "rebuilds_from_a_replay": ("ouch42", "reconnect-replay"),
    "sends_everything_twice": ("ouch42", "two-orders"),
}
# client: what the message of its first failure says
NO_PROPER_PART = {
    "silent": "silent",
    "exits": "has exited with status 3",
    "prose": "nonsense",
    "endless_line": "nonsense",
    "agrees_and_does_nothing": "did not log in",
    "disconnects": "",
    "junk_on_the_wire": "refused 'connect'",
    "answers_in_words": "no number for 'open'",
}
# For those that are waited for in vain. One that answers must have time to start on a busy machine.
PATIENCE_SECONDS = {"silent": 2, "disconnects": 2, "agrees_and_does_nothing": 6}


@pytest.fixture(scope="module")
def reports():
    """Each spends most of its time waiting for a client that is wrong, so they run together."""

    async def all_of_them():
        room = asyncio.Semaphore(10)

        async def one(client, *arguments, **options):
            async with room:
                return client, await examine(client, *arguments, **options)

        runs = [one(client, "ouch42", [row[0]], 8) for client, row in OUCH_BUGS.items()]
        runs += [
            one(client, "ouch42", [row[0]], features="production")
            for client, row in PRODUCTION_BUGS.items()
            if client not in TOO_FAST
        ]
        runs += [
            one(
                client,
                "fix42",
                [row[0]],
                features="production" if client in STRICT_RECOVERY else "full",
                **({"rules": "2026"} if client in ONLY_ON_PSX else {}),
            )
            for client, row in FIX_BUGS.items()
        ]
        runs += [one(client, protocol, [case]) for client, (protocol, case) in QUIRKS.items()]
        runs += [one(c, "ouch42", ["*"], PATIENCE_SECONDS.get(c, 20)) for c in NO_PROPER_PART]
        found = dict(await asyncio.gather(*runs))
        for client in TOO_FAST:
            case = PRODUCTION_BUGS[client][0]
            found[client] = await examine(client, "ouch42", [case], features="production")
        return found

    return asyncio.run(all_of_them())


def played(report):
    return [case for case in report.cases if case.was_played]


@pytest.mark.parametrize("client", BUGS)
def test_a_bug_fails_its_case_and_is_named(reports, client):
    name, cause, received = BUGS[client]

    (case,) = played(reports[client])

    assert (case.name, case.verdict) == (name, Verdict.FAILED)
    assert case.mandatory or client == "ignores_restatements"  # PSX reports no reprice on FIX.
    assert cause in case.failure.message
    assert received in case.failure.received
    assert all((case.failure.expected, case.failure.clause, case.failure.remedy))


@pytest.mark.parametrize("client", QUIRKS)
def test_what_the_protocol_allows_passes(reports, client):
    assert [(case.verdict, case.failure) for case in played(reports[client])] == [
        (Verdict.PASSED, None)
    ]


@pytest.mark.parametrize("client", NO_PROPER_PART)
def test_a_client_that_takes_no_proper_part_passes_nothing_and_ends_the_run(reports, client):
    report = reports[client]

    assert {case.verdict for case in played(report)} == {Verdict.FAILED}
    assert NO_PROPER_PART[client] in report.cases[0].failure.message
    assert (report.result, report.complete) == (Result.FAILED, False)
    assert "no proper part" in report.stopped


async def test_every_attempt_is_kept():
    report = await examine("answers_wrong_numbers", "ouch42", ["login"], retries=1)

    assert [attempt.verdict for attempt in report.cases[0].attempts] == [Verdict.FAILED] * 2


@pytest.mark.parametrize(
    ("client", "case", "not_said"),
    [
        ("any_fill_is_final", "heartbeats", "heartbeat timer"),
        ("answers_wrong_numbers", "split-packets", "Likely cause"),
        ("exits", "login", "password"),
        ("no_test_req_id", "session-reject", "Likely cause"),
        ("asks_for_new_messages_only", "debug-packet", "Debug"),
    ],
)
async def test_a_cases_own_bug_is_not_named_without_evidence(client, case, not_said):
    (result,) = played(await examine(client, "fix42" if client in FIX_BUGS else "ouch42", [case]))

    assert not_said not in result.failure.message + result.failure.remedy


@pytest.mark.parametrize(
    ("steps", "said"),
    [
        ("in second-symbol\nA: buy 100 at 10.00\nposition flat", ""),
        ("A: buy 100 at 10.00\nend-of-day\nreconnect\nposition flat", ""),
        ("hold\nA: buy 100 at 10.00\nhold\ndeliver\nbelieves A open 100", ""),
        ("resend-ranges\nA: buy 100 at 10.00", "must first send two order messages"),
        (
            "A: buy 100 at 10.00\nhold\ncancel A\nvenue-cancels A -> A is cancelled 100\npending",
            "only the cancel of a live order",
        ),
    ],
)
async def test_a_firms_own_case_is_played_or_is_told_what_it_lacks(tmp_path, steps, said):
    path = tmp_path / "own.case"
    path.write_text(f"scenario own: A case\n{steps}\n")

    (result,) = played(await examine("extra_tags", "fix42", ["own"], case_files=[path]))

    assert result.verdict is (Verdict.FAILED if said else Verdict.PASSED)
    assert not said or said in result.failure.received


async def test_the_transcript_says_who_ended_the_connection():
    (result,) = played(await examine("holds_prices_as_floats", "ouch42", ["reconnect"]))

    notes = [
        f"{line.name} {line.text}"
        for line in result.attempts[0].transcript
        if line.source == "note"
    ]
    assert any(note.startswith("Cut by the venue") for note in notes)
    assert not any("client" in note and "connection" in note for note in notes)


async def test_a_conversation_that_fails_is_shrunk_to_a_case_that_reproduces_it(tmp_path):
    report = await examine(
        "ignores_busts", "ouch42", ["explore"], explore_steps=300, folder=tmp_path
    )

    (result,), path = played(report), tmp_path / "explore-1.case"
    assert "it ignores a broken trade" in result.failure.message
    assert path.read_text() == result.failure.reproduction
    assert len(path.read_text().splitlines()) <= 20
    again = [
        played(await examine(client, "ouch42", ["explore-1"], case_files=[path]))[0]
        for client in ("ignores_busts", "holds_prices_as_floats")
    ]
    assert [each.verdict for each in again] == [Verdict.FAILED, Verdict.PASSED]
    assert "it ignores a broken trade" in again[0].failure.message
