from cotail.v1 import cluster_pb2 as _cluster_pb2
from cotail.v1 import dependence_pb2 as _dependence_pb2
from cotail.v1 import groups_pb2 as _groups_pb2
from cotail.v1 import method_pb2 as _method_pb2
from cotail.v1 import regions_pb2 as _regions_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CombineDigestsRequest(_message.Message):
    __slots__ = ["columns", "piece", "round"]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    PIECE_FIELD_NUMBER: _ClassVar[int]
    ROUND_FIELD_NUMBER: _ClassVar[int]
    columns: _containers.RepeatedScalarFieldContainer[str]
    piece: bytes
    round: Round
    def __init__(self, round: _Optional[_Union[Round, _Mapping]] = ..., columns: _Optional[_Iterable[str]] = ..., piece: _Optional[bytes] = ...) -> None: ...

class CombineDigestsResponse(_message.Message):
    __slots__ = ["brief", "chi", "cluster", "groups", "progress", "regions"]
    BRIEF_FIELD_NUMBER: _ClassVar[int]
    CHI_FIELD_NUMBER: _ClassVar[int]
    CLUSTER_FIELD_NUMBER: _ClassVar[int]
    GROUPS_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    REGIONS_FIELD_NUMBER: _ClassVar[int]
    brief: bytes
    chi: _dependence_pb2.ChiResponse
    cluster: _cluster_pb2.ClusterResponse
    groups: _groups_pb2.GroupsResponse
    progress: _method_pb2.Progress
    regions: _regions_pb2.RegionsResponse
    def __init__(self, progress: _Optional[_Union[_method_pb2.Progress, _Mapping]] = ..., brief: _Optional[bytes] = ..., cluster: _Optional[_Union[_cluster_pb2.ClusterResponse, _Mapping]] = ..., groups: _Optional[_Union[_groups_pb2.GroupsResponse, _Mapping]] = ..., regions: _Optional[_Union[_regions_pb2.RegionsResponse, _Mapping]] = ..., chi: _Optional[_Union[_dependence_pb2.ChiResponse, _Mapping]] = ...) -> None: ...

class DigestTileRequest(_message.Message):
    __slots__ = ["round"]
    ROUND_FIELD_NUMBER: _ClassVar[int]
    round: Round
    def __init__(self, round: _Optional[_Union[Round, _Mapping]] = ...) -> None: ...

class DigestTileResponse(_message.Message):
    __slots__ = ["piece", "progress"]
    PIECE_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    piece: bytes
    progress: _method_pb2.Progress
    def __init__(self, progress: _Optional[_Union[_method_pb2.Progress, _Mapping]] = ..., piece: _Optional[bytes] = ...) -> None: ...

class Round(_message.Message):
    __slots__ = ["brief", "chi", "cluster", "groups", "regions"]
    BRIEF_FIELD_NUMBER: _ClassVar[int]
    CHI_FIELD_NUMBER: _ClassVar[int]
    CLUSTER_FIELD_NUMBER: _ClassVar[int]
    GROUPS_FIELD_NUMBER: _ClassVar[int]
    REGIONS_FIELD_NUMBER: _ClassVar[int]
    brief: bytes
    chi: _dependence_pb2.ChiRequest
    cluster: _cluster_pb2.ClusterRequest
    groups: _groups_pb2.GroupsRequest
    regions: _regions_pb2.RegionsRequest
    def __init__(self, cluster: _Optional[_Union[_cluster_pb2.ClusterRequest, _Mapping]] = ..., groups: _Optional[_Union[_groups_pb2.GroupsRequest, _Mapping]] = ..., regions: _Optional[_Union[_regions_pb2.RegionsRequest, _Mapping]] = ..., chi: _Optional[_Union[_dependence_pb2.ChiRequest, _Mapping]] = ..., brief: _Optional[bytes] = ...) -> None: ...
