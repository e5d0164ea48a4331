"""`cluster`: the kinds of extreme row."""

import dataclasses
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from cotail import _checks, _plots
from cotail._columns import Columns
from cotail._fitted import Fitted
from cotail._frames import Data
from cotail._options import MethodName, Resampling, Searching
from cotail._result import Summary, joined, shared_fields, table_of
from cotail._run import Ask, Run
from cotail._schema import in_keyword_terms
from cotail._sweep import points_table
from cotail.v1 import cluster_pb2

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ClusterOptions(Searching, Resampling, total=False):
    method: MethodName | None
    face_angle: float | None
    face_level: float | None
    face_share: float | None


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Clustering(Fitted):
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
        values = self.centroids.to_numpy()
        # Each column stands with the cluster that weighs it most, heaviest first.
        table = self.centroids.iloc[:, np.lexsort((-values.max(axis=0), values.argmax(axis=0)))]
        ax = _plots.axes(ax, _plots.inches(table.shape[1]) + 1.5, min(10, 1.9 + 0.4 * self.k))
        title = "Centroids, with a dot on each column of a face"
        _plots.heat_map(ax, table, values.max(), "weight in the centroid", title)
        place: dict[Hashable, int] = {column: x for x, column in enumerate(table.columns)}
        dots = [(place[column], y) for y, face in enumerate(self.faces) for column in face]
        size = min(22.0, 2000 / len(place))
        xs, ys = np.reshape(dots, (-1, 2)).T
        ax.scatter(xs, ys, s=size, c="white", edgecolors="black", linewidths=size / 40)
        ax.set_yticks(range(self.k), [f"{c} ({n:,})" for c, n in self.clusters["size"].items()])
        ax.set_ylabel("cluster (extremes)")
        return ax

    def _summary(self) -> Summary:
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


def cluster(
    ask: Ask,
    data: Data,
    k: int | None = None,
    *,
    label: Columns = None,
    **options: Unpack[ClusterOptions],
) -> Clustering:
    """Sorts the extreme rows into `k` clusters, and names the columns that lead each. Without
    `k`, there are as many as a sweep suggests."""
    return read_clustering(ask(cluster_pb2.ClusterRequest(), data, label, {"k": k, **options}))


def read_clustering(run: Run) -> Clustering:
    result, origin, shared = run.result, run.origin, shared_fields(run)
    clusters = run.streamed("cluster")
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
    assignments = table_of(
        run.streamed("assignments", "assignments"),
        {"row": np.int64, "cluster": np.int64, "cosine": float, "norm": float, "label": object},
    )
    return Clustering(
        **shared,
        faces=[origin.keys(cluster.face) for cluster in clusters],
        clusters=_checks.add_review(table.set_axis(index), clusters),
        centroids=by_column(cluster.centroid for cluster in clusters),
        participation=by_column(cluster.participation for cluster in clusters),
        face_frequency=(
            by_column(each.confidence.face_frequency for each in clusters) if resampled else None
        ),
        assignments=origin.place(assignments),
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
