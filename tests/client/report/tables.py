"""Seeded tables with known groups, and the command's own answer for them."""

import json

import numpy as np
import pandas as pd

from tests.harness.programs import run_cotail

QUICK = ["--restarts", "5", "--refine", "0"]


def grouped_table(rows=900, groups=3, each=4):
    """Columns that share a letter share a heavy-tailed factor, each with its own strength."""
    random = np.random.default_rng(1)
    factors = np.repeat(1 / random.exponential(size=(rows, groups)), each, axis=1)
    noise = 0.2 / random.exponential(size=factors.shape)
    values = np.maximum(factors * random.uniform(0.2, 1, groups * each), noise)
    names = [f"{chr(ord('a') + g)}{i + 1}" for g in range(groups) for i in range(each)]
    return pd.DataFrame(values.round(4), columns=names)


def answer(*arguments):
    return json.loads(run_cotail(*arguments, *QUICK, "--format", "json").stdout)


def faces_of(result):
    return [cluster["face"] for cluster in result["clusters"]]
