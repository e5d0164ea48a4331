"""Laws of independent rows, events on them, and each event's probability by counting."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Cells = NDArray[np.float64]
Law = Callable[[Generator, int], Cells]
# One number, or a way to draw one for each row.
Strength = float | Callable[[Generator, int], Cells]

WIDTH = 8


class Event(NamedTuple):
    """At least so many of the first columns are in these upper tails."""

    tails: tuple[float, ...]
    at_least: int


def _drawn(strength: Strength, draw: Generator, rows: int) -> Cells:
    return strength(draw, rows) if callable(strength) else np.full((1, 1), strength)


def between(low: float, high: float) -> Strength:
    return lambda draw, rows: draw.uniform(low, high, (rows, 1))


def seldom(rare: float, usual: float, share: float) -> Strength:
    return lambda draw, rows: np.where(draw.random((rows, 1)) < share, rare, usual)


def logistic(alpha: Strength, width: int = WIDTH) -> Law:
    """With unit Fréchet margins whatever alpha is, from a positive stable factor."""

    def law(draw: Generator, rows: int) -> Cells:
        a = _drawn(alpha, draw, rows)
        angle = draw.uniform(0, np.pi, (rows, 1))
        factor = np.sin(a * angle) ** a / np.sin(angle)
        factor *= (np.sin((1 - a) * angle) / draw.exponential(size=(rows, 1))) ** (1 - a)
        cells: Cells = factor * draw.exponential(size=(rows, width)) ** -a
        return cells

    return law


def inverted(alpha: Strength, width: int = WIDTH) -> Law:
    return lambda draw, rows: -logistic(alpha, width)(draw, rows)


def gaussian(correlation: Strength, width: int = WIDTH) -> Law:
    def law(draw: Generator, rows: int) -> Cells:
        share = _drawn(correlation, draw, rows)
        common = np.sqrt(share) * draw.standard_normal((rows, 1))
        return common + np.sqrt(1 - share) * draw.standard_normal((rows, width))

    return law


def student(correlation: Strength, freedom: float, width: int = WIDTH) -> Law:
    normal = gaussian(correlation, width)
    return lambda draw, rows: normal(draw, rows) / np.sqrt(draw.chisquare(freedom, (rows, 1)))


def shock(draw: Generator, rows: int) -> Cells:
    size = np.linspace(0.5, 1, WIDTH) / draw.exponential(size=(rows, 1))
    felt = size * draw.lognormal(0, 0.3, (rows, WIDTH))
    return np.maximum(felt, 0.5 / draw.exponential(size=(rows, WIDTH)))


def market(draw: Generator, rows: int) -> Cells:
    whole = draw.standard_t(3, (rows, 1)) * np.linspace(0.6, 1.2, WIDTH)
    sectors = draw.standard_t(3, (rows, 2)).repeat(WIDTH // 2, axis=1)
    return whole + sectors + draw.standard_t(3, (rows, WIDTH))


def river(draw: Generator, rows: int) -> Cells:
    walk = 0.7 * draw.standard_normal((rows, WIDTH)).cumsum(axis=1)
    source = np.take_along_axis(walk, draw.integers(0, WIDTH, (rows, 1)), axis=1)
    cells: Cells = np.exp(walk - source) / draw.exponential(size=(rows, 1))
    return cells


def line(draw: Generator, rows: int) -> Cells:
    apart = np.abs(np.subtract.outer(np.arange(WIDTH), np.arange(WIDTH)))
    return draw.standard_normal((rows, WIDTH)) @ np.linalg.cholesky(0.85**apart).T


STEADY: dict[str, Law] = {
    "logistic 0.5": logistic(0.5),
    "logistic 0.8": logistic(0.8),
    "inverted 0.4": inverted(0.4),
    "inverted 0.7": inverted(0.7),
    "Gaussian 0.5": gaussian(0.5),
    "Gaussian 0.8": gaussian(0.8),
    "t4": student(0.5, 4),
    "t10": student(0.7, 10),
    "shock": shock,
    "market": market,
    "river": river,
    "line": line,
}
# The strength of their dependence varies from row to row.
VARYING: dict[str, Law] = {
    "Gaussian 0.1 to 0.9": gaussian(between(0.1, 0.9)),
    "Gaussian 0.3, a tenth 0.9": gaussian(seldom(0.9, 0.3, 0.1)),
    "logistic 0.4 to 1": logistic(between(0.4, 1)),
    "inverted 0.2 to 0.9": inverted(between(0.2, 0.9)),
}

EVENTS = [
    Event((tail,) * width, at_least)
    for tail in (1e-3, 1e-4)
    for width, at_least in ((2, 2), (4, 4), (8, 8), (8, 4), (8, 1))
]
UNEQUAL_EVENTS = [
    Event((1e-4, 1e-2), 2),
    Event((1e-3, 1e-3, 0.5), 3),
    Event((1e-3, 1e-3, 0.02, 0.02), 4),
    Event((1e-4, 1e-4, 1e-3, 1e-3), 3),
]
# An event that happened less often is left out, since its count is no truth.
FEWEST_HITS = 18


def count_truths(law: Law, events: Sequence[Event], rows: int = 12_000_000) -> list[float]:
    """NaN for too few hits. Each event must need a column to be in a tail of 0.002 or less."""
    draw, step = np.random.default_rng(1), 20_000
    first = law(draw, 400_000)
    floor = np.quantile(first, 0.997, axis=0)
    parts = (law(draw, step) for _ in range(rows // step))
    high = np.vstack([part[(part > floor).any(axis=1)] for part in parts])
    falling = -np.sort(-high, axis=0)

    def level(j: int, tail: float) -> float:
        far = tail <= 0.002
        return float(falling[int(tail * rows), j] if far else np.quantile(first[:, j], 1 - tail))

    def hits(event: Event) -> int:
        passed = sum(high[:, j] > level(j, tail) for j, tail in enumerate(event.tails))
        return int(np.count_nonzero(passed >= event.at_least))

    return [count / rows if count >= FEWEST_HITS else np.nan for count in map(hits, events)]
