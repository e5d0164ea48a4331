"""Sending rows in batches, exactly once."""

import dataclasses
from collections.abc import Iterator

import pandas as pd

from cotail._cells import label_texts
from cotail._connection import Operation
from cotail._errors import UnavailableError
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
    """The rows from `first` on, each batch with its first row. No rows make one empty batch."""
    rows, columns = block.values.shape
    longest = max(map(len, labels), default=0)
    step = max(1, _BATCH_BYTES // (8 * columns + 4 * longest + _LABEL_OVERHEAD_BYTES))
    for begin in range(first, max(rows, 1), step):
        part = slice(begin, begin + step)
        yield (
            begin,
            session_pb2.Batch(
                packed_values=block.values[part].astype("<f8", copy=False).tobytes(),
                labels=[label.encode(errors="backslashreplace").decode() for label in labels[part]],
            ),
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
    """One writer's rows, from `offset` on. When `send` returns, its block is stored.

    Each block has a stream of its own, so a source that pauses holds nothing on the server.
    """

    def __init__(self, operation: Operation, name: str, uid: str, writer: str, offset: int) -> None:
        self._operation = operation
        self._target = {"session": name, "session_uid": uid, "writer_id": writer}
        self._first = self._offset = offset
        self._held = 0
        self._session_rows = 0

    def skip_held_rows(self) -> None:
        """Asks what an earlier run of this writer stored, so as not to send it again."""
        request = session_pb2.GetWriterRequest(**self._target)
        self._held = self._operation.call(session_pb2.GetWriterResponse, request).writer_offset

    def send(self, block: Block, labels: list[str]) -> None:
        start, rows = self._offset, len(block.values)
        # The last row goes in any case, for an acknowledgement that has the session's size.
        self._offset = max(start, min(self._held, start + rows - 1))

        def requests(first: int) -> Iterator[session_pb2.AppendObservationsRequest]:
            for row, batch in batches(block, labels, first):
                yield session_pb2.AppendObservationsRequest(
                    batch=batch, writer_offset=start + row, **self._target
                )

        def attempt() -> None:
            reply, sent = session_pb2.AppendObservationsResponse, requests(self._offset - start)
            with self._operation.exchange(reply, sent) as acknowledgements:
                for taken in acknowledgements:
                    self._offset += taken.stored_rows + taken.repeated_rows
                    self._session_rows = taken.session_rows
                    self._operation.report("uploading", self._offset - self._first, 0)
            if self._offset != start + rows:
                raise UnavailableError("the upload ended before all rows were acknowledged")

        self._operation.retry(attempt, lambda: self._offset)

    def summary(self) -> Appended:
        rows = self._offset - self._first
        repeated = min(rows, max(0, self._held - self._first))
        return Appended(rows - repeated, repeated, self._session_rows, self._offset)
