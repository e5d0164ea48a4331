"""The three ways to divide columns that are compared. Each gives a label to every column."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.stats import rankdata

from tests.benchmarks.groups.methods import analyse
from tests.benchmarks.groups.tables import Cells
from tests.benchmarks.groups.ward import ward_labels

Labels = NDArray[np.int64]
Method = Callable[[Cells, int], Labels]


def regions(cells: Cells, k: int | None = None) -> Labels:
    """A column in no region gets a negative label of its own."""
    found = analyse("regions", cells, *(["-k", k] if k else []))["region"]
    return np.array([-1 - j if region is None else region for j, region in enumerate(found)])


def ward(cells: Cells, k: int) -> Labels:
    return ward_labels(cells, k).astype(np.int64)


def quantiles(cells: Cells) -> Cells:
    ranks: Cells = rankdata(cells, axis=0, nan_policy="omit")
    ranks /= 1 + np.isfinite(cells).sum(axis=0)
    return ranks


def _madogram(cells: Cells) -> Cells:
    """Half the mean distance of two columns' quantiles. Independence gives a sixth."""
    by_column = np.ascontiguousarray(quantiles(cells).T, np.float32)
    distances = np.empty((len(by_column),) * 2)
    for j, column in enumerate(by_column):
        apart = np.abs(by_column[: j + 1] - column)
        shared = np.isfinite(apart).sum(axis=1)
        halved = np.nansum(apart, axis=1) / (2 * shared.clip(1))
        distances[j, : j + 1] = distances[: j + 1, j] = np.where(shared > 0, halved, 1 / 6)
    return distances


def medoids(cells: Cells, k: int) -> Labels:
    """k-medoids on the F-madogram: the best of five starts, each swapped until no swap helps."""
    distances, draw = _madogram(cells), np.random.default_rng(0)

    def cost(chosen: Labels) -> float:
        return float(distances[chosen].min(axis=0).sum())

    def settle(chosen: Labels) -> Labels:
        before = np.inf
        while cost(chosen) < before:
            before = cost(chosen)
            for place in range(k):
                nearest = distances[np.delete(chosen, place)].min(axis=0, initial=np.inf)
                chosen[place] = np.minimum(distances, nearest).sum(axis=1).argmin()
        return chosen

    ends = [settle(draw.permutation(len(distances))[:k]) for _ in range(5)]
    labels: Labels = distances[min(ends, key=cost)].argmin(axis=0)
    return labels


TOLD_K: dict[str, Method] = {"`regions`": regions, "Ward on χ": ward, "k-medoids": medoids}
