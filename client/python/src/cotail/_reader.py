"""Reading users' data into blocks of doubles that all have the same columns."""

import dataclasses
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cotail import _cells, _columns, _rules
from cotail._errors import TableError, warn
from cotail._evidence import sample_columns
from cotail._frames import Data, Piece, pieces
from cotail._iso_time import Part, iso_labels
from cotail._options import Reading
from cotail._roles import Roles
from cotail._times import find_time


@dataclasses.dataclass(frozen=True)
class Block:
    values: NDArray[np.float64]
    index: "pd.Index[Any]"
    # The columns that label the rows. There may be none.
    labels: pd.DataFrame
    # By version of the rules, those that labelled them otherwise. A session may hold a sum of them.
    past_labels: dict[int, pd.DataFrame] = dataclasses.field(default_factory=dict)


class Reader:
    """The first piece with rows settles the columns, and later ones are matched to it by name.

    `wanted` gives the variables of an existing session or fit instead. With `ignore_others`,
    a piece may have further columns. With `keep_empty`, a column without values is a variable, as
    in a session that may get some later. The first piece may lack the last `added` of `wanted`.
    """

    def __init__(
        self,
        options: Reading,
        wanted: Sequence[str] = (),
        ignore_others: bool = False,
        keep_empty: bool = False,
        added: int = 0,
    ) -> None:
        self.names = list(wanted)
        # The frame's own name, which need not be text, for each of `names`.
        self.keys: dict[str, Hashable] = {}
        self.doubts: list[str] = []
        self._options = options
        self._ignore_others = ignore_others
        self._keep_empty = keep_empty
        self._added = added
        self.labels: list[str] = []
        self._past_labels: dict[int, list[str]] = {}
        self._time_parts: list[Part] = []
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
            self._set_aside = self._find_set_aside(piece, names)
        variables = self._chosen or [name for name in names if name not in self._set_aside]
        while self._added and (
            self.names[-1] not in variables if piece.has_names else len(variables) < len(self.names)
        ):
            self.names, self._added = self.names[:-1], self._added - 1
        self._added = 0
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
        values = _cells.doubles(frame, [position[name] for name in variables], self._rows)
        self._rows += len(frame)
        return self.with_labels(values, frame, position)

    def with_labels(
        self, values: NDArray[np.float64], frame: pd.DataFrame, position: dict[str, int]
    ) -> Block:
        """`position` says where the columns of `frame` stand, by name."""

        def cells_of(wanted: list[str]) -> pd.DataFrame:
            return frame.iloc[:, [position[name] for name in wanted if name in position]]

        labels = cells_of(self.labels)
        past = {version: cells_of(each) for version, each in self._past_labels.items()}
        if self._time_parts and labels.shape[1] == len(self.labels):
            written, labels = labels, iso_labels(labels, self._time_parts)
            past = _rules.with_named_zones_kept(written, labels) | past
        return Block(values, frame.index, labels, past)

    def reorder(self, block: Block, wanted: Sequence[str]) -> Block:
        """Changes to `wanted`, as when another writer has just created the session."""
        if list(wanted) == self.names:
            return block
        position = {name: place for place, name in enumerate(self.names)}
        self.names = list(wanted)
        order = [position[name] for name in self._match(list(position))]
        return dataclasses.replace(block, values=block.values[:, order])

    def _find_set_aside(self, piece: Piece, names: list[str]) -> set[str]:
        """Finds the labels, and returns them with all else that is not a variable."""
        options = self._options
        self.labels = _columns.look_up("label", options.get("label"), names)
        if self._ignore_others:
            excluded = _columns.names_of(options.get("exclude"), names)
        else:
            excluded = _columns.look_up("exclude", options.get("exclude"), names)
        set_aside = {*self.labels, *excluded}
        if options.get("columns") is not None:
            chosen = _columns.look_up("columns", options["columns"], names)
            _columns.refuse_repeats(chosen, among=set(chosen))
            self._chosen = [name for name in chosen if name not in set_aside]
            if not self._chosen:
                raise TableError("columns= leaves no column", field="columns")
        decided = set_aside.union(self._chosen or (self.names if piece.has_names else ()))
        _columns.refuse_repeats(names, among=set() if self._chosen else set(names) - decided)
        undecided = [j for j, name in enumerate(names) if name not in decided]
        doubts: list[str] = []
        if not piece.all_variables and (undecided or self.labels):
            set_aside |= self._guess(piece, names, undecided, doubts)
        empty = [
            names[j] for j in undecided if names[j] in piece.empty and names[j] not in set_aside
        ]
        if empty and (self.names or not self._keep_empty):
            doubts.append(
                f"these columns have no values, and are set aside: {_columns.listed(empty)}"
            )
            set_aside.update(empty)
        if not self._ignore_others and not self._chosen:
            self.doubts = doubts
        for doubt in self.doubts:
            warn(doubt)
        return set_aside

    def _guess(
        self, piece: Piece, names: list[str], undecided: list[int], doubts: list[str]
    ) -> set[str]:
        """Settles the labels, and returns those of the undecided that are no variables."""
        columns = sample_columns(piece.frame, names)
        if (
            not piece.has_names
        ):  # An array's numbers are all variables, as it is matched by position.
            undecided = [j for j in undecided if columns[j].content != "numbers"]
        time = find_time(columns, undecided)
        verdicts = Roles(columns, time, may_add=not self.names).of_all(undecided)
        doubts += [_columns.doubt_of(names[j], each) for j, each in verdicts.items() if each.doubt]
        labels = [names.index(name) for name in self.labels]
        if labels:
            time = find_time(columns, sorted(labels))
        past = _rules.past_labels(columns, labels, undecided, time)
        labels = labels or _columns.choose_labels(columns, verdicts, time)
        if time.parts and set(labels[: len(time.columns)]) == set(time.columns):
            labels[: len(time.columns)] = time.columns
            self._time_parts = time.parts
        self.labels = [names[j] for j in labels]
        self._past_labels = {
            version: [names[j] for j in then]
            for version, then in past.items()
            if then and (self._time_parts or then != labels)
        }
        return {names[j] for j, verdict in verdicts.items() if verdict.role != "variable"}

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
            raise TableError(
                f"{what} has other columns than expected: it {' and '.join(faults)}",
                row=self._rows or None,
                column=(missing + extra)[0],
            )
        return self.names
