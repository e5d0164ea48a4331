"""A frame's cells as doubles, and its labels as text."""

import collections
import datetime
import decimal
import numbers
import re
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cotail._errors import TableError

Content = Literal["numbers", "dates", "text", "booleans", "categories"]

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
# After a time of day: CEST, Europe/Zurich or [Europe/Zurich]. UTC and GMT are part of a date.
_ZONE_NAME = re.compile(
    r"(?<=[\d ])\[?(?!UTC|GMT)([A-Z]{2,3}T|MES?Z|MSK|"
    r"(?:Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific|US)/[^ \]]*)\]?$"
)
_SPAN = re.compile(r"(\d.{6,}?)(?: [-–] | to |/(?=\d{4}-))(?=.*\d{4})(\d.{6,}?)(?: \(.*)?")  # noqa: RUF001
_MISSING_AS_TEXT = re.compile(r"\W*((?<=#)n/a .*|n\W?a|nan|null|none|nil|missing|)\W?")
# A column is text if it has over this many words to each number.
_WORDS_TO_A_NUMBER = 4
# NumPy and pandas write these years alike.
_FIRST, _LAST = np.datetime64("1000"), np.datetime64("9999")


def is_plain_number(dtype: object) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in "fiu"


def content(column: "pd.Series[Any]") -> Content:
    """Text that spells numbers counts as numbers: reading it fails, rather than skips it."""
    dtype = column.dtype
    if pd.api.types.is_bool_dtype(dtype):
        return "booleans"
    if pd.api.types.is_numeric_dtype(dtype) or dtype.kind == "m":
        return "numbers"
    if dtype.kind == "M" or isinstance(dtype, pd.PeriodDtype):
        return "dates"
    if isinstance(dtype, pd.CategoricalDtype):
        return "categories"
    kinds = collections.Counter(map(_kind, column.dropna().tolist()))
    if kinds["dates"] > kinds["numbers"] and kinds["dates"] >= kinds["text"]:
        return "dates"
    if not kinds and not pd.api.types.is_object_dtype(dtype):
        return "text"
    return "numbers" if _WORDS_TO_A_NUMBER * kinds["numbers"] >= kinds["text"] else "text"


def split_zone_name(text: str) -> tuple[str, str]:
    """A time without the name of its zone, and that name or nothing."""
    found = _ZONE_NAME.search(text) if ":" in text else None
    return (text[: found.start()].rstrip(), found[1]) if found else (text, "")


def start_of_span(text: str) -> str:
    """The first time of a span such as "1.3.2021 00:00 - 1.3.2021 01:00 (CET)", or all of it."""
    span = _SPAN.fullmatch(text)
    return span[1] if span and all(_kind(end) == "dates" for end in span.groups()) else text


def _kind(cell: object) -> Content | None:
    text = split_zone_name(start_of_span(str(cell).strip()[:80]))[0].lower()
    if _as_double(cell) is not None or _NUMBER_AS_TEXT.fullmatch(text):
        return "numbers"
    if isinstance(cell, datetime.date | datetime.time) or _DATE_AS_TEXT.fullmatch(text):
        return "dates"
    return None if _MISSING_AS_TEXT.fullmatch(text) else "text"


def numbers_among(cells: Iterable[object]) -> NDArray[np.float64]:
    """NaN for each cell that is no number. Durations count as none."""
    lengths = datetime.timedelta
    return np.array(
        [None if isinstance(cell, lengths) else _as_double(cell) for cell in cells], np.float64
    )


