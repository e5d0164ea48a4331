"""Measures what --within and --detrend find and what they make up. Prints Markdown tables."""

import argparse
import warnings
from collections.abc import Callable
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.signal import lfilter

from tests.benchmarks.scoring.calls import fresh_client, print_head, print_row

ROWS, COLUMNS = 3000, 12
WAVES = [[0, 1, 2, 3], [4, 5, 6, 7]]
Kind = Callable[[Generator], pd.DataFrame]


def noise(draw: Generator, rows: int = ROWS, step: str = "D") -> pd.DataFrame:
    days = pd.date_range("2000-01-01", periods=rows, freq=step)
    return pd.DataFrame(draw.normal(size=(rows, COLUMNS)), days)


def lasting(draw: Generator) -> pd.DataFrame:
    table = noise(draw)
    return pd.DataFrame(lfilter([1], [1, -0.8], table.to_numpy(), axis=0), table.index)


def gaps(draw: Generator) -> pd.DataFrame:
    table = noise(draw).mask(draw.random((ROWS, COLUMNS)) < 0.1)
    table[draw.random(ROWS) < 0.2] = np.nan
    return table


def bursts(draw: Generator) -> pd.DataFrame:
    steps = np.where(np.arange(ROWS) // 30 % 2 == 0, 6, 96)
    return noise(draw).set_axis(pd.DatetimeIndex(steps.cumsum().astype("datetime64[h]")))


def waves(draw: Generator) -> pd.DataFrame:
    """Two rivers, whose floods take a day from gauge to gauge."""
    table = 1 / noise(draw).abs()
    for river in WAVES:
        floods = 3 / draw.exponential(size=ROWS)
        for days, gauge in enumerate(river):
            table[gauge] += np.roll(floods, days)
    return table


def warmed(table: pd.DataFrame) -> pd.DataFrame:
    """By three deviations, ever faster."""
    return table.add(3 * np.linspace(0, 1, len(table)) ** 2, axis=0)


def seasonal(draw: Generator) -> pd.DataFrame:
    table = noise(draw)
    return table.add(3 * np.sin(pd.DatetimeIndex(table.index).month.to_numpy() / 2), axis=0)


def rounded(draw: Generator) -> pd.DataFrame:
    return warmed(noise(draw)).round()


WITHIN, DETREND = {"within": "3d"}, {"detrend": True}
CASES: list[tuple[str, Kind, dict[str, Any]]] = [
    ("flood waves", waves, WITHIN),
    ("noise", noise, WITHIN),
    ("noise", noise, {"within": "30d"}),
    ("300 rows of noise", lambda draw: noise(draw, 300), WITHIN),
    ("noise that lasts", lasting, WITHIN),
    ("noise on working days", lambda draw: noise(draw, step="B"), WITHIN),
    ("noise with gaps and empty rows", gaps, WITHIN),
    ("noise in bursts", bursts, WITHIN),
    ("warming", lambda draw: warmed(noise(draw)), DETREND),
    ("100 years of warming", lambda draw: warmed(noise(draw, 100, "YS")), DETREND),
    ("warming, in whole degrees", rounded, DETREND),
    ("warming under a season", lambda draw: warmed(seasonal(draw)), DETREND | {"season": "month"}),
    ("counts", lambda draw: noise(draw) * 0 + draw.poisson(2.7, (ROWS, COLUMNS)), DETREND),
]


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark-preparation", description=__doc__)
    parser.add_argument("--tables", type=int, default=30, help="of each kind")
    count = parser.parse_args().tables
    print_head("tables", "options", "right without", "right with", "`uneven_windows`")
    with fresh_client() as client, warnings.catch_warnings(action="ignore"):
        for number, (name, kind, options) in enumerate(CASES):
            shares = np.zeros(3)
            for n in range(count):
                table = kind(np.random.default_rng([number, n]))
                for place, asked in enumerate([{}, options]):
                    found = client.groups(table, threads=1, **asked)
                    outermost = compress(found.groups, found.summary["parent"].isna())
                    groups = sorted(sorted(int(str(name)) for name in group) for group in outermost)
                    is_right = groups == (WAVES if kind is waves else [])
                    shares[place] += is_right and found.common_factor is None
                shares[2] += any(check.code == "uneven_windows" for check in found.checks)
            words = ", ".join(f"{key}={value}" for key, value in options.items())
            print_row(name, words, *(f"{share:.0%}" for share in shares / count))


if __name__ == "__main__":
    main()
