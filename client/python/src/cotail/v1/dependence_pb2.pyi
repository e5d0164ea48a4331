from cotail.v1 import checks_pb2 as _checks_pb2
from cotail.v1 import method_pb2 as _method_pb2
from cotail.v1 import option_pb2 as _option_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ChiOptions(_message.Message):
    __slots__ = ["level", "margin"]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    MARGIN_FIELD_NUMBER: _ClassVar[int]
    level: float
    margin: _method_pb2.MarginOptions
    def __init__(self, margin: _Optional[_Union[_method_pb2.MarginOptions, _Mapping]] = ..., level: _Optional[float] = ...) -> None: ...

class ChiRequest(_message.Message):
    __slots__ = ["options", "pairwise", "snapshot", "threads"]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    PAIRWISE_FIELD_NUMBER: _ClassVar[int]
    SNAPSHOT_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    options: ChiOptions
    pairwise: bool
    snapshot: _method_pb2.Snapshot
    threads: int
    def __init__(self, snapshot: _Optional[_Union[_method_pb2.Snapshot, _Mapping]] = ..., options: _Optional[_Union[ChiOptions, _Mapping]] = ..., threads: _Optional[int] = ..., pairwise: bool = ...) -> None: ...

class ChiResponse(_message.Message):
    __slots__ = ["progress", "result", "rows"]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    progress: _method_pb2.Progress
    result: ChiResult
    rows: ChiRows
    def __init__(self, progress: _Optional[_Union[_method_pb2.Progress, _Mapping]] = ..., result: _Optional[_Union[ChiResult, _Mapping]] = ..., rows: _Optional[_Union[ChiRows, _Mapping]] = ...) -> None: ...

class ChiResult(_message.Message):
    __slots__ = ["checks", "options", "order", "rows", "sample", "warnings"]
    CHECKS_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    checks: _containers.RepeatedCompositeFieldContainer[_checks_pb2.Check]
    options: ChiOptions
    order: _containers.RepeatedScalarFieldContainer[int]
    rows: _containers.RepeatedCompositeFieldContainer[ChiRows]
    sample: _method_pb2.Sample
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, sample: _Optional[_Union[_method_pb2.Sample, _Mapping]] = ..., options: _Optional[_Union[ChiOptions, _Mapping]] = ..., order: _Optional[_Iterable[int]] = ..., warnings: _Optional[_Iterable[str]] = ..., checks: _Optional[_Iterable[_Union[_checks_pb2.Check, _Mapping]]] = ..., rows: _Optional[_Iterable[_Union[ChiRows, _Mapping]]] = ...) -> None: ...

class ChiRows(_message.Message):
    __slots__ = ["first_row", "values"]
    FIRST_ROW_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    first_row: int
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, first_row: _Optional[int] = ..., values: _Optional[_Iterable[float]] = ...) -> None: ...

class DamexFace(_message.Message):
    __slots__ = ["column_positions", "count"]
    COLUMN_POSITIONS_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    column_positions: _containers.RepeatedScalarFieldContainer[int]
    count: int
    def __init__(self, column_positions: _Optional[_Iterable[int]] = ..., count: _Optional[int] = ...) -> None: ...

class DamexFaces(_message.Message):
    __slots__ = ["faces"]
    FACES_FIELD_NUMBER: _ClassVar[int]
    faces: _containers.RepeatedCompositeFieldContainer[DamexFace]
    def __init__(self, faces: _Optional[_Iterable[_Union[DamexFace, _Mapping]]] = ...) -> None: ...

class DamexOptions(_message.Message):
    __slots__ = ["curve_shares", "extreme", "margin", "share"]
    CURVE_SHARES_FIELD_NUMBER: _ClassVar[int]
    EXTREME_FIELD_NUMBER: _ClassVar[int]
    MARGIN_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    curve_shares: _containers.RepeatedScalarFieldContainer[float]
    extreme: _method_pb2.ExtremeOptions
    margin: _method_pb2.MarginOptions
    share: float
    def __init__(self, margin: _Optional[_Union[_method_pb2.MarginOptions, _Mapping]] = ..., extreme: _Optional[_Union[_method_pb2.ExtremeOptions, _Mapping]] = ..., share: _Optional[float] = ..., curve_shares: _Optional[_Iterable[float]] = ...) -> None: ...

class DamexPoint(_message.Message):
    __slots__ = ["faces", "largest_count", "share", "single_row_faces"]
    FACES_FIELD_NUMBER: _ClassVar[int]
    LARGEST_COUNT_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    SINGLE_ROW_FACES_FIELD_NUMBER: _ClassVar[int]
    faces: int
    largest_count: int
    share: float
    single_row_faces: int
    def __init__(self, share: _Optional[float] = ..., faces: _Optional[int] = ..., single_row_faces: _Optional[int] = ..., largest_count: _Optional[int] = ...) -> None: ...

class DamexRequest(_message.Message):
    __slots__ = ["options", "snapshot", "threads"]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SNAPSHOT_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    options: DamexOptions
    snapshot: _method_pb2.Snapshot
    threads: int
    def __init__(self, snapshot: _Optional[_Union[_method_pb2.Snapshot, _Mapping]] = ..., options: _Optional[_Union[DamexOptions, _Mapping]] = ..., threads: _Optional[int] = ...) -> None: ...

class DamexResponse(_message.Message):
    __slots__ = ["faces", "progress", "result"]
    FACES_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    faces: DamexFaces
    progress: _method_pb2.Progress
    result: DamexResult
    def __init__(self, progress: _Optional[_Union[_method_pb2.Progress, _Mapping]] = ..., result: _Optional[_Union[DamexResult, _Mapping]] = ..., faces: _Optional[_Union[DamexFaces, _Mapping]] = ...) -> None: ...

class DamexResult(_message.Message):
    __slots__ = ["checks", "curve", "extremes", "faces", "options", "sample", "threshold", "warnings"]
    CHECKS_FIELD_NUMBER: _ClassVar[int]
    CURVE_FIELD_NUMBER: _ClassVar[int]
    EXTREMES_FIELD_NUMBER: _ClassVar[int]
    FACES_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_FIELD_NUMBER: _ClassVar[int]
    THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    checks: _containers.RepeatedCompositeFieldContainer[_checks_pb2.Check]
    curve: _containers.RepeatedCompositeFieldContainer[DamexPoint]
    extremes: int
    faces: _containers.RepeatedCompositeFieldContainer[DamexFace]
    options: DamexOptions
    sample: _method_pb2.Sample
    threshold: float
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, sample: _Optional[_Union[_method_pb2.Sample, _Mapping]] = ..., options: _Optional[_Union[DamexOptions, _Mapping]] = ..., extremes: _Optional[int] = ..., threshold: _Optional[float] = ..., curve: _Optional[_Iterable[_Union[DamexPoint, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ..., checks: _Optional[_Iterable[_Union[_checks_pb2.Check, _Mapping]]] = ..., faces: _Optional[_Iterable[_Union[DamexFace, _Mapping]]] = ...) -> None: ...
