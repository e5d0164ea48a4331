"""Tells whether a writer's rows are those that a session holds."""

import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import xxhash

from cotail.v1 import session_pb2


class Checksum:
    """Sums rows in both stored forms, which docs/storage.md describes.

    Ours is `mark`, the offset where the upload began, above the CRC-32 of the values since. The C++
    client's covers a writer's rows from its first.
    """

    def __init__(self, offset: int, columns: int) -> None:
        """Only a row's first `columns` count: those that the session began with."""
        self._columns = columns
        self.mark = offset % 2**32
        self.crc = 0
        self._hashes = None if offset else [xxhash.xxh3_64() for _ in range(3)]

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_hashes": None}  # XXH3's state cannot leave its process.

    def copy(self) -> "Checksum":
        other = Checksum(self.mark, self._columns)
        other.crc = self.crc
        other._hashes = self._hashes and [each.copy() for each in self._hashes]
        return other

    def cells(self, batch: session_pb2.Batch, rows: int) -> bytes:
        """Those that count."""
        packed = batch.packed_values
        if len(packed) == 8 * rows * self._columns:
            return packed
        return np.frombuffer(packed, "<f8").reshape(rows, -1)[:, : self._columns].tobytes()

    def add(self, batch: session_pb2.Batch, rows: int, written: Sequence[str]) -> None:
        """`written` are the same rows' labels as version 0.1.0 made and summed them."""
        cells = self.cells(batch, rows)
        self.crc = zlib.crc32(cells, self.crc)
        if self._hashes:
            self._hashes[0].update(cells)
            for summed, labels in zip(self._hashes[1:], (batch.labels, written), strict=True):
                summed.update(
                    b"".join(
                        label.encode(errors="backslashreplace") + b"\xff"
                        for label in labels or [""] * rows
                    )
                )

    def confirms(self, held: session_pb2.GetWriterResponse) -> bool:
        """Whether the rows added have the held sum, in either form."""
        sums = [each.intdigest() for each in self._hashes or ()]
        forms = [self.mark << 32 | self.crc, *(sums[0] ^ labels for labels in sums[1:])]
        return held.writer_checksum in forms

    def contradicts(self, held: session_pb2.GetWriterResponse, whole: bool) -> bool:
        """`whole`: the rows added reach as far as those held. A sum of other rows says nothing."""
        if not held.writer_checksum or (whole and self.confirms(held)):
            return False
        mark = held.writer_checksum >> 32
        return mark == self.mark if mark < held.writer_offset else bool(self._hashes)
