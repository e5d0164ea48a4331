"""A frame's cells as doubles, and its labels as text."""

import collections
import datetime
import decimal
import numbers
import re
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cotail._errors import TableError

Content = Literal["numbers", "dates", "days such as 19260701", "text", "booleans", "categories"]

# Also 1,5 and 1 234.5 and $3 and 4%, but not <0.1, and no date or time.
_NUMBER_AS_TEXT = re.compile(
    r"(?!\d+\.\d+\.(\d\d|\d{4})$|\d{4}\.\d+\.|[<>~])\W*\d[\d.,'\s]*(e[-+]?\d+)?\W*"
)
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*(?![a-z])"
# In any order of their parts, such as 2024-01-31T09:30Z, 9:30, 31 Jan 2024 or 2024Q1.
_DATE_AS_TEXT = re.compile(
    rf"(?=.*\d)(?=.*(\d[-/:qwm]+\d|\d\.\d+\.|{_MONTH}))(\d|{_MONTH})"
    rf"([-/:.,+ \dtzqwm]|a(?=m)|p(?=m)|utc|g(?=mt)|{_MONTH})*"
)
_MISSING_AS_TEXT = re.compile(r"\W*(n\W?a|nan|null|none|nil|missing|)\W?")
_CELLS_SAMPLED = 1000
# A column is text if it has over this many words to each number.
_WORDS_TO_A_NUMBER = 4


def is_plain_number(dtype: object) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in "fiu"


def content(column: "pd.Series[Any]", may_be_days: bool) -> Content:
    """Text that spells numbers counts as numbers: reading it fails, rather than skips it."""
    dtype = column.dtype
    if pd.api.types.is_bool_dtype(dtype):
        return "booleans"
    if pd.api.types.is_numeric_dtype(dtype) or dtype.kind == "m":
        return "days such as 19260701" if may_be_days and _are_days(column) else "numbers"
    if dtype.kind == "M" or isinstance(dtype, pd.PeriodDtype):
        return "dates"
    if isinstance(dtype, pd.CategoricalDtype):
        return "categories"
    kinds = collections.Counter(map(_kind, column.dropna().iloc[:_CELLS_SAMPLED].tolist()))
    if kinds["dates"] > kinds["numbers"] and kinds["dates"] >= kinds["text"]:
        return "dates"
    if not kinds and not pd.api.types.is_object_dtype(dtype):
        return "text"
    return "numbers" if _WORDS_TO_A_NUMBER * kinds["numbers"] >= kinds["text"] else "text"


def _kind(cell: object) -> Content | None:
    text = str(cell).strip().lower()[:60]
    if _as_double(cell) is not None or _NUMBER_AS_TEXT.fullmatch(text):
        return "numbers"
    if isinstance(cell, datetime.date | datetime.time) or _DATE_AS_TEXT.fullmatch(text):
        return "dates"
    return None if _MISSING_AS_TEXT.fullmatch(text) else "text"


def _first_numbers(column: "pd.Series[Any]") -> NDArray[np.float64]:
    values = np.array([_as_double(cell) for cell in column.iloc[:_CELLS_SAMPLED]], np.float64)
    return values[np.isfinite(values)]


def has_fractions(column: "pd.Series[Any]") -> bool:
    values = _first_numbers(column)
    return bool(2 * np.count_nonzero(values % 1) > np.count_nonzero(values))


def _are_days(column: "pd.Series[Any]") -> bool:
    days = _first_numbers(column)
    valid = np.isin(days // 100 % 100, range(1, 13)) & np.isin(days % 100, range(32))
    valid &= (days > 17_000_000) & (days < 22_000_000)
    return len(days) >= 3 and bool(valid.all() and (np.diff(days) >= 0).all())


def doubles(frame: pd.DataFrame, positions: Sequence[int]) -> NDArray[np.float64]:
    """Those columns, with NaN for a missing cell. Refuses infinity and all but numbers."""
    if list(positions) != list(range(frame.shape[1])):
        frame = frame.iloc[:, list(positions)]
    if all(map(is_plain_number, set(frame.dtypes))):
        values = frame.to_numpy(np.float64)
    else:
        values = np.empty(frame.shape, order="F")
        for position in range(frame.shape[1]):
            values[:, position] = _column_doubles(frame.iloc[:, position])
    if np.isinf(values).any():
        row, position = np.argwhere(np.isinf(values))[0]
        place = _place(frame.iloc[:, position], row)
        raise TableError(f"{place} is infinite; use NaN for a missing cell")
    return values


def _column_doubles(column: "pd.Series[Any]") -> NDArray[np.float64]:
    if column.dtype.kind == "m":
        column = column.dt.total_seconds()
    if column.dtype.kind in "fiub":
        return column.to_numpy(np.float64, na_value=np.nan)
    values = np.full(len(column), np.nan)
    cells = column.tolist()
    for row in np.flatnonzero(column.notna()):
        value = _as_double(cells[row])
        if value is None:
            raise _not_a_number(column, cells, int(row))
        values[row] = value
    return values


def _as_double(cell: object) -> float | None:
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    if isinstance(cell, bool | np.timedelta64) or not isinstance(
        cell, numbers.Real | decimal.Decimal
    ):
        return None
    try:
        return float(cell)
    except OverflowError:
        return float("inf")


def _not_a_number(column: "pd.Series[Any]", cells: list[Any], row: int) -> TableError:
    if isinstance(cells[row], str):
        # One stray word makes pandas read a whole column as text: point at the word.
        unreadable = pd.to_numeric(column.astype(object), errors="coerce").isna() & column.notna()
        row = int(np.argmax(unreadable)) if unreadable.any() else row
    cell = cells[row]
    shown = f"the text {cell[:60]!r}" if isinstance(cell, str) else f"{cell!r:.60}"
    return TableError(
        f"{_place(column, row)} is {shown}, not a real number; convert the column, as with "
        "pandas.to_numeric, or name it in label= or exclude="
    )


def _place(column: "pd.Series[Any]", row: int) -> str:
    return f"column {name_of(column.name)!r} at index {column.index[row : row + 1].tolist()[0]!r}"


def name_of(key: object) -> str:
    """A column's name on the server. The levels of a MultiIndex are joined by spaces."""
    if isinstance(key, tuple):
        return " ".join(filter(None, map(name_of, key)))
    return _text(key).encode(errors="backslashreplace").decode()


def label_texts(labels: pd.DataFrame) -> list[str]:
    """One text a row, its cells joined by spaces."""
    columns = [
        ["" if gone else _text(cell) for cell, gone in zip(each.tolist(), each.isna(), strict=True)]
        for _, each in labels.items()
    ]
    return [" ".join(filter(None, cells)) for cells in zip(*columns, strict=True)]


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)
