from cotail.v1 import checks_pb2 as _checks_pb2
from cotail.v1 import method_pb2 as _method_pb2
from cotail.v1 import option_pb2 as _option_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CurvePoint(_message.Message):
    __slots__ = ["dependent", "high", "independent", "is_bound", "level_period", "low", "period"]
    DEPENDENT_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    INDEPENDENT_FIELD_NUMBER: _ClassVar[int]
    IS_BOUND_FIELD_NUMBER: _ClassVar[int]
    LEVEL_PERIOD_FIELD_NUMBER: _ClassVar[int]
    LOW_FIELD_NUMBER: _ClassVar[int]
    PERIOD_FIELD_NUMBER: _ClassVar[int]
    dependent: float
    high: float
    independent: float
    is_bound: bool
    level_period: float
    low: float
    period: float
    def __init__(self, level_period: _Optional[float] = ..., period: _Optional[float] = ..., low: _Optional[float] = ..., high: _Optional[float] = ..., independent: _Optional[float] = ..., dependent: _Optional[float] = ..., is_bound: bool = ...) -> None: ...

class Event(_message.Message):
    __slots__ = ["at_least", "columns", "given", "levels"]
    AT_LEAST_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    GIVEN_FIELD_NUMBER: _ClassVar[int]
    LEVELS_FIELD_NUMBER: _ClassVar[int]
    at_least: int
    columns: _containers.RepeatedScalarFieldContainer[str]
    given: _containers.RepeatedScalarFieldContainer[str]
    levels: _containers.RepeatedCompositeFieldContainer[Level]
    def __init__(self, columns: _Optional[_Iterable[str]] = ..., levels: _Optional[_Iterable[_Union[Level, _Mapping]]] = ..., at_least: _Optional[int] = ..., given: _Optional[_Iterable[str]] = ...) -> None: ...

class EventEstimate(_message.Message):
    __slots__ = ["answer", "asked", "at_least", "columns", "curve", "dependent_probability", "dependent_return_period", "doubts", "episodes", "given", "given_rows", "group", "high", "independent_probability", "independent_return_period", "is_bound", "levels", "low", "observed_episodes", "observed_rows", "parts", "probability", "records", "return_period", "return_period_high", "return_period_low", "thresholds", "usable_rows", "values"]
    ANSWER_FIELD_NUMBER: _ClassVar[int]
    ASKED_FIELD_NUMBER: _ClassVar[int]
    AT_LEAST_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    CURVE_FIELD_NUMBER: _ClassVar[int]
    DEPENDENT_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    DEPENDENT_RETURN_PERIOD_FIELD_NUMBER: _ClassVar[int]
    DOUBTS_FIELD_NUMBER: _ClassVar[int]
    EPISODES_FIELD_NUMBER: _ClassVar[int]
    GIVEN_FIELD_NUMBER: _ClassVar[int]
    GIVEN_ROWS_FIELD_NUMBER: _ClassVar[int]
    GROUP_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    INDEPENDENT_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    INDEPENDENT_RETURN_PERIOD_FIELD_NUMBER: _ClassVar[int]
    IS_BOUND_FIELD_NUMBER: _ClassVar[int]
    LEVELS_FIELD_NUMBER: _ClassVar[int]
    LOW_FIELD_NUMBER: _ClassVar[int]
    OBSERVED_EPISODES_FIELD_NUMBER: _ClassVar[int]
    OBSERVED_ROWS_FIELD_NUMBER: _ClassVar[int]
    PARTS_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    RECORDS_FIELD_NUMBER: _ClassVar[int]
    RETURN_PERIOD_FIELD_NUMBER: _ClassVar[int]
    RETURN_PERIOD_HIGH_FIELD_NUMBER: _ClassVar[int]
    RETURN_PERIOD_LOW_FIELD_NUMBER: _ClassVar[int]
    THRESHOLDS_FIELD_NUMBER: _ClassVar[int]
    USABLE_ROWS_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    answer: str
    asked: int
    at_least: int
    columns: _containers.RepeatedScalarFieldContainer[str]
    curve: _containers.RepeatedCompositeFieldContainer[CurvePoint]
    dependent_probability: float
    dependent_return_period: float
    doubts: _containers.RepeatedScalarFieldContainer[str]
    episodes: _containers.RepeatedCompositeFieldContainer[_checks_pb2.Episode]
    given: _containers.RepeatedScalarFieldContainer[str]
    given_rows: int
    group: str
    high: float
    independent_probability: float
    independent_return_period: float
    is_bound: bool
    levels: _containers.RepeatedScalarFieldContainer[float]
    low: float
    observed_episodes: int
    observed_rows: int
    parts: int
    probability: float
    records: float
    return_period: float
    return_period_high: float
    return_period_low: float
    thresholds: _containers.RepeatedCompositeFieldContainer[Threshold]
    usable_rows: int
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, columns: _Optional[_Iterable[str]] = ..., levels: _Optional[_Iterable[float]] = ..., values: _Optional[_Iterable[float]] = ..., at_least: _Optional[int] = ..., given: _Optional[_Iterable[str]] = ..., probability: _Optional[float] = ..., low: _Optional[float] = ..., high: _Optional[float] = ..., independent_probability: _Optional[float] = ..., dependent_probability: _Optional[float] = ..., observed_rows: _Optional[int] = ..., observed_episodes: _Optional[int] = ..., return_period: _Optional[float] = ..., return_period_low: _Optional[float] = ..., return_period_high: _Optional[float] = ..., independent_return_period: _Optional[float] = ..., dependent_return_period: _Optional[float] = ..., is_bound: bool = ..., usable_rows: _Optional[int] = ..., records: _Optional[float] = ..., parts: _Optional[int] = ..., asked: _Optional[int] = ..., group: _Optional[str] = ..., answer: _Optional[str] = ..., doubts: _Optional[_Iterable[str]] = ..., thresholds: _Optional[_Iterable[_Union[Threshold, _Mapping]]] = ..., curve: _Optional[_Iterable[_Union[CurvePoint, _Mapping]]] = ..., episodes: _Optional[_Iterable[_Union[_checks_pb2.Episode, _Mapping]]] = ..., given_rows: _Optional[int] = ...) -> None: ...

