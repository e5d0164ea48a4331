"""Tables whose groups are known. Each kind makes one from a random generator."""

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.signal import lfilter

from tests.benchmarks.paper.experiments import FOUR_FACES
from tests.benchmarks.paper.samples import group_flags
from tests.harness.programs import run_cotail

Cells = NDArray[np.float64]
Groups = list[set[int]]


@dataclass(frozen=True)
class Planted:
    cells: Cells
    # The outermost groups, and those inside them.
    groups: Groups
    inner: Groups = field(default_factory=list)


Kind = Callable[[Generator], Planted]


def runs(sizes: Sequence[int], start: int = 0) -> Groups:
    return [set(range(*ends)) for ends in pairwise(accumulate(sizes, initial=start))]


def _draw_runs(draw: Generator, count: tuple[int, int], size: tuple[int, int]) -> Groups:
    k = draw.integers(*count, endpoint=True)
    return runs(draw.integers(*size, size=k, endpoint=True).tolist())


def _width(groups: Groups) -> int:
    return max(map(max, groups)) + 1


def shocks(draw: Generator, rows: int, columns: int, groups: Groups) -> Cells:
    """The larger of a cell's own Fréchet noise and its groups' shocks, felt unequally."""
    cells = draw.uniform(0.3, 1) / draw.exponential(size=(rows, columns))
    blur, weakest = draw.uniform(0.2, 0.6), draw.uniform(0.4, 0.7)
    for group in map(sorted, groups):
        felt = draw.uniform(weakest, 1.3, len(group)) * draw.lognormal(0, blur, (rows, len(group)))
        cells[:, group] = np.maximum(cells[:, group], felt / draw.exponential(size=(rows, 1)))
    return cells


def disjoint(
    draw: Generator,
    count: tuple[int, int] = (2, 8),
    size: tuple[int, int] = (2, 20),
    rows: int = 3000,
    loose: int = 0,
) -> Planted:
    groups = _draw_runs(draw, count, size)
    return Planted(shocks(draw, rows, _width(groups) + loose, groups), groups)


def overlapping(draw: Generator) -> Planted:
    sizes = draw.integers(6, 20, size=draw.integers(4, 8))
    groups = [set(draw.choice(60, size, replace=False).tolist()) for size in sizes]
    return Planted(shocks(draw, 3000, 60, groups), groups)


def lasting(draw: Generator) -> Planted:
    """Each value decays over the days that follow it."""
    table, decay = disjoint(draw), draw.uniform(0.5, 0.85)
    for today, yesterday in zip(table.cells[1:], table.cells, strict=False):
        np.maximum(today, decay * yesterday, out=today)
    return table


def gappy(draw: Generator) -> Planted:
    table = disjoint(draw)
    table.cells[draw.random(table.cells.shape) < 0.1] = np.nan
    return table


def dominant(draw: Generator) -> Planted:
    """One group of 80% of the columns. In half of the tables, some of the rest form another."""
    columns = 5 * int(draw.integers(6, 21))
    groups = runs([columns * 4 // 5, columns // 10][: draw.integers(1, 3)])
    return Planted(shocks(draw, 3000, columns, groups), groups)


def nested(draw: Generator) -> Planted:
    outer: Groups = []
    inner: Groups = []
    for _ in range(draw.integers(2, 5)):
        start = _width(outer) if outer else 0
        sizes = draw.integers(3, 9, size=draw.integers(1, 4)).tolist()
        rest = int(draw.integers(4, 9)) if len(sizes) == 1 or draw.random() < 0.5 else 0
        inner += runs(sizes, start)
        outer += runs([sum(sizes) + rest], start)
    return Planted(shocks(draw, 3000, _width(outer), outer + inner), outer, inner)


def market(draw: Generator) -> Planted:
    """Sums of Student t: a market, a sector and the column's own."""
    groups, rows, freedom = _draw_runs(draw, (3, 8), (4, 20)), 3000, draw.uniform(3, 5)
    cells = draw.standard_t(freedom, (rows, _width(groups)))
    for group in map(sorted, [set(range(_width(groups))), *groups]):
        strengths = draw.uniform(0.7, 1.1) * draw.uniform(0.7, 1.3, len(group))
        cells[:, group] += draw.standard_t(freedom, (rows, 1)) * strengths
    return Planted(cells, groups)


def simulated(draw: Generator, rows: int, groups: Groups, *flags: object) -> Planted:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        model = [*group_flags(map(sorted, groups)), *flags, "--seed", draw.integers(2**31)]
        run_cotail("simulate", *model, "--rows", rows, "--threads", 1, "-o", path)
        return Planted(np.loadtxt(path, delimiter=",", skiprows=1), groups)


def husler_reiss(draw: Generator) -> Planted:
    return simulated(draw, 5000, _draw_runs(draw, (2, 5), (3, 30)))


def four_faces(draw: Generator) -> Planted:
    return simulated(draw, 10_000, FOUR_FACES)


def logistic(draw: Generator) -> Planted:
    groups = _draw_runs(draw, (2, 8), (2, 20))
    chi = ",".join(f"{draw.uniform(0.2, 0.8):.3f}" for _ in groups)
    return simulated(draw, 3000, groups, "--model", "logistic", "--chi", chi)


def noise(draw: Generator, rows: int = 3000, zeros: float = 0, memory: float = 0) -> Planted:
    cells = lfilter([1], [1, -memory], draw.normal(size=(rows, draw.integers(5, 80))), axis=0)
    cells = np.exp(cells / cells.std()) * (draw.random(cells.shape) >= zeros)
    return Planted(cells, [])


def smooth_field(draw: Generator) -> tuple[Cells, Cells]:
    """228 maxima of round storms at 92 stations in a unit square, and the stations' places."""
    places, radius = draw.random((92, 2)), draw.uniform(0.12, 0.3)
    centres = draw.uniform(-0.5, 1.5, (228, 100, 1, 2))
    sizes = 1 / draw.exponential(size=(228, 100, 1)).cumsum(axis=1)
    storms = sizes * np.exp(-((centres - places) ** 2).sum(axis=-1) / (2 * radius**2))
    return storms.max(axis=1) * draw.lognormal(0, draw.uniform(0.3, 0.9), (228, 92)), places


# Each kind, with the agreement that is needed of it.
PLANTED: dict[str, tuple[Kind, float]] = {
    "disjoint": (disjoint, 0.97),
    "large": (partial(disjoint, count=(2, 4), size=(30, 80)), 0.97),
    "many": (partial(disjoint, count=(15, 30), size=(2, 10), rows=5000), 0.97),
    "among loose columns": (partial(disjoint, count=(2, 5), size=(2, 8), loose=100), 0.97),
    "overlapping": (overlapping, 0.97),
    "short": (partial(disjoint, rows=500), 0.97),
    "lasting events": (lasting, 0.97),
    "Hüsler-Reiss, disjoint": (husler_reiss, 0.92),
    "Hüsler-Reiss, four faces": (four_faces, 0.92),
    "sectors under a market": (market, 0.95),
    "nested": (nested, 0.9),
    "logistic": (logistic, 0.9),
    "a tenth missing": (gappy, 0.9),
    "one group of 80%": (dominant, 0.9),
}
INDEPENDENT: dict[str, Kind] = {
    "plain": noise,
    "mostly zeros": partial(noise, zeros=0.95),
    "AR(1) at 0.95": partial(noise, memory=0.95),
    "300 rows": partial(noise, rows=300),
    "random walks": partial(noise, memory=1),
}
