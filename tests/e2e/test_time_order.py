"""Rows are taken in the order of their times, however they are stored."""

import numpy as np
import pandas as pd
import pytest

from tests.e2e.tables import codes, run_json, saved
from tests.harness.programs import run_cotail
from tests.harness.tables import grouped_frame

QUICK = "-k 3 --restarts 5 --refine 0"
ROW_KEYS = ("row", "first_row", "last_row")


def walks(index, seed=0):
    """Independent of each other."""
    steps = np.random.default_rng(seed).normal(size=(len(index), 8))
    return pd.DataFrame(steps.cumsum(axis=0), index.rename("date"), list("abcdefgh"))


def by_time(value, frame):
    """A result with times in place of its rows' numbers, and without what it says of order."""
    if isinstance(value, list):
        return [by_time(each, frame) for each in value if "not stored in" not in str(each)]
    if not isinstance(value, dict):
        return value
    found = {
        key: frame.index[each] if key in ROW_KEYS else by_time(each, frame)
        for key, each in value.items()
    }
    found.get("assignments", []).sort(key=lambda each: each["row"])
    return found


@pytest.mark.parametrize(
    "line",
    [
        f"cluster {QUICK} --decluster 3 --bootstrap 3 --block-rows 10",
        f"cluster {QUICK} --changes diff --season 7",
        f"cluster {QUICK} --changes log --months 3-8 --decluster 2",
        "groups --bootstrap 3",
        "groups --changes log",
        "damex --decluster 5",
        "chi --changes diff",
    ],
)
def test_the_stored_order_changes_only_the_numbers_of_rows(line, tmp_path):
    frame = grouped_frame(1500).rolling(3, min_periods=1).max()
    frame *= np.random.default_rng(0).uniform(1, 1.1, frame.shape)
    frame.iloc[700, 2] = np.nan
    shuffled = frame.sample(frac=1, random_state=0)
    plain = run_json(*line.split(), saved(frame, tmp_path / "a.csv"))
    mixed = run_json(*line.split(), saved(shuffled, tmp_path / "b.csv"))
    assert "reordered" in set(codes(mixed)) - set(codes(plain))
    rows = [each["row"] for each in mixed.get("assignments", [])]
    assert rows == sorted(rows)
    # How many rows lie between the chosen ones depends on where those are stored.
    mixed["skipped_rows"] = plain["skipped_rows"] = None
    assert by_time(mixed, shuffled) == by_time(plain, frame)


def test_days_that_arrive_late_make_no_common_factor(server, tmp_path):
    frame = walks(pd.date_range("2010-01-01", periods=2000))
    is_late = np.random.default_rng(1).random(len(frame)) < 0.04
    remote = ("--session", "s", "--server", server.address)
    run_cotail("append", saved(frame[~is_late], tmp_path / "a.csv"), "--by-label", *remote)
    run_cotail("append", saved(frame[is_late], tmp_path / "b.csv"), *remote)
    result = run_json("groups", "--changes", "diff", *remote)
    assert (result["groups"], set(result["common"])) == ([], {0})
    assert codes(result) == ["reordered", "no_dependence"]


@pytest.mark.parametrize("missing", ["drop", "refuse"])
def test_a_change_across_a_hole_is_missing_and_a_long_weekend_is_none(missing, tmp_path):
    frame = walks(pd.bdate_range("2021-01-04", periods=1000))
    easter = pd.to_datetime(["2021-04-02", "2021-04-05"])
    flags = ("--changes", "diff", "--missing", missing)
    result = run_json("chi", saved(frame.drop(easter), tmp_path / "a.csv"), *flags)
    assert (result["dropped_rows"], codes(result)) == (0, ["no_dependence"])

    holed = frame[frame.index.day < 12]
    result = run_json("chi", saved(holed, tmp_path / "b.csv"), *flags)
    assert result["dropped_rows"] == holed.index.to_period("M").nunique() - 1
    assert codes(result) == ["holes", "no_dependence"]
    assert 'from "2021-01-11" to "2021-02-01"' in result["checks"][0]["message"]
    assert not any("--exclude" in warning for warning in result["warnings"])


def test_times_that_repeat_leave_the_stored_order(tmp_path):
    clock = pd.date_range("2021-10-28", periods=900, freq="10min", tz="Europe/Zurich")
    autumn = walks(clock.tz_localize(None))
    stacked = pd.concat([walks(pd.date_range("2020-01-01", periods=450), seed) for seed in (1, 2)])
    for frame, holes in (autumn, []), (stacked, [450]):
        result = run_json("chi", saved(frame, tmp_path / "a.csv"), "--changes", "diff")
        changes = frame.reset_index(drop=True).diff().drop([0, *holes])
        changes.to_csv(tmp_path / "b.csv", index=False)
        assert result["chi"] == run_json("chi", tmp_path / "b.csv")["chi"]
        assert "reordered" not in codes(result)
        assert any("as they are stored" in warning for warning in result["warnings"])


@pytest.mark.parametrize(("name", "code"), [("unsorted", "reordered"), ("gaps", "holes")])
def test_the_shared_walks_form_no_groups(shared, name, code):
    result = run_json("groups", shared / "cases/time" / f"changes_{name}.csv", "--changes", "log")
    assert (result["groups"], codes(result)) == ([], [code, "no_dependence"])
