"""Where a broker is, and the secrets for it. No message of this module holds one."""

import os
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from ..errors import InputError

PREFIX = "EUCLID_PLANNER_MQTT_"  # of the environment's variables
PORTS = {"mqtt": 1883, "mqtts": 8883}


@dataclass(frozen=True)
class Access:
    host: str
    port: int
    tls: ssl.SSLContext | None
    user: str = field(repr=False)
    password: str = field(repr=False)

    @classmethod
    def of(cls, url: str) -> "Access":
        """With the rest from the environment. Raises InputError."""
        scheme, host, port = address_of(url)
        user, password = _secret("USER"), _secret("PASSWORD")
        if password and not user:
            raise InputError(f"the broker's password needs {PREFIX}USER")
        files = {key: os.environ.get(PREFIX + key, "") for key in ("CA", "CERT", "KEY")}
        if scheme == "mqtt" and (given := [key for key in files if files[key]]):
            raise InputError(f"{PREFIX}{given[0]} is set, so the broker's URL must be mqtts://")
        return cls(host, port, _tls(*files.values()) if scheme == "mqtts" else None, user, password)

    def __str__(self) -> str:
        return f"the broker at {self.host}:{self.port}"


def address_of(url: str) -> tuple[str, str, int]:
    """The scheme, the host and the port. Raises InputError, which does not repeat the URL."""
    if "@" in url:
        raise InputError(
            "the broker's URL cannot hold a user or a password, as others can read it: set"
            f" {PREFIX}USER and {PREFIX}PASSWORD"
        )
    wrong = InputError("the broker's URL must be mqtt://HOST[:PORT], or mqtts:// for TLS")
    try:
        parts = urlsplit(url.strip())
        port, host = parts.port, (parts.hostname or "").encode("idna").decode()
    except ValueError:
        raise wrong from None
    has_more = parts.path.strip("/") or parts.query or parts.fragment
    if parts.scheme not in PORTS or not host or has_more or port == 0:
        raise wrong
    return parts.scheme, host, port or PORTS[parts.scheme]


def _secret(key: str) -> str:
    """From its variable, or from the file that another names, without its last line break."""
    name = PREFIX + key
    if not (file := os.environ.get(f"{name}_FILE")):
        return os.environ.get(name, "")
    if os.environ.get(name):
        raise InputError(f"{name} and {name}_FILE are both set: keep one")
    try:
        return Path(file).expanduser().read_text("utf-8-sig").rstrip("\r\n")
    except (OSError, UnicodeError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is not UTF-8"
        raise InputError(f"the file of {name}_FILE cannot be read: {cause}") from None


def _tls(authority: str, certificate: str, key: str) -> ssl.SSLContext:
    """It checks the broker's certificate and name. The system's authorities are the default."""
    if key and not certificate:
        raise InputError(f"{PREFIX}KEY needs {PREFIX}CERT")
    try:
        context = ssl.create_default_context(cafile=authority or None)
    except OSError as error:
        raise InputError(f"the file of {PREFIX}CA cannot be read: {error}") from None
    try:
        if certificate:
            context.load_cert_chain(certificate, key or None, lambda: _secret("KEY_PASSWORD"))
    except OSError as error:
        raise InputError(f"the files of {PREFIX}CERT and _KEY cannot be read: {error}") from None
    return context
