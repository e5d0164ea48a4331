"""Which columns tell a row's time, by the command's rules."""

import dataclasses
import re

import numpy as np

from cotail import _cells
from cotail._evidence import FEWEST_TELLING, TIME_NAMES, Column, are_ordered
from cotail._iso_time import LIKELY_YEARS, Fields, Part, read

# A time falls back where one station's rows end and the next one's start.
_ORDERED_TIMES = 0.9
_STAMP_NAMES = f"{TIME_NAMES} ts epoch unixtime unix_time date_time time_stamp"
_STAMP_WORDS = (
    "date datetime timestamp time datum zeit zeitstempel fecha ts epoch unix period yyyymm "
    "yyyymmdd yyyymmddhh yyyymmddhhmm aaaamm aaaammjj aaaammjjhh aaaammjjhhmn"
)
_YEAR_NAMES = "year yyyy yr yy jahr jaar annee année anno ano año"
# The part before, the part, and its names. The last, short ones may also be a measurement's, as DD
# is the wind's direction. They count only beside the part before.
_PART_NAMES: list[tuple[Part, Part, str, str]] = [
    ("year", "month", "month monat maand mois", "mo mm mon mnth mn mes m"),
    ("year", "day_of_year", "doy day_of_year dayofyear yday jday julian_day", "day dy ddd"),
    ("month", "day", "day tag jour", "dy dd da dag dia d"),
    ("day", "hour", "hour stunde heure", "hh hr hora h"),
    ("day", "clock", "time zeit uhrzeit hour hhmm hh_mm hrmn time_utc time_lst", ""),
    ("hour", "minute", "minute", "mm mn mi min"),
    ("minute", "second", "second", "ss sec"),
]


@dataclasses.dataclass
class Time:
    # Positions, from the year down.
    columns: list[int]
    # What each tells. Empty if the cells are best kept as they are.
    parts: list[Part]
    has_clock: bool = False
    # Whether day and month could come in either order.
    in_doubt: bool = False
    # Every column that holds times, such as the end of a period beside its start.
    others: set[int] = dataclasses.field(default_factory=set)


def find_time(columns: list[Column], candidates: list[int]) -> Time:
    search = _Search(columns, candidates)
    found: list[Time] = []
    for starts in (
        (search.from_cell, search.from_year),
        (search.from_unnamed_year,),
        (search.from_unnamed_epoch,),
    ):
        found = found or [time for start in starts for j in candidates if (time := start(j))]
    if not found:
        return Time([], [])
    best = max(found, key=search.merit)
    best.others = {j for time in found for j in time.columns}
    first = _cells.text_of(columns[best.columns[0]].cells[0])
    is_iso = re.match(r"\d{4}-\d\d", first) and _cells.start_of_span(first) == first
    if best.in_doubt or (len(best.columns) == 1 and is_iso):
        best.parts = []
    return best


def _count_read(column: Column, part: Part) -> int:
    return int(np.count_nonzero(~read(part, column.cells)["bad"]))


def _holds_part(column: Column, part: Part) -> bool:
    """A slip in one cell of ten does not make a variable of a time."""
    if not len(column.cells) or read(part, column.cells[:1])["bad"][0]:
        return False
    return 10 * _count_read(column, part) >= 9 * len(column.cells)


