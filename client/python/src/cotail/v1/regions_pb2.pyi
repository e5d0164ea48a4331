from cotail.v1 import checks_pb2 as _checks_pb2
from cotail.v1 import groups_pb2 as _groups_pb2
from cotail.v1 import method_pb2 as _method_pb2
from cotail.v1 import option_pb2 as _option_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Region(_message.Message):
    __slots__ = ["centre", "chi", "chi_outside", "columns", "doubts", "episode_level", "episodes", "far_tail", "stability", "strengths"]
    CENTRE_FIELD_NUMBER: _ClassVar[int]
    CHI_FIELD_NUMBER: _ClassVar[int]
    CHI_OUTSIDE_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    DOUBTS_FIELD_NUMBER: _ClassVar[int]
    EPISODES_FIELD_NUMBER: _ClassVar[int]
    EPISODE_LEVEL_FIELD_NUMBER: _ClassVar[int]
    FAR_TAIL_FIELD_NUMBER: _ClassVar[int]
    STABILITY_FIELD_NUMBER: _ClassVar[int]
    STRENGTHS_FIELD_NUMBER: _ClassVar[int]
    centre: str
    chi: float
    chi_outside: float
    columns: _containers.RepeatedScalarFieldContainer[str]
    doubts: _containers.RepeatedScalarFieldContainer[str]
    episode_level: float
    episodes: int
    far_tail: _checks_pb2.FarTail
    stability: float
    strengths: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, columns: _Optional[_Iterable[str]] = ..., strengths: _Optional[_Iterable[float]] = ..., centre: _Optional[str] = ..., chi: _Optional[float] = ..., chi_outside: _Optional[float] = ..., stability: _Optional[float] = ..., episodes: _Optional[int] = ..., doubts: _Optional[_Iterable[str]] = ..., far_tail: _Optional[_Union[_checks_pb2.FarTail, _Mapping]] = ..., episode_level: _Optional[float] = ...) -> None: ...

class RegionCount(_message.Message):
    __slots__ = ["k", "score"]
    K_FIELD_NUMBER: _ClassVar[int]
    SCORE_FIELD_NUMBER: _ClassVar[int]
    k: int
    score: float
    def __init__(self, k: _Optional[int] = ..., score: _Optional[float] = ...) -> None: ...

class RegionsOptions(_message.Message):
    __slots__ = ["k", "margin", "seed"]
    K_FIELD_NUMBER: _ClassVar[int]
    MARGIN_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    k: int
    margin: _method_pb2.MarginOptions
    seed: int
    def __init__(self, k: _Optional[int] = ..., margin: _Optional[_Union[_method_pb2.MarginOptions, _Mapping]] = ..., seed: _Optional[int] = ...) -> None: ...

class RegionsRequest(_message.Message):
    __slots__ = ["options", "send_catalogue", "snapshot", "threads"]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SEND_CATALOGUE_FIELD_NUMBER: _ClassVar[int]
    SNAPSHOT_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    options: RegionsOptions
    send_catalogue: bool
    snapshot: _method_pb2.Snapshot
    threads: int
    def __init__(self, snapshot: _Optional[_Union[_method_pb2.Snapshot, _Mapping]] = ..., options: _Optional[_Union[RegionsOptions, _Mapping]] = ..., threads: _Optional[int] = ..., send_catalogue: bool = ...) -> None: ...

class RegionsResponse(_message.Message):
    __slots__ = ["catalogue", "episodes", "progress", "region", "result"]
    CATALOGUE_FIELD_NUMBER: _ClassVar[int]
    EPISODES_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    REGION_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    catalogue: _checks_pb2.Catalogue
    episodes: _groups_pb2.Episodes
    progress: _method_pb2.Progress
    region: Region
    result: RegionsResult
    def __init__(self, progress: _Optional[_Union[_method_pb2.Progress, _Mapping]] = ..., result: _Optional[_Union[RegionsResult, _Mapping]] = ..., region: _Optional[_Union[Region, _Mapping]] = ..., episodes: _Optional[_Union[_groups_pb2.Episodes, _Mapping]] = ..., catalogue: _Optional[_Union[_checks_pb2.Catalogue, _Mapping]] = ...) -> None: ...

class RegionsResult(_message.Message):
    __slots__ = ["catalogue", "checks", "episodes", "fit", "k", "options", "other_k", "region", "regions", "sample", "tried", "warnings"]
    CATALOGUE_FIELD_NUMBER: _ClassVar[int]
    CHECKS_FIELD_NUMBER: _ClassVar[int]
    EPISODES_FIELD_NUMBER: _ClassVar[int]
    FIT_FIELD_NUMBER: _ClassVar[int]
    K_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    OTHER_K_FIELD_NUMBER: _ClassVar[int]
    REGIONS_FIELD_NUMBER: _ClassVar[int]
    REGION_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_FIELD_NUMBER: _ClassVar[int]
    TRIED_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    catalogue: _containers.RepeatedCompositeFieldContainer[_checks_pb2.CatalogueEntry]
    checks: _containers.RepeatedCompositeFieldContainer[_checks_pb2.Check]
    episodes: _containers.RepeatedCompositeFieldContainer[_checks_pb2.Episode]
    fit: _containers.RepeatedScalarFieldContainer[float]
    k: int
    options: RegionsOptions
    other_k: _containers.RepeatedScalarFieldContainer[int]
    region: _containers.RepeatedScalarFieldContainer[int]
    regions: _containers.RepeatedCompositeFieldContainer[Region]
    sample: _method_pb2.Sample
    tried: _containers.RepeatedCompositeFieldContainer[RegionCount]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, sample: _Optional[_Union[_method_pb2.Sample, _Mapping]] = ..., options: _Optional[_Union[RegionsOptions, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ..., checks: _Optional[_Iterable[_Union[_checks_pb2.Check, _Mapping]]] = ..., k: _Optional[int] = ..., other_k: _Optional[_Iterable[int]] = ..., tried: _Optional[_Iterable[_Union[RegionCount, _Mapping]]] = ..., region: _Optional[_Iterable[int]] = ..., fit: _Optional[_Iterable[float]] = ..., regions: _Optional[_Iterable[_Union[Region, _Mapping]]] = ..., episodes: _Optional[_Iterable[_Union[_checks_pb2.Episode, _Mapping]]] = ..., catalogue: _Optional[_Iterable[_Union[_checks_pb2.CatalogueEntry, _Mapping]]] = ...) -> None: ...
