"""Finding and creating sessions: by name, or on first use."""

import datetime
import itertools
from collections.abc import Iterator, Sequence

from cotail._connection import Operation
from cotail._errors import (
    AlreadyExistsError,
    FailedPreconditionError,
    InvalidArgumentError,
    NotFoundError,
    TableError,
)
from cotail._frames import Data
from cotail._options import Reading
from cotail._reader import Block, Reader
from cotail._upload import stored_labels
from cotail.v1 import session_pb2

# Seconds, if a number.
Ttl = datetime.timedelta | float | None


def describe(operation: Operation, name: str) -> session_pb2.Session:
    request = session_pb2.GetSessionRequest(name=name)
    return operation.call(session_pb2.GetSessionResponse, request).session


def reader_for(session: session_pb2.Session, options: Reading) -> Reader:
    return Reader(options, session.columns, keep_empty=True, added=session.added_columns)


def lifetime(ttl: datetime.timedelta | float) -> datetime.timedelta:
    return ttl if isinstance(ttl, datetime.timedelta) else datetime.timedelta(seconds=ttl)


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
