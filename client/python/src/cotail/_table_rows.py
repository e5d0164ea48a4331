"""The rows of a table that was analysed from Python, for the further analyses of its page."""

import contextlib
import math
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from google.protobuf.message import Message

from cotail import _creation
from cotail._errors import FailedPreconditionError, TableError, UnavailableError
from cotail._frames import Data
from cotail._origin import Origin
from cotail._reader import Reader
from cotail._render import program_near
from cotail._run import LostRows, Reached, Rows, Run, call_text

# A result does not keep a larger table alive, so that a loop over big files can collect results.
_MOST_KEPT_CELLS = 4_000_000


def run_on_table(
    analysis: str,
    data: Data,
    keywords: Mapping[str, Any],
    request: Message,
    parts: Sequence[Message],
    origin: Origin,
    program: str | None = None,
) -> Run:
    """`program` is the path of the server, if `local` started it."""
    return Run(
        source="a table in Python",
        call=call_text(f"cotail.{analysis}", ["data"], keywords),
        request=request,
        parts=parts,
        columns=origin.names,
        rows=_rows_of(data, origin, keywords, program),
        origin=origin,
        server_program=program,
    )


def _rows_of(data: Data, origin: Origin, options: Mapping[str, Any], program: str | None) -> Rows:
    if not hasattr(data, "shape") and not isinstance(data, Mapping | Sequence):
        return LostRows("the rows came in chunks, which were not kept; give the table whole")
    return _TableRows(data, origin, options, program)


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
        self._times = {key: options.get(key) for key in ("from_time", "to_time", "months")}
        self._program = program

    @contextlib.contextmanager
    def reach(self) -> Iterator[Reached]:
        """Uploads them to a server of their own, since the client may have closed."""
        from cotail._local import local  # It imports the client, which imports this.

        options = {**self._times, "columns": self._origin.names}
        frames = self._frames()
        try:
            program = program_near(self._program, "cotail-server")
        except FileNotFoundError as error:
            raise UnavailableError(str(error)) from None
        with (
            local(program=program) as client,
            _creation.temporary_session(client._connection, frames, options) as uploaded,
        ):
            yield Reached(uploaded.operation, uploaded.snapshot)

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
