"""The files that a venue file names for FIX: dictionaries, and a certificate with its key.

They are read once, at the start. Nothing else can make the venue open one.
"""

import ssl
from pathlib import Path

from gateways.fix.codec.dictionary import Dictionary
from gateways.parsing.user_input import InputError
from psxsim.settings.text_files import read_text
from psxsim.settings.venue_file import Settings


def dictionaries(settings: Settings) -> dict[str, Dictionary]:
    """By path. Raises InputError."""
    loaded: dict[str, Dictionary] = {}
    for i, spec in enumerate(settings.port):
        path = spec.dictionary
        if path is None:
            continue
        try:
            if path not in loaded:
                loaded[path] = Dictionary(read_text(Path(path)))
            if loaded[path].begin_string != spec.begin_string:
                found = loaded[path].begin_string
                raise ValueError(f"it is for {found!a}, but the port speaks {spec.begin_string}")
        except InputError as error:
            raise InputError(f"port[{i}].dictionary: {error}") from None
        except ValueError as error:
            raise InputError(f"port[{i}].dictionary: {path}: {error}") from None
    return loaded


def tls_context(settings: Settings) -> ssl.SSLContext | None:
    """Raises InputError."""
    files = settings.fix_tls
    if files is None:
        return None
    for key, path in (("certificate", files.certificate), ("key", files.key)):
        try:
            read_text(Path(path))  # OpenSSL does not say which file it missed.
        except ValueError as error:
            raise InputError(f"fix_tls.{key}: {error}") from None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    try:
        context.load_cert_chain(files.certificate, files.key, _no_passphrase)
    except ssl.SSLError as error:
        is_mismatch = error.reason == "KEY_VALUES_MISMATCH"
        cause = "do not belong together" if is_mismatch else "are not a PEM certificate and its key"
        raise InputError(f"fix_tls: {files.certificate} and {files.key} {cause}") from None
    return context


def _no_passphrase() -> str:
    """Or OpenSSL would ask the terminal for one."""
    raise InputError("fix_tls.key: the key has a passphrase; remove it with `openssl pkey`")
