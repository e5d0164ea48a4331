"""What a reader sees on the page."""

import subprocess

import pandas as pd
import pytest

from tests.client.report.tables import QUICK, answer, faces_of, grouped_table


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def sections(page):
    return page.eval_on_selector_all("section:not([hidden])", "all => all.map(one => one.id)")


def listed_faces(page):
    if page.get_attribute("#face-lists", "open") is None:
        page.click("#face-lists summary")
        page.wait_for_selector("#face-lists dd")
    return page.eval_on_selector_all(
        "#face-lists dd", "all => all.map(face => [...face.children].map(n => n.textContent))"
    )


def drawn_faces(page):
    """For each lane, the names that stand under its solid bars."""
    return page.evaluate("""() => {
      const names = [...document.querySelectorAll('#weights svg > text')];
      return [...document.querySelectorAll('#weights .solid')].map(bars => names.filter(name => {
        const foot = bars.getBBox().y + bars.getBBox().height - 1;
        return bars.isPointInFill(new DOMPoint(name.getAttribute('x'), foot));
      }).map(name => name.textContent).sort());
    }""")


def fits_its_window(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_page_opens_with_the_finding(open_report, table):
    page = open_report("cluster", table)
    result = answer("cluster", table)
    assert page.inner_text("h1") == "The extremes of 12 columns fall into 3 clusters"
    assert "The 90 most extreme of 900 rows" in page.inner_text("#finding")
    assert f"holds {result['clusters'][0]['size'] / 90:.0%} of them" in page.inner_text("#finding")
    assert texts(page, "#groups td:nth-child(3) bdi") == [n for f in faces_of(result) for n in f]
    assert sections(page)[:6] == [
        "weights",
        "participation",
        "chi",
        "far-tail",
        "timeline",
        "curves",
    ]


def test_a_given_k_is_not_passed_off_as_a_finding(open_report, table):
    page = open_report("cluster", table, "-k", 1, "--tail", "both")
    assert page.inner_text("h1") == "The extremes of 12 columns, taken as 1 cluster"
    assert "far from zero" in page.inner_text("#finding")
    assert "suggests 3 instead" in page.inner_text("#finding")


def test_the_slider_agrees_with_the_server(open_report, table, server):
    page = open_report("cluster", table, "-k", 3)
    seen = set()
    for angle in ["0.01", "0.07", "0.2", "0.29", "0.45", "0.6", "0.99"]:
        page.fill("#angle", angle)
        remote = ["--server", server.address]
        faces = faces_of(answer("cluster", table, "-k", 3, "--face-angle", angle, *remote))
        assert listed_faces(page) == faces
        assert drawn_faces(page) == [sorted(face) for face in faces]
        seen.add(str(faces))
    assert len(seen) >= 5


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (["--face-angle", "0.455"], "0.455"),
        (["--face-level", "0.99"], "weight above 0.99"),
        (["--face-share", "0.05"], "participation above 5%"),
    ],
)
def test_the_page_starts_at_the_rule_of_the_run_and_returns_to_it(open_report, table, rule, words):
    page = open_report("cluster", table, "-k", 3, *rule)
    found = faces_of(answer("cluster", table, "-k", 3, *rule))
    assert listed_faces(page) == found
    assert words in page.inner_text("#rule")
    page.fill("#angle", "0.3")
    assert listed_faces(page) == faces_of(answer("cluster", table, "-k", 3, "--face-angle", 0.3))
    assert listed_faces(page) != found
    page.click("#reset")
    assert listed_faces(page) == found


