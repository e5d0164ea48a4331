"""Creating sessions: by name, on first use, or for the length of one call."""

import contextlib
import datetime
import itertools
import uuid
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, cast

from cotail._connection import Connection, Operation
from cotail._errors import AlreadyExistsError, CotailError, InvalidArgumentError, NotFoundError
from cotail._frames import Data
from cotail._options import Reading
from cotail._origin import Origin
from cotail._reader import Block, Reader
from cotail._session import describe
from cotail._upload import Upload, is_dated
from cotail.v1 import method_pb2, session_pb2

# Seconds, if a number.
Ttl = datetime.timedelta | float | None

# Clears up after a client that was killed.
_TEMPORARY_TTL = datetime.timedelta(hours=24)
_CLEAN_UP_SECONDS = 5


def create(
    operation: Operation, name: str, columns: Sequence[str], ttl: Ttl
) -> session_pb2.Session:
    if not name:
        raise InvalidArgumentError("a session needs a name")
    request = session_pb2.CreateSessionRequest(name=name, columns=columns)
    if ttl is not None:
        lifetime = ttl if isinstance(ttl, datetime.timedelta) else datetime.timedelta(seconds=ttl)
        request.ttl.FromTimedelta(lifetime)
    if reply := operation.change(session_pb2.CreateSessionResponse, request):
        return reply.session
    # Ours, if it is just what we asked for.
    found = describe(operation, name)
    if found.row_count or found.columns != request.columns or found.ttl != request.ttl:
        raise AlreadyExistsError(f"session {name!r} exists already")
    return found


def open_for(
    operation: Operation, name: str, data: Data, options: Reading, ttl: Ttl
) -> tuple[session_pb2.Session, Reader, Iterator[Block]]:
    """The session, created from the data's columns if it is new, and the data in its order."""
    try:
        described = describe(operation, name)
    except NotFoundError:
        described = None
    reader = Reader(options, described.columns if described else (), keep_empty=True)
    blocks = reader.blocks(data)
    first = next(blocks)
    if described is None:
        try:
            described = create(operation, name, reader.names, ttl)
        except AlreadyExistsError:
            described = describe(operation, name)
            first = reader.reorder(first, described.columns)
    return described, reader, itertools.chain([first], blocks)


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
    with connection.operation(name, options.get("timeout"), options.get("progress")) as operation:
        blocks = reader.blocks(data)
        first = next(blocks)  # It settles the columns.
        blocks = itertools.chain([first], blocks)
        origin = Origin(reader.keys)
        try:
            uid = create(operation, name, reader.names, _TEMPORARY_TTL).uid
            noted = map(origin.add, blocks)
            Upload(name, uid, writer=None, offset=0).send(
                operation, noted, labelled=is_dated(first)
            )
            yield Uploaded(operation, method_pb2.Snapshot(session=name, session_uid=uid), origin)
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
