"""Keyword options to the fields of a request, and back."""

import datetime
import functools
import numbers
import operator
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from google.protobuf.descriptor import EnumDescriptor, FieldDescriptor
from google.protobuf.message import Message

from cotail._columns import look_up, names_of
from cotail._errors import InvalidArgumentError
from cotail._options import Exporting, refuse_unknown
from cotail._schema import about, enum_words, options_of
from cotail.v1 import method_pb2

_UNITS = {"d": 86400, "h": 3600, "m": 60, "s": 1}
_DURATION_PART = r"(\d+(?:\.\d+)?)([dhms])"


def fill(request: Any, options: Mapping[str, Any]) -> None:
    """Sets all of an analysis's request but the session and its columns."""
    own = (keyword for keyword, _ in options_of(request.options.DESCRIPTOR))
    refuse_unknown(options, Exporting, "threads", *own)
    _encode(request.options, options)
    if options.get("threads") is not None:
        set_field(request, "threads", "threads", options["threads"])
    choose_rows(request.snapshot, options)


def choose_columns(
    snapshot: method_pb2.Snapshot, known: Sequence[str], options: Mapping[str, Any]
) -> None:
    columns, exclude = options.get("columns"), options.get("exclude")
    if columns is None and exclude is None:
        return
    chosen = known if columns is None else look_up("columns", columns, known)
    excluded = set(look_up("exclude", exclude, known))
    snapshot.columns.extend(name for name in chosen if name not in excluded)
    # To the server, no columns would mean all of them.
    if not snapshot.columns:
        raise InvalidArgumentError("columns= and exclude= leave no column")


def time_text(keyword: str, time: object) -> str:
    if hasattr(time, "isoformat") and hasattr(time, "year"):  # A date of datetime or of cftime.
        return str(time.isoformat())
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


def _encode(message: Message, options: Mapping[str, Any]) -> None:
    """Sets each field of `message`, at any depth, for which there is a keyword."""
    taken: dict[str, str] = {}
    for keyword, owner, own_field in _leaves(message):
        value = options.get(keyword)
        if value is None:
            continue
        field = _form_for(own_field, value)
        if field.containing_oneof:
            rival = taken.setdefault(field.containing_oneof.full_name, keyword)
            if rival != keyword:
                raise InvalidArgumentError(f"give {rival} or {keyword}, not both", field=keyword)
        if about(field).is_per_column:
            getattr(owner, field.name).extend(_per_column(keyword, field, value))
        elif _is_list(owner, field):
            values = value.split(",") if isinstance(value, str) else value
            values = values if isinstance(values, Iterable) else [values]
            getattr(owner, field.name).extend([_to_wire(keyword, field, item) for item in values])
        else:
            set_field(owner, field.name, keyword, value)


def set_field(message: Message, name: str, keyword: str, value: object) -> None:
    converted = _to_wire(keyword, message.DESCRIPTOR.fields_by_name[name], value)
    try:
        setattr(message, name, converted)
    except ValueError:
        raise InvalidArgumentError(
            f"{keyword} is {value!r}, which is out of range", field=keyword
        ) from None


def decode(message: Message) -> dict[str, Any]:
    """The keywords that stand for a message of options."""
    options: dict[str, Any] = {}
    for keyword, owner, field in _leaves(message):
        value = getattr(owner, field.name)
        if about(field).is_per_column:
            options[keyword] = dict(item.rsplit("=", 1) for item in value)
        elif _is_list(owner, field):
            options[keyword] = [_from_wire(field, item) for item in value]
        elif owner.HasField(field.name) if field.containing_oneof else value or not field.enum_type:
            options[keyword] = _from_wire(field, value)
    return options


def enum_word(enum: EnumDescriptor, number: int) -> str:
    return next(word for word, known in enum_words(enum).items() if known == number)


def _leaves(message: Message) -> Iterator[tuple[str, Message, Any]]:
    for keyword, (*outer, field) in options_of(message.DESCRIPTOR):
        yield keyword, functools.reduce(getattr, [each.name for each in outer], message), field


def _is_list(owner: Message, field: FieldDescriptor) -> bool:
    # Protobuf's own attribute for this differs between the supported versions.
    return hasattr(getattr(owner, field.name), "extend")


def _form_for(field: Any, value: object) -> Any:
    """The field that takes this kind of value for `field`'s keyword, as for decluster="5d"."""
    for form in field.containing_type.fields:
        option = about(form)
        if option.form_of != field.name:
            continue
        kind: Any = numbers.Integral
        if option.is_per_column or option.is_duration:
            kind = Mapping if option.is_per_column else (str, datetime.timedelta)
        if form.enum_type:
            if "," in value if isinstance(value, str) else isinstance(value, Iterable):
                return form
        elif isinstance(value, kind):
            return form
    return field


def _per_column(keyword: str, field: Any, value: object) -> list[str]:
    if not isinstance(value, Mapping):
        raise _refusal(keyword, value, "a dict by column")
    for word in value.values():
        _to_wire(keyword, field.containing_type.fields_by_name[about(field).form_of], word)
    return [f"{name}={word}" for name, word in zip(names_of(value), value.values(), strict=True)]


def _seconds(keyword: str, value: str | datetime.timedelta) -> float:
    seconds = 0.0
    if isinstance(value, datetime.timedelta):
        seconds = value.total_seconds()
    elif re.fullmatch(f"(?:{_DURATION_PART})+", value):
        seconds = sum(float(n) * _UNITS[unit] for n, unit in re.findall(_DURATION_PART, value))
    if seconds <= 0:
        raise _refusal(keyword, value, "a whole number of rows, or a time such as '90m' or '5d'")
    return seconds


def _refusal(keyword: str, value: object, rule: str) -> InvalidArgumentError:
    return InvalidArgumentError(f"{keyword} is {value!r}; it must be {rule}", field=keyword)


def _to_wire(keyword: str, field: Any, value: Any) -> int | float:
    if field.enum_type:
        words = enum_words(field.enum_type)
        if not isinstance(value, str) or value not in words:
            choices = ", ".join(map(repr, words))
            raise _refusal(keyword, value, f"one of {choices}")
        return int(words[value])
    if about(field).is_duration and isinstance(value, str | datetime.timedelta):
        return _seconds(keyword, value)
    if field.type == FieldDescriptor.TYPE_BOOL:
        if not isinstance(value, bool | np.bool_):
            raise _refusal(keyword, value, "True or False")
        return bool(value)
    if field.type == FieldDescriptor.TYPE_DOUBLE:
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise _refusal(keyword, value, "a number")
        return float(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise _refusal(keyword, value, "a whole number")
    return operator.index(value)


def _from_wire(field: FieldDescriptor, value: Any) -> Any:
    return enum_word(field.enum_type, value) if field.enum_type else value
