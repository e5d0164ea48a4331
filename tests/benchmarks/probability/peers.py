"""Copulas that are fitted to all rows, with each event's probability found by simulation."""

from collections.abc import Callable, Sequence

import numpy as np
import pyvinecopulib
from scipy import special, stats

from tests.benchmarks.probability.laws import Cells, Event

# Turns independent uniform columns into the copula's.
Sampler = Callable[[Cells], Cells]
Copula = Callable[[Cells], Sampler]

DRAWS = 20_000
FREEDOMS = (2, 3, 4, 6, 10, 15, 30)


def _correlation(quantiles: Cells) -> Cells:
    correlation: Cells = np.corrcoef(special.ndtri(quantiles), rowvar=False)
    return correlation


def gaussian(quantiles: Cells) -> Sampler:
    root = np.linalg.cholesky(_correlation(quantiles))
    return lambda uniform: special.ndtr(special.ndtri(uniform) @ root.T)


def _student_scores(freedom: float, quantiles: Cells) -> Cells:
    """From a fine table, since the exact inverse is slow."""
    normal = np.linspace(-6, 6, 601)
    table = special.stdtrit(freedom, special.ndtr(normal))
    scores: Cells = np.interp(special.ndtri(quantiles), normal, table)
    return scores


def student(quantiles: Cells) -> Sampler:
    """With the normal scores' correlation, and the likeliest of FREEDOMS."""
    correlation = _correlation(quantiles)

    def likelihood(freedom: float) -> float:
        scores = _student_scores(freedom, quantiles)
        joint = stats.multivariate_t.logpdf(scores, shape=correlation, df=freedom)
        return float(joint.sum() - stats.t.logpdf(scores, freedom).sum())

    freedom = max(FREEDOMS, key=likelihood)

    def sample(uniform: Cells) -> Cells:
        scores = np.zeros_like(uniform)
        for j, column in enumerate(uniform.T):
            spread = np.sqrt((freedom + (scores**2).sum(axis=1)) / (freedom + j))
            scores[:, j] = spread * _student_scores(freedom + j, column)
        cells: Cells = special.stdtr(freedom, scores @ np.linalg.cholesky(correlation).T)
        return cells

    return sample


def vine(quantiles: Cells) -> Sampler:
    """With the families that Kendall's tau can fit. Its defaults take many times as long."""
    controls = pyvinecopulib.FitControlsVinecop(pyvinecopulib.itau, parametric_method="itau")
    fitted = pyvinecopulib.Vinecop.from_data(np.asfortranarray(quantiles), controls)
    return lambda uniform: fitted.inverse_rosenblatt(np.asfortranarray(uniform))


PEERS: dict[str, Copula] = {"Gaussian copula": gaussian, "t copula": student, "pyvinecopulib": vine}


def _tilted(width: int) -> tuple[Cells, Cells]:
    """Uniform rows with their weights. A third of the cells are drawn far towards 1."""
    draw, depth, share = np.random.default_rng(0), 14, 1 / 3
    tails = draw.random((DRAWS, width))
    tails = np.where(draw.random(tails.shape) < share, np.exp(-depth * tails), tails)
    density = 1 - share + share * (tails > np.exp(-depth)) / (depth * tails)
    return 1 - tails, 1 / density.prod(axis=1) / DRAWS


def estimate(copula: Copula, cells: Cells, events: Sequence[Event]) -> list[float]:
    """Each event has a fit of its own columns alone."""
    quantiles = stats.rankdata(cells, axis=0) / (len(cells) + 1)
    simulated = {}
    for width in {len(event.tails) for event in events}:
        uniform, weights = _tilted(width)
        simulated[width] = 1 - copula(quantiles[:, :width])(uniform), weights

    def chance(event: Event) -> float:
        tails, weights = simulated[len(event.tails)]
        return float(weights[(tails < event.tails).sum(axis=1) >= event.at_least].sum())

    return list(map(chance, events))
