"""Tells whether a writer's rows are those that a session holds."""

import zlib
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
        self._hashes = None if offset else (xxhash.xxh3_64(), xxhash.xxh3_64())

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_hashes": None}  # XXH3's state cannot leave its process.

    def add(self, batch: session_pb2.Batch, rows: int) -> None:
        self.crc = zlib.crc32(batch.packed_values, self.crc)
        if self._hashes:
            self._hashes[0].update(batch.packed_values)
            labels = batch.labels or [""] * rows
            self._hashes[1].update(b"".join(label.encode() + b"\xff" for label in labels))

    def contradicts(self, held: session_pb2.GetWriterResponse, whole: bool) -> bool:
        """`whole`: the rows added reach as far as those held. A sum of other rows says nothing."""
        mark, crc = divmod(held.writer_checksum, 2**32)
        sums = [each.intdigest() for each in self._hashes or ()]
        if not held.writer_checksum or (
            whole and sums and sums[0] ^ sums[1] == held.writer_checksum
        ):
            return False
        if mark < held.writer_offset:
            return mark == self.mark and not (whole and crc == self.crc)
        return bool(sums)
