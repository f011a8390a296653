"""The log of `psxsim serve` is JSON, except on a terminal."""

import json
import os
import pty
import re
import socket
import subprocess

from tests.support.sockets.wire import login
from tests.support.venue import FREE_PORTS, HOST, PSXSIM

CAUSE = r"Refused a login as '\x1b[2J': no ouch42 port is named '\x1b[2J'."


def refuse_a_login(folder, stderr):
    config, ready = folder / "venue.toml", folder / "ready.json"
    config.write_text(FREE_PORTS)
    command = [*PSXSIM, "serve", "--config", config, "--ready-file", ready]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=stderr) as venue:
        try:
            venue.stdout.readline()  # The banner follows the ready file.
            with socket.create_connection((HOST, json.loads(ready.read_text())["ouch"])) as client:
                client.sendall(login("\x1b[2J"))
                client.makefile("rb").read()
        finally:
            venue.terminate()
            venue.communicate()


def test_off_a_terminal_each_line_is_json(tmp_path):
    with (tmp_path / "log").open("w") as log:
        refuse_a_login(tmp_path, log)

    (line,) = map(json.loads, (tmp_path / "log").read_text().splitlines())
    assert (line["level"], line["event"]) == ("warning", CAUSE)
    assert line.keys() == {"timestamp", "level", "event", "peer", "remedy"}


def test_on_a_terminal_it_is_for_people_and_a_client_cannot_drive_the_terminal(tmp_path):
    ours, theirs = pty.openpty()
    refuse_a_login(tmp_path, theirs)
    os.close(theirs)
    with open(ours, "rb") as terminal:
        line = re.sub("\x1b\\[[0-9;]*m", "", terminal.readline().decode())  # Less its colours.

    assert re.match(rf"\S+Z \[warning *\] {re.escape(CAUSE)} +peer=127\.0\.0\.1:\d+ remedy=", line)


def test_a_pipe_that_nobody_reads_stops_nothing_and_gets_only_whole_lines():
    program = """if True:
        import structlog, psxsim.serving.logs
        psxsim.serving.logs.configure()
        for _ in range(100):
            structlog.get_logger().info("x" * 10_000)
        input("done\\n")
        structlog.get_logger().info("last")
    """
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([PSXSIM[0], "-P", "-c", program], bufsize=0, **pipes) as process:
        assert process.stdout.readline() == b"done\n"
        log = process.stderr.read(1 << 20)
        log += process.communicate(b"\n")[1]

    *long, unread, last = [json.loads(line)["event"] for line in log.splitlines()]
    assert (unread, last) == (f"{100 - len(long)} lines went unread.", "last")
