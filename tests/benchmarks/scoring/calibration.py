"""The share of new rows, from a fit's own source, that it calls rarer than 0.05 and 0.005."""

import argparse
import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from tests.benchmarks.scoring.calls import Table, fresh_client, print_head, print_row, probabilities

LEVELS = (0.05, 0.005)
NEW_ROWS = 6000
HOURS = {"season": "hour"}
EITHER = {"tail": "either"}
CASES: list[tuple[str, int, int, dict[str, Any]]] = [
    ("noise", 700, 5, {}),
    ("noise", 1000, 200, {}),
    ("noise", 700, 500, EITHER),
    ("noise", 100_000, 50, {}),
    ("daily cycle", 720, 50, HOURS),
    ("daily cycle", 2160, 10, HOURS),
    ("daily cycle", 731, 500, HOURS | EITHER),
    ("planted groups", 2000, 40, {}),
    ("planted groups", 2000, 40, {"groups": True}),
    ("planted groups with gaps", 2000, 40, {"groups": True}),
    ("planted groups with gaps", 2000, 40, {"missing": "not-extreme"}),
    ("counts", 2000, 100, {}),
    ("counts", 2160, 20, HOURS | EITHER),
    ("mostly zeros", 2000, 20, {}),
    ("lasting events", 5000, 20, {}),
    ("lasting events", 5000, 20, HOURS | EITHER),
    ("lasting events", 100_000, 20, {"groups": True}),
    ("walks", 1000, 30, {"changes": "diff"} | EITHER),
    ("walks", 2160, 30, {"changes": "diff"} | HOURS),
    ("noise", 3000, 20, {"within": "3h"}),
    ("planted groups with gaps", 3000, 20, {"groups": True, "within": 3}),
    ("daily cycle", 3400, 20, {"season": "weekday,hour", "within": 2}),
    ("warming", 6000, 20, {"detrend": True}),
]


def draw_table(kind: str, rows: int, columns: int, seed: int) -> pd.DataFrame:
    """Hourly rows. Groups have five columns each."""
    draw = np.random.default_rng(seed)
    cells: Table = draw.normal(size=(rows, columns))
    if kind == "daily cycle":
        cells += 3 * np.sin(np.arange(rows) * np.pi / 12)[:, None]
    elif kind == "counts":
        cells = draw.poisson(draw.uniform(1, 30, columns), cells.shape).astype(float)
    elif kind == "mostly zeros":
        cells = np.maximum(cells - 1, 0)
    elif kind == "warming":
        cells += np.arange(rows)[:, None] / 3000
    elif kind == "walks":
        cells = cells.cumsum(axis=0)
    elif kind != "noise":
        shocks = np.repeat(1 / draw.exponential(size=(rows, columns // 5)), 5, axis=1)
        cells = np.maximum(shocks, 1 / draw.exponential(size=cells.shape))
        if kind == "lasting events":
            cells = lfilter([1], [1, -0.7], cells, axis=0)
        if kind.endswith("gaps"):
            cells[draw.random(cells.shape) < 0.1] = np.nan
    return pd.DataFrame(cells, pd.date_range("2020-01-01", periods=rows, freq="h"))


def report(options: argparse.Namespace) -> None:
    print(f"New rows called rarer, over {options.histories} histories: mean (least to most)\n")
    print_head("table", "size", "options", *(f"than {level}" for level in LEVELS), "mean holds")
    with fresh_client() as client, warnings.catch_warnings(action="ignore"):
        for number, (kind, rows, columns, asked) in enumerate(CASES):
            if rows > options.most_rows:
                continue
            shares = np.zeros((len(LEVELS), options.histories))
            for n in range(options.histories):
                table = draw_table(
                    kind, rows + max(NEW_ROWS, rows // 2), columns, 1000 * number + n
                )
                found = probabilities(client, table[:rows], table[rows:], **asked)
                shares[:, n] = [np.mean(found < level) for level in LEVELS]
            holds = np.all(np.abs(np.log2(shares.mean(axis=1) / LEVELS)) <= 1)
            print_row(
                kind,
                f"{rows:,} x {columns}",
                ", ".join(f"{key}={value}" for key, value in asked.items()),
                *(f"{each.mean():.2%} ({each.min():.2%} to {each.max():.2%})" for each in shares),
                "yes" if holds else "NO",
            )
