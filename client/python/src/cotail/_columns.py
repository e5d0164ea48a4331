"""Which columns of a frame are variables, and which label its rows, by the command's rules."""

import collections
import difflib
import re
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from cotail import _cells
from cotail._errors import TableError

# One column or several. A tuple is one column of a MultiIndex.
Columns = Hashable | Iterable[Hashable]

_TIME_NAME = re.compile(
    "date|datetime|timestamp|time|year|yyyy|yr|month|week|day|hour|minute|datum|zeit|jahr|monat"
)
# "Unnamed: 3" is what pandas calls a column without a heading.
_ROW_NAME = re.compile(r"id|index|row|unnamed: [\d.]+|")
_REMARK_NAME = re.compile("(remark|comment|note)s?")
# With fractions these are measurements, such as a temperature by day beside one by night.
_SPAN_NAME = re.compile("month|week|day|minute")
_MOST_LABELS = 6  # From the year to the second.
_NAMES_LISTED = 5


def names_of(columns: Columns, known: Collection[str] = ()) -> list[str]:
    if columns is None:
        return []
    levels = isinstance(columns, tuple) and _cells.name_of(columns) in known
    if levels or isinstance(columns, str | bytes) or not isinstance(columns, Iterable):
        return [_cells.name_of(columns)]
    return [_cells.name_of(key) for key in columns]


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMES_LISTED} more" if len(names) > _NAMES_LISTED else ""
    return ", ".join(map(repr, names[:_NAMES_LISTED])) + more


def look_up(option: str, columns: Columns, known: Sequence[str]) -> list[str]:
    """The names in an option, each of which must be known."""
    present = set(known)
    names = names_of(columns, present)
    for name in names:
        if name not in present:
            close = difflib.get_close_matches(name, known, n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"there are {listed(known)}"
            raise TableError(f"{option} names {name!r}, which is not a column; {hint}")
    return names


def refuse_repeats(names: Iterable[str], among: Collection[str]) -> None:
    repeated = [name for name, n in collections.Counter(names).items() if n > 1 and name in among]
    if repeated:
        raise TableError(f"column names must differ, but these repeat: {listed(repeated)}")


class NoVariable(NamedTuple):
    name: str
    tells_time: bool
    may_label: bool
    # Empty where nobody would have expected a variable.
    doubt: str


def find_non_variables(
    frame: pd.DataFrame, candidates: dict[str, int], may_add: bool
) -> Iterator[NoVariable]:
    """`candidates` maps names to positions. `may_add` is false if the variables are fixed."""
    dtypes = list(frame.dtypes)
    for name, position in candidates.items():
        word = name.strip().lower()
        time, remark = _TIME_NAME.fullmatch(word), _REMARK_NAME.fullmatch(word)
        by_name = time or remark or _ROW_NAME.fullmatch(word)
        if position and not by_name and _cells.is_plain_number(dtypes[position]):
            continue
        column = frame.iloc[:, position]
        content = _cells.content(column, may_be_days=position == 0 and isinstance(column.name, str))
        measured = may_add and _SPAN_NAME.fullmatch(word) and _cells.has_fractions(column)
        if content == "numbers" and (measured or not by_name):
            continue
        reason = "going by its name" if by_name else f"as it holds {content}"
        doubt = (
            f"column {name!r} is not taken as a variable, {reason}; "
            "name it in label=, exclude= or columns= to settle that"
        )
        expected = content == "dates" or (by_name and content != "numbers")
        tells_time = bool(time) or content in ("dates", "days such as 19260701")
        may_label = bool(column.notna().any()) and (tells_time or not remark)
        yield NoVariable(name, tells_time, may_label, "" if expected else doubt)


def choose_labels(found: Sequence[NoVariable]) -> list[str]:
    """The columns that tell the time, or else the first."""
    usable = [each for each in found if each.may_label]
    times = [each for each in usable if each.tells_time]
    return [each.name for each in times[:_MOST_LABELS] or usable[:1]]
