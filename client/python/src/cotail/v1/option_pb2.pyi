from google.protobuf import descriptor_pb2 as _descriptor_pb2
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Optional as _Optional

ADVICE_FIELD_NUMBER: _ClassVar[int]
DESCRIPTOR: _descriptor.FileDescriptor
OPTION_FIELD_NUMBER: _ClassVar[int]
advice: _descriptor.FieldDescriptor
option: _descriptor.FieldDescriptor

class Option(_message.Message):
    __slots__ = ["above", "at_least", "at_most", "below", "flag", "form_of", "help", "is_duration", "is_per_column", "most_values", "name", "needs", "section", "unset", "value_name"]
    ABOVE_FIELD_NUMBER: _ClassVar[int]
    AT_LEAST_FIELD_NUMBER: _ClassVar[int]
    AT_MOST_FIELD_NUMBER: _ClassVar[int]
    BELOW_FIELD_NUMBER: _ClassVar[int]
    EXCEPT_FIELD_NUMBER: _ClassVar[int]
    FLAG_FIELD_NUMBER: _ClassVar[int]
    FORM_OF_FIELD_NUMBER: _ClassVar[int]
    HELP_FIELD_NUMBER: _ClassVar[int]
    IS_DURATION_FIELD_NUMBER: _ClassVar[int]
    IS_PER_COLUMN_FIELD_NUMBER: _ClassVar[int]
    MOST_VALUES_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    NEEDS_FIELD_NUMBER: _ClassVar[int]
    SECTION_FIELD_NUMBER: _ClassVar[int]
    UNSET_FIELD_NUMBER: _ClassVar[int]
    VALUE_NAME_FIELD_NUMBER: _ClassVar[int]
    above: float
    at_least: float
    at_most: float
    below: float
    flag: str
    form_of: str
    help: str
    is_duration: bool
    is_per_column: bool
    most_values: int
    name: str
    needs: str
    section: str
    unset: float
    value_name: str
    def __init__(self, name: _Optional[str] = ..., flag: _Optional[str] = ..., value_name: _Optional[str] = ..., help: _Optional[str] = ..., unset: _Optional[float] = ..., above: _Optional[float] = ..., at_least: _Optional[float] = ..., below: _Optional[float] = ..., at_most: _Optional[float] = ..., most_values: _Optional[int] = ..., needs: _Optional[str] = ..., section: _Optional[str] = ..., form_of: _Optional[str] = ..., is_duration: bool = ..., is_per_column: bool = ..., **kwargs) -> None: ...
