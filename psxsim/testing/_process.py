"""The venue's process. `psxsim.serving.pytest_child` is its other end."""

import json
import os
import select
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

from psxsim.api import ApiError

_START_SECONDS = 60
_STOP_SECONDS = 5


class Process:
    """Raises ApiError, with the venue's own words, if it does not start."""

    def __init__(
        self, config: Path | None, seed: int | None, ports: Mapping[str, int], rules: str | None
    ) -> None:
        if seed is not None and not (isinstance(seed, int) and seed >= 0):
            raise ValueError(f"a seed is a whole number from 0, not {seed!r}")
        for name, port in ports.items():
            if not (isinstance(port, int) and 0 <= port <= 65_535):
                raise ValueError(f"the {name} port is a number up to 65535, not {port!r}")
        self._log = TemporaryFile()  # noqa: SIM115
        self._log_read = 0
        with TemporaryDirectory(prefix="psxsim-ready-") as folder:
            ready = Path(folder, "ready.json")
            request = {"config": config and str(config), "seed": seed, "ports": dict(ports)}
            request |= {"ready_file": str(ready), "parent": os.getpid(), "rules": rules}
            # -E and -P keep the user's own `exchange` package off its path. In a session of its
            # own, Ctrl-C leaves it for the fixtures that are still to be torn down.
            self._child = subprocess.Popen(
                [sys.executable, "-E", "-P", "-m", "psxsim", "_child", json.dumps(request)],
                env={k: v for k, v in os.environ.items() if not k.startswith("PSXSIM_")},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=self._log,
                start_new_session=True,
            )
            try:
                self.ports = self._await_ready(ready)
            except BaseException:
                self.stop()
                raise

    def is_running(self) -> bool:
        return self._child.poll() is None

    def take_log(self) -> str:
        """What it has logged since the last call."""
        log = self._log.fileno()
        data = os.pread(log, os.fstat(log).st_size - self._log_read, self._log_read)
        self._log_read += len(data)
        return data.decode(errors="replace")

    def stop(self) -> None:
        with self._child, self._log:
            self._child.terminate()
            try:
                self._child.wait(_STOP_SECONDS)
            except subprocess.TimeoutExpired:
                self._child.kill()

    def _await_ready(self, ready: Path) -> dict[str, int]:
        """Its banner follows its ready file."""
        assert self._child.stdout is not None
        output = select.poll()
        output.register(self._child.stdout, select.POLLIN)
        cause = f"it took more than {_START_SECONDS} s\n"
        if output.poll(_START_SECONDS * 1000):
            if self._child.stdout.readline() and ready.exists():
                return dict(json.loads(ready.read_text()))
            cause = ""
        raise ApiError(f"the venue did not start: {cause}{self.take_log()}".strip())
