from cotail.v1 import checks_pb2 as _checks_pb2
from cotail.v1 import method_pb2 as _method_pb2
from cotail.v1 import option_pb2 as _option_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class SweepFaces(_message.Message):
    __slots__ = ["angle", "columns_covered", "largest_face"]
    ANGLE_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_COVERED_FIELD_NUMBER: _ClassVar[int]
    LARGEST_FACE_FIELD_NUMBER: _ClassVar[int]
    angle: float
    columns_covered: int
    largest_face: int
    def __init__(self, angle: _Optional[float] = ..., largest_face: _Optional[int] = ..., columns_covered: _Optional[int] = ...) -> None: ...

class SweepFindings(_message.Message):
    __slots__ = ["candidate_k", "points", "reason", "suggested_k"]
    CANDIDATE_K_FIELD_NUMBER: _ClassVar[int]
    POINTS_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    SUGGESTED_K_FIELD_NUMBER: _ClassVar[int]
    candidate_k: int
    points: _containers.RepeatedCompositeFieldContainer[SweepPoint]
    reason: str
    suggested_k: int
    def __init__(self, points: _Optional[_Iterable[_Union[SweepPoint, _Mapping]]] = ..., suggested_k: _Optional[int] = ..., candidate_k: _Optional[int] = ..., reason: _Optional[str] = ...) -> None: ...

class SweepOptions(_message.Message):
    __slots__ = ["extreme", "face_angles", "margin", "max_k", "methods", "min_k", "search"]
    EXTREME_FIELD_NUMBER: _ClassVar[int]
    FACE_ANGLES_FIELD_NUMBER: _ClassVar[int]
    MARGIN_FIELD_NUMBER: _ClassVar[int]
    MAX_K_FIELD_NUMBER: _ClassVar[int]
    METHODS_FIELD_NUMBER: _ClassVar[int]
    MIN_K_FIELD_NUMBER: _ClassVar[int]
    SEARCH_FIELD_NUMBER: _ClassVar[int]
    extreme: _method_pb2.ExtremeOptions
    face_angles: _containers.RepeatedScalarFieldContainer[float]
    margin: _method_pb2.MarginOptions
    max_k: int
    methods: _containers.RepeatedScalarFieldContainer[_method_pb2.Method]
    min_k: int
    search: _method_pb2.SearchOptions
    def __init__(self, min_k: _Optional[int] = ..., max_k: _Optional[int] = ..., methods: _Optional[_Iterable[_Union[_method_pb2.Method, str]]] = ..., face_angles: _Optional[_Iterable[float]] = ..., margin: _Optional[_Union[_method_pb2.MarginOptions, _Mapping]] = ..., extreme: _Optional[_Union[_method_pb2.ExtremeOptions, _Mapping]] = ..., search: _Optional[_Union[_method_pb2.SearchOptions, _Mapping]] = ...) -> None: ...

class SweepPoint(_message.Message):
    __slots__ = ["cost", "dependence_explained", "faces", "k", "mean_cosine", "method", "smallest_cluster"]
    COST_FIELD_NUMBER: _ClassVar[int]
    DEPENDENCE_EXPLAINED_FIELD_NUMBER: _ClassVar[int]
    FACES_FIELD_NUMBER: _ClassVar[int]
    K_FIELD_NUMBER: _ClassVar[int]
    MEAN_COSINE_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    SMALLEST_CLUSTER_FIELD_NUMBER: _ClassVar[int]
    cost: float
    dependence_explained: float
    faces: _containers.RepeatedCompositeFieldContainer[SweepFaces]
    k: int
    mean_cosine: float
    method: _method_pb2.Method
    smallest_cluster: int
    def __init__(self, method: _Optional[_Union[_method_pb2.Method, str]] = ..., k: _Optional[int] = ..., cost: _Optional[float] = ..., mean_cosine: _Optional[float] = ..., smallest_cluster: _Optional[int] = ..., faces: _Optional[_Iterable[_Union[SweepFaces, _Mapping]]] = ..., dependence_explained: _Optional[float] = ...) -> None: ...

class SweepRequest(_message.Message):
    __slots__ = ["known_points", "options", "snapshot", "threads", "validate_only"]
    KNOWN_POINTS_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SNAPSHOT_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    VALIDATE_ONLY_FIELD_NUMBER: _ClassVar[int]
    known_points: _containers.RepeatedCompositeFieldContainer[SweepPoint]
    options: SweepOptions
    snapshot: _method_pb2.Snapshot
    threads: int
    validate_only: bool
    def __init__(self, snapshot: _Optional[_Union[_method_pb2.Snapshot, _Mapping]] = ..., options: _Optional[_Union[SweepOptions, _Mapping]] = ..., threads: _Optional[int] = ..., known_points: _Optional[_Iterable[_Union[SweepPoint, _Mapping]]] = ..., validate_only: bool = ...) -> None: ...

class SweepResponse(_message.Message):
    __slots__ = ["progress", "result"]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    progress: _method_pb2.Progress
    result: SweepResult
    def __init__(self, progress: _Optional[_Union[_method_pb2.Progress, _Mapping]] = ..., result: _Optional[_Union[SweepResult, _Mapping]] = ...) -> None: ...

class SweepResult(_message.Message):
    __slots__ = ["checks", "extremes", "findings", "options", "sample", "threshold", "warnings"]
    CHECKS_FIELD_NUMBER: _ClassVar[int]
    EXTREMES_FIELD_NUMBER: _ClassVar[int]
    FINDINGS_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_FIELD_NUMBER: _ClassVar[int]
    THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    checks: _containers.RepeatedCompositeFieldContainer[_checks_pb2.Check]
    extremes: int
    findings: SweepFindings
    options: SweepOptions
    sample: _method_pb2.Sample
    threshold: float
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, sample: _Optional[_Union[_method_pb2.Sample, _Mapping]] = ..., options: _Optional[_Union[SweepOptions, _Mapping]] = ..., extremes: _Optional[int] = ..., threshold: _Optional[float] = ..., warnings: _Optional[_Iterable[str]] = ..., findings: _Optional[_Union[SweepFindings, _Mapping]] = ..., checks: _Optional[_Iterable[_Union[_checks_pb2.Check, _Mapping]]] = ...) -> None: ...
