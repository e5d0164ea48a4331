"""Events on real tables, with a tenth of the rows to fit and all of them to count."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.random import Generator

from tests.benchmarks.probability.laws import WIDTH, Cells, Event
from tests.harness.programs import SHARED

TABLES = {
    "swiss_rivers": "swiss_rivers_with_gaps.csv",
    "erie_flows": "regions/erie_flows.csv.gz",
    "german_rain": "regions/german_rain.csv.gz",
    "euro_stock_losses": "regions/euro_stock_losses.csv.gz",
    "nutrients": "regions/nutrients.csv.gz",
    "exchange_rates": "exchange_rates.csv",
}
EVENTS = [
    Event((tail,) * width, at_least)
    for tail in (0.01, 0.003)
    for width, at_least in ((2, 2), (4, 4), (8, 8), (8, 4))
]
FEWEST_HITS = 10


def _read(name: str) -> Cells:
    frame = pd.read_csv(SHARED / "data" / TABLES[name]).select_dtypes("number")
    cells: Cells = frame.loc[:, frame.notna().mean() > 0.9].to_numpy(float)
    return np.diff(np.log(cells), axis=0) if name == "exchange_rates" else cells


def _count(cells: Cells, event: Event) -> float:
    chosen = cells[:, : len(event.tails)]
    passed = (chosen > np.quantile(chosen, 1 - event.tails[0], axis=0)).sum(axis=1)
    hits = np.count_nonzero(passed >= event.at_least)
    return float(hits / len(cells) if hits >= FEWEST_HITS else np.nan)


def samples(name: str, draw: Generator, count: int) -> Iterator[tuple[Cells, list[float]]]:
    """Random columns and rows, and the share of all complete rows with each of EVENTS."""
    table = _read(name)
    for _ in range(count):
        cells = table[:, draw.choice(table.shape[1], WIDTH, replace=False)]
        cells = cells[np.isfinite(cells).all(axis=1)]
        tenth = np.sort(draw.choice(len(cells), len(cells) // 10, replace=False))
        yield cells[tenth], [_count(cells, event) for event in EVENTS]
