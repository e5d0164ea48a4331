"""Whatever users hold their data in, as a series of pandas frames."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from cotail import _cells, _xarray
from cotail._errors import TableError


class ArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


# A table, or any number of tables in a row.
Data = pd.DataFrame | np.ndarray[Any, Any] | ArrowStream | Mapping[Any, Any] | Iterable[Any]


class Piece(NamedTuple):
    frame: pd.DataFrame
    has_names: bool = True
    has_index: bool = True
    # Whether no column can be a label, whatever it holds.
    all_variables: bool = False
    # The columns without a value in all of the data, if that is known.
    empty: frozenset[str] = frozenset()


def pieces(data: Data) -> Iterator[Piece]:
    """Draws from an iterator only as each piece is wanted."""
    tables = _pieces_of_table(data)
    if tables is not None:
        again: Iterable[Piece] | None = tables
        if isinstance(tables, Iterator):
            # Arrow's tables have a shape and can be read twice. Its streams cannot.
            again = _pieces_of_table(data) if hasattr(data, "shape") else None
        empty = _find_empty(again or ())
        yield from (piece._replace(empty=empty) for piece in tables)
        return
    if not isinstance(data, Iterable):
        raise TableError(f"cannot read {type(data).__name__} as a table")
    for item in data:
        tables = _pieces_of_table(item)
        if tables is None:
            raise TableError(f"each chunk must be a table, but one is {type(item).__name__}")
        yield from tables


def _find_empty(tables: Iterable[Piece]) -> frozenset[str]:
    empty: set[str] | None = None
    for frame in (piece.frame for piece in tables if piece.has_names and len(piece.frame)):
        gaps = frame.iloc[:, np.flatnonzero(frame.iloc[:1].isna())].isna().all()
        names = {_cells.name_of(key) for key, gone in gaps.items() if gone}
        empty = names if empty is None else empty & names
        if not empty:
            break
    return frozenset(empty or ())


def _pieces_of_table(data: Any) -> Iterable[Piece] | None:
    """None if `data` is not one table."""
    if isinstance(data, pd.DataFrame):
        return [Piece(data)]
    if isinstance(data, str | bytes | os.PathLike):
        raise TableError("the data is text or a path; read it first, as with pandas.read_csv")
    if isinstance(data, pd.Series):
        raise TableError("a Series is not a table; for one row of a frame, use frame.iloc[[i]]")
    if type(data).__module__.startswith("xarray."):
        return [Piece(_xarray.frame_of(data), all_variables=True)]
    if hasattr(data, "__dask_graph__"):
        raise TableError(
            "analyse a Dask collection with the functions of cotail.dask, upload it with "
            "cotail.dask.append, or compute it first"
        )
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
    if (
        type(data).__module__.startswith("polars.")
        and hasattr(data, "to_arrow")
        and hasattr(data, "columns")
    ):
        data = data.to_arrow()  # Its stream holds text in a form that older pyarrow lacks.
    try:
        reader = pyarrow.RecordBatchReader.from_stream(data)
    except pyarrow.ArrowException as error:
        raise TableError(f"{type(data).__name__} is not a table: {error}") from None
    empty = True
    for batch in reader:
        empty = False
        yield _converted(_to_pandas(pyarrow.Table.from_batches([batch])))
    if empty:
        yield _converted(_to_pandas(reader.schema.empty_table()))


def _to_pandas(table: Any) -> pd.DataFrame:
    import pyarrow

    try:
        for j, field in enumerate(table.schema):
            # Older pyarrow converts categories only if their codes are signed.
            if pyarrow.types.is_dictionary(field.type) and pyarrow.types.is_unsigned_integer(
                field.type.index_type
            ):
                signed = pyarrow.dictionary(
                    pyarrow.int64(), field.type.value_type, field.type.ordered
                )
                table = table.set_column(j, field.name, table.column(j).cast(signed))
        frame: pd.DataFrame = table.to_pandas()
    except pyarrow.ArrowException as error:
        raise TableError(
            f"pyarrow {pyarrow.__version__} cannot convert the table: {error}"
        ) from None
    return frame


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
            raise TableError(f"row {number} is {type(row).__name__}, unlike row 0", row=number)
        if not named and len(row) != len(first):
            raise TableError(
                f"row {number} has {len(row)} cells, but row 0 has {len(first)}", row=number
            )
    if named or hasattr(first, "_fields"):
        return _by_name(list(rows))
    cells = [[None if cell is np.ma.masked else cell for cell in row] for row in rows]
    return Piece(pd.DataFrame(cells), has_names=False, has_index=False)