def test_the_figures_carry_the_numbers_of_the_result(open_report, tmp_path):
    frame = grouped_table(groups=2, each=3)
    frame.to_csv(tmp_path / "six.csv", index=False)
    arguments = ["cluster", tmp_path / "six.csv", "-k", 2, "--bootstrap", 10]
    page = open_report(*arguments)
    result = answer(*arguments)

    order = [result["columns"].index(name) for name in texts(page, "#weights svg > text")]
    shown = [float(t[:-1]) for t in texts(page, "#participation .lane text:not(.title, .count)")]
    expected = [100 * cluster["participation"][j] for cluster in result["clusters"] for j in order]
    assert shown == pytest.approx(expected, abs=0.6)
    assert len(texts(page, "#confidence .lane text:not(.title, .count)")) == 12
    assert page.inner_text("#groups").count("stability") == 2

    names = texts(page, "#chi text.end.strong")
    assert [name[0] for name in names] in (list("aaabbb"), list("bbbaaa"))
    high = (frame[names].rank() / (len(frame) + 1) > 0.9).to_numpy(float)
    cells = [float(t) for t in texts(page, "#chi text.middle") if t[0].isdigit()]
    assert cells == pytest.approx((high.T @ high / high.sum(0)).ravel(), abs=0.011)


def test_a_sweep_leads_with_its_curves(open_report, table):
    page = open_report("sweep", table, "--method", "both", width=360)
    assert page.inner_text("h1") == "The extremes of 12 columns suggest 3 clusters"
    assert sections(page)[:2] == ["curves", "weights"]
    assert texts(page, "#curves svg .strong") == ["suggested: 3"] * 10
    assert len(listed_faces(page)) == 3
    assert fits_its_window(page)


def test_markup_in_names_and_labels_shows_as_typed(open_report, tmp_path):
    names = ["</script><u>a", "<!--<script>", "{{data}} &amp;", "\"'><img src=x>", "ירדן", "河 川"]
    frame = grouped_table(groups=2, each=3).set_axis(names, axis=1)
    frame.insert(0, "<u>label", [f"<u>{row}</u>" for row in range(len(frame))])
    source = tmp_path / "<u>&.csv"
    frame.to_csv(source, index=False)
    places = {"column": names, "longitude": range(6), "latitude": 1, "name": "<u>place"}
    pd.DataFrame(places).to_csv(tmp_path / "places.csv", index=False)

    page = open_report("cluster", source.name, "-k", 2, "--locations", "places.csv")
    page.hover("#chi svg")
    assert set(texts(page, "#tip bdi")[:2]) <= {f"{name} (<u>place)" for name in names}
    assert sorted(texts(page, "#groups td:nth-child(3) bdi")) == sorted(names)
    assert sorted(name for face in listed_faces(page) for name in face) == sorted(
        f"{name} (<u>place)" for name in names
    )
    assert sorted(texts(page, "#weights svg > text")) == sorted(names)
    assert set(texts(page, "#groups td:nth-child(4) bdi")) <= set(frame["<u>label"])
    assert set(texts(page, "#maps p bdi")) == {"<u>place"}
    assert "<u>label" in page.inner_text("#notes")
    assert page.title() == "<u>&.csv · Cotail report"
    assert page.locator("u, img").count() == 0


@pytest.mark.parametrize("name", ["it's $HOME `x` *;!.csv", "two\nlines\u202e'\\.csv"])
def test_a_shell_reads_the_command_back_word_for_word(open_report, table, tmp_path, name):
    table.rename(tmp_path / name)
    page = open_report("cluster", name, "-k", 3)
    command = page.text_content("#command")
    assert command.isprintable()
    script = "cotail() { printf '%s\\0' \"$@\"; }; " + command
    words = subprocess.check_output(["bash", "-c", script], cwd=tmp_path, text=True).split("\0")
    assert words == ["cluster", name, "-k", "3", *QUICK, "--report", f"{tmp_path}/report.html", ""]


def test_warnings_are_announced_and_listed(open_report, tmp_path):
    grouped_table().assign(still=1).to_csv(tmp_path / "still.csv", index=False)
    page = open_report("cluster", "still.csv", "-k", 3)
    warnings = answer("cluster", tmp_path / "still.csv", "-k", 3)["warnings"]
    assert warnings
    assert set(warnings) <= {text.strip() for text in texts(page, "#warnings li")}
    assert page.locator("#finding a[href='#warnings']").count() == 1


