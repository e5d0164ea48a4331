"""Putting results back on the names and the index that the data came with."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import pandas as pd

from cotail._cells import label_texts
from cotail._reader import Block


class Origin:
    """Without blocks, as for a stored session, columns go by name and rows by number."""

    def __init__(self, keys: Mapping[str, Hashable] | None = None) -> None:
        self._keys = keys or {}
        self._indexes: list[pd.Index[Any]] = []
        self._labels: list[pd.DataFrame] = []

    def add(self, block: Block) -> Block:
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
        if any(labels.shape[1] for labels in self._labels):
            table["label"] = label_texts(pd.concat(self._labels).iloc[rows])
        return table.set_axis(self._indexes[0].append(self._indexes[1:]).take(rows))
