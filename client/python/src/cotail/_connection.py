"""Calls on one channel, with deadlines, retries and progress."""

import contextlib
import random
import re
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import grpc
from google.protobuf.message import Message

from cotail._endpoint import Endpoint
from cotail._errors import (
    AlreadyExistsError,
    CotailError,
    NotFoundError,
    UnauthenticatedError,
    UnavailableError,
    from_rpc_error,
)
from cotail._programs import how_to_start_a_server
from cotail._progress import Progress, ProgressLine, ProgressOption
from cotail._schema import message_class
from cotail.v1 import session_pb2

T = TypeVar("T")
Reply = TypeVar("Reply", bound=Message)

_FIRST_PAUSE_SECONDS = 0.05
_LONGEST_PAUSE_SECONDS = 2.0
# gRPC's words for a port, and for a Unix socket, where nothing listens.
_NOTHING_LISTENS = re.compile("Connection refused|No such file or directory")


def reply_to(request: Message) -> Any:
    return message_class(request.DESCRIPTOR.full_name.removesuffix("Request") + "Response")


def _check_times(request: Any, part: Any) -> None:
    """An older server passes over what it does not know, and would analyse every row."""
    has_result = hasattr(part, "result") and part.HasField("result")
    if (
        has_result
        and request.snapshot.times.ByteSize()
        and not part.result.sample.HasField("times")
    ):
        raise CotailError("the server is too old to choose rows by time")


class Connection:
    """Thread-safe. Closing it closes `resources` too, such as a private server."""

    def __init__(self, endpoint: Endpoint, resources: contextlib.ExitStack | None = None) -> None:
        self.endpoint = endpoint
        self._resources = resources or contextlib.ExitStack()
        self.channel = endpoint.open_channel()
        self.closed = False
        self.has_answered = False

    def close(self) -> None:
        self.closed = True
        self.channel.close()
        self._resources.close()

    def greet(self) -> None:
        """Soon raises if the server does not let us in."""
        with self.operation() as operation:
            # Long enough to get past one sick replica behind a proxy.
            operation.retry_for = min(operation.retry_for, 1)
            request = session_pb2.ListSessionsRequest(page_size=1)
            operation.call(session_pb2.ListSessionsResponse, request)

    def answers(self) -> bool:
        # The second comes from another server that has taken the port.
        with contextlib.suppress(UnavailableError, UnauthenticatedError):
            if not self.closed:
                self.greet()
                return True
        return False

    def failure(self, error: grpc.RpcError, first_row: int) -> CotailError:
        """Where there never was a server, says how to get one."""
        address = self.endpoint.address
        # A server that has lost its database uses the same words, but not gRPC's opening.
        details = error.details() or ""
        never_connected = not self.has_answered and details.startswith("failed to connect")
        if never_connected and (why := _NOTHING_LISTENS.search(details)):
            return UnavailableError(
                f"the server at {address} is unavailable: nothing listens there "
                f"({why[0].lower()}). Check the address. {how_to_start_a_server()}"
            )
        return from_rpc_error(error, address, first_row)

    @contextlib.contextmanager
    def operation(
        self, session: str = "", timeout: float | None = None, progress: ProgressOption = None
    ) -> Iterator["Operation"]:
        """A proxy sends operations that name the same `session` to one replica, until it fails."""
        line = ProgressLine()
        report = line if progress is True else progress or None
        try:
            yield Operation(self, session, timeout, report)
        finally:
            line.clear()


def open_connection(endpoint: Endpoint) -> Connection:
    endpoint.check()
    with contextlib.ExitStack() as on_failure:
        connection = on_failure.enter_context(contextlib.closing(Connection(endpoint)))
        connection.greet()
        on_failure.pop_all()
    return connection


@contextlib.contextmanager
def operation_at(
    endpoint: Endpoint, session: str = "", timeout: float | None = None
) -> Iterator["Operation"]:
    """On a connection of its own."""
    with (
        contextlib.closing(Connection(endpoint)) as connection,
        connection.operation(session, timeout) as operation,
    ):
        yield operation


