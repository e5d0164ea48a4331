"""The command on real tables, against fits from an independent implementation."""

import json

import pytest

from tests.e2e.tables import run_json
from tests.harness.programs import run_cotail


@pytest.mark.parametrize("name", ["swiss_rivers", "danube", "leeds_summer"])
@pytest.mark.parametrize("which", range(3))
def test_default_effort_reaches_the_best_known_fit(shared, name, which):
    expected = json.loads((shared / "expected" / f"{name}.json").read_text())
    fit = expected["fits"][which]
    flags = (
        f"-k {expected['k']} --face-angle 0.25 --method {fit['method']} --select {fit['select']}"
    )
    result = run_json("cluster", shared / "data" / f"{name}.csv", *flags.split())

    assert [found["row"] for found in result["assignments"]] == expected["rows"]
    gain = result["mean_cosine"] - fit["mean_cosine"]
    if fit["select"] == "cost":
        gain = fit["cost"] - result["cost"]
    assert gain > -1e-9
    if gain < 1e-9:
        assert [found["cluster"] for found in result["assignments"]] == fit["labels"]
        for index, cluster in enumerate(result["clusters"]):
            assert set(cluster["face"]) == set(fit["faces"][index])
            assert cluster["centroid"] == pytest.approx(fit["centroids"][index], abs=1e-6)


def test_the_rivers_match_the_papers_table(shared):
    paper = [(27, 46), (15, 41), (28, 38), (8, 35), (11, 23), (4, 19)]
    result = run_json("cluster", shared / "data/swiss_rivers.csv", "-k", 6, "--face-angle", 0.25)
    for cluster, (dimension, size) in zip(result["clusters"], paper, strict=True):
        assert abs(len(cluster["face"]) - dimension) <= 1
        assert abs(cluster["size"] - size) <= 2


@pytest.mark.parametrize(
    ("name", "flags", "columns", "rows"),
    [
        ("swiss_rivers.csv", [], 67, 2024),
        ("swiss_rivers_with_gaps.csv", [], 67, 3680),
        ("swiss_stations.csv", [], 2, 67),
        ("camels_one_gauge.csv", [], 9, 14610),
        ("danube.csv", [], 31, 428),
        ("leeds_summer.csv", [], 5, 578),
        ("irish_wind.data", ["--exclude", "1-3"], 12, 6574),
    ],
)
def test_each_table_works_as_it_is(shared, name, flags, columns, rows):
    result = run_json("cluster", shared / "data" / name, "-k", 2, "--refine", 0, *flags)
    assert len(result["columns"]) == columns
    assert result["observations"] + result["dropped_rows"] == rows
    assert sum(cluster["size"] for cluster in result["clusters"]) == result["observations"] // 10


def test_gaps_are_counted_and_the_way_out_is_a_flag(shared):
    command = ["cluster", shared / "data/swiss_rivers_with_gaps.csv", "-k", 2, "--refine", 0]
    done = run_cotail(*command)
    assert "kept the 2,392" in " ".join(done.stdout.split())
    assert "--missing not-extreme" in done.stderr
    assert run_json(*command, "--missing", "not-extreme")["observations"] == 3680
