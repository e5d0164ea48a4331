"""What a column's name and first values show, as in the command's client/table/roles."""

import functools
import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cotail import _cells

# With fewer values than this, their order says nothing.
FEWEST_TELLING = 8
TIME_NAMES = (
    "date datetime timestamp time year yyyy yr month week day hour minute datum zeit jahr monat"
)
_ROWS_SAMPLED = 1000
_CELLS_SAMPLED = 20_000
_ROWS_TO_A_STEADY_VALUE = 4


@functools.cache
def _entries(names: str) -> frozenset[str]:
    return frozenset(names.split())


class Name:
    """A heading's words in small letters.

    A list of `names` has a space between its entries, and _ between the words of one.
    """

    def __init__(self, heading: str) -> None:
        self.heading = heading
        self.words: list[str] = re.findall("[a-z0-9\x80-\U0010ffff]+", heading.lower())
        self.text = "_".join(self.words)

    def is_(self, names: str) -> bool:
        return self.text in _entries(names)

    def has(self, names: str) -> bool:
        return not _entries(names).isdisjoint(self.words)

    def starts_with(self, names: str) -> bool:
        return not _entries(names).isdisjoint(self.words[:1])

    def ends_with(self, names: str) -> bool:
        return not _entries(names).isdisjoint(self.words[-1:])


class Column:
    """One column of a frame's `first` rows, which is looked at only when asked about."""

    def __init__(self, heading: str, first: pd.DataFrame, position: int) -> None:
        self.name = Name(heading)
        self._frame, self._position = first, position

    @functools.cached_property
    def _first(self) -> "pd.Series[Any]":
        return self._frame.iloc[:, self._position]

    @functools.cached_property
    def content(self) -> _cells.Content:
        return _cells.content(self._first)

    @functools.cached_property
    def cells(self) -> NDArray[Any]:
        """Those that are not missing."""
        if not _cells.is_plain_number(self._first.dtype):
            return self._first.dropna().to_numpy(object)
        cells: NDArray[Any] = self._first.to_numpy()
        return np.compress(~np.isnan(cells), cells)

    @functools.cached_property
    def values(self) -> NDArray[np.float64]:
        """Its finite numbers, if it is a column of numbers."""
        if self.cells.dtype.kind == "O":
            values = _cells.numbers_among(self.cells if self.content == "numbers" else [])
        else:
            values = self.cells.astype(np.float64)
        return values[np.isfinite(values)]

    @property
    def gaps(self) -> int:
        return len(self._frame) - len(self.cells)

    @property
    def has_fractions(self) -> bool:
        return bool(2 * np.count_nonzero(self.values % 1) > np.count_nonzero(self.values))

    @property
    def is_whole(self) -> bool:
        return not (self.values % 1).any()

    @property
    def distinct(self) -> int:
        return len(np.unique(self.values))

    @property
    def is_steady(self) -> bool:
        """Whether there is one value, or each comes several times, as a station's number does."""
        return self.distinct <= max(1, len(self.values) // _ROWS_TO_A_STEADY_VALUE)

    def is_within(self, least: float, most: float) -> bool:
        return bool(((self.values >= least) & (self.values <= most)).all())


def rows_sampled(columns: int) -> int:
    return min(_ROWS_SAMPLED, max(FEWEST_TELLING, _CELLS_SAMPLED // max(columns, 1)))


def sample_columns(frame: pd.DataFrame, names: list[str]) -> list[Column]:
    first = frame.iloc[: rows_sampled(len(names))]
    return [Column(name, first, position) for position, name in enumerate(names)]


def are_ordered(values: NDArray[np.float64], share: float) -> bool:
    """Whether at least that share of the steps that change the value go the same way."""
    steps = np.diff(values)
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(max(rises, falls) >= share * (rises + falls))
