"""A Dask collection as a table that is read a tile at a time: some columns, with all their rows."""

import math
import operator
import re
from collections.abc import Iterator, Sequence
from typing import Any

import dask.array
import dask.dataframe
import numpy as np
import pandas as pd
from dask.base import is_dask_collection

from cotail import _cells, _columns, _xarray
from cotail._errors import TableError
from cotail._frames import Piece

# The positions of some columns, a Delayed of a frame or array, and where they stand in that.
Tile = tuple[Sequence[int], Any, Sequence[int]]


def table_of(data: Any) -> "FrameTable | ArrayTable":
    if isinstance(data, dask.dataframe.DataFrame):
        return FrameTable(_settled(data, "shuffle|broadcastjoin"))
    if isinstance(data, dask.array.Array):
        if data.ndim != 2:
            raise TableError(f"an array must have rows and columns, but its shape is {data.shape}")
        data = _settled(data, "shuffle-barrier")
        return ArrayTable(data.copy().compute_chunk_sizes() if np.isnan(data.size) else data)
    if type(data).__module__.startswith("xarray.") and is_dask_collection(data):
        return ArrayTable(_settled(data, "shuffle-barrier"))
    raise TableError(
        f"this {type(data).__name__} is no Dask DataFrame, Dask array or chunked DataArray; "
        "analyse it without cotail.dask"
    )


def _settled(data: Any, steps: str) -> Any:
    """Persisted, if it has such steps: they need the whole cluster, or may order each tile's rows
    differently."""
    names = {key[0] if isinstance(key, tuple) else key for key in data.__dask_graph__()}
    return data.persist() if any(re.search(steps, str(name)) for name in names) else data


class FrameTable:
    grid = None

    def __init__(self, frame: Any) -> None:
        self._frame = frame
        self.keys = frame.columns
        names = list(map(_cells.name_of, self.keys))
        _columns.refuse_repeats(names, among=set(names))  # Tiles are chosen by name.
        self.index = _whole(frame.index).compute()

    def head(self, rows: int, width: int) -> Piece:
        """`width` is a tile's. Of one partition, more columns fit."""
        step = width * self._frame.npartitions
        ranges = [range(len(self.keys))[j : j + step] for j in range(0, len(self.keys) or 1, step)]
        for partitions in slice(1), slice(None):
            some = (self._some(each).partitions[partitions] for each in ranges)
            parts = [_whole(each.map_partitions(_first, rows)).compute() for each in some]
            if len(parts[0]) >= min(rows, len(self.index)):
                break
        return Piece(pd.concat(parts, axis=1).iloc[:rows])

    def have_values(self, positions: Sequence[int]) -> Any:
        return self._some(positions).count().compute().to_numpy() > 0

    def columns(self, positions: Sequence[int]) -> Any:
        return (
            _whole(self._some(positions)).compute() if positions else pd.DataFrame({}, self.index)
        )

    def tiles(self, positions: Sequence[int], width: int) -> Iterator[Tile]:
        for first in range(0, len(positions), width):
            some = positions[first : first + width]
            yield some, _whole(self._some(some)), range(len(some))

    def _some(self, positions: Sequence[int]) -> Any:
        """Dask reads only these columns if it can. After some arithmetic it fails to choose them,
        or gives the others too, so each partition has the last word."""
        keys = list(self.keys[list(positions)])
        meta, some = self._frame._meta[keys], self._frame[keys]
        try:
            some.optimize()
        except Exception:
            some = self._frame
        return some.map_partitions(operator.itemgetter(keys), meta=meta, enforce_metadata=False)


def _whole(frame: Any) -> Any:
    # Dask would join the files of few columns into fewer partitions, and an index that starts again
    # in each would then differ from tile to tile.
    with dask.config.set({"optimization.tune.active": False}):
        return frame.repartition(npartitions=1).to_delayed()[0]


def _first(partition: pd.DataFrame, rows: int) -> pd.DataFrame:
    return partition.iloc[:rows].copy()


class ArrayTable:
    """Its first dimension is the rows. The others are flattened only within a tile."""

    def __init__(self, array: Any) -> None:
        self._array, self.grid = array, None
        values, index, keys = array, None, None
        if not isinstance(array, dask.array.Array):
            values, index, keys = _xarray.cells_of(array, lazily=True)
            self.grid = _xarray.names_of(array)
        self._values = values
        self._positions = np.arange(math.prod(values.shape[1:])).reshape(values.shape[1:])
        self.keys = pd.RangeIndex(self._positions.size) if keys is None else pd.Index(keys)
        self.index = pd.RangeIndex(len(values)) if index is None else index

    def head(self, rows: int, width: int) -> Piece:
        frame = as_frame(self._values[:rows].compute()).set_axis(self.keys, axis=1)
        named = self.grid is not None
        return Piece(frame.set_axis(self.index[:rows]), has_names=named, all_variables=named)

    def have_values(self, positions: Sequence[int]) -> Any:
        return dask.array.notnull(self._values).any(axis=0).compute().ravel()[positions]

    def columns(self, positions: Sequence[int]) -> Any:
        places = {self.keys[j]: np.unravel_index(j, self._positions.shape) for j in positions}
        cells = {key: self._values[(..., *place)].compute() for key, place in places.items()}
        return pd.DataFrame(cells, self.index)

    def tiles(self, positions: Sequence[int], width: int) -> Iterator[Tile]:
        """Boxes that keep to the chunks' borders where they can, so that few are read twice."""
        wanted = np.isin(self._positions, positions)
        sides = dask.array.core.normalize_chunks(
            "auto", wanted.shape, width, np.uint8, self._values.chunks[1:]
        )
        for box in dask.array.core.slices_from_chunks(sides):
            if wanted[box].any():
                whole = self._box(box).rechunk(-1, method="tasks").to_delayed().item()
                some = self._positions[box][wanted[box]]
                yield some.tolist(), whole, np.flatnonzero(wanted[box]).tolist()

    def _box(self, box: tuple[slice, ...]) -> Any:
        if self.grid is None:
            return self._array[(..., *box)]
        return _xarray.box_of(self._array, dict(zip(self.grid.dims, box, strict=True)))


def as_frame(cells: Any) -> pd.DataFrame:
    if isinstance(cells, pd.DataFrame):
        return cells
    flat = cells.reshape(len(cells), math.prod(cells.shape[1:]))
    return pd.DataFrame(flat.astype(flat.dtype.newbyteorder("="), copy=False), copy=False)
