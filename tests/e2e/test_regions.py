"""`cotail regions` and Python's `regions`."""

import json

import cotail
import numpy as np
import pandas as pd
import pytest

from tests.e2e.tables import run_json
from tests.harness.programs import run_cotail
from tests.harness.tables import planted

A, B, C = list("abcdef"), list("pqrs"), list("uv")
LOOSE = ["x", "y"]


@pytest.fixture(scope="module")
def frame():
    whole = planted([A, B, C], A + B + C + LOOSE)
    return whole.mask(np.random.default_rng(0).random(whole.shape) < 0.1)


@pytest.fixture
def table(frame, tmp_path):
    frame.to_csv(tmp_path / "t.csv")
    return tmp_path / "t.csv"


def test_json_has_each_columns_region_and_how_each_region_holds(frame, table):
    found = run_json("regions", table)
    assert found["k"] == 3
    assert found["region"] == [0] * 6 + [1] * 4 + [2] * 2 + [None] * 2
    assert found["fit"] == pytest.approx([1] * 12 + [0] * 2, abs=0.02)
    assert (found["observations"], found["dropped_rows"]) == (len(frame), 0)
    assert max(found["tried"], key=lambda count: count["score"])["k"] == 3

    high = (frame.rank() / (frame.count() + 1) > 0.9).astype(int)
    both, seen = high.T @ high, high.T @ frame.notna()
    region = found["regions"][2]
    assert sorted(region["columns"]) == C
    assert region["centre"] == region["columns"][0]
    assert region["chi"] == pytest.approx(2 * both.u.v / (seen.u.v + seen.v.u))
    assert region["chi_outside"] == pytest.approx(0.1, abs=0.02)
    assert region["stability"] == 1
    assert region["largest"][0]["row"] == frame[C].rank(pct=True).min(axis=1, skipna=False).argmax()


def test_text_names_the_regions_and_the_columns_in_none(table):
    text = " ".join(run_cotail("regions", table, "-k", 2).stdout.split())
    assert "made 2 regions. Other good values of -k, the best first: 3" in text
    assert "Region 2" in text
    assert "Region 3" not in text
    assert "In no region: 2 columns Columns x y" in text


def test_text_names_only_the_most_typical_of_a_large_region(tmp_path):
    names = [f"c{j}" for j in range(100)]
    planted([names], names, rows=300).to_csv(tmp_path / "t.csv")
    assert "and 41 more" in run_cotail("regions", tmp_path / "t.csv").stdout


def test_independent_columns_get_no_regions(tmp_path):
    np.save(tmp_path / "t.npy", np.random.default_rng(0).normal(size=(1000, 30)))
    found = run_json("regions", tmp_path / "t.npy", "-k", 3)
    assert (found["k"], found["regions"], found["region"]) == (0, [], [None] * 30)
    assert [check["code"] for check in found["checks"]] == ["no_dependence"]


def test_a_season_is_flagged_and_can_be_removed(tmp_path):
    days = pd.date_range("2000-01-01", periods=3653, name="day")
    wave = np.outer(days.month.isin([6, 7, 8]), [2] * 4 + [0] * 4)
    noise = np.random.default_rng(0).normal(size=wave.shape)
    pd.DataFrame(wave + noise, days, list("abcdefgh")).to_csv(tmp_path / "t.csv")
    assert run_json("regions", tmp_path / "t.csv")["regions"][0]["doubts"] == ["season"]
    assert run_json("regions", tmp_path / "t.csv", "--season", "month")["k"] == 0


def test_a_k_above_the_columns_is_refused(table):
    assert "only 14 columns" in run_cotail("regions", table, "-k", 15, status=1).stderr


def test_python_gives_the_same_on_a_table_and_a_session(frame, table):
    expected = run_json("regions", table, "--threads", 1)
    with cotail.local() as client:
        session = client.create_session("s", frame.columns)
        session.append(frame)
        results = client.regions(frame), session.regions(3)
        page = results[0].to_html()
    for found in results:
        assert found.region.replace({pd.NA: None}).tolist() == expected["region"]
        assert found.fit.tolist() == expected["fit"]
        assert found.regions == [region["columns"] for region in expected["regions"]]
        assert found.summary["chi"].tolist() == [region["chi"] for region in expected["regions"]]
        assert found.episodes["region"].unique().tolist() == [0, 1, 2]
    assert json.loads(results[0].to_json())["tried"] == expected["tried"]
    assert "The extremes of 14 columns form 3 regions" in page
    assert repr(results[0]).startswith("3 regions in 3,653 rows of 14 columns")


def test_the_plot_has_a_block_for_each_region(frame):
    from matplotlib.figure import Figure

    ax = cotail.regions(frame).plot(Figure().add_subplot())
    assert [len(block.get_data().values) for block in ax.patches] == [6, 4, 2]
