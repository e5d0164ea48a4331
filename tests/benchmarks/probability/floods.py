"""Daily flows whose floods last for days, and whose joint floods have a known yearly rate."""

import numpy as np
from numpy.random import Generator
from scipy.stats import rankdata

from tests.benchmarks.probability.laws import WIDTH, Cells

YEARS = 40
DAYS = round(YEARS * 365.25)
STORMS_A_YEAR = 10
PERIOD = 100
# The share of storms that pass a gauge's level of that return period.
TAIL = 1 / (PERIOD * STORMS_A_YEAR)


def flows(draw: Generator, storms: Cells) -> Cells:
    """In a storm, a gauge rises for two days to a peak of that rank, and recedes for weeks."""
    peaks = (1 - rankdata(storms, axis=0) / (len(storms) + 1)) ** -0.5
    days = np.arange(-2, 40)[:, None]
    shape = np.where(days < 0, 0.6**-days, draw.uniform(0.8, 0.93, WIDTH) ** days)
    cells = draw.uniform(0, 0.5, (DAYS + len(days), WIDTH))
    for first, peak in zip(draw.integers(0, DAYS, len(storms)), peaks, strict=True):
        during = cells[first : first + len(days)]
        np.maximum(during, peak * shape, out=during)
    return cells[:DAYS]
