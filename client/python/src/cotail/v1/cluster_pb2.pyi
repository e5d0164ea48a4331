from cotail.v1 import checks_pb2 as _checks_pb2
from cotail.v1 import method_pb2 as _method_pb2
from cotail.v1 import option_pb2 as _option_pb2
from cotail.v1 import sweep_pb2 as _sweep_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Assignment(_message.Message):
    __slots__ = ["cluster", "cosine", "label", "norm", "row"]
    CLUSTER_FIELD_NUMBER: _ClassVar[int]
    COSINE_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    NORM_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    cluster: int
    cosine: float
    label: str
    norm: float
    row: int
    def __init__(self, row: _Optional[int] = ..., label: _Optional[str] = ..., cluster: _Optional[int] = ..., cosine: _Optional[float] = ..., norm: _Optional[float] = ...) -> None: ...

class Assignments(_message.Message):
    __slots__ = ["assignments"]
    ASSIGNMENTS_FIELD_NUMBER: _ClassVar[int]
    assignments: _containers.RepeatedCompositeFieldContainer[Assignment]
    def __init__(self, assignments: _Optional[_Iterable[_Union[Assignment, _Mapping]]] = ...) -> None: ...

class BootstrapOptions(_message.Message):
    __slots__ = ["block_rows", "block_seconds", "replicates"]
    BLOCK_ROWS_FIELD_NUMBER: _ClassVar[int]
    BLOCK_SECONDS_FIELD_NUMBER: _ClassVar[int]
    REPLICATES_FIELD_NUMBER: _ClassVar[int]
    block_rows: int
    block_seconds: float
    replicates: int
    def __init__(self, replicates: _Optional[int] = ..., block_rows: _Optional[int] = ..., block_seconds: _Optional[float] = ...) -> None: ...

class Cluster(_message.Message):
    __slots__ = ["beyond_face", "centroid", "confidence", "doubts", "episodes", "face", "face_angle", "far_tail", "first_eigenvalue", "largest", "participation", "second_eigenvalue", "size"]
    BEYOND_FACE_FIELD_NUMBER: _ClassVar[int]
    CENTROID_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    DOUBTS_FIELD_NUMBER: _ClassVar[int]
    EPISODES_FIELD_NUMBER: _ClassVar[int]
    FACE_ANGLE_FIELD_NUMBER: _ClassVar[int]
    FACE_FIELD_NUMBER: _ClassVar[int]
    FAR_TAIL_FIELD_NUMBER: _ClassVar[int]
    FIRST_EIGENVALUE_FIELD_NUMBER: _ClassVar[int]
    LARGEST_FIELD_NUMBER: _ClassVar[int]
    PARTICIPATION_FIELD_NUMBER: _ClassVar[int]
    SECOND_EIGENVALUE_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    beyond_face: _containers.RepeatedScalarFieldContainer[str]
    centroid: _containers.RepeatedScalarFieldContainer[float]
    confidence: ClusterConfidence
    doubts: _containers.RepeatedScalarFieldContainer[str]
    episodes: int
    face: _containers.RepeatedScalarFieldContainer[str]
    face_angle: float
    far_tail: _checks_pb2.FarTail
    first_eigenvalue: float
    largest: _containers.RepeatedCompositeFieldContainer[_checks_pb2.Episode]
    participation: _containers.RepeatedScalarFieldContainer[float]
    second_eigenvalue: float
    size: int
    def __init__(self, size: _Optional[int] = ..., centroid: _Optional[_Iterable[float]] = ..., face: _Optional[_Iterable[str]] = ..., face_angle: _Optional[float] = ..., participation: _Optional[_Iterable[float]] = ..., first_eigenvalue: _Optional[float] = ..., second_eigenvalue: _Optional[float] = ..., confidence: _Optional[_Union[ClusterConfidence, _Mapping]] = ..., beyond_face: _Optional[_Iterable[str]] = ..., episodes: _Optional[int] = ..., largest: _Optional[_Iterable[_Union[_checks_pb2.Episode, _Mapping]]] = ..., doubts: _Optional[_Iterable[str]] = ..., far_tail: _Optional[_Union[_checks_pb2.FarTail, _Mapping]] = ...) -> None: ...

