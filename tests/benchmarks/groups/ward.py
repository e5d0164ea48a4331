"""Ranks, chi and Ward's method in SciPy. As a program, it takes a .npy file and k."""

import sys

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform
from scipy.stats import rankdata


def ward_labels(cells: NDArray[np.float64], k: int) -> NDArray[np.int32]:
    present = ~np.isnan(cells)
    ranks = rankdata(cells, axis=0, nan_policy="propagate" if present.all() else "omit")
    above = (ranks > 0.9 * (present.sum(axis=0) + 1)).astype(np.float32)
    counts = above.sum(axis=0)[:, None] if present.all() else above.T @ present
    chi = 2 * (above.T @ above) / np.maximum(counts + counts.T, 1)
    tree = linkage(squareform(1 - chi, checks=False), "ward")
    labels: NDArray[np.int32] = fcluster(tree, k, "maxclust")
    return labels


if __name__ == "__main__":
    print(*ward_labels(np.load(sys.argv[1]), int(sys.argv[2])))
