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

    def __init__(
        self, keys: Mapping[str, Hashable] | None = None, doubts: Sequence[str] = ()
    ) -> None:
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

    def _has_label_columns(self) -> bool:
        return any(labels.shape[1] for labels in self._labels)

    def _index(self) -> "pd.Index[Any]":
        return self._indexes[0].append(self._indexes[1:])


def _digest(values: NDArray[np.float64]) -> int:
    """Of the cells in the order in which they lie, which needs no copy."""
    return xxhash.xxh3_64_intdigest(values.ravel("K").data, seed=len(values))
