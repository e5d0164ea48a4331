"""The server for calls that are made without a client."""

import contextlib
import os
import threading
from collections.abc import Iterator
from pathlib import Path

from cotail._connection import Connection, open_connection
from cotail._endpoint import Endpoint, read_pem
from cotail._errors import UnavailableError
from cotail._local import start_server
from cotail._programs import find_program


class _PrivateServer:
    """One for each process, started when it is first wanted. Thread-safe."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._connection: Connection | None = None
        self._inherited: list[Connection] = []

    def connection(self) -> Connection:
        with self._lock:
            # Asked before each call, as one that has failed cannot be repeated: its data may be
            # spent.
            if self._connection and not self._connection.answers():
                dead, self._connection = self._connection, None
                dead.close()
            self._connection = self._connection or _start()
            return self._connection

    def leave_to_parent(self) -> None:
        """For a forked child. It keeps the parent's connection, since dropping one closes it."""
        self._lock = threading.Lock()
        if self._connection:
            self._inherited.append(self._connection)
        self._connection = None


def _start() -> Connection:
    try:
        return start_server(find_program("cotail-server"))
    except FileNotFoundError as error:
        raise FileNotFoundError(f"{error} Or set COTAIL_SERVER to its HOST:PORT.") from None


_private = _PrivateServer()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_private.leave_to_parent)


@contextlib.contextmanager
def default_connection(preferred: Endpoint | None = None) -> Iterator[Connection]:
    """To the `preferred` server if it answers, or else to the one that $COTAIL_SERVER names, or
    else to this process's private one."""
    if preferred:
        with contextlib.closing(Connection(preferred)) as connection:
            if connection.answers():
                yield connection
                return
    if address := _variable("SERVER"):
        with contextlib.closing(_connect_as_the_command_does(address)) as connection:
            yield connection
        return
    with private_connection() as connection:
        yield connection


@contextlib.contextmanager
def private_connection() -> Iterator[Connection]:
    connection = _private.connection()
    try:
        yield connection
    except UnavailableError:
        if connection.answers():
            raise
        raise UnavailableError(
            "the private server ended during the call, perhaps for lack of memory; "
            "the next call starts another"
        ) from None


def _variable(name: str) -> str | None:
    return os.environ.get(f"COTAIL_{name}") or None


def _connect_as_the_command_does(address: str) -> Connection:
    token_file = _variable("CLIENT_TOKEN_FILE")
    token = Path(token_file).read_text() if token_file else _variable("TOKEN")
    endpoint = Endpoint(
        address,
        tls=(_variable("TLS") or "0").lower() not in ("0", "false", "no", "off"),
        tls_name=_variable("TLS_NAME"),
        ca=read_pem("tls_ca", _variable("TLS_CA")),
        cert=read_pem("client_cert", _variable("CLIENT_CERT")),
        key=read_pem("client_key", _variable("CLIENT_KEY")),
        token=token and token.strip(),
    )
    try:
        return open_connection(endpoint)
    except UnavailableError as error:
        advice = "$COTAIL_SERVER names it; without that variable, a private server is started"
        raise UnavailableError(f"{error} ({advice})") from None
