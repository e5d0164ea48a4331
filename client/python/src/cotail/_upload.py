"""Sending rows in batches, exactly once."""

import dataclasses
import itertools
import re
import uuid
import zlib
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cotail._cells import label_texts
from cotail._checksum import Checksum
from cotail._connection import Operation
from cotail._errors import FailedPreconditionError, InvalidArgumentError, UnavailableError
from cotail._reader import Block
from cotail.v1 import session_pb2

_BATCH_BYTES = 1 << 20
_LABEL_OVERHEAD_BYTES = 4


@dataclasses.dataclass(frozen=True)
class Appended:
    """What an append did. `repeated_rows` were there already, from the same writer."""

    stored_rows: int
    repeated_rows: int
    # The session's size after the last of these rows.
    session_rows: int
    # The `offset` for this writer's next rows.
    next_offset: int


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
    """Whether the first row's label looks like a time that the server reads."""
    top = Block(block.values[:1], block.index[:1], block.labels[:1])
    return any(
        re.fullmatch(r"\d{4}[-/. ]?\d[-/.:+\d TZUC]{1,40}", text) for text in stored_labels(top)
    )


def stored_labels(block: Block) -> list[str]:
    """The label columns or else the index, unless that only numbers the rows."""
    if block.labels.shape[1]:
        return label_texts(block.labels)
    if block.index.name is None and pd.api.types.is_integer_dtype(block.index.dtype):
        return []
    levels = {level: block.index.get_level_values(level) for level in range(block.index.nlevels)}
    return label_texts(pd.DataFrame(levels))


class Upload:
    """One writer's rows, from `offset` on. It can be copied to another process and go on there.

    Each block has a stream of its own, so a source that pauses holds nothing on the server.
    """

    def __init__(self, session: str, uid: str, writer: str | None, offset: int) -> None:
        if writer == "" or (writer is None and offset):
            raise InvalidArgumentError("an offset needs a writer, and a writer needs a name")
        self._is_named = writer is not None
        self._writer = writer or uuid.uuid4().hex
        self._session, self._uid = session, uid
        self._first = self._offset = offset
        self._sum = Checksum(offset)
        self._held = session_pb2.GetWriterResponse()
        self._repeated_rows = self._session_rows = 0

    def send(self, operation: Operation, blocks: Iterable[Block], labelled: bool = True) -> None:
        """Each block is stored before the next is drawn."""
        if self._is_named:
            request = session_pb2.GetWriterRequest(
                session=self._session, session_uid=self._uid, writer_id=self._writer
            )
            self._held = operation.call(session_pb2.GetWriterResponse, request)
        for block in blocks:
            self._send_block(operation, block, labelled)

    def finish(self) -> Appended:
        if self._offset < self._held.writer_offset:
            self._check_held_rows(whole=False)
        stored = self._offset - self._first - self._repeated_rows
        return Appended(stored, self._repeated_rows, self._session_rows, self._offset)

    def _send_block(self, operation: Operation, block: Block, labelled: bool) -> None:
        start, end = self._offset, self._offset + len(block.values)
        labels = stored_labels(block) if labelled else []
        self._skip_held_rows(block, labels)
        crcs = {self._offset: self._sum.crc}

        def requests(offset: int) -> Iterator[session_pb2.AppendObservationsRequest]:
            # Without rows to send, an empty batch asks for the session's size.
            for rows, batch in batches(block, labels, offset - start):
                crc = zlib.crc32(batch.packed_values, crcs[offset]) if self._is_named else 0
                crcs[offset + rows] = crc
                yield session_pb2.AppendObservationsRequest(
                    session=self._session,
                    session_uid=self._uid,
                    batch=batch,
                    writer_id=self._writer,
                    writer_offset=offset,
                    writer_checksum=self._sum.mark << 32 | crc,
                )
                offset += rows

        def attempt() -> None:
            reply = session_pb2.AppendObservationsResponse
            with operation.exchange(reply, requests(self._offset)) as acknowledgements:
                for taken in acknowledgements:
                    self._offset += taken.stored_rows + taken.repeated_rows
                    self._session_rows = taken.session_rows
                    operation.report("uploading", self._offset - self._first, 0)
            if self._offset != end:
                raise UnavailableError("the upload ended before all rows were acknowledged")

        operation.retry(attempt, lambda: self._offset)
        self._sum.crc = crcs[end]

    def _skip_held_rows(self, block: Block, labels: list[str]) -> None:
        count = min(len(block.values), self._held.writer_offset - self._offset)
        if count <= 0:
            return
        held = dataclasses.replace(block, values=block.values[:count])
        first = block.first_labels
        written = iter(labels if first is None else label_texts(first))
        for rows, batch in batches(held, labels[:count], 0):
            self._sum.add(batch, rows, list(itertools.islice(written, rows)))
        self._offset += count
        self._repeated_rows += count
        if self._offset == self._held.writer_offset:
            self._check_held_rows(whole=True)

    def _check_held_rows(self, whole: bool) -> None:
        if self._sum.contradicts(self._held, whole):
            raise FailedPreconditionError(
                f"session {self._session!r} holds {self._held.writer_offset} rows of writer "
                f"{self._writer!r}, and these rows differ from them; other rows need another "
                "writer, or offset= to follow on",
                reason="CHANGED_SOURCE",
            )
