"""How an analysis is asked for. Each is declared beside its result."""

import dataclasses
import datetime
import inspect
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Generic, TypeVar

import numpy as np
from google.protobuf.message import Message

from cotail import _columns, _options
from cotail._errors import InvalidArgumentError
from cotail._origin import Origin
from cotail._requests import encode, set_field
from cotail._result import Result
from cotail._run import Run
from cotail._schema import about, enum_words, options_of
from cotail.v1 import method_pb2

R = TypeVar("R", bound=Result)
Method = TypeVar("Method", bound=Callable[..., Any])


@dataclasses.dataclass(frozen=True)
class Analysis(Generic[R]):
    keywords: type
    request_type: Callable[..., Any]
    reply_type: type[Message]
    read: Callable[[Sequence[Any], Origin], R]

    @property
    def name(self) -> str:
        return self.reply_type.__name__.removesuffix("Response").lower()

    def result(self, run: Run) -> R:
        return self.read(run.parts, run.origin)._keep(run)

    def request(self, options: Mapping[str, Any], k: int | None = None) -> Any:
        """All of the request but the session and its columns."""
        _options.refuse_unknown(options, self.keywords)
        request = self.request_type()
        encode(request.options, {**options, "k": k})
        if options.get("threads") is not None:
            set_field(request, "threads", "threads", options["threads"])
        choose_rows(request.snapshot, options)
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


def time_text(keyword: str, time: object) -> str:
    if isinstance(time, datetime.date):
        return time.isoformat()
    if isinstance(time, str | numbers.Integral | np.datetime64) and time != "":
        return str(time)
    raise InvalidArgumentError(
        f"{keyword} is {time!r:.60}; it must be a date, a year or text such as '2020-06'",
        field=keyword,
    )


def _choose_times(times: method_pb2.Times, options: Mapping[str, Any]) -> None:
    for keyword in "from_time", "to_time":
        if options.get(keyword) is not None:
            setattr(times, keyword, time_text(keyword, options[keyword]))
    if (given := options.get("months")) is not None:
        months = set(given) if isinstance(given, Iterable) else {given}
        if not months or not months <= set(range(1, 13)):
            raise InvalidArgumentError(
                f"months is {given!r:.60}; it must be one or more of 1 to 12", field="months"
            )
        times.months.extend(sorted(map(int, months)))


def choose_rows(snapshot: method_pb2.Snapshot, options: Mapping[str, Any]) -> None:
    _choose_times(snapshot.times, options)
    rows, last = options.get("rows"), options.get("last")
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
