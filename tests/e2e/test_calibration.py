"""A probability that `score` prints is the share of new rows that are so rare."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.harness.programs import run_cotail

QUICK = ["-k", 1, "--restarts", 1, "--refine", 0]


def hourly(cells):
    times = pd.date_range("2024-01-01", periods=len(cells), freq="h", name="time")
    return pd.DataFrame(cells, times).add_prefix("m")


def score(folder, table, rows, *options):
    table[:rows].to_csv(folder / "past.csv", float_format="%.5f")
    table[rows:].to_csv(folder / "new.csv", float_format="%.5f")
    line = ["score", "new.csv", "--history", "past.csv", "--format", "json", *QUICK, *options]
    return json.loads(run_cotail(*line, cwd=folder).stdout)["scores"]


@pytest.mark.parametrize(
    ("rows", "columns", "options"), [(720, 50, ["--season", "hour"]), (1000, 200, [])]
)
def test_noise_raises_no_more_alerts_than_it_should(tmp_path, rows, columns, options):
    table = hourly(np.random.default_rng(0).normal(size=(rows + 1500, columns)))
    found = np.array(
        [row["exceedance_probability"] for row in score(tmp_path, table, rows, *options)]
    )
    assert found.min() > 0
    assert 0.025 < np.mean(found < 0.05) < 0.1
    assert np.mean(found < 0.005) < 0.015


def test_either_tail_sees_an_outage_that_both_tails_miss(tmp_path):
    table = hourly(np.random.default_rng(0).normal(100, 5, size=(2001, 4)))
    table.iloc[-1, :2] = 0
    (both,) = score(tmp_path, table, 2000, "--tail", "both")
    (either,) = score(tmp_path, table, 2000, "--tail", "either")
    assert both["exceedance_probability"] > 0.5
    assert either["exceedance_probability"] < 0.001
    assert sorted(either["columns"][:2]) == ["m0", "m1"]
    warned = run_cotail("chi", "past.csv", "--tail", "both", "--format", "json", cwd=tmp_path)
    assert "one_sign" in [check["code"] for check in json.loads(warned.stdout)["checks"]]
