"""Tables with a known artefact, and with a known far tail."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from tests.benchmarks.groups import tables
from tests.benchmarks.groups.tables import Cells, Planted

FAR_ROWS = 10_000


@dataclass(frozen=True)
class Timed(Planted):
    # NumPy's unit for the step from one row to the next. Without it the rows have no times.
    step: str | None = None
    # What takes the artefact away.
    flags: tuple[str, ...] = ()


def _shape(draw: Generator) -> tuple[int, int]:
    return int(draw.integers(500, 4000)), int(draw.integers(4, 40))


def noise(draw: Generator) -> Timed:
    return Timed(draw.standard_t(draw.uniform(2, 30), _shape(draw)), [], step="D")


def lasting_noise(draw: Generator) -> Timed:
    cells = lfilter([1], [1, -draw.uniform(0.5, 0.9)], draw.normal(size=_shape(draw)), axis=0)
    return Timed(cells, [], step="D")


def _shocks(draw: Generator, rows: int, planted: bool) -> Planted:
    """On a scale of about 1, with groups or without."""
    if not planted:
        return Planted(draw.normal(size=(rows, draw.integers(6, 30))), [])
    table = tables.disjoint(draw, count=(2, 4), size=(3, 8), rows=rows)
    logs = np.log(table.cells)
    return replace(table, cells=logs - logs.mean(axis=0))


def walks(draw: Generator, planted: bool = False) -> Timed:
    steps = _shocks(draw, _shape(draw)[0], planted)
    return Timed(steps.cells.cumsum(axis=0), steps.groups, step="D", flags=("--changes", "diff"))


def trends(draw: Generator) -> Timed:
    rows, columns = _shape(draw)
    slopes = draw.uniform(1.5, 5, columns) * draw.choice([-1, 1], columns)
    cells = draw.normal(size=(rows, columns)) + np.linspace(0, 1, rows)[:, None] * slopes
    return Timed(cells, [], step="D", flags=("--changes", "diff"))


def seasons(draw: Generator, planted: bool = False) -> Timed:
    """A year of days, a day of hours, or a cycle of rows without times, in a few phases."""
    length = int(draw.integers(20, 120))
    cycles = [(365.25, "D", "week"), (24, "h", "hour"), (length, None, str(length))]
    period, step, season = cycles[draw.integers(3)]
    table = _shocks(draw, int(draw.integers(2000, 5000)), planted)
    rows, columns = table.cells.shape
    phases = draw.choice(draw.uniform(0, 2 * np.pi, draw.integers(1, 4)), columns)
    wave = np.sin(2 * np.pi * np.arange(rows)[:, None] / period + phases)
    cells = table.cells + draw.uniform(1, 3) * wave
    return Timed(cells, table.groups, step=step, flags=("--season", season))


def dated(table: Planted) -> Timed:
    return Timed(table.cells, table.groups, step="D")


def _far_groups(draw: Generator) -> tables.Groups:
    return tables.runs(draw.integers(2, 9, size=3).tolist())


def gaussian(draw: Generator) -> Timed:
    groups = _far_groups(draw)
    cells: Cells = draw.normal(size=(FAR_ROWS, sum(map(len, groups))))
    for group in map(sorted, groups):
        correlation = draw.uniform(0.4, 0.9)
        cells[:, group] += (
            draw.normal(size=(FAR_ROWS, 1)) * (correlation / (1 - correlation)) ** 0.5
        )
    return Timed(cells, groups)


def max_stable(draw: Generator) -> Timed:
    groups = _far_groups(draw)
    model = draw.choice(["logistic", "husler-reiss", "max-linear"])
    chi = ",".join(f"{draw.uniform(0.25, 0.75):.3f}" for _ in groups)
    table = tables.simulated(draw, FAR_ROWS, groups, "--model", model, "--chi", chi)
    return Timed(table.cells, groups)
