"""Tells whether a writer's rows are those that a session holds."""

import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xxhash

from cotail import _rules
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
        # Of the cells, and then of the labels by each version of the rules.
        self._hashes = None if offset else [xxhash.xxh3_64() for _ in range(1 + _rules.NEWEST)]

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

    def add(self, batch: session_pb2.Batch, rows: int, past: Mapping[int, Sequence[str]]) -> None:
        """`past` has the same rows' labels by the versions that made others."""
        cells = self.cells(batch, rows)
        self.crc = zlib.crc32(cells, self.crc)
        if self._hashes:
            self._hashes[0].update(cells)
            for version, summed in enumerate(self._hashes[1:], 1):
                summed.update(
                    b"".join(
                        label.encode(errors="backslashreplace") + b"\xff"
                        for label in past.get(version, batch.labels) or [""] * rows
                    )
                )

    def confirms(self, held: session_pb2.GetWriterResponse) -> bool:
        """Whether the rows added have the held sum, in either form."""
        sums = [each.intdigest() for each in self._hashes or ()]
        recorded = held.reading_rules
        labelled = [sums[recorded]] if 0 < recorded < len(sums) else sums[1:]
        forms = [self.mark << 32 | self.crc, *(sums[0] ^ labels for labels in labelled)]
        return held.writer_checksum in forms

    def contradicts(self, held: session_pb2.GetWriterResponse, whole: bool) -> bool:
        """`whole`: the rows added reach as far as those held. A sum of other rows says nothing."""
        if not held.writer_checksum or (whole and self.confirms(held)):
            return False
        mark = held.writer_checksum >> 32
        return mark == self.mark if mark < held.writer_offset else bool(self._hashes)
