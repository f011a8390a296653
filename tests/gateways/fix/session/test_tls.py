import ssl
import subprocess

import pytest

from gateways.parsing.user_input import InputError
from tests.support.fix.order_entry import pick, venue_file
from tests.support.outside import need_program
from tests.support.venue import running, spawned

TLS = "[fix_tls]\ncertificate = '{}'\nkey = '{}'\n" + venue_file("FIX.4.2")


@pytest.fixture
def folder(tmp_path):
    for name, secrecy in (("a", "-nodes"), ("b", "-nodes"), ("locked", "-passout pass:secret")):
        request = (
            f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 {secrecy} -days 1 -subj /CN=v "
            f"-addext subjectAltName=IP:127.0.0.1 -keyout {name}.key -out {name}.pem"
        )
        command = [need_program("openssl"), *request.split()]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    return tmp_path


async def test_only_a_client_that_trusts_the_certificate_trades(folder):
    trusting = ssl.create_default_context(cafile=folder / "a.pem")
    async with spawned(TLS.format("a.pem", "a.key"), folder) as venue:
        with pytest.raises(ConnectionError):
            await venue.fix("FIRM")
        with pytest.raises(ssl.SSLCertVerificationError):
            await venue.fix("FIRM", tls=ssl.create_default_context(cafile=folder / "b.pem"))
        async with venue.fix("FIRM", tls=trusting) as client:
            for i in range(2000):  # Enough to make the venue pause its reading.
                client.enter(f"A{i}", "1", 100, "ZVZZT", "10.00")
            assert pick(await client.sync(), 39) == [("0",)] * 2000
        async with venue.fix("FIRM", tls=trusting) as client:
            await venue.post("/v1/ports/FIRM/disconnect")
            with pytest.raises(ConnectionError, match="the operator closed"):
                await client.receive()

    assert venue.process.returncode == 0
    assert "Traceback" not in venue.log.read_text()


@pytest.mark.parametrize(
    ("certificate", "key", "cause"),
    [
        ("a.pem", "absent", "fix_tls.key: .*No such file"),
        ("a.pem", "b.key", "do not belong together"),
        ("a.key", "a.pem", "not a PEM certificate and its key"),
        ("locked.pem", "locked.key", "has a passphrase"),
    ],
)
async def test_unusable_files_stop_the_start(folder, certificate, key, cause):
    with pytest.raises(InputError, match=cause):
        async with running(TLS.format(folder / certificate, folder / key)):
            pass
