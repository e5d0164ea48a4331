"""Tables with a known artefact, and with a known far tail."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter
from scipy.signal import lfilter

from tests.benchmarks.groups import tables
from tests.benchmarks.groups.tables import Cells, Planted

FAR_ROWS = 10_000


@dataclass(frozen=True)
class Timed(Planted):
    # NumPy's unit for the step from one row to the next. Without it the rows have no times.
    step: str | None = None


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
    return Timed(steps.cells.cumsum(axis=0), steps.groups, step="D")


def trends(draw: Generator) -> Timed:
    rows, columns = _shape(draw)
    slopes = draw.uniform(1.5, 5, columns) * draw.choice([-1, 1], columns)
    cells = draw.normal(size=(rows, columns)) + np.linspace(0, 1, rows)[:, None] * slopes
    return Timed(cells, [], step="D")


def seasons(draw: Generator, planted: bool = False) -> Timed:
    """A year of days, a day of hours, or a cycle of rows without times, in a few phases."""
    length = int(draw.integers(20, 120))
    period, step = [(365.25, "D"), (24, "h"), (length, None)][draw.integers(3)]
    table = _shocks(draw, int(draw.integers(2000, 5000)), planted)
    rows, columns = table.cells.shape
    phases = draw.choice(draw.uniform(0, 2 * np.pi, draw.integers(1, 4)), columns)
    wave = np.sin(2 * np.pi * np.arange(rows)[:, None] / period + phases)
    cells = table.cells + draw.uniform(1, 3) * wave
    return Timed(cells, table.groups, step=step)


def _wave(rows: int, period: float) -> Cells:
    return np.sin(2 * np.pi * np.arange(rows)[:, None] / period)


def two_seasons(draw: Generator) -> Timed:
    """Noise over a year and a day, four times a day."""
    rows = int(draw.integers(4400, 9000))
    cycles = draw.uniform(1, 2) * _wave(rows, 4 * 365.25) + draw.uniform(1, 2) * _wave(rows, 4)
    return Timed(draw.normal(size=(rows, draw.integers(3, 12))) + cycles, [], step="6h")


def joined_by_season(draw: Generator) -> Timed:
    """Two groups that share a mild season, beside as many columns of noise."""
    rows, size = int(draw.integers(3000, 7000)), int(draw.integers(2, 5))
    cells = draw.normal(size=(rows, 4 * size))
    shared = 2 * draw.normal(size=(rows, 2)) + draw.uniform(1.5, 2.5) * _wave(rows, 365.25)
    cells[:, : 2 * size] += shared.repeat(size, axis=1)
    return Timed(cells, tables.runs([size, size]), step="D")


def travelling(draw: Generator) -> Timed:
    """Groups whose every other column is late by a few rows."""
    table = _shocks(draw, _shape(draw)[0], planted=True)
    table.cells[:, ::2] = np.roll(table.cells[:, ::2], draw.integers(1, 6), axis=0)
    return dated(table)


def two_clocks(draw: Generator) -> Timed:
    """Groups whose every other column is read an hour later, or half as often."""
    table = _shocks(draw, _shape(draw)[0], planted=True)
    cells = table.cells.repeat(2, axis=0)
    cells[1::2, ::2] = np.nan
    if draw.integers(2):
        cells[::2, 1::2] = np.nan
    return Timed(cells, table.groups, step="h")


def short_field(draw: Generator) -> Timed:
    """A few decades of a smooth grid."""
    cells = draw.normal(size=(draw.integers(25, 36), 20, 30))
    smooth = gaussian_filter(cells, (0, *[draw.uniform(1.5, 4)] * 2))
    return Timed(smooth.reshape(len(cells), -1), [])


def with_holes(table: Timed, draw: Generator) -> Timed:
    """Each column loses single cells, and three lose a stretch of up to a quarter of the rows."""
    rows, columns = table.cells.shape
    cells = np.where(draw.random((rows, columns)) < 0.01, np.nan, table.cells)
    for j in draw.choice(columns, 3, replace=False):
        first = draw.integers(rows)
        cells[first : first + draw.integers(rows // 4), j] = np.nan
    return replace(table, cells=cells)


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
