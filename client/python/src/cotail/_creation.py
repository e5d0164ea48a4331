"""Creating sessions: by name, on first use, or for the length of one call."""

import contextlib
import datetime
import itertools
import uuid
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, cast

from cotail._connection import Connection, Operation
from cotail._errors import (
    AlreadyExistsError,
    CotailError,
    FailedPreconditionError,
    InvalidArgumentError,
    NotFoundError,
    TableError,
)
from cotail._frames import Data
from cotail._options import Reading
from cotail._origin import Origin
from cotail._reader import Block, Reader
from cotail._session import describe, lifetime, reader_for
from cotail._upload import Upload, is_dated, stored_labels
from cotail.v1 import method_pb2, session_pb2

# Seconds, if a number.
Ttl = datetime.timedelta | float | None

# Clears up after a client that was killed.
_TEMPORARY_TTL = datetime.timedelta(hours=24)
_CLEAN_UP_SECONDS = 5


def create(
    operation: Operation, name: str, columns: Sequence[str], ttl: Ttl, by_label: bool = False
) -> session_pb2.Session:
    if not name:
        raise InvalidArgumentError("a session needs a name")
    request = session_pb2.CreateSessionRequest(name=name, columns=columns, by_label=by_label)
    if ttl is not None:
        request.ttl.FromTimedelta(lifetime(ttl))
    if reply := operation.change(session_pb2.CreateSessionResponse, request):
        return _checked(reply.session, by_label)
    # Ours, if it is just what we asked for.
    found = describe(operation, name)
    if found.row_count or found.columns != request.columns or found.ttl != request.ttl:
        raise AlreadyExistsError(f"session {name!r} exists already")
    return _checked(found, by_label)


def _checked(session: session_pb2.Session, by_label: bool) -> session_pb2.Session:
    if by_label and not session.by_label:
        raise FailedPreconditionError(f"session {session.name!r} was not made with by_label")
    return session


def open_for(
    operation: Operation, name: str, data: Data, options: Reading, ttl: Ttl, by_label: bool = False
) -> tuple[session_pb2.Session, Reader, Iterator[Block]]:
    """The session, created from the data's columns if it is new, and the data in its order."""
    try:
        described = describe(operation, name)
    except NotFoundError:
        described = None
    reader = reader_for(described, options) if described else Reader(options, keep_empty=True)
    blocks = reader.blocks(data)
    first = next(blocks)
    if described is None:
        if by_label and len(first.values) and not stored_labels(first):
            raise TableError("by_label needs labels: an index, or the columns that label= names")
        try:
            described = create(operation, name, reader.names, ttl, by_label)
        except AlreadyExistsError:
            described = describe(operation, name)
            first = reader.reorder(first, described.columns)
    return _checked(described, by_label), reader, itertools.chain([first], blocks)


class Uploaded(NamedTuple):
    operation: Operation
    snapshot: method_pb2.Snapshot
    origin: Origin


@contextlib.contextmanager
def temporary_session(
    connection: Connection, data: Data, options: Mapping[str, Any]
) -> Iterator[Uploaded]:
    """Uploads `data` for the length of the block. Its labels go along only if they are dates."""
    name = f"python-{uuid.uuid4().hex}"
    reader = Reader(cast(Reading, options))
    by_time = any(options.get(key) is not None for key in ("from_time", "to_time", "months"))
    with connection.operation(name, options.get("timeout"), options.get("progress")) as operation:
        blocks = reader.blocks(data)
        first = next(blocks)  # It settles the columns.
        blocks = itertools.chain([first], blocks)
        origin = Origin(reader.keys, reader.doubts)
        try:
            made = create(operation, name, reader.names, _TEMPORARY_TTL)
            noted = map(origin.add, blocks)
            Upload(made, writer=None, offset=0).send(
                operation, noted, labelled=by_time or is_dated(first)
            )
            yield Uploaded(
                operation, method_pb2.Snapshot(session=name, session_uid=made.uid), origin
            )
        finally:
            _discard(connection, name)


def _discard(connection: Connection, name: str) -> None:
    if connection.closed:
        return
    with (
        connection.operation(name, _CLEAN_UP_SECONDS) as operation,
        contextlib.suppress(CotailError),
    ):
        operation.retry_for = min(operation.retry_for, 1)
        operation.call(
            session_pb2.DeleteSessionResponse, session_pb2.DeleteSessionRequest(name=name)
        )
