"""The result of `cluster`."""

import dataclasses
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cotail import _checks, _options, _plots
from cotail._analyses import Analysis
from cotail._origin import Origin
from cotail._result import Result, joined, only_result, shared_fields, table_of
from cotail._schema import in_keyword_terms
from cotail._sweep import points_table
from cotail.v1 import cluster_pb2

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Clustering(Result):
    """The extreme rows in clusters, each with its face. Clusters count from 0, largest first."""

    # For each cluster, its columns by falling centroid entry.
    faces: list[list[Hashable]]
    # A row for each cluster: size, share, face_angle, first_eigenvalue, second_eigenvalue,
    # after a bootstrap stability, share_low, share_high, and then episodes, far_tail ("persists",
    # "fades" or "unclear") and doubts (the codes of the checks that bear on it).
    clusters: pd.DataFrame
    # Clusters by columns. `face_frequency` is None without a bootstrap.
    centroids: pd.DataFrame
    participation: pd.DataFrame
    face_frequency: pd.DataFrame | None
    # The extreme rows, on the data's own index: row, cluster, cosine, norm, and any label.
    assignments: pd.DataFrame
    extremes: int
    threshold: float
    cost: float
    mean_cosine: float
    descents: int
    descents_at_best: int
    eigenvalues_separated: bool
    # Why this k, and the points of the sweep behind it. None if k was given.
    k_reason: str | None
    sweep_points: pd.DataFrame | None
    # How `groups` sees the table, where k was left open and that clearly differs.
    notes: list[str] = dataclasses.field(default_factory=list)
    # For each cluster, the columns outside its face that are significantly extreme with it.
    beyond_faces: list[list[Hashable]] = dataclasses.field(default_factory=list)
    # The columns that are tied to no cluster: to each other, and to nothing.
    unplaced: list[Hashable] = dataclasses.field(default_factory=list)
    ungrouped: list[Hashable] = dataclasses.field(default_factory=list)
    # By cluster and level: chi, its error, and gaussian_chi.
    far_tail: pd.DataFrame = dataclasses.field(default_factory=pd.DataFrame)

    @property
    def k(self) -> int:
        return len(self.faces)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the centroids as a heat map, with a dot on each column of a face."""
        return _plots.centroids(self.centroids, self.faces, list(self.clusters["size"]), ax)

    def _summary(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        table = self.clusters.filter(["size", "share", "stability", "episodes"])
        table = table.join(_checks.shown_review(self.clusters)).reset_index()
        table["face"] = [joined(face) for face in self.faces]
        lists = {f"Also extreme with cluster {c}": each for c, each in enumerate(self.beyond_faces)}
        lists |= {
            "Extreme together, but missed": self.unplaced,
            "Tied to no cluster": self.ungrouped,
        }
        notes = [f"{lead}: {joined(columns)}" for lead, columns in lists.items() if columns]
        notes += [f"Choice of k: {self.k_reason}"] if self.k_reason else []
        clusters = "1 cluster" if self.k == 1 else f"{self.k} clusters"
        heading = (
            f"{clusters} of the {self.extremes:,} extremes in {self._size()} "
            f"(mean cosine {self.mean_cosine:.4f})"
        )
        return heading, table, notes + self.notes + self._notes()


def read_clustering(parts: Sequence[cluster_pb2.ClusterResponse], origin: Origin) -> Clustering:
    result = only_result(parts)
    shared = shared_fields(result, origin)
    clusters = [part.cluster for part in parts if part.HasField("cluster")]
    index = pd.RangeIndex(len(clusters), name="cluster")
    resampled = clusters[0].HasField("confidence")
    swept = result.HasField("sweep")

    def by_column(rows: Iterable[Iterable[float]]) -> pd.DataFrame:
        return pd.DataFrame(
            np.array([list(row) for row in rows]), index, pd.Index(shared["columns"])
        )

    measures = ["face_angle", "first_eigenvalue", "second_eigenvalue"]
    table = table_of(clusters, {"size": np.int64} | dict.fromkeys(measures, float))
    table.insert(1, "share", table["size"] / result.extremes)
    if resampled:
        fields = dict.fromkeys(["stability", "share_low", "share_high"], float)
        table = table.join(table_of((cluster.confidence for cluster in clusters), fields))
    table["episodes"] = [cluster.episodes for cluster in clusters]
    return Clustering(
        **shared,
        faces=[origin.keys(cluster.face) for cluster in clusters],
        clusters=_checks.add_review(table.set_axis(index), clusters),
        centroids=by_column(cluster.centroid for cluster in clusters),
        participation=by_column(cluster.participation for cluster in clusters),
        face_frequency=(
            by_column(each.confidence.face_frequency for each in clusters) if resampled else None
        ),
        assignments=origin.place(_assignments(parts)),
        extremes=result.extremes,
        threshold=result.threshold,
        cost=result.cost,
        mean_cosine=result.mean_cosine,
        descents=result.descents,
        descents_at_best=result.descents_at_best,
        eigenvalues_separated=result.eigenvalues_separated,
        k_reason=result.sweep.reason if swept else None,
        sweep_points=points_table(result.sweep) if swept else None,
        notes=list(map(in_keyword_terms, result.notes)),
        beyond_faces=[origin.keys(cluster.beyond_face) for cluster in clusters],
        unplaced=[shared["columns"][at] for at in result.unplaced_positions],
        ungrouped=[shared["columns"][at] for at in result.ungrouped_positions],
        far_tail=_checks.far_tail_table(clusters, "cluster"),
    )


def _assignments(parts: Sequence[cluster_pb2.ClusterResponse]) -> pd.DataFrame:
    return table_of(
        (each for part in parts for each in part.assignments.assignments),
        {"row": np.int64, "cluster": np.int64, "cosine": float, "norm": float, "label": object},
    )


CLUSTER = Analysis(
    _options.ClusterOptions,
    cluster_pb2.ClusterRequest,
    cluster_pb2.ClusterResponse,
    read_clustering,
)
