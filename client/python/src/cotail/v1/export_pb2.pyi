from cotail.v1 import method_pb2 as _method_pb2
from cotail.v1 import session_pb2 as _session_pb2
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ExportHead(_message.Message):
    __slots__ = ["labelled", "sample"]
    LABELLED_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_FIELD_NUMBER: _ClassVar[int]
    labelled: bool
    sample: _method_pb2.Sample
    def __init__(self, sample: _Optional[_Union[_method_pb2.Sample, _Mapping]] = ..., labelled: bool = ...) -> None: ...

class ExportRowsRequest(_message.Message):
    __slots__ = ["snapshot"]
    SNAPSHOT_FIELD_NUMBER: _ClassVar[int]
    snapshot: _method_pb2.Snapshot
    def __init__(self, snapshot: _Optional[_Union[_method_pb2.Snapshot, _Mapping]] = ...) -> None: ...

class ExportRowsResponse(_message.Message):
    __slots__ = ["head", "rows"]
    HEAD_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    head: ExportHead
    rows: ExportedRows
    def __init__(self, head: _Optional[_Union[ExportHead, _Mapping]] = ..., rows: _Optional[_Union[ExportedRows, _Mapping]] = ...) -> None: ...

class ExportedRows(_message.Message):
    __slots__ = ["batch", "first_row"]
    BATCH_FIELD_NUMBER: _ClassVar[int]
    FIRST_ROW_FIELD_NUMBER: _ClassVar[int]
    batch: _session_pb2.Batch
    first_row: int
    def __init__(self, first_row: _Optional[int] = ..., batch: _Optional[_Union[_session_pb2.Batch, _Mapping]] = ...) -> None: ...
