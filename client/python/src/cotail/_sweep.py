"""`sweep`: the clusters at each k."""

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd
from typing_extensions import Unpack

from cotail import _plots
from cotail._columns import Columns
from cotail._errors import InvalidArgumentError
from cotail._frames import Data
from cotail._options import MethodName, Searching
from cotail._requests import enum_word
from cotail._result import Result, Summary, shared_fields
from cotail._run import Ask, Run
from cotail.v1 import method_pb2, sweep_pb2

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FIT_COLUMNS = ["method", "k", "cost", "mean_cosine", "dependence_explained", "smallest_cluster"]
_FACE_COLUMNS = ["face_angle", "largest_face", "columns_covered"]


class SweepOptions(Searching, total=False):
    min_k: int | None
    max_k: int | None
    methods: MethodName | Sequence[MethodName] | None
    face_angles: Sequence[float] | None


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Sweep(Result):
    """The best fit at each k, and the k that they suggest."""

    # None when no k is clear. `candidate_k` is then the best guess.
    suggested_k: int | None
    candidate_k: int
    reason: str
    # A row for each method, k and face angle: method, k, cost, mean_cosine,
    # dependence_explained, smallest_cluster, face_angle, largest_face, columns_covered.
    points: pd.DataFrame
    extremes: int
    threshold: float

    def plot(self, value: str = "dependence_explained", ax: "Axes | None" = None) -> "Axes":
        """Draws one column of `points` against k."""
        choices = [
            name for name in self.points.columns if name not in ("method", "k", "face_angle")
        ]
        if value not in choices:
            raise InvalidArgumentError(
                f"value is {value!r}; it must be one of {', '.join(choices)}"
            )
        ax = _plots.axes(ax, 6.5, 4)
        lines = ["method", "face_angle"] if value in _FACE_COLUMNS else ["method"]
        for (method, *angle), line in self.points.groupby(lines, sort=False):
            label = f"{method}, face angle {angle[0]:.3g}" if angle else str(method)
            ax.plot(line["k"], line[value], "o-" if method == "kpc" else "s--", ms=4, label=label)
        if (k := self.suggested_k) is not None:
            ax.axvline(k, color="gray", linestyle=":", label=f"suggested k = {k}")
        ax.locator_params(axis="x", integer=True)
        ax.locator_params(axis="y", integer=self.points[value].dtype.kind == "i")
        return _plots.finish_curves(ax, "k", value.replace("_", " "))

    def _summary(self) -> Summary:
        table = self.points[_FIT_COLUMNS].drop_duplicates(["method", "k"]).reset_index(drop=True)
        for angle in self.points["face_angle"].unique():
            at_angle = self.points[self.points["face_angle"] == angle]
            largest = at_angle.drop_duplicates(["method", "k"])["largest_face"]
            table[f"face at {angle:.3g}"] = largest.to_numpy()
        verdict = "No clear k" if self.suggested_k is None else f"Suggested k = {self.suggested_k}"
        heading = f"{verdict} for the {self.extremes:,} extremes in {self._size()}"
        return heading, table, [self.reason, *self._notes()]


def points_table(findings: sweep_pb2.SweepFindings) -> pd.DataFrame:
    methods = method_pb2.DESCRIPTOR.enum_types_by_name["Method"]
    rows = [
        (
            enum_word(methods, point.method),
            *(point.k, point.cost, point.mean_cosine),
            *(point.dependence_explained, point.smallest_cluster),
            *(faces.angle, faces.largest_face, faces.columns_covered),
        )
        for point in findings.points
        for faces in point.faces
    ]
    return pd.DataFrame(rows, columns=_FIT_COLUMNS + _FACE_COLUMNS)


def sweep(ask: Ask, data: Data, *, label: Columns = None, **options: Unpack[SweepOptions]) -> Sweep:
    """Clusters for each k from `min_k` to `max_k`, and suggests one."""
    return read_sweep(ask(sweep_pb2.SweepRequest(), data, label, options))


def read_sweep(run: Run) -> Sweep:
    result, findings = run.result, run.result.findings
    return Sweep(
        **shared_fields(run),
        suggested_k=findings.suggested_k if findings.HasField("suggested_k") else None,
        candidate_k=findings.candidate_k,
        reason=findings.reason,
        points=points_table(findings),
        extremes=result.extremes,
        threshold=result.threshold,
    )
