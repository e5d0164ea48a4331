"""Lags, clocks, short records, drifts and several seasons: each is named, and the advice works."""

import re

import numpy as np
import pandas as pd
import pytest

from tests.e2e.tables import codes, run_json, saved
from tests.harness.programs import run_cotail

QUICK = ("--restarts", 5, "--refine", 0)
OF_ROWS = [("cluster", "-k", 2, *QUICK), ("sweep", *QUICK), ("chi",), ("damex",)]
ANALYSES = [("groups",), ("regions",), *OF_ROWS]


def normal(rows, columns, seed=0):
    return np.random.default_rng(seed).normal(size=(rows, columns))


def wave(rows, period):
    return np.sin(2 * np.pi * np.arange(rows)[:, None] / period)


def frame(cells, step="D"):
    times = pd.date_range("2001-01-01", periods=len(cells), freq=step, name="time")
    return pd.DataFrame(cells, times).add_prefix("c").round(4)


def floods(lags, rows=2000):
    """One wave passes each column after its lag."""
    peaks = np.exp(2 * normal(rows, 1, seed=1)[:, 0])
    return np.column_stack([np.roll(peaks, lag) for lag in lags]) + normal(rows, len(lags))


def check(result, code):
    (found,) = (each for each in result["checks"] if each["code"] == code)
    assert found["message"] in result["warnings"]
    return found


def advice(result, code):
    return re.search(r"--detrend|--[a-z]+ [\w,]*\w", check(result, code)["message"])[0].split()


def groups(result):
    return sorted(sorted(each["columns"]) for each in result["groups"] if each["parent"] is None)


@pytest.mark.parametrize("analysis", ANALYSES, ids=lambda words: words[0])
def test_every_analysis_names_a_lag_and_columns_that_never_meet(analysis, tmp_path):
    table = frame(np.hstack([floods([0, 2], 600), normal(600, 2, seed=2)]))
    table.iloc[:300, 2] = table.iloc[300:, 3] = np.nan
    keep = ("--missing", "not-extreme") * (analysis in OF_ROWS)
    result = run_json(*analysis, saved(table, tmp_path / "t.csv"), *keep)
    assert check(result, "lag")["columns"] == ["c0", "c1"]
    assert advice(result, "lag") == ["--within", "4d"]
    assert check(result, "no_overlap")["columns"] == ["c2", "c3"]
    assert "--every" not in check(result, "no_overlap")["message"]


@pytest.mark.parametrize(("step", "within"), [("D", "6d"), ("20min", "2h"), (None, "6")])
def test_a_wave_is_one_group_within_the_advised_window(step, within, tmp_path):
    table = saved(frame(floods([2, 0, 3, 1]), step or "D"), tmp_path / "t.csv", index=bool(step))
    for flags in [(), ("--within", 1)]:
        assert advice(run_json("groups", table, *flags), "lag") == ["--within", within]
    result = run_json("groups", table, "--within", within)
    assert (groups(result), codes(result)) == ([["c0", "c1", "c2", "c3"]], [])
    group = result["groups"][0]
    lags = dict(zip(group["columns"], group["lag_rows"], strict=True))
    assert lags == {"c0": 2, "c1": 0, "c2": 3, "c3": 1}


def test_a_lag_counts_the_rows_that_were_dropped(tmp_path):
    table = frame(floods([0, 6, 0]))
    table.iloc[::3, 2] = np.nan
    assert advice(run_json("chi", saved(table, tmp_path / "t.csv")), "lag") == ["--within", "12d"]


def test_no_column_leads_where_each_is_late_by_turns(tmp_path):
    cells = floods([0, 0, 0])
    for block in np.split(cells, 100):
        block[:, 1] = np.roll(block[:, 1], 1 if block[0, 0] > block[1, 0] else -1)
    (group,) = run_json("groups", saved(frame(cells), tmp_path / "t.csv"), "--within", 2)["groups"]
    assert group["lag_rows"] == [0, 0, 0]


def test_columns_that_peak_at_different_hours_do_not_lag(tmp_path):
    cells = normal(2400, 2)
    cells[3::24, 0] += 5
    cells[7::24, 1] += 5
    assert "lag" not in codes(run_json("chi", saved(frame(cells, "h"), tmp_path / "t.csv")))


def test_one_long_event_in_each_column_is_no_lag(tmp_path):
    cells = normal(2000, 2)
    cells[500:520, 0] += 5
    cells[520:540, 1] += 5
    assert "lag" not in codes(run_json("chi", saved(frame(cells), tmp_path / "t.csv")))


