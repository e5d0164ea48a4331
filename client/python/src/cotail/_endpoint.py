"""Where a server is and how to be let in."""

import dataclasses
import ipaddress
import os
import re
import ssl
from pathlib import Path

import grpc

from cotail._errors import InvalidArgumentError, warn

Pem = str | os.PathLike[str] | bytes

# A server that has frozen keeps its connections open, and only a ping that it does not answer shows
# it. The answer may have to wait behind a batch on a slow link.
_PING_SECONDS = 10
_ANSWER_SECONDS = 20


@dataclasses.dataclass(frozen=True)
class Endpoint:
    """Plain values, so that a Dask worker can be sent one and needs none of our files."""

    address: str
    tls: bool = False
    tls_name: str | None = None
    ca: bytes | None = dataclasses.field(default=None, repr=False)
    cert: bytes | None = dataclasses.field(default=None, repr=False)
    key: bytes | None = dataclasses.field(default=None, repr=False)
    token: str | None = dataclasses.field(default=None, repr=False)
    timeout: float | None = None
    retry_for: float = 60
    # The path of the server, if `local` started it. The command is looked for beside it.
    program: str | None = None

    def check(self) -> None:
        if (self.cert is None) != (self.key is None):
            raise InvalidArgumentError("client_cert and client_key go together")
        if self.token is not None and not re.fullmatch(r"[!-~]+", self.token):
            raise InvalidArgumentError("a token is one word of printable ASCII")
        # gRPC would take a bare host to mean port 443.
        if not re.fullmatch(r"unix:.+|(?!https?://).+:\d+", self.address):
            raise InvalidArgumentError(f"address is {self.address!r}; it must be HOST:PORT")
        if self.token and not self._uses_tls() and not self._is_loopback():
            warn(f"the token travels to {self.address} unencrypted; pass tls=True")

    def open_channel(self) -> grpc.Channel:
        options: list[tuple[str, int | str]] = [
            ("grpc.enable_http_proxy", 0),
            ("grpc.initial_reconnect_backoff_ms", 100),
            ("grpc.max_reconnect_backoff_ms", 2000),
            ("grpc.keepalive_time_ms", 1000 * _PING_SECONDS),
            # Which of these two counts depends on grpcio's version.
            ("grpc.keepalive_timeout_ms", 1000 * _ANSWER_SECONDS),
            ("grpc.http2.ping_timeout_ms", 1000 * _ANSWER_SECONDS),
            ("grpc.http2.max_pings_without_data", 0),
            # A connection of its own, which a load balancer can send to another replica.
            ("grpc.use_local_subchannel_pool", 1),
        ]
        if not self._uses_tls():
            return grpc.insecure_channel(self.address, options)
        if self.tls_name:
            options.append(("grpc.ssl_target_name_override", self.tls_name))
        credentials = grpc.ssl_channel_credentials(
            self.ca or _system_authorities(), self.key, self.cert
        )
        return grpc.secure_channel(self.address, credentials, options)

    def _uses_tls(self) -> bool:
        return self.tls or any(each is not None for each in (self.tls_name, self.ca, self.cert))

    def _is_loopback(self) -> bool:
        host = self.address.rpartition(":")[0].strip("[]")
        try:
            return ipaddress.ip_address(host).is_loopback
        except ValueError:
            return host == "localhost" or self.address.startswith("unix:")


def _system_authorities() -> bytes | None:
    """Those that OpenSSL trusts here. None leaves it to grpcio, which brings a list of its own."""
    if os.environ.get("GRPC_DEFAULT_SSL_ROOTS_FILE_PATH"):
        return None
    paths = ssl.get_default_verify_paths()
    if paths.cafile:
        return Path(paths.cafile).read_bytes() or None
    files = Path(paths.capath).glob("*.[0-9]") if paths.capath else ()
    return b"\n".join(file.read_bytes() for file in files if file.is_file()) or None


def read_pem(option: str, source: Pem | None) -> bytes | None:
    if source is None:
        return None
    if isinstance(source, str) and "-----BEGIN" in source:
        source = source.encode()
    content = source if isinstance(source, bytes) else Path(source).read_bytes()
    if b"-----BEGIN" not in content:
        raise InvalidArgumentError(f"{option} is not in PEM format")
    return content
