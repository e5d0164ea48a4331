"""What `groups` says of a group, held against counts made here."""

import json

import cotail
import numpy as np
import pandas as pd
import pytest
from scipy.ndimage import gaussian_filter

from tests.e2e.tables import run_json
from tests.harness.programs import SHARED, run_cotail
from tests.harness.tables import planted

NAMES = [f"c{j}" for j in range(24)]


@pytest.fixture
def saved(tmp_path):
    def saved(cells):
        frame = pd.DataFrame(cells)
        frame.columns = [f"c{j}" for j in range(frame.shape[1])]
        frame.index = pd.date_range("2001-01-01", periods=len(frame), name="date")
        frame.to_csv(tmp_path / "t.csv")
        return tmp_path / "t.csv"

    return saved


def words(*line):
    return " ".join(run_cotail("groups", *line).stdout.split())


def high(cells):
    return pd.DataFrame(cells).rank().to_numpy() > 0.99 * (len(cells) + 1)


def episodes(above, reach=1):
    rows = np.flatnonzero(above.sum(axis=1) >= max(2, above.shape[1] / 2))
    return np.count_nonzero(np.diff(rows, prepend=-np.inf) > reach)


def test_two_long_floods_are_two_episodes_everywhere(server, saved, tmp_path):
    cells = np.random.default_rng(0).normal(size=(7305, 12))
    cells[:, :8] += 0.4 * np.random.default_rng(1).normal(size=(7305, 1))
    cells[1000:1010, :8] += 9
    cells[5000:5010, :8] += 9
    table, said = saved(cells), "in 2 episodes, or once in 10 years"
    assert f"Together above 99% {said}" in words(table, "--report", tmp_path / "r.html")
    assert said in (tmp_path / "r.html").read_text()
    together = run_json("groups", table)["groups"][0]["together"]
    assert together["episodes_per_year"] == pytest.approx(0.1, rel=0.01)
    with cotail.connect(server.address) as client:
        summary = client.groups(pd.read_csv(table, index_col=0, parse_dates=True)).summary
    assert summary["together_episodes"].tolist() == [2]
    assert summary["together_episodes_per_year"][0] == together["episodes_per_year"]


def test_chance_counts_episodes_too_where_extremes_last(saved):
    cells = np.repeat(planted([NAMES[:4]], NAMES[:8], 1000).to_numpy(), 5, axis=0)
    (group,) = run_json("groups", saved(cells))["groups"]
    draw, above = np.random.default_rng(0), high(cells)[:, :4]
    shifted = [
        episodes(np.stack([np.roll(column, draw.integers(5000)) for column in above.T], 1), 5)
        for _ in range(500)
    ]
    assert group["together"]["independent_episodes"] == pytest.approx(np.mean(shifted), rel=0.2)
    assert group["together"]["random_episodes"] is None


def test_under_a_common_factor_chance_is_that_of_any_columns(saved):
    cells = planted(
        [NAMES, NAMES[:4], NAMES[4:10], NAMES[10:17], NAMES[17:]], NAMES, 8000
    ).to_numpy()
    table, unseen, draw = saved(cells[:4000]), high(cells[4000:]), np.random.default_rng(0)
    groups = run_json("groups", table)["groups"]
    assert [len(group["columns"]) for group in groups] == [7, 7, 6, 4]
    for size, group in zip([6, 4], groups[2:], strict=True):
        sets = [episodes(unseen[:, draw.choice(24, size, replace=False)]) for _ in range(300)]
        assert group["together"]["random_episodes"] == pytest.approx(np.mean(sets), rel=0.3)
    of_groups = words(table).split("Common factor:")[0]
    assert "; any 4 columns of the table, " in of_groups
    assert "by chance" not in of_groups


def test_columns_that_follow_only_the_common_factor_are_told_from_loose_ones(
    server, saved, tmp_path
):
    frame = planted([NAMES[:23], NAMES[:7], NAMES[7:14], NAMES[14:21]], NAMES)
    table = saved(frame)
    found = run_json("groups", table)
    assert (found["ungrouped"], found["common_only"]) == (NAMES[21:], NAMES[21:23])
    text = words(table, "--report", tmp_path / "r.html")
    assert "In the common factor only: 2 columns Columns c21 c22 In no group: 1 column" in text
    assert "In the common factor only: " in (tmp_path / "r.html").read_text()
    with cotail.connect(server.address) as client:
        assert "In the common factor only: c21, c22\nIn no group: c23" in repr(client.groups(frame))


def test_a_group_that_is_never_extreme_as_a_whole_is_in_doubt(saved):
    draw = np.random.default_rng(0)
    cells = draw.normal(size=(150, 120)) + 0.65 * np.repeat(draw.normal(size=(150, 3)), 40, axis=1)
    groups = run_json("groups", saved(cells))["groups"]
    assert min(group["episodes"] for group in groups) <= 1
    assert all("few_episodes" in group["doubts"] for group in groups if group["episodes"] <= 2)


def test_a_short_table_claims_no_rate_at_a_level_that_it_cannot_reach(saved):
    text = words(saved(planted([NAMES[:8]], NAMES, 90)))
    assert "Together cannot be told from fewer than 100 rows" in text


def test_chi_that_dips_and_comes_back_does_not_fade(saved):
    draw = np.random.default_rng(0)
    cells = draw.normal(size=(4000, 160)) + 3 * np.repeat(draw.normal(size=(4000, 80)), 2, axis=1)
    for pair in range(40):  # These reach their ten records together.
        cells[pair:400:40, 2 * pair : 2 * pair + 2] += 100
    tails = [group["far_tail"] for group in run_json("groups", saved(cells))["groups"]]
    fading = [tail["points"] for tail in tails if tail["verdict"] == "fades"]
    assert fading
    assert all(points[-1]["chi"] < points[0]["chi"] for points in fading)


