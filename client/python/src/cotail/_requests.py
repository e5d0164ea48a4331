"""Keyword options to the fields of a request, and back."""

import numbers
import operator
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar

from google.protobuf.descriptor import EnumDescriptor, FieldDescriptor
from google.protobuf.message import Message

from cotail._errors import InvalidArgumentError

Options = TypeVar("Options", bound=Message)

# The keywords that are not simply their field's name, by (parent field, field).
_RENAMED = {
    ("face", "angle"): "face_angle",
    ("face", "level"): "face_level",
    ("face", "share"): "face_share",
    ("bootstrap", "replicates"): "bootstrap",
}


def encode(message: Options, options: Mapping[str, Any]) -> Options:
    """Sets each field of `message`, at any depth, for which there is a keyword."""
    taken: dict[str, str] = {}
    for keyword, owner, field in _leaves(message):
        value = options.get(keyword)
        if value is None:
            continue
        if field.containing_oneof:
            rival = taken.setdefault(field.containing_oneof.full_name, keyword)
            if rival != keyword:
                raise InvalidArgumentError(f"give {rival} or {keyword}, not both")
        if _is_list(owner, field):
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
        raise InvalidArgumentError(f"{keyword} is {value!r}, which is out of range") from None


def decode(message: Message) -> dict[str, Any]:
    """The keywords that `encode` would turn into `message`."""
    options: dict[str, Any] = {}
    for keyword, owner, field in _leaves(message):
        value = getattr(owner, field.name)
        if _is_list(owner, field):
            options[keyword] = [_from_wire(field, item) for item in value]
        elif owner.HasField(field.name) if field.containing_oneof else value or not field.enum_type:
            options[keyword] = _from_wire(field, value)
    return options


def enum_word(enum: EnumDescriptor, number: int) -> str:
    """MISSING_NOT_EXTREME is "not-extreme"."""
    return enum.values_by_number[number].name.partition("_")[2].lower().replace("_", "-")


def _leaves(message: Message, parent: str = "") -> Iterator[tuple[str, Message, Any]]:
    for field in message.DESCRIPTOR.fields:
        if field.message_type:
            yield from _leaves(getattr(message, field.name), field.name)
        else:
            yield _RENAMED.get((parent, field.name), field.name), message, field


def _is_list(owner: Message, field: FieldDescriptor) -> bool:
    # Protobuf's own attribute for this differs between the supported versions.
    return hasattr(getattr(owner, field.name), "extend")


def _to_wire(keyword: str, field: Any, value: Any) -> int | float:
    if field.enum_type:
        words = {enum_word(field.enum_type, n): n for n in sorted(field.enum_type.values_by_number)}
        del words["unspecified"]
        if not isinstance(value, str) or value not in words:
            choices = ", ".join(map(repr, words))
            raise InvalidArgumentError(f"{keyword} is {value!r}; it must be one of {choices}")
        return int(words[value])
    if field.type == FieldDescriptor.TYPE_DOUBLE:
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise InvalidArgumentError(f"{keyword} is {value!r}; it must be a number")
        return float(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InvalidArgumentError(f"{keyword} is {value!r}; it must be a whole number")
    return operator.index(value)


def _from_wire(field: FieldDescriptor, value: Any) -> Any:
    return enum_word(field.enum_type, value) if field.enum_type else value
