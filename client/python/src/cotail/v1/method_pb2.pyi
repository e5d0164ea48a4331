from cotail.v1 import option_pb2 as _option_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
MARGINS_GIVEN: Margins
MARGINS_RANKS: Margins
MARGINS_UNSPECIFIED: Margins
METHOD_KMEANS: Method
METHOD_KPC: Method
METHOD_UNSPECIFIED: Method
MISSING_DROP: Missing
MISSING_NOT_EXTREME: Missing
MISSING_REFUSE: Missing
MISSING_UNSPECIFIED: Missing
SELECT_COSINE: Select
SELECT_COST: Select
SELECT_UNSPECIFIED: Select
TAIL_BOTH: Tail
TAIL_LOWER: Tail
TAIL_UNSPECIFIED: Tail
TAIL_UPPER: Tail

class ExtremeOptions(_message.Message):
    __slots__ = ["count", "decluster", "fraction"]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    DECLUSTER_FIELD_NUMBER: _ClassVar[int]
    FRACTION_FIELD_NUMBER: _ClassVar[int]
    count: int
    decluster: int
    fraction: float
    def __init__(self, fraction: _Optional[float] = ..., count: _Optional[int] = ..., decluster: _Optional[int] = ...) -> None: ...

class FaceRule(_message.Message):
    __slots__ = ["angle", "level", "share"]
    ANGLE_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    angle: float
    level: float
    share: float
    def __init__(self, angle: _Optional[float] = ..., level: _Optional[float] = ..., share: _Optional[float] = ...) -> None: ...

class MarginOptions(_message.Message):
    __slots__ = ["margins", "missing", "tail"]
    MARGINS_FIELD_NUMBER: _ClassVar[int]
    MISSING_FIELD_NUMBER: _ClassVar[int]
    TAIL_FIELD_NUMBER: _ClassVar[int]
    margins: Margins
    missing: Missing
    tail: Tail
    def __init__(self, tail: _Optional[_Union[Tail, str]] = ..., missing: _Optional[_Union[Missing, str]] = ..., margins: _Optional[_Union[Margins, str]] = ...) -> None: ...

class Progress(_message.Message):
    __slots__ = ["done", "phase", "total"]
    DONE_FIELD_NUMBER: _ClassVar[int]
    PHASE_FIELD_NUMBER: _ClassVar[int]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    done: int
    phase: str
    total: int
    def __init__(self, phase: _Optional[str] = ..., done: _Optional[int] = ..., total: _Optional[int] = ...) -> None: ...

class Range(_message.Message):
    __slots__ = ["begin", "end"]
    BEGIN_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    begin: int
    end: int
    def __init__(self, begin: _Optional[int] = ..., end: _Optional[int] = ...) -> None: ...

class Sample(_message.Message):
    __slots__ = ["columns", "dropped_rows", "observations", "range", "session", "session_uid"]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    DROPPED_ROWS_FIELD_NUMBER: _ClassVar[int]
    OBSERVATIONS_FIELD_NUMBER: _ClassVar[int]
    RANGE_FIELD_NUMBER: _ClassVar[int]
    SESSION_FIELD_NUMBER: _ClassVar[int]
    SESSION_UID_FIELD_NUMBER: _ClassVar[int]
    columns: _containers.RepeatedScalarFieldContainer[str]
    dropped_rows: int
    observations: int
    range: Range
    session: str
    session_uid: str
    def __init__(self, session: _Optional[str] = ..., session_uid: _Optional[str] = ..., range: _Optional[_Union[Range, _Mapping]] = ..., columns: _Optional[_Iterable[str]] = ..., observations: _Optional[int] = ..., dropped_rows: _Optional[int] = ...) -> None: ...

class SearchOptions(_message.Message):
    __slots__ = ["refine", "restarts", "seed", "select"]
    REFINE_FIELD_NUMBER: _ClassVar[int]
    RESTARTS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    SELECT_FIELD_NUMBER: _ClassVar[int]
    refine: int
    restarts: int
    seed: int
    select: Select
    def __init__(self, restarts: _Optional[int] = ..., refine: _Optional[int] = ..., select: _Optional[_Union[Select, str]] = ..., seed: _Optional[int] = ...) -> None: ...

class Snapshot(_message.Message):
    __slots__ = ["columns", "last_rows", "range", "session", "session_uid"]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    LAST_ROWS_FIELD_NUMBER: _ClassVar[int]
    RANGE_FIELD_NUMBER: _ClassVar[int]
    SESSION_FIELD_NUMBER: _ClassVar[int]
    SESSION_UID_FIELD_NUMBER: _ClassVar[int]
    columns: _containers.RepeatedScalarFieldContainer[str]
    last_rows: int
    range: Range
    session: str
    session_uid: str
    def __init__(self, session: _Optional[str] = ..., session_uid: _Optional[str] = ..., range: _Optional[_Union[Range, _Mapping]] = ..., last_rows: _Optional[int] = ..., columns: _Optional[_Iterable[str]] = ...) -> None: ...

class Tail(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Missing(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Margins(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Method(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Select(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
