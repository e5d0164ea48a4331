from cotail.v1 import cluster_pb2 as _cluster_pb2
from cotail.v1 import dependence_pb2 as _dependence_pb2
from cotail.v1 import digest_pb2 as _digest_pb2
from cotail.v1 import export_pb2 as _export_pb2
from cotail.v1 import fit_pb2 as _fit_pb2
from cotail.v1 import groups_pb2 as _groups_pb2
from cotail.v1 import option_pb2 as _option_pb2
from cotail.v1 import probability_pb2 as _probability_pb2
from cotail.v1 import regions_pb2 as _regions_pb2
from cotail.v1 import session_pb2 as _session_pb2
from cotail.v1 import sweep_pb2 as _sweep_pb2
from google.protobuf import any_pb2 as _any_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
REASON_EMPTY_COLUMN: Reason
REASON_FIT_EXISTS: Reason
REASON_LEVEL_TOO_HIGH: Reason
REASON_MISSING_CELL: Reason
REASON_NOT_POSITIVE: Reason
REASON_NO_COMPLETE_ROW: Reason
REASON_NO_TIMES: Reason
REASON_SHORT_SEASON: Reason
REASON_TOO_FEW_ROWS: Reason
REASON_TOO_MANY_GAPS: Reason
REASON_UNSPECIFIED: Reason
REASON_WRONG_SIGN: Reason

class ErrorInfo(_message.Message):
    __slots__ = ["domain", "metadata", "reason"]
    class MetadataEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    DOMAIN_FIELD_NUMBER: _ClassVar[int]
    METADATA_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    domain: str
    metadata: _containers.ScalarMap[str, str]
    reason: str
    def __init__(self, reason: _Optional[str] = ..., domain: _Optional[str] = ..., metadata: _Optional[_Mapping[str, str]] = ...) -> None: ...

class ErrorStatus(_message.Message):
    __slots__ = ["code", "details", "message"]
    CODE_FIELD_NUMBER: _ClassVar[int]
    DETAILS_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    code: int
    details: _containers.RepeatedCompositeFieldContainer[_any_pb2.Any]
    message: str
    def __init__(self, code: _Optional[int] = ..., message: _Optional[str] = ..., details: _Optional[_Iterable[_Union[_any_pb2.Any, _Mapping]]] = ...) -> None: ...

class Reason(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
