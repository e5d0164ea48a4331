"""The reports of `cotail chi` and `cotail damex`."""

import json

import pytest

from tests.client.report.tables import grouped_table
from tests.harness.programs import run_cotail


def result_of(*arguments):
    return json.loads(run_cotail(*arguments, "--format", "json").stdout)


def test_the_page_of_chi_draws_its_matrix_in_its_order(open_report, tmp_path):
    grouped_table(groups=2, each=3).to_csv(tmp_path / "six.csv", index=False)
    arguments = ["chi", tmp_path / "six.csv", "--level", 0.8]
    page, result = open_report(*arguments, quick=()), result_of(*arguments)

    order = result["order"]
    names = page.locator("#chi text.end.strong").all_text_contents()
    assert names == [result["columns"][j] for j in order]
    texts = page.locator("#chi text.middle").all_text_contents()
    expected = [result["chi"][i][j] for i in order for j in order]
    assert [float(t) for t in texts if t[0].isdigit()] == pytest.approx(expected, abs=0.0051)
    assert "most extreme 20%" in page.inner_text("#chi")


def test_the_page_of_damex_lists_the_commonest_faces(open_report, table):
    page, faces = open_report("damex", table, quick=()), result_of("damex", table)["faces"]
    assert page.inner_text("h1") == f"The extremes of 12 columns have {len(faces)} faces"
    rows = page.locator("#groups tbody tr")
    assert rows.count() == min(len(faces), 20)
    assert rows.first.locator("bdi").all_text_contents() == faces[0]["face"]
    assert f"{faces[0]['count']} rows" in rows.first.inner_text()
    assert page.is_visible("#chi canvas")
