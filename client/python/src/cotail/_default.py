"""The analyses as plain functions, and the server that they use."""

import contextlib
import inspect
import os
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Concatenate, ParamSpec, TypeVar

from cotail._client import Client, connect, local
from cotail._errors import UnauthenticatedError, UnavailableError
from cotail._methods import present

P = ParamSpec("P")
R = TypeVar("R")

_WHERE_IT_RUNS = """\
It runs on a private server, which starts at the first call and ends with Python, or on the one
that $COTAIL_SERVER names. The server keeps nothing after the call."""


class _PrivateServer:
    """One for each process, started when it is first wanted. Thread-safe."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._client: Client | None = None
        self._inherited: list[Client] = []

    def client(self) -> Client:
        with self._lock:
            if self._client and not _answers(self._client):
                dead, self._client = self._client, None
                dead.close()
            self._client = self._client or _start()
            return self._client

    def leave_to_parent(self) -> None:
        """For a forked child. It keeps the parent's client, since dropping one closes it."""
        self._lock = threading.Lock()
        if self._client:
            self._inherited.append(self._client)
        self._client = None


def _start() -> Client:
    try:
        return local()
    except FileNotFoundError as error:
        raise FileNotFoundError(f"{error} Or set COTAIL_SERVER to its HOST:PORT.") from None


def _answers(client: Client) -> bool:
    """Asked before each call, as one that has failed cannot be repeated: its data may be spent."""
    if client._connection.closed:
        return False
    try:
        client.sessions()
    # The second comes from another server that has taken the port.
    except (UnavailableError, UnauthenticatedError):
        return False
    return True


_private = _PrivateServer()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_private.leave_to_parent)


@contextlib.contextmanager
def default_client() -> Iterator[Client]:
    """A client of the server that $COTAIL_SERVER names, or else of this process's private one."""
    if _variable("SERVER"):
        with _connect_as_the_command_does() as client:
            yield client
        return
    client = _private.client()
    try:
        yield client
    except UnavailableError:
        if _answers(client):
            raise
        raise UnavailableError(
            "the private server ended during the call, perhaps for lack of memory; "
            "the next call starts another"
        ) from None


def _variable(name: str) -> str | None:
    return os.environ.get(f"COTAIL_{name}") or None


def _connect_as_the_command_does() -> Client:
    token_file = _variable("CLIENT_TOKEN_FILE")
    try:
        return connect(
            token=token_file and Path(token_file).read_text(),
            tls=(_variable("TLS") or "0").lower() not in ("0", "false", "no", "off"),
            tls_ca=_variable("TLS_CA"),
            tls_name=_variable("TLS_NAME"),
            client_cert=_variable("CLIENT_CERT"),
            client_key=_variable("CLIENT_KEY"),
        )
    except UnavailableError as error:
        advice = "$COTAIL_SERVER names it; without that variable, a private server is started"
        raise UnavailableError(f"{error} ({advice})") from None


def function_of(method: Callable[Concatenate[Client, P], R]) -> Callable[P, R]:
    """A method of `Client`, with its signature and help, as a function of the package."""

    def function(*args: P.args, **options: P.kwargs) -> R:
        with default_client() as client:
            return method(client, *args, **options)

    _, _, common = (inspect.getdoc(Client) or "").partition("\n\n")
    return present(function, method, "", {"self"}, common, _WHERE_IT_RUNS)
