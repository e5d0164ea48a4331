from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
VERDICT_FADES: Verdict
VERDICT_PERSISTS: Verdict
VERDICT_UNCLEAR: Verdict
VERDICT_UNSPECIFIED: Verdict

class Catalogue(_message.Message):
    __slots__ = ["entries"]
    ENTRIES_FIELD_NUMBER: _ClassVar[int]
    entries: _containers.RepeatedCompositeFieldContainer[CatalogueEntry]
    def __init__(self, entries: _Optional[_Iterable[_Union[CatalogueEntry, _Mapping]]] = ...) -> None: ...

class CatalogueEntry(_message.Message):
    __slots__ = ["column_positions", "episode", "first_label", "last_label", "level"]
    COLUMN_POSITIONS_FIELD_NUMBER: _ClassVar[int]
    EPISODE_FIELD_NUMBER: _ClassVar[int]
    FIRST_LABEL_FIELD_NUMBER: _ClassVar[int]
    LAST_LABEL_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    column_positions: _containers.RepeatedScalarFieldContainer[int]
    episode: Episode
    first_label: str
    last_label: str
    level: float
    def __init__(self, episode: _Optional[_Union[Episode, _Mapping]] = ..., first_label: _Optional[str] = ..., last_label: _Optional[str] = ..., level: _Optional[float] = ..., column_positions: _Optional[_Iterable[int]] = ...) -> None: ...

class Check(_message.Message):
    __slots__ = ["code", "columns", "message"]
    CODE_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    code: str
    columns: _containers.RepeatedScalarFieldContainer[str]
    message: str
    def __init__(self, code: _Optional[str] = ..., message: _Optional[str] = ..., columns: _Optional[_Iterable[str]] = ...) -> None: ...

class Episode(_message.Message):
    __slots__ = ["first_row", "group", "label", "last_row", "row", "size"]
    FIRST_ROW_FIELD_NUMBER: _ClassVar[int]
    GROUP_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    LAST_ROW_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    first_row: int
    group: int
    label: str
    last_row: int
    row: int
    size: float
    def __init__(self, group: _Optional[int] = ..., row: _Optional[int] = ..., label: _Optional[str] = ..., size: _Optional[float] = ..., first_row: _Optional[int] = ..., last_row: _Optional[int] = ...) -> None: ...

class FarTail(_message.Message):
    __slots__ = ["points", "verdict"]
    POINTS_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    points: _containers.RepeatedCompositeFieldContainer[FarTailPoint]
    verdict: Verdict
    def __init__(self, verdict: _Optional[_Union[Verdict, str]] = ..., points: _Optional[_Iterable[_Union[FarTailPoint, _Mapping]]] = ...) -> None: ...

class FarTailPoint(_message.Message):
    __slots__ = ["chi", "error", "gaussian_chi", "level"]
    CHI_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    GAUSSIAN_CHI_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    chi: float
    error: float
    gaussian_chi: float
    level: float
    def __init__(self, level: _Optional[float] = ..., chi: _Optional[float] = ..., error: _Optional[float] = ..., gaussian_chi: _Optional[float] = ...) -> None: ...

class Verdict(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
