"""Running other programs, with none of the variables that the tests were given."""

import contextlib
import os
import subprocess

COMPILES = bool(os.environ.get("PSXSIM_TEST_COMPILED"))
FORM = "compiled" if COMPILES else "pure Python"
CLEAN = {k: v for k, v in os.environ.items() if not k.startswith(("PSXSIM_", "PYTHON"))}
BUILDING = CLEAN | {"PSXSIM_COMPILE": str(int(COMPILES))}
LISTENERS = ("ouch", "fix", "itch", "glimpse", "feed", "http")
FREE_PORTS = {f"PSXSIM_LISTEN_{name.upper()}": "0" for name in LISTENERS}


def attempt(*command, env=CLEAN, **options):
    return subprocess.run(command, capture_output=True, text=True, env=env, **options)


def run(*command, **options):
    result = attempt(*command, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@contextlib.contextmanager
def started(*command, **options):
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def serving(*command, **options):
    """Once the banner is out, which follows the ready file."""
    with started(*command, **options) as process:
        while not (line := process.stdout.readline()).startswith("Journal:"):
            assert line, process.stderr.read()
        yield process


def stop(process):
    """Its exit status after SIGTERM, and all that it logged."""
    process.terminate()
    _, log = process.communicate()
    return process.returncode, log
