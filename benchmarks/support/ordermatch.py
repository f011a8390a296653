"""The peer: QuickFIX's C++ `ordermatch` example with its file store, built from Debian's copy."""

import atexit
import contextlib
import functools
import gzip
import shutil
import subprocess
import tempfile
from pathlib import Path

MISSING = "not measured: apt-get install g++ libquickfix-dev libquickfix-doc"
_EXAMPLE = Path("/usr/share/doc/libquickfix-doc/examples/ordermatch")
_SETTINGS = """
[DEFAULT]
ConnectionType=acceptor
SocketAcceptPort=1
SocketNodelay=Y
StartTime=00:00:00
EndTime=00:00:00
FileStorePath={folder}
UseDataDictionary=N
ScreenLogShowIncoming=N
ScreenLogShowOutgoing=N
ScreenLogShowEvents=N
[SESSION]
BeginString=FIX.4.2
SenderCompID=NQPX
TargetCompID=FIX
"""


def is_installed():
    return (_EXAMPLE / "ordermatch.cpp").exists() and shutil.which("g++") is not None


@contextlib.contextmanager
def serve():
    """Gives its TCP port."""
    with tempfile.TemporaryDirectory() as folder:
        settings = Path(folder, "settings.cfg")
        settings.write_text(_SETTINGS.format(folder=folder))
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen([_build(), settings], **pipes) as process:
            try:
                yield int(process.stdout.readline())
            finally:
                process.kill()


@functools.cache
def _build():
    folder = Path(tempfile.mkdtemp(prefix="ordermatch-"))
    atexit.register(shutil.rmtree, folder)
    for source in [*_EXAMPLE.glob("*.h"), *_EXAMPLE.glob("*.cpp")]:
        shutil.copy(source, folder)
    for source in _EXAMPLE.glob("*.cpp.gz"):
        (folder / source.stem).write_bytes(gzip.decompress(source.read_bytes()))
    (folder / "config.h").touch()
    sources = [*folder.glob("*.cpp"), Path(__file__).with_name("loopback.cpp")]
    options = ["-O2", "-std=c++14", "-w", "-rdynamic", "-lquickfix", "-pthread", "-ldl"]
    subprocess.run(["g++", *sources, "-o", folder / "ordermatch", *options], check=True)
    return folder / "ordermatch"
