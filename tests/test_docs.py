"""The manual's commands run as they are written, and its links lead somewhere."""

import json
import re
import runpy

import pytest

from tests.harness.pages import blocks, is_quoted, run_page
from tests.harness.programs import ROOT, run, run_cotail

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), ROOT / "examples/README.md"]
QUIET_HOURS = 1000 * 24


def test_the_tutorial_ends_in_one_alert_and_few_false_ones(tmp_path):
    run_page(blocks((ROOT / "docs/tutorial.md").read_text()), tmp_path)
    folder = tmp_path / "build/tutorial"
    lines = (folder / "alerts.log").read_text().splitlines()
    assert [line.split()[0] for line in lines] == ["ALERT", "ENDED"]
    assert "fall into 3 clusters" in (folder / "latency.html").read_text()

    # Further days from the table's own source, without an incident.
    services = runpy.run_path(str(ROOT / "examples/simulate_services.py"))
    hours = range(services["HOURS"], services["HOURS"] + QUIET_HOURS)
    services["draws"].seed(2)
    services["write"](folder / "quiet.csv", {hour: services["past_cells"](hour) for hour in hours})
    alert = "score quiet.csv --na=-999 --fit-file usual.fit --missing not-extreme --alert 0.005"
    false_alerts = run_cotail(*alert.split(), cwd=folder).stdout.count("ALERT")
    assert 0.5 <= false_alerts / (0.005 * QUIET_HOURS) <= 2


def test_the_tutorials_tables_are_what_their_script_makes(tmp_path):
    run("python3", ROOT / "examples/simulate_services.py", cwd=tmp_path)
    for name in "simulated_services.csv", "simulated_services_new.csv":
        assert (tmp_path / name).read_text() == (ROOT / "examples" / name).read_text()


def test_the_gauges_tutorial_maps_each_river_as_a_region(tmp_path):
    run_page(blocks((ROOT / "docs/gauges.md").read_text()), tmp_path)
    folder = tmp_path / "build/gauges"
    features = json.loads((folder / "regions.geojson").read_text())["features"]
    points = [feature["properties"] for feature in features]
    homes = {(point["column"].split("_")[0], point["region"]) for point in points}
    assert len(points) == 12
    assert sorted(region for _, region in homes) == [0, 1, 2]
    assert "cedar_mouth" in (folder / "map.html").read_text()


@pytest.mark.parametrize("page", ["cluster", "groups", "regions", "probability", "score", "json"])
def test_a_pages_worked_example(page, tmp_path):
    run_page(blocks((ROOT / f"docs/{page}.md").read_text()), tmp_path)


def test_the_example_of_missing_codes(tmp_path):
    section = (ROOT / "docs/files.md").read_text().split("### Missing codes")[1].split("\n## ")[0]
    (_, table), *steps = blocks(section)
    (tmp_path / "gauges.csv").write_text(table)
    run_page(steps, tmp_path)


@pytest.mark.parametrize(
    ("quote", "is_there"),
    [
        ("Cluster 1: 85 extremes,\n  chi 0.60 … on 2025-04-01", True),
        ("Cluster 1: 84 extremes, chi 0.61", True),
        ("Cluster 2:", False),
        ("Cluster 1: 70 extremes", False),
        ("on 2025-04-02", False),
        ("chi … Cluster", False),
    ],
)
def test_a_quote_may_differ_only_in_spacing_and_last_digits(quote, is_there):
    assert is_quoted(quote, "Cluster 1: 85 extremes, chi 0.60 at 90% on 2025-04-01.") == is_there


def prose(page):
    return re.sub(r"^```.*?^```$", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []
