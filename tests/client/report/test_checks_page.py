"""The checks and the far tail on the page."""

import numpy as np
import pandas as pd

from tests.harness.tables import grouped_frame

HOSTILE = "<img src=x onerror=alert(1)>"


def test_the_headline_claims_no_groups_that_a_check_has_undone(open_report, tmp_path):
    steps = np.log(grouped_frame(2000)).rename(columns={"a1": HOSTILE})
    (steps - steps.mean()).cumsum().to_csv(tmp_path / "t.csv")
    page = open_report("cluster", "t.csv", "-k", 3)
    assert "may be eras" in page.inner_text("h1")
    assert "--changes diff" in page.inner_text("header #checks")
    assert HOSTILE in page.inner_text("#checks")
    assert page.locator("img").count() == 0
    assert page.locator("#groups .doubt").count() == 3
    eras = page.locator("#groups .doubt", has_text="an era").count()
    assert eras >= 2
    assert page.locator("#far-tail figure").count() == 3 - eras


def test_a_command_that_a_note_names_is_set_as_code(open_report, tmp_path):
    noise = np.random.default_rng(0).random((900, 8))
    pd.DataFrame(noise, columns=list("abcdefgh")).to_csv(tmp_path / "t.csv", index=False)
    page = open_report("cluster", "t.csv")
    assert page.inner_text("#finding code") == "cotail groups"
    assert "`" not in page.inner_text("main")


def test_each_sound_group_has_its_far_tail_drawn(open_report, tmp_path):
    grouped_frame(3000).to_csv(tmp_path / "t.csv")
    page = open_report("cluster", "t.csv", "-k", 3)
    assert page.locator("#checks").count() == 0
    assert page.locator("#far-tail figcaption").all_inner_texts() == [
        f"Cluster {g} persists" for g in (1, 2, 3)
    ]
    assert page.locator("#far-tail .curve").count() == 6
