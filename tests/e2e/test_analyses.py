"""sweep, chi, damex, score and fits."""

import csv
import json

import pytest

from tests.e2e.tables import (
    COLUMNS,
    GROUPS,
    as_csv,
    feed,
    grouped_rows,
    run_json,
    start_cotail,
    write_csv,
)
from tests.harness.programs import run_cotail


def test_a_sweep_gives_the_costs_of_cluster(table):
    flags = ["--min-k", 2, "--max-k", 4, "--method", "both", "--face-angles", "0.1,0.3"]
    sweep = run_json("sweep", table, *flags)
    points = {(point["method"], point["k"]): point for point in sweep["points"]}
    assert list(points) == [(method, k) for method in ("kpc", "kmeans") for k in (2, 3, 4)]
    fit = run_json("cluster", table, "-k", 3, "--method", "kmeans")
    assert points["kmeans", 3]["cost"] == pytest.approx(fit["cost"], abs=1e-12)
    assert points["kpc", 3]["faces"][0] == {"angle": 0.1, "largest_face": 3, "columns_covered": 6}
    assert sweep["reason"] in " ".join(run_cotail("sweep", table, *flags).stdout.split())


def test_chi_shows_the_groups(tmp_path, table):
    result = run_json("chi", table, "--level", 0.8, "--matrix", tmp_path / "chi.csv")
    assert result["options"]["level"] == 0.8
    for first, row in zip(COLUMNS, result["chi"], strict=True):
        assert [value > 0.6 for value in row] == [first[0] == second[0] for second in COLUMNS]
    header, *rows = csv.reader((tmp_path / "chi.csv").read_text().splitlines())
    assert header[1:] == [row[0] for row in rows] == COLUMNS
    assert [list(map(float, row[1:])) for row in rows] == result["chi"]


def test_damex_counts_every_extreme_once(table):
    flags = ["--share", 0.4, "--curve-shares", "0.4,0.9"]
    result = run_json("damex", table, *flags)
    assert sum(face["count"] for face in result["faces"]) == result["extremes"] == 60
    assert all(set(face["face"]) in GROUPS for face in result["faces"][:3])
    assert result["curve"][0]["faces"] == len(result["faces"])
    assert "  a1, a2, a3\n" in run_cotail("damex", table, *flags).stdout


def test_scoring_the_history_gives_back_its_assignments(table):
    fit = run_json("cluster", table, "-k", 3)
    result = run_json("score", table, "--history", table, "-k", 3)
    assert (result["rows"], result["extreme_rows"]) == (600, 60)
    found = [(s["row"], s["label"], s["cluster"]) for s in result["scores"] if s["extreme"]]
    assert found == [(a["row"], a["label"], a["cluster"]) for a in fit["assignments"]]


def test_new_rows_are_matched_by_name(tmp_path, table):
    header = ["date", "other", *reversed(COLUMNS)]
    rows = [["flood", 5, 1, 1e6, 1e6, 1, 1, 1], ["calm", 5, *[1] * 6], ["gap", 5, "NA", *[1] * 5]]
    command = ["score", write_csv(tmp_path / "new.csv", rows, header), "--history", table, "-k", 3]
    result = run_json(*command)
    flood, calm, gap = result["scores"]
    assert set(result["fit"]["clusters"][flood["cluster"]]["face"]) == {"b1", "b2"}
    assert (flood["extreme"], calm["extreme"]) == (True, False)
    assert (gap["dropped"], gap["cluster"], gap["norm"]) == (True, None, None)

    lines = run_cotail(*command, "--format", "csv", "--extremes-only").stdout.splitlines()
    assert [(row["label"], float(row["norm"])) for row in csv.DictReader(lines)] == [
        ("flood", flood["norm"])
    ]
    assert f"cluster {flood['cluster'] + 1}" in run_cotail(*command).stdout


def test_many_batches_are_scored_in_order(tmp_path, table):
    new = write_csv(tmp_path / "new.csv", grouped_rows(50_000, seed=1))
    command = ["score", new, "--history", table, "-k", 3, "--format", "csv"]
    lines = run_cotail(*command).stdout.splitlines()
    assert [line.split(",")[:2] for line in lines[1:]] == [
        [str(i), f"day {i}"] for i in range(50_000)
    ]
    assert run_cotail(*command, "--threads", 1).stdout.splitlines() == lines


def test_new_rows_need_every_column_of_the_fit(tmp_path, table):
    new = write_csv(tmp_path / "new.csv", [[1, 2], [3, 4]], ["a1", "a2"])
    assert "b1" in run_cotail("score", new, "--history", table, "-k", 3, status=1).stderr


def test_a_live_pipe_is_scored_as_rows_come(table):
    with start_cotail("score", "-", "--history", table, "-k", 3, "--format", "jsonl") as process:
        feed(process, as_csv([]))
        for index, row in enumerate(grouped_rows(3, seed=1)):
            feed(process, as_csv([row], header=None))
            assert json.loads(process.stdout.readline())["row"] == index
        process.stdin.close()
        assert process.wait() == 0


def test_a_saved_fit_outlives_the_server_and_scores_like_an_ad_hoc_one(
    start_server, tmp_path, table
):
    server = start_server("--data-dir", tmp_path / "data")
    where = ["--session", "s", "--server", server.address]
    run_cotail("append", table, *where)
    save = ["cluster", *where, "-k", 3, "--save-fit", "usual"]
    run_cotail(*save)
    assert "--replace-fit" in run_cotail(*save, status=1).stderr
    run_cotail(*save, "--replace-fit")
    server.restart()

    new = write_csv(tmp_path / "new.csv", grouped_rows(50, seed=1))
    ad_hoc = run_json("score", new, "--history", table, "-k", 3)
    assert run_json("score", new, *where, "--fit", "usual") == ad_hoc
    assert run_json("score", new, *where, "-k", 3) == ad_hoc
    assert [fit["name"] for fit in run_json("fits", "list", *where)["fits"]] == ["usual"]
    assert run_json("fits", "show", "usual", *where)["clusters"] == ad_hoc["fit"]["clusters"]
    assert "Cluster 3" in run_cotail("fits", "show", "usual", *where).stdout

    run_cotail("fits", "delete", "usual", *where)
    assert "usual" in run_cotail("score", new, *where, "--fit", "usual", status=1).stderr
