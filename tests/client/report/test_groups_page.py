"""The report of `cotail groups`."""

import numpy as np
import pandas as pd
import pytest

from tests.harness.tables import planted

A, INNER, B = list("abcdefgh"), list("abc"), list("pqrs")
HOSTILE = "<img src=x onerror=alert(1)>"


def test_the_page_shows_groups_subgroups_pairs_episodes_and_maps(open_report, tmp_path):
    frame = planted([A, INNER, B], [*A, *B, "x", "y"]).rename(columns={"p": HOSTILE})
    frame.iloc[:1800, -1] = frame.iloc[1800:, -2] = None  # x and y have no row in common.
    frame.to_csv(tmp_path / "t.csv")
    places = {"column": frame.columns, "longitude": range(14), "latitude": range(14)}
    pd.DataFrame(places).to_csv(tmp_path / "places.csv", index=False)
    page = open_report("groups", "t.csv", "--locations", "places.csv", "--bootstrap", 2, quick=())

    assert page.inner_text("h1") == "The extremes of 14 columns form 2 groups and 1 subgroup"
    assert "within 1" in page.inner_text("#groups .inner")
    assert HOSTILE in page.inner_text("#groups")
    assert page.locator("img").count() == 0
    for section in ("#weights", "#confidence", "#timeline"):
        assert page.locator(f"{section} .lane").count() == 3
    assert page.locator("#maps .marks .disc").count() == len(A + B)
    page.locator("#maps li").first.focus()
    assert page.locator("#maps .marks .disc").count() == len(A)
    assert page.locator("#chi text", has_text="\N{EN DASH}").count() == 2
    assert not page.is_visible("#controls")
    assert "face" not in page.inner_text("main")


def test_the_page_opens_with_a_grid_as_cells_and_names_its_stations(open_report, tmp_path):
    planted([A, B], A + B, rows=1000).to_csv(tmp_path / "t.csv")
    places = pd.DataFrame({"column": A + B, "lon": np.arange(12) % 4, "lat": np.arange(12) // 4})
    places.assign(name="Cape " + places["column"]).to_csv(tmp_path / "places.csv", index=False)
    page = open_report("regions", "t.csv", "--locations", "places.csv", quick=())
    assert page.locator("#maps").bounding_box()["y"] < 300
    south, north = (each.bounding_box() for each in page.locator("#maps .marks .cells").all())
    assert north["y"] + north["height"] == pytest.approx(south["y"], abs=9)
    assert south["height"] == pytest.approx(2 * north["height"], rel=0.06)
    assert "Cape q" in page.inner_text("#groups")


def test_a_global_grid_is_cut_at_the_date_line(open_report, tmp_path):
    names = [f"c{j}" for j in range(100)]
    planted([names[:50], names[50:]], names, rows=300).to_csv(tmp_path / "t.csv")
    places = {"column": names, "lon": np.arange(100) // 2 * 7.2, "lat": [-5, 5] * 50}
    pd.DataFrame(places).to_csv(tmp_path / "places.csv", index=False)
    page = open_report("regions", "t.csv", "--locations", "places.csv", quick=())
    assert "3.6°W" in page.inner_text("#maps")


def test_a_page_without_groups_says_so_and_shows_the_pairs(open_report, tmp_path):
    planted([], A).to_csv(tmp_path / "t.csv")
    page = open_report("groups", "t.csv", quick=())
    assert "no groups" in page.inner_text("h1")
    assert page.is_visible("#chi canvas")
    assert not page.is_visible("#weights")


def test_the_common_factor_has_room_for_its_name_and_no_confidence(open_report, tmp_path):
    random = np.random.default_rng(0)
    values = random.normal(size=(3000, 12)) + random.normal(size=(3000, 1))
    for width in 0, 4:
        values[:, :width] += 2 * random.normal(size=(3000, 1))
        pd.DataFrame(values).add_prefix("g").to_csv(tmp_path / "t.csv", index=False)
        page = open_report("groups", "t.csv", "--bootstrap", 2, quick=())
        assert page.locator("#groups thead th").first.inner_text() == "Group"
        *groups, last = page.locator("#weights .title").all_text_contents()
        assert (bool(groups), last) == (width > 0, "Common factor")
        assert page.locator("#confidence .title").all_text_contents() == groups
        title = page.locator("#weights .title").last.bounding_box()
        axis = page.locator("#weights .lane .grid").last.bounding_box()
        assert title["x"] + title["width"] < axis["x"]