class Level(_message.Message):
    __slots__ = ["column", "quantile", "return_period", "value"]
    COLUMN_FIELD_NUMBER: _ClassVar[int]
    QUANTILE_FIELD_NUMBER: _ClassVar[int]
    RETURN_PERIOD_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    column: str
    quantile: float
    return_period: float
    value: float
    def __init__(self, column: _Optional[str] = ..., quantile: _Optional[float] = ..., return_period: _Optional[float] = ..., value: _Optional[float] = ...) -> None: ...

class ProbabilityOptions(_message.Message):
    __slots__ = ["margin"]
    MARGIN_FIELD_NUMBER: _ClassVar[int]
    margin: _method_pb2.MarginOptions
    def __init__(self, margin: _Optional[_Union[_method_pb2.MarginOptions, _Mapping]] = ...) -> None: ...

class ProbabilityRequest(_message.Message):
    __slots__ = ["curves", "events", "options", "snapshot", "threads"]
    CURVES_FIELD_NUMBER: _ClassVar[int]
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SNAPSHOT_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    curves: bool
    events: _containers.RepeatedCompositeFieldContainer[Event]
    options: ProbabilityOptions
    snapshot: _method_pb2.Snapshot
    threads: int
    def __init__(self, snapshot: _Optional[_Union[_method_pb2.Snapshot, _Mapping]] = ..., options: _Optional[_Union[ProbabilityOptions, _Mapping]] = ..., threads: _Optional[int] = ..., events: _Optional[_Iterable[_Union[Event, _Mapping]]] = ..., curves: bool = ...) -> None: ...

class ProbabilityResponse(_message.Message):
    __slots__ = ["event", "progress", "result"]
    EVENT_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    event: EventEstimate
    progress: _method_pb2.Progress
    result: ProbabilityResult
    def __init__(self, progress: _Optional[_Union[_method_pb2.Progress, _Mapping]] = ..., result: _Optional[_Union[ProbabilityResult, _Mapping]] = ..., event: _Optional[_Union[EventEstimate, _Mapping]] = ...) -> None: ...

class ProbabilityResult(_message.Message):
    __slots__ = ["checks", "event_count", "events", "headline", "options", "sample", "warnings", "years"]
    CHECKS_FIELD_NUMBER: _ClassVar[int]
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    EVENT_COUNT_FIELD_NUMBER: _ClassVar[int]
    HEADLINE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    YEARS_FIELD_NUMBER: _ClassVar[int]
    checks: _containers.RepeatedCompositeFieldContainer[_checks_pb2.Check]
    event_count: int
    events: _containers.RepeatedCompositeFieldContainer[EventEstimate]
    headline: str
    options: ProbabilityOptions
    sample: _method_pb2.Sample
    warnings: _containers.RepeatedScalarFieldContainer[str]
    years: float
    def __init__(self, sample: _Optional[_Union[_method_pb2.Sample, _Mapping]] = ..., options: _Optional[_Union[ProbabilityOptions, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ..., checks: _Optional[_Iterable[_Union[_checks_pb2.Check, _Mapping]]] = ..., headline: _Optional[str] = ..., years: _Optional[float] = ..., events: _Optional[_Iterable[_Union[EventEstimate, _Mapping]]] = ..., event_count: _Optional[int] = ...) -> None: ...

class Threshold(_message.Message):
    __slots__ = ["column", "level", "period", "period_high", "period_low", "record", "value", "value_high", "value_low"]
    COLUMN_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    PERIOD_FIELD_NUMBER: _ClassVar[int]
    PERIOD_HIGH_FIELD_NUMBER: _ClassVar[int]
    PERIOD_LOW_FIELD_NUMBER: _ClassVar[int]
    RECORD_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    VALUE_HIGH_FIELD_NUMBER: _ClassVar[int]
    VALUE_LOW_FIELD_NUMBER: _ClassVar[int]
    column: str
    level: float
    period: float
    period_high: float
    period_low: float
    record: float
    value: float
    value_high: float
    value_low: float
    def __init__(self, level: _Optional[float] = ..., value: _Optional[float] = ..., value_low: _Optional[float] = ..., value_high: _Optional[float] = ..., period: _Optional[float] = ..., period_low: _Optional[float] = ..., period_high: _Optional[float] = ..., record: _Optional[float] = ..., column: _Optional[str] = ...) -> None: ...