def test_a_wide_field_gets_a_note_and_the_same_groups_on_any_threads(tmp_path):
    noise = np.random.default_rng(0).normal(size=(600, 28, 28))
    np.save(tmp_path / "t.npy", gaussian_filter(noise, (0, 2, 2)).reshape(600, -1))
    line = ["groups", tmp_path / "t.npy", "--format", "json", "--threads"]
    done = run_cotail(*line, 1)
    assert run_cotail(*line, 3).stdout == done.stdout
    found = json.loads(done.stdout)
    assert "`cotail regions`" in found["notes"][0]
    assert found["notes"][0] in done.stderr
    assert found["ungrouped"] == []


@pytest.mark.parametrize("shape", [(10, 10), (1, 20)])
def test_a_small_field_gets_the_note_too(saved, shape):
    field = gaussian_filter(np.random.default_rng(0).normal(size=(800, 20, 30)), (0, 3, 3))
    cells = field[:, 5 : 5 + shape[0], 5 : 5 + shape[1]].reshape(800, -1)
    assert "`cotail regions`" in run_json("groups", saved(cells))["notes"][0]


def test_a_hurried_search_still_finds_wide_groups_that_overlap_and_nest(tmp_path):
    sets = [list(range(*ends)) for ends in [(0, 900), (0, 300), (700, 1400), (1300, 1600)]]
    np.save(tmp_path / "t.npy", planted(sets, range(1600), 1000).to_numpy())
    found = run_json("groups", tmp_path / "t.npy")
    place = {name: j for j, name in enumerate(found["columns"])}
    groups = [{place[name] for name in group["columns"]} for group in found["groups"]]
    for true in map(set, sets):
        assert max(len(true & group) / len(true | group) for group in groups) > 0.95
    assert sum(group["parent"] is None for group in found["groups"]) == 3
    assert found["notes"] == []


@pytest.mark.parametrize("width", [6, 9])
def test_planted_groups_are_no_field_even_in_a_chain(saved, width):
    chain = [NAMES[first : first + width] for first in range(0, 24, 6)]
    found = run_json("groups", saved(planted(chain, NAMES)))
    assert (len(found["groups"]), found["notes"]) == (4, [])


@pytest.mark.parametrize(
    ("name", "is_field"), [("french_rain", True), ("us_heat", True), ("nutrients", False)]
)
def test_real_fields_get_the_note(name, is_field):
    table = SHARED / "data" / "regions" / f"{name}.csv.gz"
    if not table.exists():
        pytest.skip(f"there is no {table}")
    assert bool(run_json("groups", table)["notes"]) == is_field


def test_a_wave_has_leads_in_text_page_json_and_python(server, tmp_path):
    frame = planted([NAMES[:3]], NAMES[:5])
    frame["c1"], frame["c2"] = np.roll(frame["c1"], 1), np.roll(frame["c2"], 2)
    frame.to_csv(table := tmp_path / "t.csv")
    said = "c0 first; c1 1 day later; c2 2 days later"
    assert f"Leads {said}" in words(table, "--within", "2d", "--report", tmp_path / "r.html")
    assert said in (tmp_path / "r.html").read_text()
    (group,) = run_json("groups", table, "--within", 2)["groups"]
    assert dict(zip(group["columns"], group["lag_rows"], strict=True)) == {
        "c0": 0,
        "c1": 1,
        "c2": 2,
    }
    with cotail.connect(server.address) as client:
        found = client.groups(frame, within=2)
    assert found.lag_seconds[0].dropna().tolist() == [0, 86400, 172800]
    assert "in rows: c0 0, c1 1, c2 2" in repr(found)
    assert "No columns are extreme together" not in words(table)


@pytest.mark.parametrize(("within", "tail"), [(2, "upper"), (12, "upper"), (2, "either")])
def test_windows_over_short_parts_of_a_season_add_no_group(tmp_path, within, tail):
    cells = np.random.default_rng(1).normal(size=(8760, 12))
    cells[:, :3] += 4 * np.random.default_rng(2).normal(size=(8760, 1))
    hours = pd.date_range("2001", periods=len(cells), freq="h", name="time")
    pd.DataFrame(cells, hours, NAMES[:12]).to_csv(table := tmp_path / "t.csv")
    found = run_json("groups", table, "--season", "month,hour", "--within", within, "--tail", tail)
    assert found["common_factor"] is None
    assert [sorted(group["columns"]) for group in found["groups"]] == [NAMES[:3]]


def test_uneven_windows_put_what_is_found_in_doubt(tmp_path):
    hours = np.cumsum(np.where(np.arange(3000) // 100 % 2, 1, 100))
    times = pd.Timestamp("2001") + pd.to_timedelta(hours, "h")
    cells = np.random.default_rng(0).normal(size=(3000, 12))
    pd.DataFrame(cells, times.rename("time"), NAMES[:12]).to_csv(table := tmp_path / "t.csv")
    (region,) = run_json("regions", table, "--within", "3d", "-k", 1)["regions"]
    assert "uneven_windows" in region["doubts"]


def test_no_regions_is_no_all_clear_where_rows_are_few_or_never_shared(saved):
    cells = np.random.default_rng(0).normal(size=(2000, 40))
    short = " ".join(run_cotail("regions", saved(cells[:25])).stdout.split())
    assert "no regions. The rows are too few to tell." in short
    cells[:1000, :3] = cells[1000:, 3:] = np.nan
    apart = " ".join(run_cotail("regions", saved(cells[:, :6])).stdout.split())
    assert "no regions. See the checks for why." in apart