def doubles(frame: pd.DataFrame, positions: Sequence[int], first_row: int) -> NDArray[np.float64]:
    """Those columns, with NaN for a missing cell. Refuses infinity and all but numbers.

    `first_row` counts the rows of earlier frames, for an error's details.
    """
    if list(positions) != list(range(frame.shape[1])):
        frame = frame.iloc[:, list(positions)]
    if all(map(is_plain_number, set(frame.dtypes))):
        values = frame.to_numpy(np.float64)
    else:
        values = np.empty(frame.shape, order="F")
        for position in range(frame.shape[1]):
            values[:, position] = _column_doubles(frame.iloc[:, position], first_row)
    if np.isinf(values).any():
        row, position = np.argwhere(np.isinf(values))[0]
        raise _bad_cell(
            frame.iloc[:, position], int(row), first_row, "is infinite; use NaN for a missing cell"
        )
    return values


def _column_doubles(column: "pd.Series[Any]", first_row: int) -> NDArray[np.float64]:
    # Older pandas cannot do this for a column that Arrow holds.
    if column.dtype.kind == "m" and isinstance(column.dtype, np.dtype):
        column = column.dt.total_seconds()
    if column.dtype.kind in "fiub":
        return column.to_numpy(np.float64, na_value=np.nan)
    values = np.full(len(column), np.nan)
    cells = column.tolist()
    for row in np.flatnonzero(column.notna()):
        value = _as_double(cells[row])
        if value is None:
            raise _not_a_number(column, cells, int(row), first_row)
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


def _not_a_number(
    column: "pd.Series[Any]", cells: list[Any], row: int, first_row: int
) -> TableError:
    if isinstance(cells[row], str):
        # One stray word makes pandas read a whole column as text: point at the word.
        unreadable = pd.to_numeric(column.astype(object), errors="coerce").isna() & column.notna()
        row = int(np.argmax(unreadable)) if unreadable.any() else row
    cell = cells[row]
    shown = f"the text {cell[:60]!r}" if isinstance(cell, str) else f"{cell!r:.60}"
    advice = "convert the column, as with pandas.to_numeric, or name it in label= or exclude="
    return _bad_cell(column, row, first_row, f"is {shown}, not a real number; {advice}")


def _bad_cell(column: "pd.Series[Any]", row: int, first_row: int, fault: str) -> TableError:
    name, key = name_of(column.name), column.index[row : row + 1].tolist()[0]
    return TableError(f"column {name!r} at index {key!r} {fault}", row=first_row + row, column=name)


def name_of(key: object) -> str:
    """A column's name on the server. The levels of a MultiIndex are joined by spaces."""
    if isinstance(key, tuple):
        return " ".join(filter(None, map(name_of, key)))
    return text_of(key).encode(errors="backslashreplace").decode()


def label_texts(labels: pd.DataFrame) -> list[str]:
    """One text a row, its cells joined by spaces."""
    columns = [_texts(column) for _, column in labels.items()]
    if len(columns) == 1:
        return columns[0]
    return [" ".join(filter(None, cells)) for cells in zip(*columns, strict=True)]


def _texts(column: "pd.Series[Any]") -> list[str]:
    if isinstance(column.dtype, np.dtype | pd.DatetimeTZDtype) and column.dtype.kind == "M":
        clock = column.dt.tz_localize(None).to_numpy()
        seconds = clock.astype("datetime64[s]")
        if len(clock) and ((seconds == clock) & (seconds >= _FIRST) & (seconds <= _LAST)).all():
            return _time_texts(column, seconds)
    cells = zip(column.tolist(), column.isna(), strict=True)
    return ["" if gone else text_of(cell) for cell, gone in cells]


def _time_texts(column: "pd.Series[Any]", clock: NDArray[np.datetime64]) -> list[str]:
    """As `text_of`, but quickly. One cell of each offset shows how that is written."""
    offsets = clock - column.to_numpy(clock.dtype)
    _, firsts, kinds = np.unique(offsets, return_index=True, return_inverse=True)
    zones = [str(column.iloc[row])[len("2024-01-31 09:30:00") :] for row in firsts]
    texts = zip(map(bytes.decode, clock.astype("S19")), kinds.tolist(), strict=True)
    return [(text.replace("T", " ") + zones[n]).removesuffix(" 00:00:00") for text, n in texts]


def text_of(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)
