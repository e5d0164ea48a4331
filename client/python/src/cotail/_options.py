"""The keywords that several calls share. None always means the default."""

import datetime
import difflib
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypedDict

from cotail._columns import Columns
from cotail._progress import ProgressOption

# A year, or text such as "2020-06" or "2020-06-18T14:30".
Time = str | int | datetime.date
MethodName = Literal["kpc", "kmeans"]
MissingName = Literal["drop", "refuse", "not-extreme"]
MarginsName = Literal["ranks", "given"]
SeasonName = Literal["none", "month", "week", "weekday", "hour"]
SelectName = Literal["cosine", "cost"]
TailName = Literal["upper", "lower", "both", "either"]
# By a column's name.
ColumnTails = Mapping[Any, TailName]
# Text is such as "5d" or "1h30m".
Duration = datetime.timedelta | str
# The keywords that choose rows by their labels.
BY_TIME = "from_time", "to_time", "months"


class Calling(TypedDict, total=False):
    timeout: float | None
    progress: ProgressOption


class Choosing(TypedDict, total=False):
    columns: Columns
    exclude: Columns


class Reading(Choosing, total=False):
    label: Columns


class Sending(Reading, Calling, total=False):
    pass


class Scoring(Sending, total=False):
    missing: MissingName | None


class Exporting(Choosing, Calling, total=False):
    rows: range | None
    last: int | None
    from_time: Time | None
    to_time: Time | None
    months: int | Iterable[int] | None


class Analysing(Exporting, total=False):
    threads: int | None
    tail: TailName | ColumnTails | None
    column_tails: ColumnTails | None
    changes: Literal["none", "diff", "log"] | None
    season: SeasonName | Iterable[SeasonName] | int | None
    seasons: SeasonName | Iterable[SeasonName] | None
    season_rows: int | None
    max_missing: float | None
    detrend: bool | None
    within: int | Duration | None
    within_seconds: float | None


class Standardizing(Analysing, total=False):
    missing: MissingName | None
    margins: MarginsName | None


class Selecting(Standardizing, total=False):
    fraction: float | None
    count: int | None
    decluster: int | Duration | None
    decluster_seconds: float | None


class Searching(Selecting, total=False):
    restarts: int | None
    refine: int | None
    select: SelectName | None
    seed: int | None


class Resampling(TypedDict, total=False):
    bootstrap: int | None
    block_rows: int | Duration | None
    block_seconds: float | None


def refuse_unknown(options: Mapping[str, Any], kind: type, *others: str) -> None:
    known = [*kind.__annotations__, *others]
    for name in options:
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"there are {', '.join(known)}"
            raise TypeError(f"unknown option {name!r}; {hint}")
