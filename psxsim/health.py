"""The image's health check: `python -m psxsim.health` exits 0 if the venue takes orders.

It finds the port in the ready file, so it follows the settings wherever they came from. It runs
every few seconds, and so imports none of the product.
"""

import http.client
import json
import os
import sys
from pathlib import Path

_TIMEOUT_SECONDS = 4
_LOOPBACK = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1"}


def fault() -> str | None:
    ready_file = os.environ.get("PSXSIM_READY_FILE")
    if not ready_file:
        return "PSXSIM_READY_FILE is not set"
    try:
        port = json.loads(Path(ready_file).read_text())["http"]
    except (OSError, ValueError, LookupError, TypeError):
        return f"the venue has not written {ready_file}"
    host = os.environ.get("PSXSIM_HOST", "").strip()
    connection = http.client.HTTPConnection(_LOOPBACK.get(host, host), port, _TIMEOUT_SECONDS)
    try:
        connection.request("GET", "/readyz")
        response = connection.getresponse()
        return None if response.status == 200 else response.read().decode(errors="replace")
    except (OSError, http.client.HTTPException) as error:
        return f"no venue answers on port {port}: {error}"
    finally:
        connection.close()


if __name__ == "__main__":
    sys.exit(fault())
