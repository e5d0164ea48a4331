"""What each column of a frame is where no option says, by the command's rules."""

import re
from typing import Literal, NamedTuple

from cotail._evidence import FEWEST_TELLING, TIME_NAMES, Column, Name, are_ordered
from cotail._iso_time import LIKELY_YEARS
from cotail._times import Time

_STATION_WORDS = (
    "station stations stn sta site gauge gage poste estacion climate wmo location sensor device"
)
_STATION_NAMES = "station stn site gauge gage staid stationid siteid wban usaf wmo ticker symbol"
_LATITUDE_WORDS = "lat latitude"
_LONGITUDE_WORDS = "lon long lng longitude"
_HEIGHT_WORDS = "elevation elev altitude alt alti height"
_LARGEST = {"month": 12, "week": 53, "day": 31, "hour": 24, "minute": 60}
# "Unnamed: 3" is what pandas calls a column without a heading.
_NAMELESS = re.compile(r"unnamed: [\d.]+|")
# What pandas and Dask call an index when they save it as a column.
_SAVED_INDEX = re.compile(r"__index_level_\d+__|__null_dask_index__")
# Hours and days start again, so fewer of their steps go one way than of a whole time's.
_ORDERED_COUNTS = 0.75
# Fewer whole numbers may well be in order by chance, if many are equal.
_FEWEST_COUNTED = 20
# No agency's scale of quality has more grades.
_MOST_GRADES = 10
# Agencies put a station's number just before the time.
_MOST_BEFORE_TIME = 3


class Verdict(NamedTuple):
    # A "name" is an id, a row's number or any text.
    role: Literal["variable", "time", "name", "unused"]
    # What to warn of. Empty where nobody would have expected otherwise.
    doubt: str = ""


_VARIABLE = Verdict("variable")
_COORDINATE = Verdict("unused", "as it holds a coordinate")


def _names_station(name: Name) -> bool:
    numbered = name.has(_STATION_WORDS) and name.has("id no nr num number code name")
    return name.is_(_STATION_NAMES) or (len(name.words) == 2 and numbered)


def _is_unordered(column: Column) -> bool:
    return len(column.values) >= FEWEST_TELLING and not are_ordered(column.values, _ORDERED_COUNTS)


def _is_sparse(column: Column) -> bool:
    """Labels are not left out of most rows."""
    return column.gaps >= FEWEST_TELLING and column.gaps > len(column.cells)


