"""Tables of independent groups, with the exact probability that all their columns pass."""

import numpy as np
from numpy.random import Generator
from scipy.stats import chi2, norm, t

from tests.benchmarks.probability import laws
from tests.benchmarks.probability.laws import Cells, Event

ROWS = 10_000
FREEDOM = 4


def _logistic(alpha: float, tails: Cells) -> float:
    """By inclusion and exclusion."""
    subsets = np.arange(1, 2 ** len(tails))[:, None] >> np.arange(len(tails)) & 1
    any_passes = -np.expm1(-((subsets @ (-np.log1p(-tails)) ** (1 / alpha)) ** alpha))
    return float(-((-1.0) ** subsets.sum(axis=1)) @ any_passes)


def _inverted(alpha: float, tails: Cells) -> float:
    return float(np.exp(-(((-np.log(tails)) ** (1 / alpha)).sum() ** alpha)))


def _above(correlation: float, levels: Cells) -> float:
    """Gaussian columns are independent, given their common factor."""
    factor, step = np.linspace(-8, 12, 400, retstep=True)
    each = norm.sf((levels - np.sqrt(correlation) * factor[:, None]) / np.sqrt(1 - correlation))
    return float(each.prod(axis=1) @ norm.pdf(factor) * step)


def _student(correlation: float, tails: Cells) -> float:
    scales, step = np.linspace(0.005, 3, 150, retstep=True)
    density = 2 * FREEDOM * scales * chi2.pdf(FREEDOM * scales**2, FREEDOM)
    levels = t.isf(tails, FREEDOM)
    return float(density @ [_above(correlation, scale * levels) for scale in scales] * step)


def _group(draw: Generator, tails: Cells) -> tuple[Cells, float]:
    kind, width = draw.integers(4), len(tails)
    alpha, correlation = draw.uniform(0.3, 0.7), draw.uniform(0.5, 0.85)
    if kind == 0:
        return laws.logistic(alpha, width)(draw, ROWS), _logistic(alpha, tails)
    if kind == 1:
        return laws.inverted(alpha, width)(draw, ROWS), _inverted(alpha, tails)
    if kind == 2:
        return laws.gaussian(correlation, width)(draw, ROWS), _above(correlation, norm.isf(tails))
    return laws.student(correlation, FREEDOM, width)(draw, ROWS), _student(correlation, tails)


def groups(draw: Generator, count: int, unequal: bool) -> list[tuple[Cells, Event, float]]:
    """Of ten columns. A level is passed in 1 row of 300 or, for half the unequal ones, in 12."""
    made = []
    for tails in draw.choice([1 / 300, 12 / 300 if unequal else 1 / 300], (count, 10)):
        cells, truth = _group(draw, tails)
        made.append((cells, Event(tuple(tails.tolist()), len(tails)), truth))
    return made