class Operation:
    """The calls behind one request of the user's, which share a deadline.

    A call's method is the name of its reply type, less "Response".
    """

    def __init__(
        self,
        connection: Connection,
        session: str,
        timeout: float | None,
        report: Callable[[Progress], object] | None,
    ) -> None:
        self.connection = connection
        endpoint = connection.endpoint
        timeout = endpoint.timeout if timeout is None else timeout
        self._deadline = None if timeout in (None, float("inf")) else time.monotonic() + timeout
        self._report = report
        self.retry_for = endpoint.retry_for
        self.has_retried = False
        self._metadata: dict[str, str] = {}
        if endpoint.token:
            self._metadata["authorization"] = f"Bearer {endpoint.token}"
        # A name that cannot be a header is the server's to refuse.
        if re.fullmatch(r"[!-~]{1,1024}", session):
            self._metadata["x-session-id"] = session

    def report(self, phase: str, done: int, total: int) -> None:
        if self._report:
            self._report(Progress(phase, done, total))

    def remaining(self) -> float | None:
        return None if self._deadline is None else max(0.0, self._deadline - time.monotonic())

    def call(self, reply: type[Reply], request: Message) -> Reply:
        return self.retry(lambda: self._once(reply, request))

    def change(self, reply: type[Reply], request: Message) -> Reply | None:
        """Creates or deletes. None: a retry found it done, so an earlier reply was lost."""
        attempts = 0

        def attempt() -> Reply:
            nonlocal attempts
            attempts += 1
            return self._once(reply, request)

        try:
            return self.retry(attempt)
        except (AlreadyExistsError, NotFoundError):
            if attempts == 1:
                raise
            return None

    def collect(self, request: Message) -> list[Any]:
        """Runs an analysis, and returns every part of its reply but the progress."""

        def attempt() -> list[Any]:
            parts = []
            with self._open("unary_stream", reply_to(request), request) as replies:
                for part in replies:
                    if hasattr(part, "progress") and part.HasField("progress"):
                        self.report(part.progress.phase, part.progress.done, part.progress.total)
                    else:
                        _check_times(request, part)
                        parts.append(part)
            return parts

        return self.retry(attempt)

    def exchange(
        self, reply: type[Reply], requests: Iterator[Message], first_row: int = 0
    ) -> contextlib.AbstractContextManager[Iterator[Reply]]:
        """A two-way stream, not retried. Another thread draws the requests."""
        return self._open("stream_stream", reply, requests, first_row)

    def retry(self, attempt: Callable[[], T], position: Callable[[], int] = int) -> T:
        """Repeats `attempt` while the server is unavailable.

        Gives up once `position()` has stood still for `retry_for` seconds.
        """
        stalled_at, give_up, pause = None, 0.0, 0.0
        while True:
            try:
                return attempt()
            except UnavailableError:
                self.has_retried = True
                # Or a proxy would ask the same replica again, which may be draining or cut off.
                self._metadata.pop("x-session-id", None)
                if position() != stalled_at:
                    stalled_at, pause = position(), _FIRST_PAUSE_SECONDS
                    give_up = time.monotonic() + self.retry_for
                if self.connection.closed or time.monotonic() >= give_up:
                    raise
            wait, remaining = pause * random.uniform(0.5, 1), self.remaining()
            time.sleep(wait if remaining is None else min(wait, remaining))
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)

    def _once(self, reply: type[Reply], request: Message) -> Reply:
        answer: Reply
        with self._open("unary_unary", reply, request) as answer:
            return answer

    @contextlib.contextmanager
    def _open(
        self, shape: str, reply: type[Message], request: object, first_row: int = 0
    ) -> Iterator[Any]:
        if self.connection.closed:
            raise ValueError(
                "the client is closed: its sessions and fits work only while it is open"
            )
        method = getattr(self.connection.channel, shape)(
            f"/cotail.v1.CotailService/{reply.__name__.removesuffix('Response')}",
            request_serializer=lambda message: message.SerializeToString(),
            response_deserializer=reply.FromString,
        )
        call = None
        try:
            call = method(request, timeout=self.remaining(), metadata=[*self._metadata.items()])
            yield call
            self.connection.has_answered = True
        except grpc.RpcError as error:
            failure = self.connection.failure(error, first_row)
            try:
                raise failure from None
            finally:
                failure.__context__ = None  # Dask pickles it too, and gRPC's error holds a lock.
        finally:
            # After Ctrl-C or an error of ours, this stops the server's work.
            if isinstance(call, grpc.Call):
                call.cancel()
