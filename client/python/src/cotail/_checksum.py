"""Tells whether a writer's rows are those that a session holds."""

import zlib
from collections.abc import Sequence
from typing import Any

import xxhash

from cotail.v1 import session_pb2


class Checksum:
    """Sums rows in both stored forms, which docs/storage.md describes.

    Ours is `mark`, the offset where the upload began, above the CRC-32 of the values since. The C++
    client's covers a writer's rows from its first.
    """

    def __init__(self, offset: int) -> None:
        self.mark = offset % 2**32
        self.crc = 0
        self._hashes = None if offset else [xxhash.xxh3_64() for _ in range(3)]

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_hashes": None}  # XXH3's state cannot leave its process.

    def add(self, batch: session_pb2.Batch, rows: int, written: Sequence[str]) -> None:
        """`written` are the same rows' labels as version 0.1.0 made and summed them."""
        self.crc = zlib.crc32(batch.packed_values, self.crc)
        if self._hashes:
            self._hashes[0].update(batch.packed_values)
            for summed, labels in zip(self._hashes[1:], (batch.labels, written), strict=True):
                summed.update(
                    b"".join(
                        label.encode(errors="backslashreplace") + b"\xff"
                        for label in labels or [""] * rows
                    )
                )

    def contradicts(self, held: session_pb2.GetWriterResponse, whole: bool) -> bool:
        """`whole`: the rows added reach as far as those held. A sum of other rows says nothing."""
        mark, crc = divmod(held.writer_checksum, 2**32)
        sums = [each.intdigest() for each in self._hashes or ()]
        if not held.writer_checksum or (
            whole and any(sums[0] ^ labels == held.writer_checksum for labels in sums[1:])
        ):
            return False
        if mark < held.writer_offset:
            return mark == self.mark and not (whole and crc == self.crc)
        return bool(sums)
