"""`chi` and `damex`: tail dependence without clustering."""

import dataclasses
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from cotail import _plots
from cotail._columns import Columns
from cotail._frames import Data
from cotail._options import Selecting, Standardizing
from cotail._result import Result, Summary, joined, shared_fields, table_of
from cotail._run import Ask
from cotail.v1 import dependence_pb2

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PAIRS_SHOWN = 10


class ChiOptions(Standardizing, total=False):
    level: float | None


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Chi(Result):
    """For each pair of columns, how often one is extreme when the other is."""

    matrix: pd.DataFrame
    # The columns, with dependent ones side by side.
    order: list[Hashable]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the matrix as a heat map, in `order`."""
        place = {column: position for position, column in enumerate(self.columns)}
        order = [place[column] for column in self.order]
        ax = _plots.axes(ax, _plots.inches(len(order)) + 1, _plots.inches(len(order)))
        _plots.heat_map(ax, self.matrix.iloc[order, order], 1, "χ", "Tail dependence")
        _plots.name_ticks(ax.yaxis, self.order, rotation=0)
        ax.set_aspect("equal")
        return ax

    def _summary(self) -> Summary:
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


def chi(ask: Ask, data: Data, *, label: Columns = None, **options: Unpack[ChiOptions]) -> Chi:
    """Estimates the tail dependence of each pair of columns at the quantile `level`."""
    run = ask(dependence_pb2.ChiRequest(), data, label, options)
    shared = shared_fields(run)
    columns = shared["columns"]
    values = np.concatenate([np.array(rows.values, float) for rows in run.streamed("rows")])
    matrix = pd.DataFrame(values.reshape(len(columns), -1), pd.Index(columns), pd.Index(columns))
    return Chi(**shared, matrix=matrix, order=[columns[at] for at in run.result.order])


class DamexOptions(Selecting, total=False):
    share: float | None
    curve_shares: Sequence[float] | None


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

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws `curve`."""
        ax, share = _plots.axes(ax, 6.5, 4), self.options["share"]
        for name, marker in zip(self.curve.columns, "os^", strict=True):
            label = name.replace("_", " ")
            ax.plot(self.curve.index, self.curve[name], marker=marker, ms=4, label=label)
        ax.axvline(share, color="gray", linestyle=":", label=f"share = {share:g}")
        return _plots.finish_curves(ax, "share (a fraction of the threshold)", "count")

    def _summary(self) -> Summary:
        table = pd.DataFrame({"count": self.counts, "face": map(joined, self.faces)})
        heading = (
            f"{len(self.faces):,} faces among the {self.extremes:,} extremes in {self._size()}"
        )
        return heading, table, self._notes()


def damex(ask: Ask, data: Data, *, label: Columns = None, **options: Unpack[DamexOptions]) -> Damex:
    """Gives each extreme the face of its entries above `share` of the threshold."""
    run = ask(dependence_pb2.DamexRequest(), data, label, options)
    result, shared, faces = run.result, shared_fields(run), run.streamed("faces", "faces")
    counts = dict.fromkeys(["faces", "single_row_faces", "largest_count"], np.int64)
    return Damex(
        **shared,
        faces=[[shared["columns"][at] for at in face.column_positions] for face in faces],
        counts=[face.count for face in faces],
        curve=table_of(result.curve, {"share": float, **counts}).set_index("share"),
        extremes=result.extremes,
        threshold=result.threshold,
    )
