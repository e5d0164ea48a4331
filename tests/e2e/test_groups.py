"""`cotail groups` and Python's `groups`, from a table to scores."""

import json
import re

import cotail
import numpy as np
import pandas as pd
import pytest

from tests.e2e.tables import run_json
from tests.harness.programs import run_cotail
from tests.harness.tables import planted
from tests.harness.wire import Wire, finish, refused

A, INNER, B = list("abcdefgh"), list("abc"), list("pqrs")
LOOSE = ["x", "y"]


@pytest.fixture(scope="module")
def frame():
    return planted([A, INNER, B], A + B + LOOSE)


@pytest.fixture
def table(frame, tmp_path):
    frame.to_csv(tmp_path / "t.csv")
    return tmp_path / "t.csv"


def test_json_has_the_groups_their_nesting_and_their_episodes(frame, table):
    found = run_json("groups", table)
    groups = found["groups"]
    assert [(sorted(g["columns"]), g["parent"]) for g in groups] == [
        (A, None),
        (INNER, 0),
        (B, None),
    ]
    assert found["ungrouped"] == LOOSE
    assert found["home"][8:] == [2, 2, 2, 2, None, None]
    assert found["common"] == [0] * 14
    assert found["years"] == pytest.approx(10, abs=0.01)

    group = groups[2]
    assert group["strengths"] == sorted(group["strengths"], reverse=True)
    high = frame[B].rank() / (len(frame) + 1) > 0.99
    rows = (high.sum(axis=1) >= 2).sum()
    assert group["together"]["per_year"] == pytest.approx(rows / 10, rel=0.01)
    p = high.mean().mean()
    by_chance = 1 - (1 - p) ** 4 - 4 * p * (1 - p) ** 3
    assert group["together"]["independent_share"] == pytest.approx(by_chance, rel=0.05)
    peak = group["largest"][0]
    assert peak["label"] == str(frame.index[peak["row"]].date())
    assert high.iloc[peak["row"]].all()


def test_text_indents_a_subgroup_and_speaks_in_years(table):
    text = run_cotail("groups", table).stdout
    assert "found 2 groups and 1 subgroup" in " ".join(text.split())
    assert "\n    Group 2, within 1: 3 columns, " in text
    assert "times a year; by chance, once in" in text
    assert "In no group: 2 columns" in text


def test_noise_has_no_groups(tmp_path):
    planted([], A).to_csv(tmp_path / "noise.csv")
    assert run_json("groups", tmp_path / "noise.csv")["groups"] == []
    assert "no groups" in run_cotail("groups", tmp_path / "noise.csv").stdout


def test_missing_cells_cost_no_rows(frame, tmp_path):
    frame.mask(np.random.default_rng(1).random(frame.shape) < 0.2).to_csv(tmp_path / "t.csv")
    found = run_json("groups", tmp_path / "t.csv")
    assert (found["observations"], found["dropped_rows"]) == (len(frame), 0)
    assert [sorted(group["columns"]) for group in found["groups"]] == [A, INNER, B]


def test_the_bytes_do_not_depend_on_threads_batches_or_the_server(server, frame, table):
    line = ["groups", "--bootstrap", 3, "--format", "json"]
    alone = run_cotail(*line, table, "--threads", 1).stdout
    with cotail.connect(server.address) as client:
        client.append("s", (frame[row : row + 97] for row in range(0, len(frame), 97)))
    assert run_cotail(*line, "--session", "s", "--server", server.address).stdout == alone
    assert json.loads(alone)["groups"][2]["confidence"]["frequency"][8:12] == [1] * 4


