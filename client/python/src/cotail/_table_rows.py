"""Analysing a table held in Python, and finding its rows again for the result's page."""

import contextlib
import datetime
import itertools
import math
import uuid
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, cast

import numpy as np
import pandas as pd

from cotail import _xarray
from cotail._columns import names_of
from cotail._connection import Connection, Operation
from cotail._creation import create
from cotail._errors import CotailError, FailedPreconditionError, TableError, UnavailableError
from cotail._frames import Data
from cotail._local import start_server
from cotail._options import BY_TIME, Reading
from cotail._origin import Origin
from cotail._programs import find_program
from cotail._reader import Block, Reader
from cotail._render import Further
from cotail._run import LostRows, Rows, Run, analyse, call_text
from cotail._upload import Upload, is_dated
from cotail.v1 import method_pb2, session_pb2

# A result does not keep a larger table alive, so that a loop over big files can collect results.
_MOST_KEPT_CELLS = 4_000_000
# Clears up after a client that was killed.
TEMPORARY_TTL = datetime.timedelta(hours=24)
_CLEAN_UP_SECONDS = 5


@contextlib.contextmanager
def run_on_table(
    connection: Connection, request: Any, data: Data, keywords: Mapping[str, Any], **reading: Any
) -> Iterator[tuple[Run, Operation]]:
    """The session, with any fit that the request saves, lasts as long as the block.

    `reading` holds keywords for the reader that the user did not give.
    """
    with _temporary_session(connection, data, {**keywords, **reading}) as uploaded:
        operation, snapshot, origin = uploaded
        request.snapshot.MergeFrom(snapshot)
        rows: Rows = LostRows("the rows came in chunks, which were not kept; give the table whole")
        if hasattr(data, "shape") or isinstance(data, Mapping | Sequence):
            rows = _TableRows(data, origin, keywords, connection.endpoint.program)
        parts, fit_file = analyse(operation, request, origin.cells)
        run = Run(
            source="a table in Python",
            call=call_text("cotail", request, ["data"], keywords),
            request=request,
            parts=parts,
            columns=origin.names,
            rows=rows,
            origin=origin,
            endpoint=connection.endpoint,
            fit_file=fit_file,
            reading=_reading_of(keywords),
        )
        yield run, operation


def _reading_of(keywords: Mapping[str, Any]) -> Reading:
    """As names, which can be pickled. Only the data tells whether a tuple is one name."""
    given = {key: keywords.get(key) for key in Reading.__annotations__}
    named = {k: v if isinstance(v, tuple) else names_of(v) or None for k, v in given.items()}
    return cast(Reading, named)


@contextlib.contextmanager
def _temporary_session(
    connection: Connection, data: Data, options: Mapping[str, Any]
) -> Iterator[tuple[Operation, method_pb2.Snapshot, Origin]]:
    """Uploads `data` for the length of the block. Its labels go along only if they are dates."""
    reader = Reader(cast(Reading, options))
    with temporary_name(connection, options) as (operation, name):
        blocks = reader.blocks(data)
        first = next(blocks)  # It settles the columns.
        blocks = itertools.chain([first], blocks)
        grid = _xarray.names_of(data) if type(data).__module__.startswith("xarray.") else None
        origin = Origin(reader.keys, reader.doubts, grid)
        made = create(operation, name, reader.names, TEMPORARY_TTL)
        Upload(made, writer=None, offset=0).send(
            operation, map(origin.add, blocks), labelled=needs_labels(first, options)
        )
        yield operation, method_pb2.Snapshot(session=name, session_uid=made.uid), origin


def needs_labels(first: Block, options: Mapping[str, Any]) -> bool:
    return any(options.get(key) is not None for key in BY_TIME) or is_dated(first)


@contextlib.contextmanager
def temporary_name(
    connection: Connection, options: Mapping[str, Any]
) -> Iterator[tuple[Operation, str]]:
    """For a session, which is deleted after the block."""
    name = f"python-{uuid.uuid4().hex}"
    with connection.operation(name, options.get("timeout"), options.get("progress")) as operation:
        try:
            yield operation, name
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


def _reference_to(data: Data) -> Callable[[], Data | None]:
    if math.prod(getattr(data, "shape", ())) > _MOST_KEPT_CELLS:
        with contextlib.suppress(TypeError):  # Not every kind of table has weak references.
            return weakref.ref(data)
    # This shares the cells, and is safe from a column that is added or dropped later. From
    # pandas 3 on, it is safe from a changed cell too.
    kept = data.copy(deep=False) if isinstance(data, pd.DataFrame) else data
    return lambda: kept


class _TableRows:
    """Refers to the user's data rather than copy it, and uses it only if its cells are the same."""

    def __init__(
        self, data: Data, origin: Origin, options: Mapping[str, Any], program: str | None
    ) -> None:
        self._data = _reference_to(data)
        self._origin = origin
        # These decide whether the labels are uploaded.
        self._times = {key: options.get(key) for key in BY_TIME}
        self._program = program

    @contextlib.contextmanager
    def reach(self) -> Iterator[Further]:
        """Uploads them to a server of their own, since the client may have closed."""
        options = {**self._times, "columns": self._origin.names}
        frames = self._frames()
        try:
            program = find_program("cotail-server", self._program)
        except FileNotFoundError as error:
            raise UnavailableError(str(error)) from None
        with (
            contextlib.closing(start_server(program)) as connection,
            _temporary_session(connection, frames, options) as (operation, snapshot, _),
        ):

            def ask(request: Any) -> list[Any]:
                request.snapshot.MergeFrom(snapshot)
                request.snapshot.ClearField("revision")
                return operation.collect(request)

            yield ask

    def _frames(self) -> list[pd.DataFrame]:
        """The cells as they are now, under the labels that they had."""
        names, data = self._origin.names, self._data()
        if data is None:
            raise FailedPreconditionError(
                "the table is too large for a result to keep; hold it in a variable of your own"
            )
        try:
            cells = [block.values for block in Reader({"columns": names}).blocks(data)]
        except (TableError, OSError):  # The second for an array whose file has gone.
            cells = []
        if not self._origin.had(cells):
            raise FailedPreconditionError("the data has changed since it was analysed")
        index = self._origin.label_index()
        ends = np.cumsum([len(values) for values in cells])
        return [
            pd.DataFrame(values, index[end - len(values) : end], names, copy=False)
            for values, end in zip(cells, ends, strict=True)
        ]
