"""How an analysis is asked for. Each is declared beside its result."""

import dataclasses
import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Generic, TypeVar

from google.protobuf.message import Message

from cotail import _columns, _options
from cotail._errors import InvalidArgumentError
from cotail._origin import Origin
from cotail._requests import encode, set_field
from cotail._schema import about, enum_words, options_of
from cotail.v1 import method_pb2

R = TypeVar("R")
Method = TypeVar("Method", bound=Callable[..., Any])


@dataclasses.dataclass(frozen=True)
class Analysis(Generic[R]):
    keywords: type
    request_type: Callable[..., Any]
    reply_type: type[Message]
    read: Callable[[Sequence[Any], Origin], R]

    def request(self, options: Mapping[str, Any], k: int | None = None) -> Any:
        """All of the request but the session and its columns."""
        _options.refuse_unknown(options, self.keywords)
        request = self.request_type()
        encode(request.options, {**options, "k": k})
        if options.get("threads") is not None:
            set_field(request, "threads", "threads", options["threads"])
        _choose_rows(request.snapshot, options.get("rows"), options.get("last"))
        return request

    def explain(self, method: Method) -> Method:
        """Adds the schema's help for each option to a method's docstring."""
        lines = []
        for keyword, (*_, field) in options_of(self.request_type().options.DESCRIPTOR):
            option = about(field)
            words = list(enum_words(field.enum_type)) if field.enum_type else []
            unset = [f"{option.unset:g}"] if option.HasField("unset") else []
            shared = [f"or as {option.form_of}"] if option.form_of else []
            values = ", ".join(words + unset + shared) or "unset"
            lines.append(f"- {keyword} ({values}): {option.help}")
        method.__doc__ = "\n".join([inspect.cleandoc(method.__doc__ or ""), "", *lines])
        return method


def choose_columns(
    snapshot: method_pb2.Snapshot, known: Sequence[str], options: Mapping[str, Any]
) -> None:
    columns, exclude = options.get("columns"), options.get("exclude")
    if columns is None and exclude is None:
        return
    chosen = known if columns is None else _columns.look_up("columns", columns, known)
    excluded = set(_columns.look_up("exclude", exclude, known))
    snapshot.columns.extend(name for name in chosen if name not in excluded)
    # To the server, no columns would mean all of them.
    if not snapshot.columns:
        raise InvalidArgumentError("columns= and exclude= leave no column")


def _choose_rows(snapshot: method_pb2.Snapshot, rows: object, last: object) -> None:
    if rows is not None and last is not None:
        raise InvalidArgumentError("give rows or last, not both")
    if last is not None:
        set_field(snapshot, "last_rows", "last", last)
    elif rows is not None:
        if not isinstance(rows, range) or rows.step != 1:
            raise InvalidArgumentError(f"rows is {rows!r:.60}; it must be a range with step 1")
        snapshot.range.SetInParent()
        set_field(snapshot.range, "begin", "rows.start", rows.start)
        set_field(snapshot.range, "end", "rows.stop", rows.stop)