class _Search:
    def __init__(self, columns: list[Column], candidates: list[int]) -> None:
        self._columns, self._candidates = columns, candidates

    def _first(self, time: Time) -> dict[str, object]:
        fields: Fields = {}
        for j, part in zip(time.columns, time.parts, strict=True):
            fields |= read(part, self._columns[j].cells[:1])
        return {name: values[0] for name, values in fields.items() if values[0] == values[0]}

    def merit(self, time: Time) -> tuple[bool, bool, bool]:
        """A time that changes is better than the day of the download, and a finer one is better."""
        changes = any(len(set(self._columns[j].cells)) > 1 for j in time.columns)
        return changes, time.has_clock, not {"day", "day_of_year"}.isdisjoint(self._first(time))

    def _add(self, time: Time, part: Part, plain: str, brief: str) -> bool:
        for j in self._candidates:
            column = self._columns[j]
            clock = part == "clock" and column.content == "dates"
            beside = abs(j - time.columns[-1]) == 1
            named = clock or column.name.is_(plain) or (beside and column.name.is_(brief))
            if not named or j in time.columns or not _holds_part(column, part):
                continue
            # 7 under "time" is no more 00:07 than 07:00.
            if part != "clock" or clock or column.values.max(initial=0) >= 100:
                time.columns.append(j)
                time.parts.append(part)
                return True
        return False

    def _extended(self, j: int, start: Part) -> Time:
        """With the columns whose names and values suit the finer parts."""
        time = Time([j], [start])
        first = self._first(time)
        last: str = (
            "second" if "hour" in first else next(p for p in ("day", "month", "year") if p in first)
        )
        for after, part, plain, brief in _PART_NAMES:
            if after == last and self._add(time, part, plain, brief):
                last = "day" if part == "day_of_year" else part
        time.has_clock = last not in ("year", "month", "day")
        if time.has_clock:
            self._add(time, "zone", "tz_cd", "")
        return time

    def from_cell(self, j: int) -> Time | None:
        column = self._columns[j]
        name, values = column.name, column.values
        if column.content == "dates":
            return self._from_text(j)
        if not len(values) or values[0] < 1e5:
            return None
        ordered = are_ordered(values, _ORDERED_TIMES)
        named = name.is_(_STAMP_NAMES) or (ordered and (name.has(_STAMP_WORDS) or name.is_("t")))
        # Six digits are more often a month by chance than eight are a day.
        telling = (
            ordered
            and column.distinct > 1
            and len(values) >= (FEWEST_TELLING if values[0] < 1e6 else 3)
        )
        if (named or telling) and _holds_part(column, "digits"):
            return self._extended(j, "digits")
        return self._extended(j, "epoch") if named and _holds_part(column, "epoch") else None

    def _from_text(self, j: int) -> Time | None:
        column = self._columns[j]
        if not _holds_part(column, "day_first") and not _holds_part(column, "month_first"):
            return None
        lead = _count_read(column, "day_first") - _count_read(column, "month_first")
        by_day, by_month = lead >= 0, lead <= 0
        # No country writes the month first between dots.
        dotted = "." in str(column.cells[0])[:3]
        time = self._extended(
            j, "day_first" if not by_month or (by_day and dotted) else "month_first"
        )
        time.in_doubt = (
            by_day and by_month and not dotted and bool(self._first(time).get("by_order"))
        )
        return time

    def from_year(self, j: int) -> Time | None:
        if not self._columns[j].name.is_(_YEAR_NAMES) or not _holds_part(self._columns[j], "year"):
            return None
        time = self._extended(j, "year")
        return time if len(time.columns) > 1 else None

    def _has_both_days(self, j: int) -> bool:
        """Whether the day of the year follows, and then the same day as a month and its day."""
        parts = [column.values for column in self._columns[j : j + 4]]
        if (
            len(parts) < 4
            or len(set(map(len, parts))) > 1
            or not self._columns[j + 1].is_within(1, 366)
        ):
            return False
        year, count, month, day = (each.astype(np.int64) for each in parts)
        january = (year - 1970).astype("datetime64[Y]").astype("datetime64[M]")
        first = (january + month - 1).astype("datetime64[D]")
        return bool((first + day == january.astype("datetime64[D]") + count).all())

    def from_unnamed_year(self, j: int) -> Time | None:
        """Whatever their names: a steady year, then its parts until each row has its own time."""
        year = self._columns[j]
        keys = year.values
        if len(keys) < FEWEST_TELLING or not year.is_whole or not year.is_steady:
            return None
        brief = year.is_within(0, 99)
        time = Time([j], ["year"])

        keys = keys - keys.min()  # So that six parts fit in a double.

        def suits(part: Part, even_if_distinct: bool = False) -> bool:
            nonlocal keys
            k = time.columns[-1] + 1
            if (
                (len(set(keys)) == len(keys) and not even_if_distinct)
                or k not in self._candidates
                or len(self._columns[k].values) != len(keys)
            ):
                return False
            finer = 400 * keys + self._columns[k].values  # Above any part's range.
            if not are_ordered(finer, 1) or not _holds_part(self._columns[k], part):
                return False
            keys = finer
            time.columns.append(k)
            time.parts.append(part)
            return True

        if (brief or year.is_within(*LIKELY_YEARS)) and (
            suits("day_of_year") and suits("month", True) and suits("day", True)
            if self._has_both_days(j)
            else (suits("day") if suits("month") else suits("day_of_year"))
        ):
            time.has_clock = suits("hour")
        if time.has_clock:
            # Minutes that are all zero would be no variable either.
            after = self._columns[j + 5 : j + 6]
            suits("minute", len(time.parts) == 5 and not any(each.values.any() for each in after))
        return time if len(set(keys)) == len(keys) and len(time.columns) > 1 + brief else None

    def from_unnamed_epoch(self, j: int) -> Time | None:
        """Counts of bytes can be as large and rise too, but seldom evenly, or come first."""
        column = self._columns[j]
        values = column.values
        if (
            len(values) < FEWEST_TELLING
            or values[0] < 1e8
            or not are_ordered(values, _ORDERED_TIMES)
        ):
            return None
        if not _holds_part(column, "epoch"):
            return None
        steps = np.sort(np.diff(values))
        usual = steps[len(steps) // 2]
        regular = usual != 0 and 2 * np.count_nonzero(steps == usual) > len(steps)
        recent = 2000 < read("epoch", column.cells[:1])["year"][0] < 2040 and not column.is_steady
        return self._extended(j, "epoch") if regular or (j == 0 and recent) else None
