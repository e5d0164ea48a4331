"""Putting results back on the names and the index that the data came with."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xxhash
from numpy.typing import NDArray

from cotail._cells import label_texts
from cotail._reader import Block
from cotail._upload import stored_labels


class Origin:
    """Without blocks, as for a stored session, columns go by name and rows by number."""

    # For a DataArray: one that holds the columns' names, on its coordinates but time.
    grid: Any = None

    def __init__(
        self,
        keys: Mapping[str, Hashable] | None = None,
        doubts: Sequence[str] = (),
        grid: Any = None,
    ) -> None:
        self.grid = grid
        self._keys = keys or {}
        self.names = list(self._keys)
        # The reader's warnings.
        self.doubts = list(doubts)
        self.cells = 0
        self._digests: list[int] = []
        self._indexes: list[pd.Index[Any]] = []
        self._labels: list[pd.DataFrame] = []

    def add(self, block: Block) -> Block:
        self.cells += block.values.size
        self._digests.append(_digest(block.values))
        self._indexes.append(block.index)
        # A view would keep each chunk of a long iterator alive.
        self._labels.append(pd.DataFrame(block.labels.astype(object).to_numpy(copy=True)))
        return block

    def keys(self, names: Iterable[str]) -> list[Hashable]:
        return [self._keys.get(name, name) for name in names]

    def place(self, table: pd.DataFrame) -> pd.DataFrame:
        """Indexes and labels a table by its column `row`."""
        rows = table["row"].to_numpy()
        # The server's labels serve only where the data is not at hand.
        if "label" in table and (self._indexes or not any(table["label"])):
            table = table.drop(columns="label")
        if not self._indexes:
            return table.set_axis(pd.Index(rows))
        if self._has_label_columns():
            table["label"] = self.labels_at(rows)
        return table.set_axis(self._index().take(rows))

    def had(self, cells: Iterable[NDArray[np.float64]]) -> bool:
        """Whether these are the values of the blocks that were added."""
        return list(map(_digest, cells)) == self._digests

    def labels_at(self, rows: NDArray[np.int64]) -> list[str]:
        """From the label columns or else the index. Empty if that only counts the rows from 0."""
        if self._has_label_columns():
            return label_texts(pd.concat(self._labels).iloc[rows])
        if not self._indexes:
            return []
        index = self._index()
        if index.name is None and index.equals(pd.RangeIndex(len(index))):
            return []
        # With a name, whole numbers are labels too.
        named = index.take(rows).set_names(range(index.nlevels))
        return stored_labels(Block(np.empty((len(rows), 0)), named, pd.DataFrame()))

    def label_index(self) -> "pd.Index[Any]":
        """An index that gives a server the same labels as the blocks did."""
        if self._has_label_columns():
            return pd.Index(label_texts(pd.concat(self._labels)))
        return self._index()

    def places(self) -> list[str]:
        """Longitude, latitude and name, for each column that the data placed."""
        if self.grid is None or not (degrees := degrees_of(self.grid)):
            return []
        cells = zip(*(each.to_numpy().ravel() for each in [*degrees, self.grid]), strict=True)
        return [f"{x!s} {y!s} {name}" for x, y, name in cells if -180 <= x <= 360 and abs(y) <= 90]

    def _has_label_columns(self) -> bool:
        return any(labels.shape[1] for labels in self._labels)

    def _index(self) -> "pd.Index[Any]":
        return self._indexes[0].append(self._indexes[1:])


def degrees_of(array: Any) -> list[Any]:
    """The longitude and the latitude of each cell of a DataArray. Empty unless it has both."""

    def find(*words: str) -> Any:
        for name, each in array.coords.items():
            said = [name, each.attrs.get("standard_name"), each.attrs.get("units")]
            if each.dtype.kind in "iuf" and any(str(word).lower() in words for word in said):
                return each.broadcast_like(array)
        return None

    east = find("lon", "longitude", "degrees_east", "degree_east")
    north = find("lat", "latitude", "degrees_north", "degree_north")
    return [] if east is None or north is None else [east, north]


def _digest(values: NDArray[np.float64]) -> int:
    """Of the cells in the order in which they lie, which needs no copy."""
    return xxhash.xxh3_64_intdigest(values.ravel("K").data, seed=len(values))