@pytest.mark.parametrize(
    ("own", "other", "period"),
    [("5min", "5min", "5m"), ("D", "6h", "1d"), ("MS", "7D", "1mo")],
    ids=["offset", "steps", "months"],
)
def test_other_clocks_and_steps_name_their_period(own, other, period, tmp_path):
    late = frame(floods([0, 0], 400), other).add_prefix("late ")
    late.index += pd.Timedelta(minutes=2 * (own == other))
    joined = frame(floods([0, 0], 100), own).join(late, how="outer")
    result = run_json("groups", saved(joined, tmp_path / "t.csv"))
    assert advice(result, "no_overlap") == ["--every", period]
    assert "4 pairs among 4 columns" in check(result, "no_overlap")["message"]
    assert "lag" not in codes(result)


@pytest.mark.parametrize("words", [["chi"], ["groups"], ["regions"], ["chi", "--changes", "diff"]])
def test_an_error_for_want_of_rows_names_the_clocks(words, tmp_path):
    table = frame(normal(200, 2), "30min")
    table.iloc[::2, 0] = table.iloc[1::2, 1] = np.nan
    error = run_cotail(*words, saved(table, tmp_path / "t.csv"), status=1).stderr
    assert '"c0" and "c1" never have a value in the same row' in error
    assert "--every 1h" in error


def test_many_scattered_gaps_still_overlap(tmp_path):
    table = frame(floods([0, 0, 0])).mask(normal(2000, 3, seed=3) > 0)
    assert codes(run_json("groups", saved(table, tmp_path / "t.csv"))) == []


def test_a_wide_table_of_short_records_is_sampled(tmp_path):
    starts = np.arange(600)
    ages = np.arange(700)[:, None] - starts
    table = frame(normal(700, 600)).where((ages >= 0) & (ages < 100))
    result = run_json("regions", saved(table, tmp_path / "t.csv"))
    assert "At least" in check(result, "no_overlap")["message"]


def test_a_short_record_gets_no_all_clear(tmp_path):
    def found(cells):
        table = saved(frame(cells), tmp_path / "t.csv")
        text = " ".join(run_cotail("groups", table).stdout.split())
        return codes(run_json("groups", table)), "No columns are extreme together" in text

    assert found(normal(1000, 10)) == (["no_dependence"], True)
    assert found(normal(30, 10)) == (["no_dependence", "few_rows"], False)
    smooth = pd.DataFrame(normal(630, 30)).rolling(30).mean().dropna().T.to_numpy()
    assert found(smooth) == (["few_rows"], False)
    tight = normal(30, 1, seed=1) + 0.01 * normal(30, 60, seed=2)
    loose = normal(30, 1, seed=3) + 2 * normal(30, 200, seed=4)
    result = run_json("groups", saved(frame(np.hstack([tight, loose])), tmp_path / "t.csv"))
    assert result["groups"]
    assert check(result, "few_rows")["columns"] == result["ungrouped"]


def test_a_season_that_joins_two_groups_is_named(tmp_path):
    cells = normal(5000, 8)
    cells[:, :4] += (2 * normal(5000, 2, seed=1) + 2.2 * wave(5000, 365.25)).repeat(2, axis=1)
    table = saved(frame(cells), tmp_path / "t.csv")
    result = run_json("groups", table)
    assert "coincide with those of" in check(result, "season")["message"]
    result = run_json("groups", table, *advice(result, "season"))
    assert (groups(result), codes(result)) == ([["c0", "c1"], ["c2", "c3"]], [])


@pytest.mark.parametrize("given", [(), ("--season", "hour"), ("--season", "month")])
def test_two_cycles_are_advised_together(given, tmp_path):
    cells = normal(5840, 3) + 1.5 * wave(5840, 1461) + 1.5 * wave(5840, 4)
    table = saved(frame(cells, "6h"), tmp_path / "t.csv")
    flags = advice(run_json("groups", table, *given), "season")
    assert flags == ["--season", "month,hour"]
    result = run_json("groups", table, *flags)
    assert (result["groups"], any(result["common"])) == ([], False)


def test_what_months_leave_of_a_year_goes_to_weeks(tmp_path):
    cells = normal(5840, 3) + 4 * wave(5840, 1461) + 3 * wave(5840, 4)
    table = saved(frame(cells, "6h"), tmp_path / "t.csv")
    flags = advice(run_json("groups", table, "--season", "month,hour"), "season")
    assert flags == ["--season", "week,hour"]
    assert codes(run_json("groups", table, *flags)) == ["no_dependence"]


@pytest.mark.parametrize("rows", [150, 2000])
def test_a_slow_drift_is_told_from_a_walk(rows, tmp_path):
    warming = normal(rows, 8) + np.linspace(0, 2, rows)[:, None]
    table = saved(frame(warming), tmp_path / "t.csv")
    assert advice(run_json("groups", table), "trend") == ["--detrend"]
    assert codes(run_json("groups", table, "--detrend")) == ["no_dependence"]
    table = saved(frame(normal(rows, 8).cumsum(axis=0)), tmp_path / "t.csv")
    assert advice(run_json("groups", table), "trend") == ["--changes", "diff"]
