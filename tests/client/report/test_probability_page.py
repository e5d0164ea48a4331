"""The report of `cotail probability`."""

import pandas as pd

from tests.harness.tables import planted

HOSTILE = "<img src=x onerror=alert(1)>. b"


def test_one_event_has_its_curve_and_a_condition_has_its_map(open_report, tmp_path):
    frame = planted([["a", HOSTILE]], ["a", HOSTILE, "x", "y"])
    frame.to_csv(tmp_path / "t.csv")
    page = open_report("probability", "t.csv", "--columns", "2,3", "--level", 0.9999, quick=())
    assert page.inner_text("h1").startswith(f'"a" and "{HOSTILE}" pass their 99.99% levels')
    assert page.locator("img").count() == 0
    assert page.locator("#return-periods .band").count() == 1
    assert page.locator("#return-periods .point").count() >= 20
    assert HOSTILE in page.inner_text(".sheet")

    places = {"column": frame.columns, "longitude": [0, 1, 3, 7], "latitude": [0, 2, 1, 5]}
    pd.DataFrame(places).to_csv(tmp_path / "places.csv", index=False)
    page = open_report(
        "probability", "t.csv", "--given", "a", "--locations", "places.csv", quick=()
    )
    assert page.is_visible("#maps svg")
    assert HOSTILE in page.locator(".sheet tbody tr").nth(1).inner_text()
