"""The peers. Each run is a process of its own, so that threads and peak memory are its own.

    python -m tests.benchmarks.peers.contenders PEER PATH COLUMNS K RESTARTS SEED...

prints one line of JSON a seed. Loading angles and scoring the centroids are not timed.
"""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from tests.benchmarks.peers.tables import Angles, Array, largest_angles

Fitter = Callable[[Any, int, int, int], Array]


def numpy_kpc(angles: Array, k: int, restarts: int, seed: int) -> Array:
    """The paper's algorithm, run until no label changes; the lowest cost wins."""
    random = np.random.default_rng(seed)
    best, best_reward = angles[:k], -1.0
    for _ in range(restarts):
        centroids = angles[random.choice(len(angles), k, replace=False)]
        labels = np.full(len(angles), -1)
        while True:
            cosines = angles @ centroids.T
            nearest = cosines.argmax(axis=1)
            if np.array_equal(nearest, labels):
                break
            labels = nearest
            for cluster in range(k):
                members = angles[labels == cluster]
                if len(members):
                    centroids[cluster] = np.abs(np.linalg.eigh(members.T @ members)[1][:, -1])
        reward = float(np.mean(cosines.max(axis=1) ** 2))
        if reward > best_reward:
            best, best_reward = centroids, reward
    return best


def faiss_kmeans(angles: Any, k: int, restarts: int, seed: int, stop: float = 0) -> Array:
    """Spherical, on every point, for FAISS's 25 iterations or until one gains less than `stop`."""
    import faiss

    kmeans = faiss.Kmeans(
        angles.shape[1],
        k,
        nredo=restarts,
        seed=1 + 1000 * seed,
        spherical=True,
        early_stop_threshold=stop,
        min_points_per_centroid=1,
        max_points_per_centroid=len(angles),
    )
    kmeans.train(angles)
    return np.asarray(kmeans.centroids, dtype=np.float64)


def sklearn_kmeans(angles: Any, k: int, restarts: int, seed: int) -> Array:
    """Euclidean, since it has no spherical form; random starts are its quickest."""
    from sklearn.cluster import KMeans

    kmeans = KMeans(k, init="random", n_init=restarts, random_state=seed, copy_x=False)
    return np.asarray(kmeans.fit(angles.copy()).cluster_centers_, dtype=np.float64)


FITTERS: dict[str, tuple[Fitter, type[np.floating[Any]]]] = {
    "numpy": (numpy_kpc, np.float64),
    "faiss": (faiss_kmeans, np.float32),
    "faiss-early": (partial(faiss_kmeans, stop=1e-4), np.float32),
    "sklearn": (sklearn_kmeans, np.float32),
}


def scores(angles: Array, centroids: Array) -> dict[str, float]:
    """The cost of the centroids under each method's objective."""
    cosines = (angles @ (centroids.T / np.linalg.norm(centroids, axis=1))).max(axis=1)
    return {"kmeans": 1 - float(cosines.mean()), "kpc": 1 - float(np.mean(cosines**2))}


def read_angles(path: Path) -> Array:
    """The steps before clustering, as a Python user would write them."""
    import pandas as pd
    from scipy.stats import rankdata

    table = pd.read_csv(path).select_dtypes("number").to_numpy(np.float64, copy=True)
    for column in table.T:
        column[:] = rankdata(column)
    table /= len(table) + 1
    np.divide(-1, np.log(table, out=table), out=table)
    return largest_angles(table, len(table) // 10)


def whole_job(path: Path, k: int, restarts: int, seed: int) -> dict[str, Any]:
    angles = read_angles(path)
    centroids = faiss_kmeans(angles.astype(np.float32), k, restarts, seed)
    faces = []
    for centroid in centroids:
        order = np.argsort(-centroid)
        short = np.cumsum(centroid[order] ** 2) <= np.cos(0.2 * np.pi / 2) ** 2
        faces.append(order[: short.sum() + 1].tolist())
    return {**scores(angles, centroids), "faces": faces}


def main(peer: str, path: str, *numbers: str) -> None:
    columns, k, restarts, *seeds = map(int, numbers)
    if peer == "pipeline":
        print(json.dumps(whole_job(Path(path), k, restarts, seeds[0])))
        return
    fit, precision = FITTERS[peer]
    angles = Angles(Path(path), columns).load()
    given = angles.astype(precision, copy=False)
    fit(given[:200], k, 1, 0)  # Imports, and starts the threads.
    for seed in seeds:
        start = time.perf_counter()
        centroids = fit(given, k, restarts, seed)
        seconds = time.perf_counter() - start
        print(json.dumps({"seconds": seconds, **scores(angles, centroids)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
