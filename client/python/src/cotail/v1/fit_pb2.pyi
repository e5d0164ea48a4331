from cotail.v1 import cluster_pb2 as _cluster_pb2
from cotail.v1 import groups_pb2 as _groups_pb2
from cotail.v1 import method_pb2 as _method_pb2
from cotail.v1 import session_pb2 as _session_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
DIRECTION_HIGH: Direction
DIRECTION_LOW: Direction
DIRECTION_UNSPECIFIED: Direction

class DeleteFitRequest(_message.Message):
    __slots__ = ["name", "session"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SESSION_FIELD_NUMBER: _ClassVar[int]
    name: str
    session: str
    def __init__(self, session: _Optional[str] = ..., name: _Optional[str] = ...) -> None: ...

class DeleteFitResponse(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class ExportFitRequest(_message.Message):
    __slots__ = ["name", "session"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SESSION_FIELD_NUMBER: _ClassVar[int]
    name: str
    session: str
    def __init__(self, session: _Optional[str] = ..., name: _Optional[str] = ...) -> None: ...

class ExportFitResponse(_message.Message):
    __slots__ = ["fit_file"]
    FIT_FILE_FIELD_NUMBER: _ClassVar[int]
    fit_file: bytes
    def __init__(self, fit_file: _Optional[bytes] = ...) -> None: ...

class Fit(_message.Message):
    __slots__ = ["clusters", "cost", "create_time", "extremes", "grouping", "mean_cosine", "name", "options", "rarest_probability", "sample", "size_bytes", "threshold", "window_rows"]
    CLUSTERS_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    EXTREMES_FIELD_NUMBER: _ClassVar[int]
    GROUPING_FIELD_NUMBER: _ClassVar[int]
    MEAN_COSINE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    RAREST_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_FIELD_NUMBER: _ClassVar[int]
    SIZE_BYTES_FIELD_NUMBER: _ClassVar[int]
    THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    WINDOW_ROWS_FIELD_NUMBER: _ClassVar[int]
    clusters: _containers.RepeatedCompositeFieldContainer[FitCluster]
    cost: float
    create_time: _timestamp_pb2.Timestamp
    extremes: int
    grouping: FitGrouping
    mean_cosine: float
    name: str
    options: _cluster_pb2.ClusterOptions
    rarest_probability: float
    sample: _method_pb2.Sample
    size_bytes: int
    threshold: float
    window_rows: int
    def __init__(self, name: _Optional[str] = ..., create_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., sample: _Optional[_Union[_method_pb2.Sample, _Mapping]] = ..., options: _Optional[_Union[_cluster_pb2.ClusterOptions, _Mapping]] = ..., extremes: _Optional[int] = ..., threshold: _Optional[float] = ..., cost: _Optional[float] = ..., mean_cosine: _Optional[float] = ..., clusters: _Optional[_Iterable[_Union[FitCluster, _Mapping]]] = ..., grouping: _Optional[_Union[FitGrouping, _Mapping]] = ..., rarest_probability: _Optional[float] = ..., size_bytes: _Optional[int] = ..., window_rows: _Optional[int] = ...) -> None: ...

class FitCluster(_message.Message):
    __slots__ = ["face_positions", "size"]
    FACE_POSITIONS_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    face_positions: _containers.RepeatedScalarFieldContainer[int]
    size: int
    def __init__(self, size: _Optional[int] = ..., face_positions: _Optional[_Iterable[int]] = ...) -> None: ...

class FitGroup(_message.Message):
    __slots__ = ["column_positions", "parent", "strengths"]
    COLUMN_POSITIONS_FIELD_NUMBER: _ClassVar[int]
    PARENT_FIELD_NUMBER: _ClassVar[int]
    STRENGTHS_FIELD_NUMBER: _ClassVar[int]
    column_positions: _containers.RepeatedScalarFieldContainer[int]
    parent: int
    strengths: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, column_positions: _Optional[_Iterable[int]] = ..., strengths: _Optional[_Iterable[float]] = ..., parent: _Optional[int] = ...) -> None: ...

class FitGrouping(_message.Message):
    __slots__ = ["common_factor", "group_count", "groups", "options"]
    COMMON_FACTOR_FIELD_NUMBER: _ClassVar[int]
    GROUPS_FIELD_NUMBER: _ClassVar[int]
    GROUP_COUNT_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    common_factor: FitGroup
    group_count: int
    groups: _containers.RepeatedCompositeFieldContainer[FitGroup]
    options: _groups_pb2.GroupsOptions
    def __init__(self, options: _Optional[_Union[_groups_pb2.GroupsOptions, _Mapping]] = ..., group_count: _Optional[int] = ..., groups: _Optional[_Iterable[_Union[FitGroup, _Mapping]]] = ..., common_factor: _Optional[_Union[FitGroup, _Mapping]] = ...) -> None: ...

class GetFitRequest(_message.Message):
    __slots__ = ["name", "session"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SESSION_FIELD_NUMBER: _ClassVar[int]
    name: str
    session: str
    def __init__(self, session: _Optional[str] = ..., name: _Optional[str] = ...) -> None: ...

class GetFitResponse(_message.Message):
    __slots__ = ["fit"]
    FIT_FIELD_NUMBER: _ClassVar[int]
    fit: Fit
    def __init__(self, fit: _Optional[_Union[Fit, _Mapping]] = ...) -> None: ...

class ImportFitRequest(_message.Message):
    __slots__ = ["fit_file", "fit_file_bytes", "name", "replace_fit", "session"]
    FIT_FILE_BYTES_FIELD_NUMBER: _ClassVar[int]
    FIT_FILE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    REPLACE_FIT_FIELD_NUMBER: _ClassVar[int]
    SESSION_FIELD_NUMBER: _ClassVar[int]
    fit_file: bytes
    fit_file_bytes: int
    name: str
    replace_fit: bool
    session: str
    def __init__(self, session: _Optional[str] = ..., name: _Optional[str] = ..., replace_fit: bool = ..., fit_file_bytes: _Optional[int] = ..., fit_file: _Optional[bytes] = ...) -> None: ...

class ImportFitResponse(_message.Message):
    __slots__ = ["fit"]
    FIT_FIELD_NUMBER: _ClassVar[int]
    fit: Fit
    def __init__(self, fit: _Optional[_Union[Fit, _Mapping]] = ...) -> None: ...

class ListFitsRequest(_message.Message):
    __slots__ = ["page_size", "page_token", "session"]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    SESSION_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    session: str
    def __init__(self, session: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListFitsResponse(_message.Message):
    __slots__ = ["fits", "next_page_token"]
    FITS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    fits: _containers.RepeatedCompositeFieldContainer[Fit]
    next_page_token: str
    def __init__(self, fits: _Optional[_Iterable[_Union[Fit, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class RowScore(_message.Message):
    __slots__ = ["angle", "cluster", "columns", "common_size", "cosine", "cosines", "directions", "dropped", "exceedance_probability", "extreme", "group_sizes", "groups", "label", "lacks_previous", "norm", "row", "would_be_extreme"]
    ANGLE_FIELD_NUMBER: _ClassVar[int]
    CLUSTER_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    COMMON_SIZE_FIELD_NUMBER: _ClassVar[int]
    COSINES_FIELD_NUMBER: _ClassVar[int]
    COSINE_FIELD_NUMBER: _ClassVar[int]
    DIRECTIONS_FIELD_NUMBER: _ClassVar[int]
    DROPPED_FIELD_NUMBER: _ClassVar[int]
    EXCEEDANCE_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    EXTREME_FIELD_NUMBER: _ClassVar[int]
    GROUPS_FIELD_NUMBER: _ClassVar[int]
    GROUP_SIZES_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    LACKS_PREVIOUS_FIELD_NUMBER: _ClassVar[int]
    NORM_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    WOULD_BE_EXTREME_FIELD_NUMBER: _ClassVar[int]
    angle: float
    cluster: int
    columns: _containers.RepeatedScalarFieldContainer[str]
    common_size: float
    cosine: float
    cosines: _containers.RepeatedScalarFieldContainer[float]
    directions: _containers.RepeatedScalarFieldContainer[Direction]
    dropped: bool
    exceedance_probability: float
    extreme: bool
    group_sizes: _containers.RepeatedScalarFieldContainer[float]
    groups: _containers.RepeatedScalarFieldContainer[int]
    label: str
    lacks_previous: bool
    norm: float
    row: int
    would_be_extreme: bool
    def __init__(self, row: _Optional[int] = ..., label: _Optional[str] = ..., dropped: bool = ..., extreme: bool = ..., norm: _Optional[float] = ..., exceedance_probability: _Optional[float] = ..., cluster: _Optional[int] = ..., cosine: _Optional[float] = ..., angle: _Optional[float] = ..., groups: _Optional[_Iterable[int]] = ..., group_sizes: _Optional[_Iterable[float]] = ..., columns: _Optional[_Iterable[str]] = ..., lacks_previous: bool = ..., cosines: _Optional[_Iterable[float]] = ..., directions: _Optional[_Iterable[_Union[Direction, str]]] = ..., would_be_extreme: bool = ..., common_size: _Optional[float] = ...) -> None: ...

class ScoreRequest(_message.Message):
    __slots__ = ["batch", "centroids", "earlier_labels", "fit", "fit_file", "fit_file_bytes", "missing", "previous_label", "previous_row", "rows_before", "session"]
    BATCH_FIELD_NUMBER: _ClassVar[int]
    CENTROIDS_FIELD_NUMBER: _ClassVar[int]
    EARLIER_LABELS_FIELD_NUMBER: _ClassVar[int]
    FIT_FIELD_NUMBER: _ClassVar[int]
    FIT_FILE_BYTES_FIELD_NUMBER: _ClassVar[int]
    FIT_FILE_FIELD_NUMBER: _ClassVar[int]
    MISSING_FIELD_NUMBER: _ClassVar[int]
    PREVIOUS_LABEL_FIELD_NUMBER: _ClassVar[int]
    PREVIOUS_ROW_FIELD_NUMBER: _ClassVar[int]
    ROWS_BEFORE_FIELD_NUMBER: _ClassVar[int]
    SESSION_FIELD_NUMBER: _ClassVar[int]
    batch: _session_pb2.Batch
    centroids: _containers.RepeatedScalarFieldContainer[float]
    earlier_labels: _containers.RepeatedScalarFieldContainer[str]
    fit: str
    fit_file: bytes
    fit_file_bytes: int
    missing: _method_pb2.Missing
    previous_label: str
    previous_row: _containers.RepeatedScalarFieldContainer[float]
    rows_before: int
    session: str
    def __init__(self, session: _Optional[str] = ..., fit: _Optional[str] = ..., batch: _Optional[_Union[_session_pb2.Batch, _Mapping]] = ..., rows_before: _Optional[int] = ..., previous_row: _Optional[_Iterable[float]] = ..., centroids: _Optional[_Iterable[float]] = ..., missing: _Optional[_Union[_method_pb2.Missing, str]] = ..., fit_file_bytes: _Optional[int] = ..., fit_file: _Optional[bytes] = ..., previous_label: _Optional[str] = ..., earlier_labels: _Optional[_Iterable[str]] = ...) -> None: ...

class ScoreResponse(_message.Message):
    __slots__ = ["fit", "scores"]
    FIT_FIELD_NUMBER: _ClassVar[int]
    SCORES_FIELD_NUMBER: _ClassVar[int]
    fit: Fit
    scores: _containers.RepeatedCompositeFieldContainer[RowScore]
    def __init__(self, scores: _Optional[_Iterable[_Union[RowScore, _Mapping]]] = ..., fit: _Optional[_Union[Fit, _Mapping]] = ...) -> None: ...

class Direction(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
