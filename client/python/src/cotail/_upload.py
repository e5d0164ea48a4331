"""Sending rows in batches, exactly once."""

import contextlib
import dataclasses
import itertools
import re
import uuid
import zlib
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cotail import _rules
from cotail._cells import label_texts
from cotail._checksum import Checksum
from cotail._connection import Operation
from cotail._errors import (
    CotailError,
    FailedPreconditionError,
    InvalidArgumentError,
    OutOfRangeError,
    UnavailableError,
)
from cotail._export import export_parts
from cotail._mending import is_cut_from
from cotail._reader import Block
from cotail.v1 import method_pb2, session_pb2

_BATCH_BYTES = 1 << 20
_LABEL_OVERHEAD_BYTES = 4
_ROWS_SEEN = 10_000  # Of a session by label: a year of hours, with its winter and summer time.


@dataclasses.dataclass(frozen=True)
class Appended:
    """What an append did. `repeated_rows` were there already, by their writer or their label."""

    stored_rows: int
    repeated_rows: int
    # The session's size after the last of these rows.
    session_rows: int
    # The `offset` for this writer's next rows.
    next_offset: int
    # Rows that gave a known label new values, or mended one that was cut short.
    replaced_rows: int = 0
    # Rows that a session by label left out, as from before those that it has trimmed to.
    outdated_rows: int = 0


