from google.protobuf import duration_pb2 as _duration_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class AppendObservationsRequest(_message.Message):
    __slots__ = ["batch", "column_count", "forget_writer", "mend", "reading_rules", "session", "session_uid", "writer_checksum", "writer_id", "writer_offset"]
    BATCH_FIELD_NUMBER: _ClassVar[int]
    COLUMN_COUNT_FIELD_NUMBER: _ClassVar[int]
    FORGET_WRITER_FIELD_NUMBER: _ClassVar[int]
    MEND_FIELD_NUMBER: _ClassVar[int]
    READING_RULES_FIELD_NUMBER: _ClassVar[int]
    SESSION_FIELD_NUMBER: _ClassVar[int]
    SESSION_UID_FIELD_NUMBER: _ClassVar[int]
    WRITER_CHECKSUM_FIELD_NUMBER: _ClassVar[int]
    WRITER_ID_FIELD_NUMBER: _ClassVar[int]
    WRITER_OFFSET_FIELD_NUMBER: _ClassVar[int]
    batch: Batch
    column_count: int
    forget_writer: bool
    mend: Mend
    reading_rules: int
    session: str
    session_uid: str
    writer_checksum: int
    writer_id: str
    writer_offset: int
    def __init__(self, session: _Optional[str] = ..., session_uid: _Optional[str] = ..., batch: _Optional[_Union[Batch, _Mapping]] = ..., writer_id: _Optional[str] = ..., writer_offset: _Optional[int] = ..., writer_checksum: _Optional[int] = ..., column_count: _Optional[int] = ..., mend: _Optional[_Union[Mend, _Mapping]] = ..., forget_writer: bool = ..., reading_rules: _Optional[int] = ...) -> None: ...

class AppendObservationsResponse(_message.Message):
    __slots__ = ["outdated_rows", "repeated_rows", "replaced_rows", "session_rows", "stored_rows", "unchanged_rows", "writer_offset"]
    OUTDATED_ROWS_FIELD_NUMBER: _ClassVar[int]
    REPEATED_ROWS_FIELD_NUMBER: _ClassVar[int]
    REPLACED_ROWS_FIELD_NUMBER: _ClassVar[int]
    SESSION_ROWS_FIELD_NUMBER: _ClassVar[int]
    STORED_ROWS_FIELD_NUMBER: _ClassVar[int]
    UNCHANGED_ROWS_FIELD_NUMBER: _ClassVar[int]
    WRITER_OFFSET_FIELD_NUMBER: _ClassVar[int]
    outdated_rows: int
    repeated_rows: int
    replaced_rows: int
    session_rows: int
    stored_rows: int
    unchanged_rows: int
    writer_offset: int
    def __init__(self, stored_rows: _Optional[int] = ..., repeated_rows: _Optional[int] = ..., session_rows: _Optional[int] = ..., writer_offset: _Optional[int] = ..., replaced_rows: _Optional[int] = ..., unchanged_rows: _Optional[int] = ..., outdated_rows: _Optional[int] = ...) -> None: ...

class Batch(_message.Message):
    __slots__ = ["labels", "packed_values", "values"]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    PACKED_VALUES_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    labels: _containers.RepeatedScalarFieldContainer[str]
    packed_values: bytes
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, values: _Optional[_Iterable[float]] = ..., packed_values: _Optional[bytes] = ..., labels: _Optional[_Iterable[str]] = ...) -> None: ...

class CreateSessionRequest(_message.Message):
    __slots__ = ["by_label", "columns", "keep_rows", "measures", "name", "ttl"]
    BY_LABEL_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    KEEP_ROWS_FIELD_NUMBER: _ClassVar[int]
    MEASURES_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    TTL_FIELD_NUMBER: _ClassVar[int]
    by_label: bool
    columns: _containers.RepeatedScalarFieldContainer[str]
    keep_rows: int
    measures: str
    name: str
    ttl: _duration_pb2.Duration
    def __init__(self, name: _Optional[str] = ..., columns: _Optional[_Iterable[str]] = ..., ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., keep_rows: _Optional[int] = ..., by_label: bool = ..., measures: _Optional[str] = ...) -> None: ...

