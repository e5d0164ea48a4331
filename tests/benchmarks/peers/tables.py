"""The benchmark's data: weak, overlapping groups, made once and kept in a folder."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Model:
    """Each group has a heavy-tailed shock that reaches its columns through log-normal noise.

    The groups lie round a ring of columns, and each shares a third of its columns with
    either neighbour. With a noise of 1.5 the tail dependence within a group is below 0.3.
    """

    columns: int
    groups: int
    noise: float = 1.5
    seed: int = 0

    def blocks(self, rows: int) -> Iterator[Array]:
        random = np.random.default_rng(self.seed)
        place = np.arange(self.columns) * self.groups / self.columns
        own = place.astype(int)
        other = np.where(place - own < 0.5, own - 1, own) % self.groups
        for start in range(0, rows, 20_000):
            shape = (min(20_000, rows - start), self.columns)
            shocks = 1 / random.exponential(size=(shape[0], self.groups))
            shock = np.maximum(shocks[:, own], shocks[:, other]) / np.where(own == other, 1, 2)
            noise = np.exp(self.noise * random.normal(size=shape) - self.noise**2 / 2)
            yield np.maximum(0.9 * shock * noise, 0.1 / random.exponential(size=shape))

    def stem(self, rows: int) -> str:
        return f"{rows}x{self.columns}-{self.groups}-{self.noise}-{self.seed}"


@dataclass(frozen=True)
class Angles:
    """A file of row-major doubles."""

    path: Path
    columns: int

    def load(self) -> Array:
        return np.fromfile(self.path).reshape(-1, self.columns)


def largest_angles(table: Array, count: int) -> Array:
    norms = np.linalg.norm(table, axis=1)
    rows = np.argsort(-norms, kind="stable")[:count]
    return np.asarray(table[rows] / norms[rows, None])


def simulated_angles(folder: Path, model: Model, count: int) -> Angles:
    """The angles of the largest tenth of a sample."""
    path = folder / f"{model.stem(count)}.f64"
    if not path.exists():
        largest_angles(np.vstack(list(model.blocks(10 * count))), count).tofile(path)
    return Angles(path, model.columns)


def simulated_csv(folder: Path, model: Model, rows: int) -> Path:
    """A table with six significant digits a cell."""
    path = folder / f"{model.stem(rows)}.csv"
    if not path.exists():
        partial = path.with_suffix(".partial")
        with partial.open("w") as file:
            print(",".join(f"v{j + 1}" for j in range(model.columns)), file=file)
            for block in model.blocks(rows):
                np.savetxt(file, block, fmt="%.6g", delimiter=",")
        partial.rename(path)
    return path


def simulated_npy(folder: Path, model: Model, rows: int) -> Path:
    path = folder / f"{model.stem(rows)}.npy"
    if not path.exists():
        partial = path.with_suffix(".partial.npy")
        np.save(partial, np.vstack(list(model.blocks(rows))))
        partial.rename(path)
    return path