class Roles:
    """`may_add` is false if the variables are fixed: a label's name then counts by itself."""

    def __init__(self, columns: list[Column], time: Time, may_add: bool) -> None:
        self._columns, self._time, self._may_add = columns, time, may_add
        self._names = {column.name.text for column in columns}
        self._has_station = any(_names_station(column.name) for column in columns)
        self._has_place = all(
            any(column.name.has(words) and column.is_within(least, most) for column in columns)
            for words, least, most in ((_LATITUDE_WORDS, -90, 90), (_LONGITUDE_WORDS, -180, 360))
        )

    def of_all(self, positions: list[int]) -> dict[int, Verdict]:
        verdicts = {j: self._of(j) for j in positions}
        if (
            self._time.columns
            or not self._may_add
            or any(each.role == "variable" for each in verdicts.values())
        ):
            return verdicts
        # A list of places has no other numbers.
        doubted = Verdict("variable", "is named like a coordinate")
        return {j: doubted if each == _COORDINATE else each for j, each in verdicts.items()}

    def _of(self, j: int) -> Verdict:
        column = self._columns[j]
        name, values = column.name, column.values
        numbers = column.content == "numbers"
        by_name = "going by its name" if numbers else ""
        if j in self._time.others or column.content == "dates":
            return Verdict("time")
        if _SAVED_INDEX.fullmatch(name.heading):
            return Verdict("unused" if numbers else "name")
        if name.is_("remark remarks comment comments note notes"):
            return Verdict("unused", by_name)
        if _NAMELESS.fullmatch(name.heading.strip().lower()):
            return Verdict("name", by_name)
        if name.is_(f"{TIME_NAMES} hh_mm hhmm"):
            return (
                _VARIABLE if self._measures_despite_time_name(column) else Verdict("time", by_name)
            )
        if name.is_("id index row"):
            return self._despite_row_name(column) or Verdict("name", by_name)
        if verdict := self._as_flag(column) or self._as_id(j):
            return verdict
        if not numbers:
            return Verdict("name", f"as it holds {column.content}")
        if self._is_coordinate(column):
            return _COORDINATE
        dated = name.has("date datum time year")
        fewest = FEWEST_TELLING if dated else _FEWEST_COUNTED
        if len(values) < fewest or not are_ordered(values, 1) or values[0] == values[-1]:
            return _VARIABLE
        if dated and column.is_within(*LIKELY_YEARS):
            return Verdict("time", "as it holds years")
        counts = dated or (j == 0 and column.is_whole)
        return Verdict(
            "variable", "only rises or falls, like a time or a counter" if counts else ""
        )

    def _measures_despite_time_name(self, column: Column) -> bool:
        name = column.name
        if not self._may_add or column.content != "numbers":
            return False
        if column.has_fractions:
            return name.is_("month week day minute") or (
                name.is_("time hour") and _is_unordered(column)
            )
        return name.text in _LARGEST and (
            _is_sparse(column)
            or (_is_unordered(column) and not column.is_within(0, _LARGEST[name.text]))
        )

    def _despite_row_name(self, column: Column) -> Verdict | None:
        if not self._may_add or column.content != "numbers":
            return None
        counts = not column.name.is_("id")
        unordered = counts and _is_unordered(column)
        if (
            column.has_fractions
            or (counts and _is_sparse(column))
            or (unordered and column.distinct < len(column.values))
        ):
            return _VARIABLE
        return (
            Verdict("variable", "is named like a row's number")
            if unordered and self._time.columns
            else None
        )

    def _as_flag(self, column: Column) -> Verdict | None:
        name, text = column.name, column.name.text
        plainly = name.ends_with(
            "flag flags qc qualifier qualifiers attributes"
        ) or name.starts_with("flag qc")
        # Q_RR, QRR or "RR quality" beside RR. Q alone is a river's discharge.
        of_another = (
            len(text) > 1 and text[0] == "q" and text[1:].removeprefix("_") in self._names
        ) or (
            len(name.words) > 1
            and name.ends_with("q qa qual quality status code symbol")
            and "_".join(name.words[:-1]) in self._names
        )
        graded = name.starts_with("qn") or name.is_(
            "quality qual qa data_quality quality_code quality_level status"
        )
        if not (plainly or of_another or graded or name.ends_with("cd")) or not column.is_whole:
            return None
        if plainly or column.distinct <= _MOST_GRADES:
            return Verdict("unused", "as it holds flags")
        return Verdict("variable", "is named like a quality flag") if graded else None

    def _as_id(self, j: int) -> Verdict | None:
        column = self._columns[j]
        name, values = column.name, column.values
        station = _names_station(name)
        ids = Verdict("name", "as it holds ids")
        if station or name.ends_with("id souid"):
            if not len(values) or not column.is_whole:
                return None
            plainly = (station and len(name.words) > 1) or name.heading.endswith("_id")
            like_ids = plainly or column.is_steady or not _is_unordered(column)
            return ids if like_ids else Verdict("variable", "is named like an id")
        before_time = any(j < first <= _MOST_BEFORE_TIME for first in self._time.columns[:1])
        if (
            before_time
            and len(values) >= FEWEST_TELLING
            and column.is_whole
            and column.distinct == 1
        ):
            return ids if values[0] > 0 else None
        return None

    def _is_coordinate(self, column: Column) -> bool:
        """A "lat" alone may be a latency, and a height that changes a lake's level."""
        name = column.name
        if name.starts_with("latitude longitude easting northing"):
            return len(name.words) <= 2 or column.is_steady
        if self._has_place and (name.has(_LATITUDE_WORDS) or name.has(_LONGITUDE_WORDS)):
            return len(name.words) == 1 or column.is_steady
        if not name.starts_with(_HEIGHT_WORDS) or not len(column.values):
            return False
        return column.is_steady if self._has_place else self._has_station and column.distinct == 1