class CreateSessionResponse(_message.Message):
    __slots__ = ["session"]
    SESSION_FIELD_NUMBER: _ClassVar[int]
    session: Session
    def __init__(self, session: _Optional[_Union[Session, _Mapping]] = ...) -> None: ...

class DeleteSessionRequest(_message.Message):
    __slots__ = ["name"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class DeleteSessionResponse(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class GetSessionRequest(_message.Message):
    __slots__ = ["name"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class GetSessionResponse(_message.Message):
    __slots__ = ["session"]
    SESSION_FIELD_NUMBER: _ClassVar[int]
    session: Session
    def __init__(self, session: _Optional[_Union[Session, _Mapping]] = ...) -> None: ...

class GetWriterRequest(_message.Message):
    __slots__ = ["session", "session_uid", "writer_id"]
    SESSION_FIELD_NUMBER: _ClassVar[int]
    SESSION_UID_FIELD_NUMBER: _ClassVar[int]
    WRITER_ID_FIELD_NUMBER: _ClassVar[int]
    session: str
    session_uid: str
    writer_id: str
    def __init__(self, session: _Optional[str] = ..., session_uid: _Optional[str] = ..., writer_id: _Optional[str] = ...) -> None: ...

class GetWriterResponse(_message.Message):
    __slots__ = ["last_row", "reading_rules", "writer_checksum", "writer_offset"]
    LAST_ROW_FIELD_NUMBER: _ClassVar[int]
    READING_RULES_FIELD_NUMBER: _ClassVar[int]
    WRITER_CHECKSUM_FIELD_NUMBER: _ClassVar[int]
    WRITER_OFFSET_FIELD_NUMBER: _ClassVar[int]
    last_row: int
    reading_rules: int
    writer_checksum: int
    writer_offset: int
    def __init__(self, writer_offset: _Optional[int] = ..., writer_checksum: _Optional[int] = ..., last_row: _Optional[int] = ..., reading_rules: _Optional[int] = ...) -> None: ...

class ListSessionsRequest(_message.Message):
    __slots__ = ["page_size", "page_token"]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListSessionsResponse(_message.Message):
    __slots__ = ["next_page_token", "sessions"]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    SESSIONS_FIELD_NUMBER: _ClassVar[int]
    next_page_token: str
    sessions: _containers.RepeatedCompositeFieldContainer[Session]
    def __init__(self, sessions: _Optional[_Iterable[_Union[Session, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class Mend(_message.Message):
    __slots__ = ["row", "writer_checksum"]
    ROW_FIELD_NUMBER: _ClassVar[int]
    WRITER_CHECKSUM_FIELD_NUMBER: _ClassVar[int]
    row: int
    writer_checksum: int
    def __init__(self, row: _Optional[int] = ..., writer_checksum: _Optional[int] = ...) -> None: ...

class Session(_message.Message):
    __slots__ = ["added_columns", "by_label", "column_count", "columns", "create_time", "expire_time", "first_row", "fit_bytes", "held_bytes", "keep_rows", "measures", "name", "row_count", "size_bytes", "ttl", "uid", "update_time"]
    ADDED_COLUMNS_FIELD_NUMBER: _ClassVar[int]
    BY_LABEL_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    COLUMN_COUNT_FIELD_NUMBER: _ClassVar[int]
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    EXPIRE_TIME_FIELD_NUMBER: _ClassVar[int]
    FIRST_ROW_FIELD_NUMBER: _ClassVar[int]
    FIT_BYTES_FIELD_NUMBER: _ClassVar[int]
    HELD_BYTES_FIELD_NUMBER: _ClassVar[int]
    KEEP_ROWS_FIELD_NUMBER: _ClassVar[int]
    MEASURES_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    ROW_COUNT_FIELD_NUMBER: _ClassVar[int]
    SIZE_BYTES_FIELD_NUMBER: _ClassVar[int]
    TTL_FIELD_NUMBER: _ClassVar[int]
    UID_FIELD_NUMBER: _ClassVar[int]
    UPDATE_TIME_FIELD_NUMBER: _ClassVar[int]
    added_columns: int
    by_label: bool
    column_count: int
    columns: _containers.RepeatedScalarFieldContainer[str]
    create_time: _timestamp_pb2.Timestamp
    expire_time: _timestamp_pb2.Timestamp
    first_row: int
    fit_bytes: int
    held_bytes: int
    keep_rows: int
    measures: str
    name: str
    row_count: int
    size_bytes: int
    ttl: _duration_pb2.Duration
    uid: str
    update_time: _timestamp_pb2.Timestamp
    def __init__(self, name: _Optional[str] = ..., uid: _Optional[str] = ..., columns: _Optional[_Iterable[str]] = ..., column_count: _Optional[int] = ..., row_count: _Optional[int] = ..., size_bytes: _Optional[int] = ..., create_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., update_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., expire_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., first_row: _Optional[int] = ..., keep_rows: _Optional[int] = ..., by_label: bool = ..., added_columns: _Optional[int] = ..., held_bytes: _Optional[int] = ..., fit_bytes: _Optional[int] = ..., measures: _Optional[str] = ...) -> None: ...

class TrimSessionRequest(_message.Message):
    __slots__ = ["before_time", "keep_rows", "name", "session_uid"]
    BEFORE_TIME_FIELD_NUMBER: _ClassVar[int]
    KEEP_ROWS_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SESSION_UID_FIELD_NUMBER: _ClassVar[int]
    before_time: str
    keep_rows: int
    name: str
    session_uid: str
    def __init__(self, name: _Optional[str] = ..., session_uid: _Optional[str] = ..., keep_rows: _Optional[int] = ..., before_time: _Optional[str] = ...) -> None: ...

class TrimSessionResponse(_message.Message):
    __slots__ = ["earlier_rows_kept", "session", "trimmed_rows"]
    EARLIER_ROWS_KEPT_FIELD_NUMBER: _ClassVar[int]
    SESSION_FIELD_NUMBER: _ClassVar[int]
    TRIMMED_ROWS_FIELD_NUMBER: _ClassVar[int]
    earlier_rows_kept: int
    session: Session
    trimmed_rows: int
    def __init__(self, session: _Optional[_Union[Session, _Mapping]] = ..., trimmed_rows: _Optional[int] = ..., earlier_rows_kept: _Optional[int] = ...) -> None: ...

class UpdateSessionRequest(_message.Message):
    __slots__ = ["add_columns", "keep_rows", "name", "remove_ttl", "session_uid", "ttl"]
    ADD_COLUMNS_FIELD_NUMBER: _ClassVar[int]
    KEEP_ROWS_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    REMOVE_TTL_FIELD_NUMBER: _ClassVar[int]
    SESSION_UID_FIELD_NUMBER: _ClassVar[int]
    TTL_FIELD_NUMBER: _ClassVar[int]
    add_columns: _containers.RepeatedScalarFieldContainer[str]
    keep_rows: int
    name: str
    remove_ttl: bool
    session_uid: str
    ttl: _duration_pb2.Duration
    def __init__(self, name: _Optional[str] = ..., session_uid: _Optional[str] = ..., ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., remove_ttl: bool = ..., keep_rows: _Optional[int] = ..., add_columns: _Optional[_Iterable[str]] = ...) -> None: ...

class UpdateSessionResponse(_message.Message):
    __slots__ = ["session", "trimmed_rows"]
    SESSION_FIELD_NUMBER: _ClassVar[int]
    TRIMMED_ROWS_FIELD_NUMBER: _ClassVar[int]
    session: Session
    trimmed_rows: int
    def __init__(self, session: _Optional[_Union[Session, _Mapping]] = ..., trimmed_rows: _Optional[int] = ...) -> None: ...
