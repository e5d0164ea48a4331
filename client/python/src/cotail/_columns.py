"""Which columns of a frame are variables, and which label its rows, by the command's rules."""

import collections
import difflib
from collections.abc import Collection, Hashable, Iterable, Sequence

from cotail import _cells
from cotail._errors import TableError
from cotail._evidence import Column
from cotail._roles import Verdict
from cotail._times import Time

# One column or several. A tuple is one column of a MultiIndex.
Columns = Hashable | Iterable[Hashable]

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
            raise TableError(
                f"{option} names {name!r}, which is not a column; {hint}", field=option, column=name
            )
    return names


def refuse_repeats(names: Iterable[str], among: Collection[str]) -> None:
    repeated = [name for name, n in collections.Counter(names).items() if n > 1 and name in among]
    if repeated:
        raise TableError(
            f"column names must differ, but these repeat: {listed(repeated)}", column=repeated[0]
        )


def choose_labels(columns: list[Column], verdicts: dict[int, Verdict], time: Time) -> list[int]:
    """The time's columns, or else those named like a time, or else the first that names a row."""
    filled = [j for j in verdicts if len(columns[j].cells)]
    times = [j for j in filled if verdicts[j].role == "time" and j not in time.others]
    if time.columns:
        # An hour in a form that is not understood still tells a day's rows apart.
        times = [
            j for j in times if not time.has_clock and columns[j].name.is_("time zeit hour minute")
        ]
    return (time.columns + times)[: max(_MOST_LABELS, len(time.columns))] or [
        j for j in filled if verdicts[j].role == "name"
    ][:1]


def doubt_of(name: str, verdict: Verdict) -> str:
    if verdict.role == "variable":
        return (
            f"column {name!r} {verdict.doubt}; if it is no variable, name it in label= or exclude="
        )
    return (
        f"column {name!r} is not taken as a variable, {verdict.doubt}; "
        "name it in label=, exclude= or columns= to settle that"
    )