class ClusterConfidence(_message.Message):
    __slots__ = ["face_frequency", "share_high", "share_low", "stability"]
    FACE_FREQUENCY_FIELD_NUMBER: _ClassVar[int]
    SHARE_HIGH_FIELD_NUMBER: _ClassVar[int]
    SHARE_LOW_FIELD_NUMBER: _ClassVar[int]
    STABILITY_FIELD_NUMBER: _ClassVar[int]
    face_frequency: _containers.RepeatedScalarFieldContainer[float]
    share_high: float
    share_low: float
    stability: float
    def __init__(self, face_frequency: _Optional[_Iterable[float]] = ..., stability: _Optional[float] = ..., share_low: _Optional[float] = ..., share_high: _Optional[float] = ...) -> None: ...

class ClusterOptions(_message.Message):
    __slots__ = ["bootstrap", "extreme", "face", "k", "margin", "method", "search"]
    BOOTSTRAP_FIELD_NUMBER: _ClassVar[int]
    EXTREME_FIELD_NUMBER: _ClassVar[int]
    FACE_FIELD_NUMBER: _ClassVar[int]
    K_FIELD_NUMBER: _ClassVar[int]
    MARGIN_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    SEARCH_FIELD_NUMBER: _ClassVar[int]
    bootstrap: BootstrapOptions
    extreme: _method_pb2.ExtremeOptions
    face: _method_pb2.FaceRule
    k: int
    margin: _method_pb2.MarginOptions
    method: _method_pb2.Method
    search: _method_pb2.SearchOptions
    def __init__(self, k: _Optional[int] = ..., method: _Optional[_Union[_method_pb2.Method, str]] = ..., margin: _Optional[_Union[_method_pb2.MarginOptions, _Mapping]] = ..., extreme: _Optional[_Union[_method_pb2.ExtremeOptions, _Mapping]] = ..., search: _Optional[_Union[_method_pb2.SearchOptions, _Mapping]] = ..., face: _Optional[_Union[_method_pb2.FaceRule, _Mapping]] = ..., bootstrap: _Optional[_Union[BootstrapOptions, _Mapping]] = ...) -> None: ...

class ClusterRequest(_message.Message):
    __slots__ = ["omit_assignments", "options", "replace_fit", "save_fit", "send_fit", "shared_work", "snapshot", "threads"]
    OMIT_ASSIGNMENTS_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    REPLACE_FIT_FIELD_NUMBER: _ClassVar[int]
    SAVE_FIT_FIELD_NUMBER: _ClassVar[int]
    SEND_FIT_FIELD_NUMBER: _ClassVar[int]
    SHARED_WORK_FIELD_NUMBER: _ClassVar[int]
    SNAPSHOT_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    omit_assignments: bool
    options: ClusterOptions
    replace_fit: bool
    save_fit: str
    send_fit: bool
    shared_work: _containers.RepeatedCompositeFieldContainer[SharedWork]
    snapshot: _method_pb2.Snapshot
    threads: int
    def __init__(self, snapshot: _Optional[_Union[_method_pb2.Snapshot, _Mapping]] = ..., options: _Optional[_Union[ClusterOptions, _Mapping]] = ..., threads: _Optional[int] = ..., omit_assignments: bool = ..., save_fit: _Optional[str] = ..., replace_fit: bool = ..., shared_work: _Optional[_Iterable[_Union[SharedWork, _Mapping]]] = ..., send_fit: bool = ...) -> None: ...

class ClusterResponse(_message.Message):
    __slots__ = ["assignments", "cluster", "fit_file", "progress", "result"]
    ASSIGNMENTS_FIELD_NUMBER: _ClassVar[int]
    CLUSTER_FIELD_NUMBER: _ClassVar[int]
    FIT_FILE_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    assignments: Assignments
    cluster: Cluster
    fit_file: bytes
    progress: _method_pb2.Progress
    result: ClusterResult
    def __init__(self, progress: _Optional[_Union[_method_pb2.Progress, _Mapping]] = ..., result: _Optional[_Union[ClusterResult, _Mapping]] = ..., cluster: _Optional[_Union[Cluster, _Mapping]] = ..., assignments: _Optional[_Union[Assignments, _Mapping]] = ..., fit_file: _Optional[bytes] = ...) -> None: ...

