"""Analysing a Dask collection: workers digest its tiles, and one server combines the digests."""

import collections
import contextlib
import dataclasses
import functools
import itertools
import json
import threading
import uuid
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar, cast

import dask.local
import dask.system
import distributed
import numpy as np
import pandas as pd
import xxhash
from dask.base import compute, get_scheduler
from dask.delayed import delayed

from cotail import _cells, _tiles
from cotail._columns import Columns
from cotail._connection import Connection, Operation
from cotail._creation import create
from cotail._default import default_connection, private_connection
from cotail._errors import FailedPreconditionError, TableError
from cotail._evidence import rows_sampled
from cotail._frames import Data
from cotail._options import Reading
from cotail._origin import Origin
from cotail._reader import Block, Reader
from cotail._render import Further
from cotail._requests import fill
from cotail._run import Run, call_text
from cotail._table_rows import TEMPORARY_TTL, needs_labels, temporary_name
from cotail._upload import batches, stored_labels
from cotail.v1 import digest_pb2, method_pb2, session_pb2

T = TypeVar("T")

# A cell lies twice in the worker, and up to three times in its server. The rest of this is left for
# the programs themselves, and for what the reader of the files keeps.
_BYTES_FOR_A_CELL = 64
# A row's label, index and time take as much as this many cells.
_CELLS_FOR_A_ROW = 3
# Larger tiles are no quicker, and more is lost with a worker.
_MOST_TILE_CELLS = 1 << 26
_ATTEMPTS = 3


def ask(request: Any, data: Data, label: Columns, options: Mapping[str, Any]) -> Run:
    fill(request, options)
    keywords = {**options, "label": label}
    rows = _TiledRows(_tiles.table_of(data), keywords)
    parts = rows.collect(request, options)
    call = call_text("cotail.dask", request, ["data"], keywords)
    return Run("a table in Python", call, request, parts, rows.origin.names, rows, rows.origin)


