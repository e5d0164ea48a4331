"""The result of `sweep`."""

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from cotail import _options, _plots
from cotail._analyses import Analysis
from cotail._origin import Origin
from cotail._requests import enum_word
from cotail._result import Result, only_result, shared_fields
from cotail.v1 import method_pb2, sweep_pb2

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FIT_COLUMNS = ["method", "k", "cost", "mean_cosine", "dependence_explained", "smallest_cluster"]
_FACE_COLUMNS = ["face_angle", "largest_face", "columns_covered"]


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
        lines = ["method", "face_angle"] if value in _FACE_COLUMNS else ["method"]
        return _plots.sweep(self.points, value, lines, self.suggested_k, ax)

    def _summary(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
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


def read_sweep(parts: Sequence[sweep_pb2.SweepResponse], origin: Origin) -> Sweep:
    result = only_result(parts)
    findings = result.findings
    return Sweep(
        **shared_fields(result, origin),
        suggested_k=findings.suggested_k if findings.HasField("suggested_k") else None,
        candidate_k=findings.candidate_k,
        reason=findings.reason,
        points=points_table(findings),
        extremes=result.extremes,
        threshold=result.threshold,
    )


SWEEP = Analysis(_options.SweepOptions, sweep_pb2.SweepRequest, sweep_pb2.SweepResponse, read_sweep)
