"""A capture gives the same findings however it was taken, and what it lacks is never a fault."""

import subprocess

import pytest

from gateways.parsing.user_input import InputError
from psxsim.captures.files import Omissions
from psxsim.captures.packets import UDP, read_packets
from tests.support.outside import need_program, need_shared
from tests.support.recorded import (
    LINKS,
    audited,
    failures,
    fix_day,
    ouch_day,
    pcap,
    segments,
    stamp,
)

DAYS = {"ouch42": (ouch_day(), []), "fix42": (fix_day(), ["on-tick"])}


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "day").write_bytes(content)
        return audited(tmp_path / "day")

    return read


def run(program, *arguments):
    command = [need_program(program), *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True, env={"TZ": "UTC"})


@pytest.mark.parametrize("version", [4, 6])
@pytest.mark.parametrize("link", LINKS)
def test_every_link_layer_is_read(read, link, version):
    report = read(pcap(segments(ouch_day()), link, version))

    assert (report.result, report.protocol, failures(report)) == ("passed", "ouch42", {})
    assert "order (8), cancel (8)" in report.facts["FIRM exercised"]


def swapped(found):
    """Neighbours that were sent within a second change places, but the times stay in order."""
    for i in range(2, len(found) - 1, 2):
        one, other = found[i : i + 2]
        if other[0] - one[0] < 1:
            found[i : i + 2] = (one[0], *other[1:]), (other[0], *one[1:])
    return found


NETWORKS = {
    "a byte at a time": lambda day: segments(day, 1),
    "everything twice": lambda day: [each for each in segments(day, 30) for _ in range(2)],
    "reordered": lambda day: swapped(segments(day, 7)),
    "resent in other pieces": lambda day: sorted(
        segments(day, 10)[:-2:2] + segments(day, 25)[1:], key=lambda each: each[0]
    ),
}


@pytest.mark.parametrize("protocol", DAYS)
@pytest.mark.parametrize("network", NETWORKS)
def test_tcp_is_put_back_together(read, protocol, network):
    day, failed = DAYS[protocol]

    report, plain = read(pcap(NETWORKS[network](day))), read(pcap(segments(day)))

    assert list(failures(report)) == failed
    assert (report.facts, report.not_tested) == (plain.facts, plain.not_tested)


@pytest.mark.parametrize("protocol", DAYS)
def test_no_hole_and_no_late_start_makes_a_fault(read, protocol):
    day, failed = DAYS[protocol]
    found = segments(day, 40)
    for i in range(2, len(found) - 14, 2 if failed else 1):
        for kept in (found[i:], found[:i] + found[i + 1 :], found[:i] + found[i + 9 :]):
            if kept[0] is found[0] or i < len(found) // 2:
                report = read(pcap(kept))
                assert set(failures(report)) <= set(failed), i
                assert (
                    any("lacks part" in s or "not in the files," in s for s in report.not_tested)
                    or i == 2
                )


def test_a_silent_client_and_an_unknown_token_are_caught(read):
    day = ouch_day()

    report = read(pcap(segments(day[:6] + day[12:])))

    assert failures(report) == {
        "heartbeats": "It was silent for 2.0 s, and the interval is 1 s.",
        "known-orders": "No order has had 'T3'.",
    }
    assert "hunter2" not in repr(report)


@pytest.mark.parametrize("protocol", DAYS)
def test_captures_that_wiresharks_tools_wrote_are_read(tmp_path, read, protocol):
    day, failed = DAYS[protocol]
    dump, made, other = tmp_path / "dump", tmp_path / "made", tmp_path / "other"
    dump.write_text(
        "".join(
            f"{'I' if is_from_client else 'O'} {stamp(seconds)}\n000000 {data.hex(' ')}\n"
            for seconds, is_from_client, data in day
        )
    )
    options = ["-D", "-t", "%Y%m%d-%H:%M:%S.%f", "-T", "50000,15000"]
    run("text2pcap", *options, "-6", "2001:db8::1,2001:db8::2", dump, made)
    run("editcap", "-F", "nsecpcap", made, other)
    expected = read(pcap(segments(day))).facts

    for path in (made, other):
        report = audited(path)
        assert (list(failures(report)), report.facts) == (failed, expected)


def test_a_pcapng_file_may_mix_link_types(tmp_path):
    found = segments(ouch_day())
    for name, link, side in (("a", "cooked v2", True), ("b", "ethernet", False)):
        (tmp_path / name).write_bytes(pcap([each for each in found if each[1] is side], link))
    run("mergecap", "-w", tmp_path / "both", tmp_path / "a", tmp_path / "b")

    for report in (audited(tmp_path / "both"), audited(tmp_path / "a", tmp_path / "b")):
        assert (report.result, failures(report)) == ("passed", {})
        assert "order (8), cancel (8)" in report.facts["FIRM exercised"]


def test_real_packets_are_read():
    order = audited(need_shared("captures/nasdaq-ouch50/EnterOrderMessage.pcap"))
    mold = need_shared("captures/nasdaq-itch50/Multiple.Packets.pcap")

    assert (order.protocol, order.result) == ("ouch50", "passed")
    assert [(p.protocol, p.payload[:10]) for p in read_packets([mold], Omissions())] == [
        (UDP, b"000010059B")
    ] * 2
    with pytest.raises(InputError, match=r"no client's .* 2 TCP and UDP packets"):
        audited(mold)


def test_damage_is_named_with_its_packet(read):
    whole = pcap(segments(ouch_day()))

    assert any("cut short" in each and "packet 39" in each for each in read(whole[:-9]).not_tested)
    with pytest.raises(InputError, match="packet 1: it claims 4,294,967,295 bytes"):
        read(whole[:32] + b"\xff" * 4 + whole[36:])