@pytest.mark.parametrize(
    ("step", "style", "tick"),
    [
        ("7D", "%Y-%m-%d", "2010"),
        ("D", "%Y%m%d", "Jan 2002"),
        ("10min", "%Y-%m-%dT%H:%M:%SZ", "2001-03-08"),
        ("MS", "%Y-%m", "2050"),
    ],
)
def test_dates_make_a_calendar_axis(open_report, tmp_path, step, style, tick):
    frame = grouped_table()
    frame.insert(0, "date", pd.date_range("2001-03-05", periods=900, freq=step).strftime(style))
    frame.to_csv(tmp_path / "dated.csv", index=False)
    page = open_report("cluster", "dated.csv", "-k", 3)
    assert tick in texts(page, "#timeline svg > text")
    assert "order of the rows" not in page.inner_text("#timeline")


def test_dates_that_read_two_ways_stay_labels(open_report, tmp_path):
    frame = grouped_table()
    days = pd.date_range("2001-03-05", periods=3000).to_series()
    either_way = days[days.dt.day <= 12].sample(900, random_state=0)
    frame.insert(0, "date", either_way.dt.strftime("%d/%m/%Y").to_numpy())
    frame.to_csv(tmp_path / "dated.csv", index=False)
    page = open_report("cluster", "dated.csv", "-k", 3)
    ticks = texts(page, "#timeline svg > text")
    assert len(ticks) >= 4
    assert ticks == [label for label in frame["date"] if label in ticks]


def test_a_map_is_the_right_way_up_across_the_date_line(open_report, table, tmp_path):
    corners = {"a": (178, -10), "b": (-178, -10), "c": (178, -14)}
    lines = [f"{g}{i},{x + i / 10},{y}" for g, (x, y) in corners.items() for i in (1, 2, 3)]
    (tmp_path / "places.csv").write_text("\n".join(["column,longitude,latitude", *lines]))
    page = open_report("cluster", table, "-k", 3, "--locations", "places.csv")
    centres = page.eval_on_selector_all(
        "#maps .marks g",
        "all => all.map(map => ['cx', 'cy'].map(a => +map.querySelector('.disc').getAttribute(a)))",
    )
    at = {face[0][0]: centre for face, centre in zip(listed_faces(page), centres, strict=True)}
    assert at["b"][0] - at["a"][0] == pytest.approx(at["c"][1] - at["a"][1], rel=0.1)
    assert at["c"][1] > at["a"][1] + 100
    assert "1 not on the map" in page.inner_text("#maps")
    page.fill("#angle", "0.01")
    assert page.locator("#maps .marks .disc").count() == 9


def test_the_page_stays_small_with_100000_extremes(open_report, tmp_path):
    grouped_table(rows=100_000, groups=2, each=2).to_csv(tmp_path / "long.csv", index=False)
    page = open_report("cluster", "long.csv", "-k", 2, "--fraction", 1)
    assert (tmp_path / "report.html").stat().st_size < 100_000
    counts = [int(text.split()[0].replace(",", "")) for text in texts(page, "#timeline .count")]
    assert sum(counts) == 100_000


def test_a_wide_table_fits_a_phone_and_prints_its_names(open_report, tmp_path):
    grouped_table(rows=600, groups=20, each=50).to_csv(tmp_path / "wide.csv", index=False)
    page = open_report("cluster", "wide.csv", "-k", 20, width=360)
    assert (tmp_path / "report.html").stat().st_size < 700_000
    assert "600 of the 1,000 columns" in page.inner_text("#chi")
    assert fits_its_window(page)
    assert page.pdf().startswith(b"%PDF")
    assert page.locator("#face-lists dd").count() == 20
    page.click("#weights .figure summary")
    page.wait_for_selector("#weights details svg")
    assert len(set(texts(page, "#weights svg > text"))) == 1000


def test_the_rivers_show_their_faces_on_their_map(open_report, shared):
    data = shared / "data"
    arguments = ["cluster", data / "swiss_rivers.csv", "-k", 6, "--face-angle", 0.25]
    page = open_report(*arguments, "--locations", data / "swiss_stations.csv")
    faces = faces_of(answer(*arguments))
    assert page.locator("#maps .marks .disc").count() == len(set().union(*faces))
    for entry, face in zip(page.locator("#maps li").all(), faces, strict=True):
        entry.hover()
        assert page.locator("#maps .marks .disc").count() == len(face)