def batches(block: Block, labels: list[str], first: int) -> Iterator[tuple[int, session_pb2.Batch]]:
    """The rows from `first` on, each batch with its row count. No rows make one empty batch."""
    rows, columns = block.values.shape
    longest = max(map(len, labels), default=0)
    step = max(1, _BATCH_BYTES // (8 * columns + 4 * longest + _LABEL_OVERHEAD_BYTES))
    for begin in range(first, max(rows, first + 1), step):
        values = block.values[begin : begin + step]
        texts = [
            text.encode(errors="backslashreplace").decode() for text in labels[begin : begin + step]
        ]
        yield len(values), session_pb2.Batch(packed_values=_packed(values), labels=texts)


def _packed(values: NDArray[np.float64]) -> bytes:
    return np.ascontiguousarray(values, "<f8").tobytes()


def is_dated(block: Block) -> bool:
    """Whether the labels may be times, by the first and the last. The server then decides."""
    ends = [0, -1] if len(block.values) else []
    some = Block(block.values[ends], block.index[ends], block.labels.iloc[ends])
    return any(re.search(r"\d{4}|\d[-/.]\d+[-/.]\d", text) for text in stored_labels(some))


def stored_labels(block: Block) -> list[str]:
    """The label columns or else the index, unless that only numbers the rows."""
    if block.labels.shape[1]:
        return label_texts(block.labels)
    if block.index.name is None and pd.api.types.is_integer_dtype(block.index.dtype):
        return []
    levels = {level: block.index.get_level_values(level) for level in range(block.index.nlevels)}
    return label_texts(pd.DataFrame(levels))


def _exchange_one(operation: Operation, request: session_pb2.AppendObservationsRequest) -> None:
    with operation.exchange(session_pb2.AppendObservationsResponse, iter([request])) as replies:
        list(replies)


class Upload:
    """One writer's rows, from `offset` on. It can be copied to another process and go on there.

    Each block has a stream of its own, so a source that pauses holds nothing on the server.
    """

    def __init__(self, session: session_pb2.Session, writer: str | None, offset: int) -> None:
        if writer == "" or (writer is None and offset):
            raise InvalidArgumentError("an offset needs a writer, and a writer needs a name")
        self._is_named = writer is not None
        self._is_forgotten_after = writer is None and session.keep_rows > 0
        self._writer = writer or uuid.uuid4().hex
        self._session, self._uid = session.name, session.uid
        self._columns, self._added = list(session.columns), session.added_columns
        self._by_label = session.by_label
        self._forms: set[str] = set()
        self._first = self._offset = offset
        self._sum = Checksum(offset, len(self._columns) - self._added)
        self._held = session_pb2.GetWriterResponse()
        self._repeated_rows = self._replaced_rows = self._outdated_rows = self._session_rows = 0

    def send(self, operation: Operation, blocks: Iterable[Block], labelled: bool = True) -> None:
        """Each block is stored before the next is drawn."""
        if self._is_named:
            asked = session_pb2.GetWriterRequest(
                session=self._session, session_uid=self._uid, writer_id=self._writer
            )
            self._held = operation.call(session_pb2.GetWriterResponse, asked)
        for block in blocks:
            self._send_block(operation, block, labelled)
        # After a failed attempt, a server that was only slow might still store its rows.
        if self._is_forgotten_after and not operation.has_retried:
            request = self._request(session_pb2.Batch(), 0, 0, 0)
            request.forget_writer = True
            with contextlib.suppress(CotailError):
                _exchange_one(operation, request)

    def finish(self) -> Appended:
        if self._offset < self._held.writer_offset:
            self._check_held_rows(whole=False)
        others = self._replaced_rows, self._outdated_rows
        stored = self._offset - self._first - self._repeated_rows - sum(others)
        return Appended(stored, self._repeated_rows, self._session_rows, self._offset, *others)

    def _send_block(self, operation: Operation, block: Block, labelled: bool) -> None:
        start, end = self._offset, self._offset + len(block.values)
        labels = stored_labels(block) if labelled else []
        if self._by_label and labels and block.past_labels:
            labels = self._as_stored(operation, block, labels)
        self._skip_held_rows(operation, block, labels)
        crcs = {self._offset: self._sum.crc}

        def requests(offset: int) -> Iterator[session_pb2.AppendObservationsRequest]:
            # Without rows to send, an empty batch asks for the session's size.
            for rows, batch in batches(block, labels, offset - start):
                crc = (
                    zlib.crc32(self._sum.cells(batch, rows), crcs[offset]) if self._is_named else 0
                )
                crcs[offset + rows] = crc
                yield self._request(batch, block.values.shape[1], offset, crc)
                offset += rows

        def attempt() -> None:
            reply = session_pb2.AppendObservationsResponse
            with operation.exchange(reply, requests(self._offset)) as acknowledgements:
                for taken in acknowledgements:
                    self._offset += taken.stored_rows + taken.repeated_rows
                    self._repeated_rows += taken.unchanged_rows
                    self._replaced_rows += taken.replaced_rows
                    self._outdated_rows += taken.outdated_rows
                    self._session_rows = taken.session_rows
                    operation.report("uploading", self._offset - self._first, 0)
            if self._offset != end:
                raise UnavailableError("the upload ended before all rows were acknowledged")

        operation.retry(attempt, lambda: self._offset)
        self._sum.crc = crcs[end]

    def _as_stored(self, operation: Operation, block: Block, labels: list[str]) -> list[str]:
        """Of the labels by each version, the newest of those most like the session's own."""
        if not self._forms:
            last = method_pb2.Snapshot(
                session=self._session,
                session_uid=self._uid,
                last_rows=_ROWS_SEEN,
                columns=self._columns[:1],
            )
            for part in export_parts(operation, last):
                self._forms.update(_rules.forms_of(part.rows.batch.labels))

        def unknown(texts: list[str]) -> int:
            return sum(form not in self._forms for form in _rules.forms_of(texts))

        if not self._forms or not unknown(labels):
            return labels
        past = [label_texts(each) for _, each in sorted(block.past_labels.items(), reverse=True)]
        # Labels without the clock would have a day's rows replace each other.
        distinct = len(set(labels))
        return min([labels, *(each for each in past if len(set(each)) >= distinct)], key=unknown)

    def _request(
        self, batch: session_pb2.Batch, columns: int, offset: int, crc: int
    ) -> session_pb2.AppendObservationsRequest:
        return session_pb2.AppendObservationsRequest(
            session=self._session,
            session_uid=self._uid,
            batch=batch,
            column_count=columns,
            writer_id=self._writer,
            writer_offset=offset,
            writer_checksum=self._sum.mark << 32 | crc,
            # A writer keeps its version, by which the command will read its file.
            reading_rules=self._held.reading_rules if self._held.writer_offset else _rules.NEWEST,
        )

    def _skip_held_rows(self, operation: Operation, block: Block, labels: list[str]) -> None:
        count = min(len(block.values), self._held.writer_offset - self._offset)
        if count <= 0:
            return
        past = {version: iter(label_texts(each)) for version, each in block.past_labels.items()}

        def add(batch: session_pb2.Batch, rows: int) -> None:
            taken = {version: list(itertools.islice(each, rows)) for version, each in past.items()}
            self._sum.add(batch, rows, taken)

        before = dataclasses.replace(block, values=block.values[: count - 1])
        for rows, batch in batches(before, labels[: count - 1], 0):
            add(batch, rows)
        held = dataclasses.replace(block, values=block.values[:count])
        ((_, last),) = batches(held, labels[:count], count - 1)
        without_last = self._sum.copy()
        add(last, 1)
        self._offset += count
        self._repeated_rows += count
        if self._offset == self._held.writer_offset and not self._mend(
            operation, last, without_last
        ):
            self._check_held_rows(whole=True)

    def _mend(self, operation: Operation, last: session_pb2.Batch, before: Checksum) -> bool:
        """Replaces the last row held, if that is `last` cut short and all before it agree."""
        # No sum shows a cut in an added column.
        in_doubt = self._added or self._sum.contradicts(self._held, whole=True)
        if not in_doubt or not self._held.HasField("last_row"):
            return False
        row, width = self._held.last_row, len(last.packed_values) // 8
        snapshot = method_pb2.Snapshot(
            session=self._session,
            session_uid=self._uid,
            range=method_pb2.Range(begin=row, end=row + 1),
            columns=self._columns[:width],
        )
        try:
            stored = export_parts(operation, snapshot)[-1].rows.batch
        except OutOfRangeError:
            return False  # It has been trimmed.
        before.add(stored, 1, {})
        if not is_cut_from(stored, last) or not before.confirms(self._held):
            return False
        request = self._request(last, width, self._offset - 1, self._sum.crc)
        request.mend.row, request.mend.writer_checksum = row, self._held.writer_checksum
        operation.retry(lambda: _exchange_one(operation, request))
        self._repeated_rows -= 1
        self._replaced_rows += 1
        return True

    def _check_held_rows(self, whole: bool) -> None:
        if self._sum.contradicts(self._held, whole):
            newer = self._held.reading_rules > _rules.NEWEST
            raise FailedPreconditionError(
                f"session {self._session!r} holds {self._held.writer_offset} rows of writer "
                f"{self._writer!r}, and these rows differ from them; other rows need another "
                "writer, or offset= to follow on"
                + (". A newer Cotail read them, so an upgrade may do" if newer else ""),
                reason="CHANGED_SOURCE",
            )