class ClusterResult(_message.Message):
    __slots__ = ["assignments", "checks", "clusters", "cost", "descents", "descents_at_best", "eigenvalues_separated", "extremes", "fit_file", "mean_cosine", "notes", "options", "rarest_probability", "sample", "sweep", "threshold", "ungrouped_positions", "unplaced_positions", "warnings"]
    ASSIGNMENTS_FIELD_NUMBER: _ClassVar[int]
    CHECKS_FIELD_NUMBER: _ClassVar[int]
    CLUSTERS_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    DESCENTS_AT_BEST_FIELD_NUMBER: _ClassVar[int]
    DESCENTS_FIELD_NUMBER: _ClassVar[int]
    EIGENVALUES_SEPARATED_FIELD_NUMBER: _ClassVar[int]
    EXTREMES_FIELD_NUMBER: _ClassVar[int]
    FIT_FILE_FIELD_NUMBER: _ClassVar[int]
    MEAN_COSINE_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    RAREST_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_FIELD_NUMBER: _ClassVar[int]
    SWEEP_FIELD_NUMBER: _ClassVar[int]
    THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    UNGROUPED_POSITIONS_FIELD_NUMBER: _ClassVar[int]
    UNPLACED_POSITIONS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    assignments: _containers.RepeatedCompositeFieldContainer[Assignment]
    checks: _containers.RepeatedCompositeFieldContainer[_checks_pb2.Check]
    clusters: _containers.RepeatedCompositeFieldContainer[Cluster]
    cost: float
    descents: int
    descents_at_best: int
    eigenvalues_separated: bool
    extremes: int
    fit_file: _containers.RepeatedScalarFieldContainer[bytes]
    mean_cosine: float
    notes: _containers.RepeatedScalarFieldContainer[str]
    options: ClusterOptions
    rarest_probability: float
    sample: _method_pb2.Sample
    sweep: _sweep_pb2.SweepFindings
    threshold: float
    ungrouped_positions: _containers.RepeatedScalarFieldContainer[int]
    unplaced_positions: _containers.RepeatedScalarFieldContainer[int]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, sample: _Optional[_Union[_method_pb2.Sample, _Mapping]] = ..., options: _Optional[_Union[ClusterOptions, _Mapping]] = ..., extremes: _Optional[int] = ..., threshold: _Optional[float] = ..., cost: _Optional[float] = ..., mean_cosine: _Optional[float] = ..., warnings: _Optional[_Iterable[str]] = ..., descents: _Optional[int] = ..., descents_at_best: _Optional[int] = ..., eigenvalues_separated: bool = ..., sweep: _Optional[_Union[_sweep_pb2.SweepFindings, _Mapping]] = ..., notes: _Optional[_Iterable[str]] = ..., checks: _Optional[_Iterable[_Union[_checks_pb2.Check, _Mapping]]] = ..., ungrouped_positions: _Optional[_Iterable[int]] = ..., unplaced_positions: _Optional[_Iterable[int]] = ..., rarest_probability: _Optional[float] = ..., clusters: _Optional[_Iterable[_Union[Cluster, _Mapping]]] = ..., assignments: _Optional[_Iterable[_Union[Assignment, _Mapping]]] = ..., fit_file: _Optional[_Iterable[bytes]] = ...) -> None: ...

class ClusterShareRequest(_message.Message):
    __slots__ = ["options", "replicates", "restarts", "snapshot", "threads"]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    REPLICATES_FIELD_NUMBER: _ClassVar[int]
    RESTARTS_FIELD_NUMBER: _ClassVar[int]
    SNAPSHOT_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    options: ClusterOptions
    replicates: _method_pb2.Range
    restarts: _method_pb2.Range
    snapshot: _method_pb2.Snapshot
    threads: int
    def __init__(self, snapshot: _Optional[_Union[_method_pb2.Snapshot, _Mapping]] = ..., options: _Optional[_Union[ClusterOptions, _Mapping]] = ..., threads: _Optional[int] = ..., restarts: _Optional[_Union[_method_pb2.Range, _Mapping]] = ..., replicates: _Optional[_Union[_method_pb2.Range, _Mapping]] = ...) -> None: ...

class ClusterShareResponse(_message.Message):
    __slots__ = ["progress", "work"]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    WORK_FIELD_NUMBER: _ClassVar[int]
    progress: _method_pb2.Progress
    work: SharedWork
    def __init__(self, progress: _Optional[_Union[_method_pb2.Progress, _Mapping]] = ..., work: _Optional[_Union[SharedWork, _Mapping]] = ...) -> None: ...

class SharedWork(_message.Message):
    __slots__ = ["data"]
    DATA_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    def __init__(self, data: _Optional[bytes] = ...) -> None: ...
