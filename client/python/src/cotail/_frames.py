"""Whatever users hold their data in, as a series of pandas frames."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from cotail._errors import TableError


class ArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


# A table, or any number of tables in a row.
Data = pd.DataFrame | np.ndarray[Any, Any] | ArrowStream | Mapping[Any, Any] | Iterable[Any]


class Piece(NamedTuple):
    frame: pd.DataFrame
    has_names: bool = True
    has_index: bool = True


def pieces(data: Data) -> Iterator[Piece]:
    """Draws from an iterator only as each piece is wanted."""
    tables = _pieces_of_table(data)
    if tables is not None:
        yield from tables
        return
    if not isinstance(data, Iterable):
        raise TableError(f"cannot read {type(data).__name__} as a table")
    for item in data:
        tables = _pieces_of_table(item)
        if tables is None:
            raise TableError(f"each chunk must be a table, but one is {type(item).__name__}")
        yield from tables


def _pieces_of_table(data: Any) -> Iterable[Piece] | None:
    """None if `data` is not one table."""
    if isinstance(data, pd.DataFrame):
        return [Piece(data)]
    if isinstance(data, str | bytes | os.PathLike):
        raise TableError("the data is text or a path; read it first, as with pandas.read_csv")
    if isinstance(data, pd.Series):
        raise TableError("a Series is not a table; for one row of a frame, use frame.iloc[[i]]")
    if hasattr(data, "__dask_graph__"):
        raise TableError("upload a Dask DataFrame with cotail.dask.append, or compute it first")
    if hasattr(data, "__arrow_c_stream__"):
        return _from_arrow(data)
    if isinstance(data, Mapping):
        return [_by_name(dict(data))]
    if hasattr(data, "to_pandas"):
        return _pieces_of_table(data.to_pandas())
    if hasattr(data, "__array__"):
        return [_from_array(np.asanyarray(data))]
    if isinstance(data, Sequence) and data and _is_row(data[0]):
        return [_from_rows(data)]
    return None


def _converted(frame: pd.DataFrame) -> Piece:
    return Piece(frame, has_index=not isinstance(frame.index, pd.RangeIndex))


def _by_name(columns_or_records: Any) -> Piece:
    try:
        return _converted(pd.DataFrame(columns_or_records))
    except ValueError as error:
        raise TableError(f"the data is not a table: {error}") from None


def _from_arrow(data: ArrowStream) -> Iterator[Piece]:
    try:
        import pyarrow
    except ImportError:
        raise ImportError(f"reading {type(data).__name__} needs: pip install pyarrow") from None
    try:
        reader = pyarrow.RecordBatchReader.from_stream(data)
    except pyarrow.ArrowInvalid as error:
        raise TableError(f"{type(data).__name__} is not a table: {error}") from None
    empty = True
    for batch in reader:
        empty = False
        yield _converted(batch.to_pandas())
    if empty:
        yield _converted(reader.schema.empty_table().to_pandas())


def _from_array(array: np.ndarray[Any, Any]) -> Piece:
    if not array.dtype.isnative:
        array = array.astype(array.dtype.newbyteorder("="))
    if array.dtype.names and array.ndim == 1:
        return _by_name({name: array[name] for name in array.dtype.names})
    if array.ndim != 2:
        raise TableError(f"an array must have rows and columns, but its shape is {array.shape}")
    # pandas turns masked cells into missing ones.
    return Piece(pd.DataFrame(array, copy=False), has_names=False, has_index=False)


def _is_row(item: Any) -> bool:
    if isinstance(item, pd.Series):
        return True
    if isinstance(item, np.ndarray):
        return item.ndim == 1 and not item.dtype.names
    if not isinstance(item, Mapping | list | tuple):
        return False
    cells = item.values() if isinstance(item, Mapping) else item
    return all(pd.api.types.is_scalar(cell) or cell is np.ma.masked for cell in cells)


def _from_rows(rows: Sequence[Any]) -> Piece:
    first = rows[0]
    named = isinstance(first, Mapping | pd.Series)
    for number, row in enumerate(rows):
        if not hasattr(row, "__len__") or isinstance(row, Mapping | pd.Series) != named:
            raise TableError(f"row {number} is {type(row).__name__}, unlike row 0")
        if not named and len(row) != len(first):
            raise TableError(f"row {number} has {len(row)} cells, but row 0 has {len(first)}")
    if named or hasattr(first, "_fields"):
        return _by_name(list(rows))
    cells = [[None if cell is np.ma.masked else cell for cell in row] for row in rows]
    return Piece(pd.DataFrame(cells), has_names=False, has_index=False)
