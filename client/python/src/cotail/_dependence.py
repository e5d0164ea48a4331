"""The results of `chi` and `damex`."""

import dataclasses
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cotail import _options, _plots
from cotail._analyses import Analysis
from cotail._origin import Origin
from cotail._result import Result, joined, only_result, shared_fields, table_of
from cotail.v1 import dependence_pb2

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PAIRS_SHOWN = 10


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Chi(Result):
    """For each pair of columns, how often one is extreme when the other is."""

    matrix: pd.DataFrame
    # The columns, with dependent ones side by side.
    order: list[Hashable]

    _has_report = False

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the matrix as a heat map, in `order`."""
        return _plots.chi(self.matrix, self.order, ax)

    def _summary(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        values = self.matrix.to_numpy()
        pairs = [
            (str(self.columns[row]), str(self.columns[column]), float(values[row, column]))
            for row in range(len(values))
            for column in row
            + 1
            + np.argsort(-values[row, row + 1 :], kind="stable")[:_PAIRS_SHOWN]
        ]
        pairs.sort(key=lambda pair: -pair[2])
        table = pd.DataFrame(pairs[:_PAIRS_SHOWN], columns=["column", "with", "chi"])
        heading = (
            f"The strongest tail dependence at level {self.options['level']} in {self._size()}"
        )
        return heading, table, self._notes()


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Damex(Result):
    """The sets of columns that were large together, found by thresholding."""

    # The faces, and the extremes with each, by falling count.
    faces: list[list[Hashable]]
    counts: list[int]
    # By share of the threshold: faces, single_row_faces, largest_count.
    curve: pd.DataFrame
    extremes: int
    threshold: float

    _has_report = False

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws `curve`."""
        return _plots.damex(self.curve, self.options["share"], ax)

    def _summary(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        table = pd.DataFrame({"count": self.counts, "face": map(joined, self.faces)})
        heading = (
            f"{len(self.faces):,} faces among the {self.extremes:,} extremes in {self._size()}"
        )
        return heading, table, self._notes()


def read_chi(parts: Sequence[dependence_pb2.ChiResponse], origin: Origin) -> Chi:
    result = only_result(parts)
    shared = shared_fields(result, origin)
    columns = shared["columns"]
    values = np.concatenate([np.array(part.rows.values, float) for part in parts])
    matrix = pd.DataFrame(values.reshape(len(columns), -1), pd.Index(columns), pd.Index(columns))
    return Chi(**shared, matrix=matrix, order=[columns[position] for position in result.order])


def read_damex(parts: Sequence[dependence_pb2.DamexResponse], origin: Origin) -> Damex:
    result = only_result(parts)
    shared = shared_fields(result, origin)
    faces = [face for part in parts for face in part.faces.faces]
    counts = dict.fromkeys(["faces", "single_row_faces", "largest_count"], np.int64)
    return Damex(
        **shared,
        faces=[[shared["columns"][at] for at in face.column_positions] for face in faces],
        counts=[face.count for face in faces],
        curve=table_of(result.curve, {"share": float, **counts}).set_index("share"),
        extremes=result.extremes,
        threshold=result.threshold,
    )


CHI = Analysis(_options.ChiOptions, dependence_pb2.ChiRequest, dependence_pb2.ChiResponse, read_chi)
DAMEX = Analysis(
    _options.DamexOptions, dependence_pb2.DamexRequest, dependence_pb2.DamexResponse, read_damex
)
