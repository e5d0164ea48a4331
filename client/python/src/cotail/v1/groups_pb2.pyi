from cotail.v1 import checks_pb2 as _checks_pb2
from cotail.v1 import cluster_pb2 as _cluster_pb2
from cotail.v1 import method_pb2 as _method_pb2
from cotail.v1 import option_pb2 as _option_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CommonFactor(_message.Message):
    __slots__ = ["chi", "episodes", "largest", "tightness", "together"]
    CHI_FIELD_NUMBER: _ClassVar[int]
    EPISODES_FIELD_NUMBER: _ClassVar[int]
    LARGEST_FIELD_NUMBER: _ClassVar[int]
    TIGHTNESS_FIELD_NUMBER: _ClassVar[int]
    TOGETHER_FIELD_NUMBER: _ClassVar[int]
    chi: float
    episodes: int
    largest: _containers.RepeatedCompositeFieldContainer[_checks_pb2.Episode]
    tightness: str
    together: Together
    def __init__(self, chi: _Optional[float] = ..., tightness: _Optional[str] = ..., episodes: _Optional[int] = ..., together: _Optional[_Union[Together, _Mapping]] = ..., largest: _Optional[_Iterable[_Union[_checks_pb2.Episode, _Mapping]]] = ...) -> None: ...

class Episodes(_message.Message):
    __slots__ = ["episodes"]
    EPISODES_FIELD_NUMBER: _ClassVar[int]
    episodes: _containers.RepeatedCompositeFieldContainer[_checks_pb2.Episode]
    def __init__(self, episodes: _Optional[_Iterable[_Union[_checks_pb2.Episode, _Mapping]]] = ...) -> None: ...

class Group(_message.Message):
    __slots__ = ["chi", "columns", "confidence", "doubts", "episodes", "far_tail", "lag_rows", "lag_seconds", "parent", "strengths", "tightness", "together"]
    CHI_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    DOUBTS_FIELD_NUMBER: _ClassVar[int]
    EPISODES_FIELD_NUMBER: _ClassVar[int]
    FAR_TAIL_FIELD_NUMBER: _ClassVar[int]
    LAG_ROWS_FIELD_NUMBER: _ClassVar[int]
    LAG_SECONDS_FIELD_NUMBER: _ClassVar[int]
    PARENT_FIELD_NUMBER: _ClassVar[int]
    STRENGTHS_FIELD_NUMBER: _ClassVar[int]
    TIGHTNESS_FIELD_NUMBER: _ClassVar[int]
    TOGETHER_FIELD_NUMBER: _ClassVar[int]
    chi: float
    columns: _containers.RepeatedScalarFieldContainer[str]
    confidence: GroupConfidence
    doubts: _containers.RepeatedScalarFieldContainer[str]
    episodes: int
    far_tail: _checks_pb2.FarTail
    lag_rows: _containers.RepeatedScalarFieldContainer[int]
    lag_seconds: _containers.RepeatedScalarFieldContainer[float]
    parent: int
    strengths: _containers.RepeatedScalarFieldContainer[float]
    tightness: str
    together: Together
    def __init__(self, columns: _Optional[_Iterable[str]] = ..., strengths: _Optional[_Iterable[float]] = ..., parent: _Optional[int] = ..., chi: _Optional[float] = ..., tightness: _Optional[str] = ..., episodes: _Optional[int] = ..., together: _Optional[_Union[Together, _Mapping]] = ..., confidence: _Optional[_Union[GroupConfidence, _Mapping]] = ..., doubts: _Optional[_Iterable[str]] = ..., far_tail: _Optional[_Union[_checks_pb2.FarTail, _Mapping]] = ..., lag_rows: _Optional[_Iterable[int]] = ..., lag_seconds: _Optional[_Iterable[float]] = ...) -> None: ...

class GroupConfidence(_message.Message):
    __slots__ = ["frequency", "stability"]
    FREQUENCY_FIELD_NUMBER: _ClassVar[int]
    STABILITY_FIELD_NUMBER: _ClassVar[int]
    frequency: _containers.RepeatedScalarFieldContainer[float]
    stability: float
    def __init__(self, frequency: _Optional[_Iterable[float]] = ..., stability: _Optional[float] = ...) -> None: ...

class GroupsOptions(_message.Message):
    __slots__ = ["bootstrap", "margin", "seed"]
    BOOTSTRAP_FIELD_NUMBER: _ClassVar[int]
    MARGIN_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    bootstrap: _cluster_pb2.BootstrapOptions
    margin: _method_pb2.MarginOptions
    seed: int
    def __init__(self, margin: _Optional[_Union[_method_pb2.MarginOptions, _Mapping]] = ..., bootstrap: _Optional[_Union[_cluster_pb2.BootstrapOptions, _Mapping]] = ..., seed: _Optional[int] = ...) -> None: ...

class GroupsRequest(_message.Message):
    __slots__ = ["options", "replace_fit", "save_fit", "send_catalogue", "send_fit", "snapshot", "threads"]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    REPLACE_FIT_FIELD_NUMBER: _ClassVar[int]
    SAVE_FIT_FIELD_NUMBER: _ClassVar[int]
    SEND_CATALOGUE_FIELD_NUMBER: _ClassVar[int]
    SEND_FIT_FIELD_NUMBER: _ClassVar[int]
    SNAPSHOT_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    options: GroupsOptions
    replace_fit: bool
    save_fit: str
    send_catalogue: bool
    send_fit: bool
    snapshot: _method_pb2.Snapshot
    threads: int
    def __init__(self, snapshot: _Optional[_Union[_method_pb2.Snapshot, _Mapping]] = ..., options: _Optional[_Union[GroupsOptions, _Mapping]] = ..., threads: _Optional[int] = ..., save_fit: _Optional[str] = ..., replace_fit: bool = ..., send_fit: bool = ..., send_catalogue: bool = ...) -> None: ...

