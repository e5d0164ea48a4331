"""Reading users' data into blocks of doubles that all have the same columns."""

import dataclasses
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cotail import _cells, _columns
from cotail._errors import TableError, warn
from cotail._frames import Data, Piece, pieces
from cotail._options import Reading


@dataclasses.dataclass(frozen=True)
class Block:
    values: NDArray[np.float64]
    index: "pd.Index[Any]"
    # The columns that label the rows. There may be none.
    labels: pd.DataFrame


class Reader:
    """The first piece with rows settles the columns, and later ones are matched to it by name.

    `wanted` gives the variables of an existing session or fit instead. With `ignore_others`,
    a piece may have further columns.
    """

    def __init__(
        self, options: Reading, wanted: Sequence[str] = (), ignore_others: bool = False
    ) -> None:
        self.names = list(wanted)
        # The frame's own name, which need not be text, for each of `names`.
        self.keys: dict[str, Hashable] = {}
        self.doubts: list[str] = []
        self._options = options
        self._ignore_others = ignore_others
        self._labels: list[str] = []
        self._set_aside: set[str] | None = None
        self._chosen: list[str] | None = None
        self._rows = 0

    def blocks(self, data: Data) -> Iterator[Block]:
        """At least one block, and an empty one only if there are no rows at all."""
        empty = None
        for piece in pieces(data):
            if len(piece.frame):
                yield self.read(piece)
            else:
                empty = piece
        if self._rows == 0:
            if empty is None and not self.names:
                raise TableError("the data holds no table")
            if empty is None or (self.names and empty.frame.shape[1] == 0):
                empty = Piece(pd.DataFrame(columns=self.names, dtype=float))
            yield self.read(empty)

    def read(self, piece: Piece) -> Block:
        frame = piece.frame
        if not piece.has_index:
            frame = frame.copy(deep=False)
            frame.index = pd.RangeIndex(self._rows, self._rows + len(frame))
        names = [_cells.name_of(key) for key in frame.columns]
        position = {name: place for place, name in enumerate(names)}
        if self._set_aside is None:
            self._set_aside = self._find_set_aside(frame, names, piece.has_names)
        variables = self._chosen or [name for name in names if name not in self._set_aside]
        if not self.names:
            self._set_names(frame, variables, position)
        elif piece.has_names:
            variables = self._match([name for name in variables if name in position])
        elif len(variables) != len(self.names) or not position.keys() >= set(variables):
            raise TableError(
                f"the array has {len(names)} columns, but {len(self.names)} are expected: "
                f"{_columns.listed(self.names)}"
            )
        _columns.refuse_repeats(names, among=set(variables))
        values = _cells.doubles(frame, [position[name] for name in variables])
        labels = frame.iloc[:, [position[name] for name in self._labels if name in position]]
        self._rows += len(frame)
        return Block(values, frame.index, labels)

    def reorder(self, block: Block, wanted: Sequence[str]) -> Block:
        """Changes to `wanted`, as when another writer has just created the session."""
        if list(wanted) == self.names:
            return block
        position = {name: place for place, name in enumerate(self.names)}
        self.names = list(wanted)
        order = [position[name] for name in self._match(list(position))]
        return dataclasses.replace(block, values=block.values[:, order])

    def _find_set_aside(self, frame: pd.DataFrame, names: list[str], has_names: bool) -> set[str]:
        """Finds the labels, and returns them with all else that is not a variable."""
        options = self._options
        self._labels = _columns.look_up("label", options.get("label"), names)
        if self._ignore_others:
            excluded = _columns.names_of(options.get("exclude"), names)
        else:
            excluded = _columns.look_up("exclude", options.get("exclude"), names)
        set_aside = {*self._labels, *excluded}
        if options.get("columns") is not None:
            chosen = _columns.look_up("columns", options["columns"], names)
            _columns.refuse_repeats(chosen, among=set(chosen))
            self._chosen = [name for name in chosen if name not in set_aside]
            if not self._chosen:
                raise TableError("columns= leaves no column")
        decided = set_aside.union(self._chosen or (self.names if has_names else ()))
        _columns.refuse_repeats(names, among=set() if self._chosen else set(names) - decided)
        undecided = {name: place for place, name in enumerate(names) if name not in decided}
        found = list(_columns.find_non_variables(frame, undecided, may_add=not self.names))
        if not self._ignore_others and not self._chosen:
            self.doubts = [column.doubt for column in found if column.doubt]
        for doubt in self.doubts:
            warn(doubt)
        self._labels = self._labels or _columns.choose_labels(found)
        return set_aside.union(each.name for each in found)

    def _set_names(self, frame: pd.DataFrame, names: list[str], position: dict[str, int]) -> None:
        if len(names) < 2:
            raise TableError(
                f"Cotail needs at least two columns of numbers, and found {len(names)}"
            )
        self.names = names
        keys = frame.columns.tolist()
        self.keys = {name: keys[position[name]] for name in names}

    def _match(self, variables: list[str]) -> list[str]:
        have, want = set(variables), set(self.names)
        missing = [name for name in self.names if name not in have]
        extra = [name for name in variables if name not in want and not self._ignore_others]
        faults = [f"lacks {_columns.listed(missing)}"] if missing else []
        faults += [f"also has {_columns.listed(extra)}"] if extra else []
        if faults:
            what = f"the chunk at row {self._rows}" if self._rows else "the table"
            raise TableError(f"{what} has other columns than expected: it {' and '.join(faults)}")
        return self.names
