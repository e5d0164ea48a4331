"""The checks, and the options that they advise, through the command."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from tests.e2e.tables import codes, feed, run_json, saved, start_cotail
from tests.harness.programs import run_cotail
from tests.harness.tables import GROUPS, grouped_frame

QUICK = ("--restarts", 10, "--refine", 0)
ANALYSES = [("cluster", *QUICK), ("sweep", *QUICK), ("groups",), ("regions",), ("chi",), ("damex",)]


def noise(rows=2200):
    frame = grouped_frame(rows)
    return pd.DataFrame(
        np.random.default_rng(1).normal(size=frame.shape), frame.index, frame.columns
    )


def seasonal(frame):
    return frame.add(3.0 * (frame.index.month % 6 == 0), axis=0)


def advised(message):
    """The first flag of a message, with its value."""
    return re.search(r"(--[a-z-]+) ([\w.]*\w)", message).groups()


def faces(result):
    found = result.get("groups") or result["clusters"]
    return sorted((set(each.get("face") or each["columns"]) for each in found), key=min)


@pytest.mark.parametrize("analysis", ANALYSES, ids=lambda words: words[0])
@pytest.mark.parametrize(("code", "spoil"), [("trend", pd.DataFrame.cumsum), ("season", seasonal)])
def test_an_artefact_is_named_and_its_advice_removes_it(analysis, code, spoil, tmp_path):
    table = saved(spoil(noise()), tmp_path / "t.csv")
    result = run_json(*analysis, table)
    (check,) = (check for check in result["checks"] if check["code"] == code)
    assert check["message"] in result["warnings"]
    assert set(check["columns"]) <= set(result["columns"])
    assert result.get("suggested_k") is None
    left = codes(run_json(*analysis, table, *advised(check["message"])))
    assert set(left) - {"ties"} == {"no_dependence"}


@pytest.mark.parametrize("analysis", [("cluster", "-k", 3), ("groups",)], ids=["cluster", "groups"])
def test_planted_groups_stay(analysis, tmp_path):
    steps = np.log(grouped_frame(2200))
    steps["b2"] *= -1
    table = saved(seasonal(steps).cumsum(), tmp_path / "t.csv")
    flags = ["--changes", "diff", "--season", "month", "--tail", "b2=lower"]
    result = run_json(*analysis, table, *flags, "--bootstrap", 3, "--block-rows", "10d")
    assert faces(result) == GROUPS
    assert result["checks"] == []
    assert result["options"]["block_rows"] == 10
    for group in result.get("groups") or result["clusters"]:
        assert group["confidence"]["stability"] > 0.9
        assert group["episodes"] > 20


def test_noise_is_not_called_a_good_sign(tmp_path):
    text = run_cotail("cluster", saved(noise(), tmp_path / "t.csv"), "-k", 7, *QUICK).stdout
    assert "(no_dependence)" in text
    assert "only a leftover" in text
    assert "good sign" not in text


def test_a_flag_takes_each_of_its_forms_and_the_last_wins(tmp_path):
    table = saved(grouped_frame().rename(columns={"a1": "x,y=z"}), tmp_path / "t.csv")

    def cluster(*flags):
        return run_json("cluster", table, "-k", 3, *QUICK, *flags)

    by_rows = cluster("--decluster", "1d", "--decluster", 5)
    assert cluster("--decluster", "5d")["assignments"] == by_rows["assignments"]
    options = cluster("--tail", "lower,x,y=z=upper", "--tail", "b1=both")["options"]
    assert (options["tail"], options["column_tails"]) == ("lower", ["x,y=z=upper", "b1=both"])
    done = run_cotail("cluster", table, "--decluster", "soon", status=2)
    assert "must be a whole number, or a time" in done.stderr


@pytest.mark.parametrize(
    ("flags", "dated", "words"),
    [
        (["--changes", "log"], True, ["line 2", "not positive", "--changes diff"]),
        (["--season", "month"], False, ["line 2", "time", "--label", "number of rows"]),
        (["--decluster", "5d"], False, ["line 2", "--decluster", "number of rows"]),
        (["--season", "week"], True, ["week 1 has 7", "--season with fewer parts"]),
        (["--tail", "z=lower"], True, ["--tail", '"z"']),
    ],
)
def test_an_error_names_the_place_and_the_way_out(flags, dated, words, tmp_path):
    table = saved(noise(300), tmp_path / "t.csv", index=dated)
    message = run_cotail("cluster", table, *flags, status=1).stderr
    assert [word for word in words if word not in message] == [], message


def test_the_last_rows_of_a_table_that_runs_backwards_are_checked(tmp_path):
    table = saved(grouped_frame()[::-1], tmp_path / "t.csv")
    assert codes(run_json("chi", table)) == ["reordered"]
    assert codes(run_json("chi", table, "--last", 500)) == ["newest_first", "reordered"]


def test_a_stream_is_scored_as_the_fits_own_rows_were(server, tmp_path):
    frame = np.log(grouped_frame(1100)).cumsum().assign(empty=np.nan)
    remote = ("--session", "s", "--server", server.address)
    table = saved(frame, tmp_path / "t.csv")
    run_cotail("append", table, *remote)
    plain = run_json("cluster", *remote, "-k", 3)
    flags = ["--changes", "diff", "--season", "weekday", "--save-fit", "f"]
    fit = run_json("cluster", *remote, "-k", 3, *flags)
    assert fit["threshold"] != plain["threshold"]  # The cache tells them apart.

    norms = {each["row"]: each["norm"] for each in fit["assignments"]}
    header, *lines = table.read_text().splitlines(keepends=True)
    with start_cotail("score", "-", *remote, "--fit", "f", "--format", "jsonl") as scoring:
        feed(scoring, header + "".join(lines[:100]))
        scores = [json.loads(scoring.stdout.readline()) for _ in range(100)]
        for line in lines[100:150]:
            feed(scoring, line)
            scores.append(json.loads(scoring.stdout.readline()))
    assert [each["row"] for each in scores if each["lacks_previous"]] == [0]
    extreme = [each for each in scores if each["extreme"]]
    assert {e["row"]: e["norm"] for e in extreme} == {r: n for r, n in norms.items() if r < 150}
    for each in extreme:
        assert each["columns"][0] in fit["clusters"][each["cluster"]]["face"]


def test_the_flights_get_to_an_answer_by_one_message(shared):
    table = shared / "data" / "flight_delays.csv"
    message = run_cotail("cluster", table, "-k", 4, status=1).stderr.partition("error:")[2]
    result = run_json("cluster", table, "-k", 4, *QUICK, *advised(message))
    assert f"{result['observations']} rows of {len(result['columns'])} columns" in message


def test_metrics_shifted_by_whole_days_share_only_the_time_of_day(shared, tmp_path):
    frame = pd.read_csv(shared / "data" / "server_metrics.csv")
    shifted = pd.DataFrame({c: np.roll(frame[c], 288 * j) for j, c in enumerate(frame)})
    table = saved(shifted, tmp_path / "t.csv", index=False)
    (check,) = (c for c in run_json("groups", table)["checks"] if c["code"] == "season")
    assert advised(check["message"]) == ("--season", "288")
    assert run_json("groups", table, "--season", 288)["groups"] == []