def test_python_gives_the_commands_groups_as_frames(server, frame, table):
    printed = run_json("groups", table, "--tail", "lower")
    with cotail.connect(server.address) as client:
        assert client.groups(frame, tail="lower").groups == [
            g["columns"] for g in printed["groups"]
        ]
        found = client.groups(-frame, tail="lower", bootstrap=2)
        with pytest.warns(cotail.CotailWarning, match="No two columns"):
            empty = client.groups(planted([], A), bootstrap=2)
    assert found.memberships.shape == found.frequency.shape == (14, 3)
    assert sorted(found.memberships.index[found.memberships[2] > 0]) == B
    assert found.home["p"] == 2
    assert found.home.isna().tolist() == [name in LOOSE for name in frame]
    assert found.summary["together_per_year"].min() > 1
    assert found.episodes.index[0] == frame.index[found.episodes["row"].iloc[0]]
    assert "In no group: x, y" in repr(found)
    assert [tick.get_text() for tick in found.plot().get_yticklabels()] == ["0", "1 (in 0)", "2"]
    assert repr(empty).startswith("No groups")
    assert empty.plot().get_title("left") == "No groups"


def test_a_saved_fit_names_the_groups_that_are_extreme_in_a_new_row(start_server, frame, table):
    server = start_server("--data-dir", table.parent / "data")
    where = ["--session", "s", "--server", server.address]
    run_cotail("append", table, *where)
    run_cotail("groups", *where, "--save-fit", "f")
    assert "--replace-fit" in run_cotail("groups", *where, "--save-fit", "f", status=1).stderr
    server.restart()

    new = pd.DataFrame(0.01, range(3), frame.columns)
    new.loc[1, B] = new.loc[2, A] = 1e6
    new.loc[1, "p"] = np.nan
    new.to_csv(table.parent / "new.csv", index=False)
    score = ["score", table.parent / "new.csv"]
    saved = run_json(*score, *where, "--fit", "f")["scores"]
    assert [sorted(row["groups"]) for row in saved] == [[], [2], [0, 1]]
    assert [row["extreme"] for row in saved] == [False, True, True]
    assert run_json(*score, "--history", table, "--groups")["scores"] == saved
    text = run_cotail(*score, *where, "--fit", "f").stdout
    assert re.search(r"EXTREME +\S+% +group 3 \(1 in", text)
    assert "\n1,,true,2," in run_cotail(*score, *where, "--fit", "f", "--format", "csv").stdout
    assert sorted(run_json("fits", "show", "f", *where)["groups"][2]["columns"]) == B
    assert "groups  3" in run_cotail("fits", "list", *where).stdout
    with cotail.connect(server.address) as client:
        for scores in (
            client.session("s").fit("f").score(new),
            client.score(frame, new, groups=True),
        ):
            assert scores["groups"].tolist() == [row["groups"] for row in saved]


def test_options_of_clusters_are_refused(server, table):
    run_cotail("groups", table, "--missing", "drop", status=2)
    assert (
        "-k" in run_cotail("score", table, "--history", table, "--groups", "-k", 2, status=2).stderr
    )
    with Wire(server.address) as wire, refused("INVALID_ARGUMENT", "missing"):
        finish(wire.Groups({"options": {"margin": {"missing": "MISSING_DROP"}}}))


PAIRS = [[f"a{n}", f"b{n}"] for n in range(15)]
MANY = [name for pair in PAIRS for name in pair]


@pytest.mark.parametrize(
    ("groups", "columns", "words"),
    [
        (PAIRS, MANY, "finds 15 groups"),
        (PAIRS[:2], MANY, "26 of the 30 columns are in no group"),
        ([MANY, MANY[:8], MANY[8:16], MANY[16:23], MANY[23:]], MANY, "nearly all columns share"),
        ([], A, "finds no groups"),
        ([A, B], A + B, None),
    ],
)
def test_cluster_notes_a_different_picture_where_k_is_left_to_it(tmp_path, groups, columns, words):
    planted(groups, columns).to_csv(tmp_path / "t.csv")
    line = ["cluster", tmp_path / "t.csv", "--restarts", 5, "--refine", 0, "--format", "json"]
    done = run_cotail(*line)
    notes = json.loads(done.stdout)["notes"]
    assert [words in note and "`cotail groups`" in note for note in notes] == [True] * bool(words)
    assert all(note in done.stderr for note in notes)
    assert json.loads(run_cotail(*line, "-k", 2).stdout)["notes"] == []