class GroupsResponse(_message.Message):
    __slots__ = ["catalogue", "episodes", "fit_file", "group", "progress", "result"]
    CATALOGUE_FIELD_NUMBER: _ClassVar[int]
    EPISODES_FIELD_NUMBER: _ClassVar[int]
    FIT_FILE_FIELD_NUMBER: _ClassVar[int]
    GROUP_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    catalogue: _checks_pb2.Catalogue
    episodes: Episodes
    fit_file: bytes
    group: Group
    progress: _method_pb2.Progress
    result: GroupsResult
    def __init__(self, progress: _Optional[_Union[_method_pb2.Progress, _Mapping]] = ..., result: _Optional[_Union[GroupsResult, _Mapping]] = ..., group: _Optional[_Union[Group, _Mapping]] = ..., episodes: _Optional[_Union[Episodes, _Mapping]] = ..., fit_file: _Optional[bytes] = ..., catalogue: _Optional[_Union[_checks_pb2.Catalogue, _Mapping]] = ...) -> None: ...

class GroupsResult(_message.Message):
    __slots__ = ["catalogue", "checks", "common", "common_factor", "common_only_positions", "episodes", "fit_file", "groups", "home", "notes", "options", "rarest_probability", "sample", "warnings", "years"]
    CATALOGUE_FIELD_NUMBER: _ClassVar[int]
    CHECKS_FIELD_NUMBER: _ClassVar[int]
    COMMON_FACTOR_FIELD_NUMBER: _ClassVar[int]
    COMMON_FIELD_NUMBER: _ClassVar[int]
    COMMON_ONLY_POSITIONS_FIELD_NUMBER: _ClassVar[int]
    EPISODES_FIELD_NUMBER: _ClassVar[int]
    FIT_FILE_FIELD_NUMBER: _ClassVar[int]
    GROUPS_FIELD_NUMBER: _ClassVar[int]
    HOME_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    RAREST_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    YEARS_FIELD_NUMBER: _ClassVar[int]
    catalogue: _containers.RepeatedCompositeFieldContainer[_checks_pb2.CatalogueEntry]
    checks: _containers.RepeatedCompositeFieldContainer[_checks_pb2.Check]
    common: _containers.RepeatedScalarFieldContainer[float]
    common_factor: CommonFactor
    common_only_positions: _containers.RepeatedScalarFieldContainer[int]
    episodes: _containers.RepeatedCompositeFieldContainer[_checks_pb2.Episode]
    fit_file: _containers.RepeatedScalarFieldContainer[bytes]
    groups: _containers.RepeatedCompositeFieldContainer[Group]
    home: _containers.RepeatedScalarFieldContainer[int]
    notes: _containers.RepeatedScalarFieldContainer[str]
    options: GroupsOptions
    rarest_probability: float
    sample: _method_pb2.Sample
    warnings: _containers.RepeatedScalarFieldContainer[str]
    years: float
    def __init__(self, sample: _Optional[_Union[_method_pb2.Sample, _Mapping]] = ..., options: _Optional[_Union[GroupsOptions, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ..., common: _Optional[_Iterable[float]] = ..., home: _Optional[_Iterable[int]] = ..., years: _Optional[float] = ..., checks: _Optional[_Iterable[_Union[_checks_pb2.Check, _Mapping]]] = ..., rarest_probability: _Optional[float] = ..., groups: _Optional[_Iterable[_Union[Group, _Mapping]]] = ..., episodes: _Optional[_Iterable[_Union[_checks_pb2.Episode, _Mapping]]] = ..., fit_file: _Optional[_Iterable[bytes]] = ..., common_factor: _Optional[_Union[CommonFactor, _Mapping]] = ..., notes: _Optional[_Iterable[str]] = ..., common_only_positions: _Optional[_Iterable[int]] = ..., catalogue: _Optional[_Iterable[_Union[_checks_pb2.CatalogueEntry, _Mapping]]] = ...) -> None: ...

class Together(_message.Message):
    __slots__ = ["episodes", "episodes_per_year", "independent_episodes", "independent_per_year", "independent_share", "per_year", "random_episodes", "share"]
    EPISODES_FIELD_NUMBER: _ClassVar[int]
    EPISODES_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    INDEPENDENT_EPISODES_FIELD_NUMBER: _ClassVar[int]
    INDEPENDENT_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    INDEPENDENT_SHARE_FIELD_NUMBER: _ClassVar[int]
    PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    RANDOM_EPISODES_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    episodes: int
    episodes_per_year: float
    independent_episodes: float
    independent_per_year: float
    independent_share: float
    per_year: float
    random_episodes: float
    share: float
    def __init__(self, share: _Optional[float] = ..., independent_share: _Optional[float] = ..., episodes: _Optional[int] = ..., per_year: _Optional[float] = ..., independent_per_year: _Optional[float] = ..., episodes_per_year: _Optional[float] = ..., independent_episodes: _Optional[float] = ..., random_episodes: _Optional[float] = ...) -> None: ...
