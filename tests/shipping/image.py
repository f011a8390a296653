"""The image as its Dockerfile describes it, to run an installed wheel the way that it would."""

import contextlib
import json
import os
import shlex

from tests.shipping.programs import FREE_PORTS, attempt, serving
from tests.support.outside import ROOT

_LINES = (ROOT / "docker/Dockerfile").read_text().replace("\\\n", " ").splitlines()
_LAST_STAGE = max(i for i, line in enumerate(_LINES) if line.startswith("FROM "))


def instruction(name):
    """The one of this name in the last stage."""
    [found] = [line for line in _LINES[_LAST_STAGE:] if line.startswith(f"{name} ")]
    return found.removeprefix(f"{name} ")


ENVIRONMENT = dict(pair.split("=", 1) for pair in shlex.split(instruction("ENV")))
ENTRYPOINT, COMMAND = json.loads(instruction("ENTRYPOINT")), json.loads(instruction("CMD"))
HEALTH_CHECK = json.loads(instruction("HEALTHCHECK").partition("CMD")[2])
# Only root can become the image's user. Anybody else is not root already.
AS_USER = {"user": int(instruction("USER")), "group": 0, "extra_groups": []}
AS_USER = AS_USER if os.geteuid() == 0 else {}


class Container:
    """`programs` stands in for the image's environment, and `data` for its volume."""

    def __init__(self, programs, data):
        self.data = data
        self._places = {
            "/opt/psxsim/bin": programs,
            "/opt/psxsim/examples": programs.parent.parent / "source/examples",
            instruction("VOLUME"): data,
            "$PATH": os.defpath,
        }

    def options(self, variables):
        """For `subprocess`. Nothing comes from our own environment."""
        environment = {name: self.place(value) for name, value in ENVIRONMENT.items()}
        folder = self.place(instruction("WORKDIR"))
        return {"env": environment | variables, "cwd": folder, **AS_USER}

    def place(self, text):
        for inside, outside in self._places.items():
            text = text.replace(inside, str(outside))
        return text

    @contextlib.contextmanager
    def running(self, arguments=COMMAND, **variables):
        with serving(*ENTRYPOINT, *arguments, **self.options(FREE_PORTS | variables)) as process:
            self.ports = json.loads((self.data / "ready.json").read_text())
            yield process

    def execute(self, *command, **variables):
        return attempt(*command, **self.options(variables))

    def is_healthy(self, **variables):
        status = self.execute(*HEALTH_CHECK, **variables).returncode
        assert status in (0, 1), "Docker reserves the others"
        return status == 0
