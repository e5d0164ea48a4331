"""Telling how far a call has come."""

import sys
import time
from collections.abc import Callable
from typing import NamedTuple

from cotail._errors import printable


class Progress(NamedTuple):
    """`done` of a phase's `total` units are finished. A total of 0 is unknown."""

    phase: str
    done: int
    total: int


ProgressOption = bool | Callable[[Progress], object] | None

_SECONDS_BETWEEN_UPDATES = 0.1


class ProgressLine:
    """One line on standard error that rewrites itself, in a terminal or a notebook."""

    def __init__(self) -> None:
        self._width = 0
        self._next_update = 0.0

    def __call__(self, progress: Progress) -> None:
        if time.monotonic() >= self._next_update:
            self._next_update = time.monotonic() + _SECONDS_BETWEEN_UPDATES
            total = f" of {progress.total:,}" if progress.total else ""
            self._write(f"{printable(progress.phase)}: {progress.done:,}{total}")

    def clear(self) -> None:
        if self._width:
            self._write("")

    def _write(self, text: str) -> None:
        print(text.ljust(self._width), end="\r", file=sys.stderr, flush=True)
        self._width = len(text)
