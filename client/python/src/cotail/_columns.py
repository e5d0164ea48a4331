"""Which columns of a frame are variables, and which label its rows."""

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

# "Unnamed: 0" is what pandas calls a column without a heading.
_LABEL_NAME = re.compile(
    r"date|time|datetime|timestamp|year|month|day|id|index|unnamed: 0|", re.IGNORECASE
)
_NAMES_LISTED = 5


def names_of(columns: Columns, known: Collection[str] = ()) -> list[str]:
    if columns is None:
        return []
    if isinstance(columns, tuple) and _cells.name_of(columns) in known:
        return [_cells.name_of(columns)]
    if isinstance(columns, str | bytes) or not isinstance(columns, Iterable):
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
    # Whether it says when, or which, the row is.
    names_rows: bool
    # Empty where nobody would have expected a variable.
    doubt: str


def find_non_variables(frame: pd.DataFrame, candidates: dict[str, int]) -> Iterator[NoVariable]:
    """Looks at the columns in `candidates`, which maps names to positions."""
    dtypes = list(frame.dtypes)
    for name, position in candidates.items():
        plain = _cells.is_plain_number(dtypes[position])
        content = "numbers" if plain else _cells.content(frame.iloc[:, position])
        by_name = bool(_LABEL_NAME.fullmatch(name.strip()))
        if content == "dates" or (by_name and content != "numbers"):
            yield NoVariable(name, names_rows=True, doubt="")
        elif by_name or content != "numbers":
            reason = "going by its name" if by_name else f"as it holds {content}"
            doubt = (
                f"column {name!r} is not taken as a variable, {reason}; "
                "name it in label=, exclude= or columns= to settle that"
            )
            yield NoVariable(name, by_name, doubt)