class _Workers:
    """Those of the current scheduler."""

    def __init__(self) -> None:
        self._get = get_scheduler()
        self._client: Any = getattr(self._get, "__self__", None)  # Only a Client's is a method.
        memory, threads = distributed.system.MEMORY_LIMIT, dask.system.CPU_COUNT
        sizes = [(memory, dask.config.get("num_workers", None) or threads)]
        if self._client:
            self._client.wait_for_workers(1)
            found = self._client.sync(self._client.scheduler.identity)["workers"].values()
            sizes = [(each["memory_limit"] or memory, each["nthreads"]) for each in found]
        self.threads_of_one = min(count for _, count in sizes)
        self._threads = sum(count for _, count in sizes)
        self._cells = min(limit // count // _BYTES_FOR_A_CELL for limit, count in sizes)

    def tile_width(self, rows: int, columns: int) -> int:
        fitting = min(self._cells, _MOST_TILE_CELLS) // max(rows, 1) - _CELLS_FOR_A_ROW
        return int(max(1, min(fitting, -(-columns // self._threads))))

    def results(self, tasks: Iterator[Any]) -> Iterator[Any]:
        """In order. Few are made ahead, and those wait on their workers."""
        if not self._client:
            while wave := list(itertools.islice(tasks, self._threads)):
                yield from compute(*wave, scheduler=self._get)
            return
        futures = map(self._client.compute, tasks)
        ahead = collections.deque(itertools.islice(futures, 2 * self._threads))
        try:
            while ahead:
                yield ahead.popleft().result()
                ahead.extend(itertools.islice(futures, 1))
        finally:
            ahead.clear()


class _Drawn(Iterator[Any]):
    """Tasks that gRPC's thread draws. That outlives a refused call, and two threads that build Dask
    expressions at once can deadlock, so `stop` waits for the task in hand."""

    def __init__(self, tasks: Iterator[Any]) -> None:
        self._tasks, self._lock = tasks, threading.Lock()

    def __next__(self) -> Any:
        with self._lock:
            return next(self._tasks)

    def stop(self) -> None:
        with self._lock:
            self._tasks = iter(())


class _TiledRows:
    """Settles the columns' roles by the first rows, and holds the labels."""

    def __init__(
        self, table: _tiles.FrameTable | _tiles.ArrayTable, keywords: Mapping[str, Any]
    ) -> None:
        self._table, names = table, list(map(_cells.name_of, table.keys))
        self._position = {name: j for j, name in enumerate(names)}
        width = _Workers().tile_width(len(table.index), len(names))
        head = table.head(rows_sampled(len(names)), width)
        if head.has_names and len(head.frame):
            blank = np.flatnonzero(head.frame.isna().all())
            empty = blank[~table.have_values(blank.tolist())] if len(blank) else blank
            head = head._replace(empty=frozenset(names[j] for j in empty))
        reader = Reader(cast(Reading, keywords))
        reader.read(head)
        self.origin = Origin(reader.keys, reader.doubts, table.grid)
        frame = table.columns([self._position[name] for name in reader.labels])
        places = {name: j for j, name in enumerate(reader.labels)}
        block = self.origin.add(reader.with_labels(np.empty((len(frame), 0)), frame, places))
        labels = stored_labels(block) if needs_labels(block, keywords) else []
        self._labels = _Labels.of(labels, table.index)

    def reach(self) -> contextlib.AbstractContextManager[Further]:
        return contextlib.nullcontext(lambda request: self.collect(request, {}))

    def collect(self, request: Any, options: Mapping[str, Any]) -> list[Any]:
        """Every part of the analysis's reply but the progress."""
        kind = request.DESCRIPTOR.name.removesuffix("Request").lower()
        if kind not in digest_pb2.Round.DESCRIPTOR.fields_by_name:
            raise FailedPreconditionError(f"there is no {kind} of a Dask collection")
        names = list(request.snapshot.columns) or self.origin.names

        def attempt(connection: Connection) -> list[Any]:
            asked = digest_pb2.Round(**{kind: request})
            blank = np.broadcast_to(0.0, (self._labels.rows, 2))
            with _stored(connection, options, ["0", "1"], blank, self._labels, asked) as operation:
                while (parts := self._round(operation, asked, names))[0].HasField("brief"):
                    asked.brief = b"".join(part.brief for part in parts)
            return [getattr(part, kind) for part in parts]

        try:
            return _redone(attempt, default_connection)
        except TableError as error:
            if error.column:  # An array's tile lacks the index, by which this names the cell.
                _cells.doubles(self._table.columns([self._position[error.column]]), [0], 0)
            raise

    def _round(self, operation: Operation, asked: digest_pb2.Round, names: list[str]) -> list[Any]:
        workers, failures, parts = _Workers(), [], []
        errand = task(
            "round", _Errand, asked.SerializeToString(), self._labels, workers.threads_of_one
        )()
        tasks = _Drawn(self._tasks(names, errand.persist(), workers))

        def requests() -> Iterator[digest_pb2.CombineDigestsRequest]:
            yield digest_pb2.CombineDigestsRequest(round=asked, columns=names)
            try:
                done = 0
                for count, pieces in workers.results(tasks):
                    yield from (digest_pb2.CombineDigestsRequest(piece=each) for each in pieces)
                    done += count
                    operation.report("digesting", done, len(names))
            except Exception as error:  # gRPC draws these on a thread of its own.
                failures.append(error)

        try:
            with operation.exchange(digest_pb2.CombineDigestsResponse, requests()) as replies:
                for part in replies:
                    if part.HasField("progress"):
                        progress = part.progress
                        operation.report(progress.phase, progress.done, progress.total)
                    else:
                        parts.append(part)
        finally:
            tasks.stop()
            if failures:
                raise failures[0] from None
        return parts

    def _tasks(self, names: list[str], errand: Any, workers: _Workers) -> Iterator[Any]:
        named = {self._position[name]: name for name in names}
        width = workers.tile_width(self._labels.rows, len(names))
        for some, whole, places in self._table.tiles(list(named), width):
            arguments = [named[j] for j in some], places
            if distributed.futures_of(whole):
                yield task("digest", _digest, *arguments)(errand, whole)
            else:  # Hidden from the scheduler, which would spread its parts over the workers.
                yield task("digest", _read_and_digest, whole, *arguments)(errand)


def task(name: str, function: Any, *arguments: object) -> Any:
    """Binds the arguments, since Dask would take them apart, and show an endpoint's token."""
    bound = functools.partial(function, *arguments)
    return delayed(bound, name=f"cotail-{name}-{uuid.uuid4().hex}")


@dataclasses.dataclass(frozen=True)
class _Labels:
    rows: int
    packed: bytes = dataclasses.field(repr=False)
    index_mark: int

    @classmethod
    def of(cls, texts: list[str], index: "pd.Index[Any]") -> "_Labels":
        return cls(len(index), zlib.compress(json.dumps(texts).encode(), 1), _mark(index))

    def texts(self) -> list[str]:
        return list(json.loads(zlib.decompress(self.packed)))


def _mark(index: "pd.Index[Any]") -> int:
    return xxhash.xxh3_64_intdigest(pd.util.hash_pandas_object(index).to_numpy().tobytes())


@dataclasses.dataclass(frozen=True)
class _Errand:
    """What all tiles of a round share. It goes to each worker once."""

    round: bytes = dataclasses.field(repr=False)
    labels: _Labels
    threads: int


def _read_and_digest(
    whole: Any, names: list[str], places: Sequence[int], errand: _Errand
) -> tuple[int, list[bytes]]:
    return _digest(names, places, errand, dask.local.get_sync(dict(whole.dask), whole.key))


def _digest(
    names: list[str], places: Sequence[int], errand: _Errand, cells: Any
) -> tuple[int, list[bytes]]:
    """The number of its columns, and the pieces of their digests."""
    if isinstance(cells, pd.DataFrame) and _mark(cells.index) != errand.labels.index_mark:
        raise TableError("the frame has other rows each time it is computed; persist it first")
    frame = _tiles.as_frame(cells)
    frame = frame if len(places) == frame.shape[1] else frame.iloc[:, list(places)]
    values = _cells.doubles(frame.set_axis(names, axis=1), range(len(names)), 0)
    columns = names
    if len(names) == 1:  # A session needs two. Nobody asks for the digest of this empty one.
        columns = [*names, uuid.uuid4().hex]
        values = np.pad(values, [(0, 0), (0, 1)], constant_values=np.nan)

    def attempt(connection: Connection) -> list[bytes]:
        request = digest_pb2.DigestTileRequest(round=digest_pb2.Round.FromString(errand.round))
        _analysis(request.round).threads = errand.threads
        with _stored(connection, {}, columns, values, errand.labels, request.round) as operation:
            return [part.piece for part in operation.collect(request)]

    return len(names), _redone(attempt, private_connection)


def _analysis(asked: digest_pb2.Round) -> Any:
    return getattr(asked, str(asked.WhichOneof("analysis")))


@contextlib.contextmanager
def _stored(
    connection: Connection,
    options: Mapping[str, Any],
    names: list[str],
    values: Any,
    labels: _Labels,
    asked: digest_pb2.Round,
) -> Iterator[Operation]:
    """Keeps the rows in a session for the length of the block, and points `asked` at that."""
    with temporary_name(connection, options) as (operation, name):
        uid = create(operation, name, names, TEMPORARY_TTL).uid
        requests = (
            session_pb2.AppendObservationsRequest(session=name, batch=batch)
            for _, batch in batches(Block(values, pd.Index([]), pd.DataFrame()), labels.texts(), 0)
        )
        with operation.exchange(session_pb2.AppendObservationsResponse, requests) as replies:
            list(replies)
        snapshot: method_pb2.Snapshot = _analysis(asked).snapshot
        snapshot.session, snapshot.session_uid = name, uid
        snapshot.ClearField("columns")
        snapshot.ClearField("revision")
        yield operation


def _redone(
    attempt: Callable[[Connection], T],
    connect: Callable[[], contextlib.AbstractContextManager[Connection]],
) -> T:
    """Starts again where the server was lost."""
    for _ in range(_ATTEMPTS - 1):
        with connect() as connection:
            try:
                return attempt(connection)
            except Exception:
                if connection.answers():
                    raise
    with connect() as connection:
        return attempt(connection)
