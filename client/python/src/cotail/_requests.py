"""Keyword options to the fields of a request, and back."""

import datetime
import functools
import numbers
import operator
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar

from google.protobuf.descriptor import EnumDescriptor, FieldDescriptor
from google.protobuf.message import Message

from cotail._columns import names_of
from cotail._errors import InvalidArgumentError
from cotail._schema import about, enum_words, options_of

Options = TypeVar("Options", bound=Message)
_UNITS = {"d": 86400, "h": 3600, "m": 60, "s": 1}
_DURATION_PART = r"(\d+(?:\.\d+)?)([dhms])"


def encode(message: Options, options: Mapping[str, Any]) -> Options:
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
            values = (
                value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
            )
            getattr(owner, field.name).extend([_to_wire(keyword, field, item) for item in values])
        else:
            set_field(owner, field.name, keyword, value)
    return message


def set_field(message: Message, name: str, keyword: str, value: object) -> None:
    converted = _to_wire(keyword, message.DESCRIPTOR.fields_by_name[name], value)
    try:
        setattr(message, name, converted)
    except ValueError:
        raise InvalidArgumentError(
            f"{keyword} is {value!r}, which is out of range", field=keyword
        ) from None


def decode(message: Message) -> dict[str, Any]:
    """The keywords that `encode` would turn into `message`."""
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
        if isinstance(value, kind):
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
    if field.type == FieldDescriptor.TYPE_DOUBLE:
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise _refusal(keyword, value, "a number")
        return float(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise _refusal(keyword, value, "a whole number")
    return operator.index(value)


def _from_wire(field: FieldDescriptor, value: Any) -> Any:
    return enum_word(field.enum_type, value) if field.enum_type else value
