"""One run of an analysis. Its result is read from it, and keeps it for its JSON and its page."""

import contextlib
import dataclasses
import functools
import itertools
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from google.protobuf.message import Message

from cotail import _render
from cotail._columns import Columns
from cotail._connection import Operation, operation_at
from cotail._endpoint import Endpoint
from cotail._errors import CotailError, NotFoundError
from cotail._frames import Data
from cotail._options import Reading
from cotail._origin import Origin
from cotail._programs import find_program
from cotail._render import Further

# A page waits this long for a server that has gone, before it does without.
_RETRY_SECONDS = 1
# Up to here a fit comes with its result, for some 8 MB at most. A larger table's fit would be a
# burden on those who never score, so it is made when it is first wanted.
MOST_CELLS_FOR_A_FIT = 1_000_000


class Rows(Protocol):
    def reach(self) -> contextlib.AbstractContextManager[Further]:
        """A way to analyse the rows again. Raises a CotailError that says why there is none."""


@dataclasses.dataclass(frozen=True)
class SessionRows:
    """On a connection of their own, since the client may have closed while the server goes on."""

    endpoint: Endpoint
    name: str

    @contextlib.contextmanager
    def reach(self) -> Iterator[Further]:
        with operation_at(self.endpoint, self.name) as operation:
            operation.retry_for = min(operation.retry_for, _RETRY_SECONDS)
            yield operation.collect


@dataclasses.dataclass(frozen=True)
class LostRows:
    why: str

    def reach(self) -> contextlib.AbstractContextManager[Further]:
        raise NotFoundError(self.why)


@dataclasses.dataclass(frozen=True)
class Run:
    # Such as "session rivers".
    source: str
    # The Python that asked for the result.
    call: str
    request: Any
    parts: Sequence[Any]
    # Those of the table, also any that the analysis set aside.
    columns: Sequence[str]
    rows: Rows
    origin: Origin
    endpoint: Endpoint | None = None
    fit_file: bytes = b""
    # The keywords that chose the table's columns and labels, which hold for new rows too.
    reading: Reading | None = None

    def __getstate__(self) -> dict[str, Any]:
        """Without the table, and without the credentials that lead to a session."""
        return vars(self) | {
            "parts": self._labelled(self.parts),
            "rows": LostRows("a result that was pickled no longer has its rows"),
            "origin": Origin(doubts=self.origin.doubts, grid=self.origin.grid),
            "endpoint": None,
        }

    def __deepcopy__(self, _: object) -> "Run":
        return self

    @property
    def result(self) -> Any:
        (result,) = self.streamed("result")
        return result

    def streamed(self, part: str, inner: str | None = None) -> list[Any]:
        """The reply's parts of one kind, or all the items of their repeated field `inner`."""
        found = [getattr(each, part) for each in self.parts if each.HasField(part)]
        return [item for each in found for item in getattr(each, inner)] if inner else found

    def json(self) -> str:
        return _render.render_json(self._command(), self._records())

    def page(self, source: str | None, locations: _render.Locations | None) -> str:
        call = self.call
        if locations is not None:
            given = os.fspath(locations) if isinstance(locations, str | os.PathLike) else None
            call += f".to_html(locations={'locations' if given is None else repr(given)})"
        records = [
            _render.text_record("source", self.source if source is None else source),
            _render.text_record("call", f"{call}  # in Python"),
            *(_render.text_record("column", name) for name in self.columns),
            *(_render.text_record("place", place) for place in self.origin.places()),
            *self._records(),
        ]
        with contextlib.ExitStack() as resources:

            @functools.cache
            def reach() -> Further | CotailError:
                try:
                    return resources.enter_context(self.rows.reach())
                except CotailError as error:
                    return error

            def ask(request: Any) -> list[Message]:
                reached = reach()
                if isinstance(reached, CotailError):
                    raise reached
                return self._labelled(reached(request))

            return _render.render_page(self._command(), records, ask, locations)

    def make_fit_file(self) -> bytes:
        """Analyses the same rows again, with every option as it was resolved."""
        request, sample = type(self.request)(), self.result.sample
        request.CopyFrom(self.request)
        request.options.CopyFrom(self.result.options)
        request.options.ClearField("bootstrap")
        request.snapshot.range.CopyFrom(sample.range)
        request.snapshot.revision = sample.revision
        request.snapshot.columns[:] = self.columns
        request.send_fit = True
        with self.rows.reach() as ask:
            return file_in(ask(request))

    def _command(self) -> str:
        return find_program("cotail", self.endpoint.program if self.endpoint else None)

    def _records(self) -> list[_render.Record]:
        return [
            *(_render.text_record("warning", doubt) for doubt in self.origin.doubts),
            *map(_render.message_record, [self.request, *self._labelled(self.parts)]),
        ]

    def _labelled(self, parts: Iterable[Message]) -> list[Message]:
        """Copies with the data's own labels, which the server is sent only if they are dates."""
        copies = [type(part).FromString(part.SerializeToString()) for part in parts]
        events = [event for part in copies for event in _events_of(part)]
        labels = self.origin.labels_at(np.array([event.row for event in events], np.int64))
        for event, label in zip(events, labels, strict=False):
            event.label = label.encode(errors="backslashreplace").decode()
        return copies


# Runs a request, with the keywords filled in, on a table with its `label` or else on a session.
Ask = Callable[[Any, Data, Columns, Mapping[str, Any]], Run]


def analyse(operation: Operation, request: Any, cells: int) -> tuple[list[Any], bytes]:
    """The parts of the reply, and any fit file apart from them."""
    if not hasattr(request, "send_fit"):
        return operation.collect(request), b""
    request.send_fit |= cells <= MOST_CELLS_FOR_A_FIT
    parts = operation.collect(request)
    request.send_fit = False
    return [part for part in parts if not part.HasField("fit_file")], file_in(parts)


def file_in(parts: Iterable[Any]) -> bytes:
    return b"".join(part.fit_file for part in parts)


def _events_of(message: Message) -> Iterator[Any]:
    """The messages in it, at any depth, that stand for a row of the table."""
    for field, value in message.ListFields():
        if kind := field.message_type:
            inner = [value] if isinstance(value, Message) else value
            is_event = "row" in kind.fields_by_name and "label" in kind.fields_by_name
            yield from inner if is_event else itertools.chain(*map(_events_of, inner))


def call_text(
    owner: str, request: Message, arguments: list[str], options: Mapping[str, Any]
) -> str:
    """Such as "cotail.cluster(data, k=3)", less the options that cannot change a result."""
    keywords = [
        f"{keyword}={_plain(value)!r}"
        for keyword, value in options.items()
        if value is not None and keyword not in ("progress", "timeout")
    ]
    analysis = request.DESCRIPTOR.name.removesuffix("Request").lower()
    return f"{owner}.{analysis}({', '.join([*arguments, *keywords])})"


def _plain(value: Any) -> Any:
    """NumPy's and pandas's values as Python's own, whose repr is short and leaves nothing out."""
    if isinstance(value, np.datetime64):
        return str(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(map(_plain, value)) if isinstance(value, list) else value
