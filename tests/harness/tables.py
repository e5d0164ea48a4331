"""Seeded tables with known groups."""

import numpy as np
import pandas as pd

GROUPS = [{"a1", "a2", "a3"}, {"b1", "b2"}, {"c1", "c2"}]


def grouped_values(rows, sizes, seed=0):
    """Each run of columns of these sizes shares one heavy-tailed factor."""
    generator = np.random.default_rng(seed)
    factors = -1 / np.log(generator.random((rows, len(sizes))))
    return np.repeat(factors, sizes, axis=1) * generator.uniform(0.6, 1.4, (rows, sum(sizes)))


def grouped_frame(rows=1000, seed=0):
    """Has the groups of `GROUPS`, and an index of days."""
    values = grouped_values(rows, [len(group) for group in GROUPS], seed)
    days = pd.date_range("2001-01-01", periods=rows, name="when")
    return pd.DataFrame(values, days, [name for group in GROUPS for name in sorted(group)])


def planted(groups, columns, rows=3653, seed=0):
    """Each cell is the larger of its own noise and its groups' shocks. Rows are days."""
    draw = np.random.default_rng(seed)
    days = pd.date_range("2001-01-01", periods=rows, name="date")
    frame = pd.DataFrame(0.7 / draw.exponential(size=(rows, len(columns))), days, columns)
    for group in groups:
        shock = 1 / draw.exponential(size=(rows, 1))
        frame[group] = np.maximum(frame[group], shock * draw.lognormal(0, 0.1, (rows, len(group))))
    return frame
