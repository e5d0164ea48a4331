from cotail.v1 import option_pb2 as _option_pb2
from cotail.v1 import session_pb2 as _session_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

CHANGES_DIFF: Changes
CHANGES_LOG: Changes
CHANGES_NONE: Changes
CHANGES_UNSPECIFIED: Changes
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
SEASON_HOUR: Season
SEASON_MONTH: Season
SEASON_NONE: Season
SEASON_UNSPECIFIED: Season
SEASON_WEEK: Season
SEASON_WEEKDAY: Season
SELECT_COSINE: Select
SELECT_COST: Select
SELECT_UNSPECIFIED: Select
TAIL_BOTH: Tail
TAIL_EITHER: Tail
TAIL_LOWER: Tail
TAIL_UNSPECIFIED: Tail
TAIL_UPPER: Tail

class ExtremeOptions(_message.Message):
    __slots__ = ["count", "decluster", "decluster_seconds", "fraction"]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    DECLUSTER_FIELD_NUMBER: _ClassVar[int]
    DECLUSTER_SECONDS_FIELD_NUMBER: _ClassVar[int]
    FRACTION_FIELD_NUMBER: _ClassVar[int]
    count: int
    decluster: int
    decluster_seconds: float
    fraction: float
    def __init__(self, fraction: _Optional[float] = ..., count: _Optional[int] = ..., decluster: _Optional[int] = ..., decluster_seconds: _Optional[float] = ...) -> None: ...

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
    __slots__ = ["changes", "column_tails", "detrend", "margins", "max_missing", "missing", "season", "season_rows", "seasons", "tail", "within", "within_seconds"]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    COLUMN_TAILS_FIELD_NUMBER: _ClassVar[int]
    DETREND_FIELD_NUMBER: _ClassVar[int]
    MARGINS_FIELD_NUMBER: _ClassVar[int]
    MAX_MISSING_FIELD_NUMBER: _ClassVar[int]
    MISSING_FIELD_NUMBER: _ClassVar[int]
    SEASONS_FIELD_NUMBER: _ClassVar[int]
    SEASON_FIELD_NUMBER: _ClassVar[int]
    SEASON_ROWS_FIELD_NUMBER: _ClassVar[int]
    TAIL_FIELD_NUMBER: _ClassVar[int]
    WITHIN_FIELD_NUMBER: _ClassVar[int]
    WITHIN_SECONDS_FIELD_NUMBER: _ClassVar[int]
    changes: Changes
    column_tails: _containers.RepeatedScalarFieldContainer[str]
    detrend: bool
    margins: Margins
    max_missing: float
    missing: Missing
    season: Season
    season_rows: int
    seasons: _containers.RepeatedScalarFieldContainer[Season]
    tail: Tail
    within: int
    within_seconds: float
    def __init__(self, tail: _Optional[_Union[Tail, str]] = ..., missing: _Optional[_Union[Missing, str]] = ..., margins: _Optional[_Union[Margins, str]] = ..., column_tails: _Optional[_Iterable[str]] = ..., changes: _Optional[_Union[Changes, str]] = ..., season: _Optional[_Union[Season, str]] = ..., season_rows: _Optional[int] = ..., max_missing: _Optional[float] = ..., seasons: _Optional[_Iterable[_Union[Season, str]]] = ..., detrend: bool = ..., within: _Optional[int] = ..., within_seconds: _Optional[float] = ...) -> None: ...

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
    __slots__ = ["columns", "dropped_rows", "observations", "range", "revision", "session", "session_uid", "skipped_rows", "times"]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    DROPPED_ROWS_FIELD_NUMBER: _ClassVar[int]
    OBSERVATIONS_FIELD_NUMBER: _ClassVar[int]
    RANGE_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    SESSION_FIELD_NUMBER: _ClassVar[int]
    SESSION_UID_FIELD_NUMBER: _ClassVar[int]
    SKIPPED_ROWS_FIELD_NUMBER: _ClassVar[int]
    TIMES_FIELD_NUMBER: _ClassVar[int]
    columns: _containers.RepeatedScalarFieldContainer[str]
    dropped_rows: int
    observations: int
    range: Range
    revision: int
    session: str
    session_uid: str
    skipped_rows: int
    times: Times
    def __init__(self, session: _Optional[str] = ..., session_uid: _Optional[str] = ..., range: _Optional[_Union[Range, _Mapping]] = ..., columns: _Optional[_Iterable[str]] = ..., observations: _Optional[int] = ..., dropped_rows: _Optional[int] = ..., revision: _Optional[int] = ..., times: _Optional[_Union[Times, _Mapping]] = ..., skipped_rows: _Optional[int] = ...) -> None: ...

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
    __slots__ = ["columns", "last_rows", "range", "revision", "session", "session_uid", "table", "times"]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    LAST_ROWS_FIELD_NUMBER: _ClassVar[int]
    RANGE_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    SESSION_FIELD_NUMBER: _ClassVar[int]
    SESSION_UID_FIELD_NUMBER: _ClassVar[int]
    TABLE_FIELD_NUMBER: _ClassVar[int]
    TIMES_FIELD_NUMBER: _ClassVar[int]
    columns: _containers.RepeatedScalarFieldContainer[str]
    last_rows: int
    range: Range
    revision: int
    session: str
    session_uid: str
    table: Table
    times: Times
    def __init__(self, session: _Optional[str] = ..., session_uid: _Optional[str] = ..., range: _Optional[_Union[Range, _Mapping]] = ..., last_rows: _Optional[int] = ..., columns: _Optional[_Iterable[str]] = ..., revision: _Optional[int] = ..., times: _Optional[_Union[Times, _Mapping]] = ..., table: _Optional[_Union[Table, _Mapping]] = ...) -> None: ...

class Table(_message.Message):
    __slots__ = ["batch", "columns"]
    BATCH_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    batch: _session_pb2.Batch
    columns: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, columns: _Optional[_Iterable[str]] = ..., batch: _Optional[_Union[_session_pb2.Batch, _Mapping]] = ...) -> None: ...

class Times(_message.Message):
    __slots__ = ["from_time", "months", "to_time"]
    FROM_TIME_FIELD_NUMBER: _ClassVar[int]
    MONTHS_FIELD_NUMBER: _ClassVar[int]
    TO_TIME_FIELD_NUMBER: _ClassVar[int]
    from_time: str
    months: _containers.RepeatedScalarFieldContainer[int]
    to_time: str
    def __init__(self, from_time: _Optional[str] = ..., to_time: _Optional[str] = ..., months: _Optional[_Iterable[int]] = ...) -> None: ...

class Tail(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Missing(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Margins(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Changes(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Season(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Method(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Select(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
