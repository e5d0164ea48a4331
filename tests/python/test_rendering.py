"""`to_json` and `to_html` give what the command gives."""

import copy
import dataclasses
import gc
import html
import json
import os
import pickle
import re
import warnings

import cotail
import cotail.dask
import dask
import numpy as np
import pandas as pd
import pytest

from tests.harness.programs import BIN, ROOT, run_cotail

EXAMPLE = ROOT / "examples/simulated_rivers.csv"
QUICK = {"restarts": 4, "refine": 0}
WITH_A_REPORT = [
    ("cluster", {"k": 3, "face_angle": 0.25, "bootstrap": 5, **QUICK}),
    ("cluster", QUICK),
    ("cluster", {"k": 2, "last": 900, "season": "weekday", "from_time": "2015", **QUICK}),
    ("groups", {}),
    ("sweep", {"max_k": 4, **QUICK}),
]
pytestmark = pytest.mark.filterwarnings("ignore::cotail.CotailWarning", "error:The report lacks")


@pytest.fixture(autouse=True)
def programs_on_the_path(monkeypatch):
    monkeypatch.setenv("PATH", f"{BIN}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.delenv("COTAIL_SERVER", raising=False)


def read(path, **options):
    """With each number rounded as the command does, which older pandas misses by a bit."""
    frame = pd.read_csv(path, **options)
    exact = dict.fromkeys(frame.select_dtypes(float), lambda text: float(text.strip("NA") or "nan"))
    return pd.read_csv(path, converters=exact, **options)


def flags(options):
    names = {"k": "-k", "from_time": "--from"}
    return [
        word
        for key, value in options.items()
        for word in (names.get(key, "--" + key.replace("_", "-")), value)
    ]


def commands_output(folder, *arguments):
    """Its JSON and its page."""
    printed = run_cotail(*arguments, "--format", "json", "--report", folder / "command.html").stdout
    return printed, (folder / "command.html").read_text()


def findings(page):
    """The page's lines, less those on the source, how it was read and how the run was asked for."""
    own = r'<title>.*?</title>|<p class="source">.*?</p>|<pre id="command">.*?</pre>'
    return re.sub(own + r'|<section id="notes">.*?</section>', "", page, flags=re.DOTALL).split(
        "\n"
    )


def figures(page):
    return json.loads(re.search(r'<script id="data"[^>]*>(.*?)</script>', page)[1])


def call_of(page):
    return html.unescape(re.search(r'<pre id="command">(.*?)</pre>', page, re.DOTALL)[1])


def page_that_lacks(result, why):
    with pytest.warns(cotail.CotailWarning, match=f"The report lacks .*{why}"):
        page = result.to_html()
    assert re.search(f"<li>The report lacks .*{why}", page)
    assert "chi" not in figures(page)
    return page


@pytest.mark.parametrize(("analysis", "options"), WITH_A_REPORT)
def test_json_and_page_are_the_commands_after_the_client_closed(analysis, options, tmp_path):
    with cotail.local() as client:
        result = getattr(client, analysis)(read(EXAMPLE, index_col="date"), **options)
    printed, page = commands_output(tmp_path, analysis, EXAMPLE, *flags(options))
    assert result.to_json() == printed
    assert findings(result.to_html()) == findings(page)
    assert {"chi", "timeline"} <= figures(page).keys()


@pytest.mark.parametrize("analysis", ["chi", "damex"])
def test_chi_and_damex_have_the_commands_json_and_page(analysis, client, tmp_path):
    frame = read(EXAMPLE, parse_dates=["date"])
    result = getattr(client, analysis)(frame)
    assert result.to_json(tmp_path / "result.json") is None
    printed, page = commands_output(tmp_path, analysis, EXAMPLE)
    assert (tmp_path / "result.json").read_text() == printed
    assert findings(result.to_html()) == findings(page)


@pytest.mark.parametrize(
    ("table", "analysis", "options"),
    [
        ("swiss_rivers.csv", "cluster", {"k": 6, **QUICK}),
        ("swiss_rivers_with_gaps.csv", "groups", {}),
        ("danube.csv", "sweep", {"label": "year", "max_k": 5, **QUICK}),
        ("exchange_rates.csv", "cluster", {"k": 3, **QUICK}),
    ],
)
def test_real_tables(client, shared, tmp_path, table, analysis, options):
    path = shared / "data" / table
    places = shared / "data/swiss_stations.csv" if table.startswith("swiss") else None
    result = getattr(client, analysis)(read(path), **options)
    maps = ["--locations", places] if places else []
    printed, page = commands_output(tmp_path, analysis, path, *flags(options), *maps)
    assert result.to_json() == printed
    assert findings(result.to_html(locations=places)) == findings(page)


@pytest.mark.parametrize("analysis", ["cluster", "groups", "sweep"])
def test_labels_that_are_no_dates_come_from_the_index(analysis, client, frame, tmp_path):
    frame.index = pd.Index([f"storm <b>{n}" for n in range(len(frame))], name="name")
    frame.to_csv(tmp_path / "table.csv")
    options = {} if analysis == "groups" else QUICK
    result = getattr(client, analysis)(frame, **options)
    printed, page = commands_output(tmp_path, analysis, tmp_path / "table.csv", *flags(options))
    assert result.to_json() == pickle.loads(pickle.dumps(result)).to_json() == printed
    assert findings(result.to_html()) == findings(page)
    assert "storm <b>" not in page
    assert "storm <b>" in html.unescape(page)


def test_whole_numbers_label_the_rows_unless_they_only_count_them(client, frame):
    def labels(data):
        found = json.loads(client.cluster(data, 3, **QUICK).to_json())["assignments"]
        return [(each["row"], each["label"]) for each in found]

    assert {label for _, label in labels(frame.to_numpy())} == {""}
    years = frame.set_axis(range(1000, 1000 + len(frame)))
    assert all(label == str(1000 + row) for row, label in labels(years))


def test_the_record_is_python_that_gives_the_same_result(frame):
    result = cotail.cluster(frame, np.int64(3), columns=frame.columns[:5], timeout=60, **QUICK)
    page = result.to_html(source="my <table>")
    assert "my <table>" not in page
    assert "<bdi>my <table></bdi>" in html.unescape(page)
    assert "timeout" not in call_of(page)
    assert eval(call_of(page), {"cotail": cotail, "data": frame}).to_json() == result.to_json()


def test_a_session_gives_the_rows_that_were_analysed(lasting_server, frame, name, tmp_path):
    with cotail.connect(lasting_server.address) as client:
        client.append(name, frame)
        session = client.session(name)
        result = session.cluster(3, last=800, **QUICK)
        with dask.config.set(scheduler="synchronous"):
            spread = cotail.dask.cluster(session, 3, last=800, tasks=2, **QUICK)
        where = ["--session", name, "--server", lasting_server.address]
        printed, page = commands_output(
            tmp_path, "cluster", *where, "-k", 3, "--last", 800, *flags(QUICK)
        )
        session.append(frame * 2)
    for each, call in (result, f"client.session('{name}').cluster("), (spread, "cotail.dask."):
        ours = each.to_html()
        assert each.to_json() == printed
        assert findings(ours) == findings(page)
        assert call in call_of(ours)


def test_a_session_behind_tls_and_a_token(start_server, certificates, tokens, frame):
    server = start_server(*certificates.server_flags(), *tokens.server_flags())
    with cotail.connect(server.address, token=tokens["north"], tls_ca=certificates.ca) as client:
        client.append("s", frame)
        result = client.session("s").groups()
    assert "chi" in figures(result.to_html())
    assert tokens["north"].encode() not in pickle.dumps(result)


def test_a_session_that_was_replaced_or_lost_is_not_read(server, frame):
    with cotail.connect(server.address, retry_for=0) as client:
        client.append("s", frame)
        result = client.session("s").groups()
        client.session("s").delete()
        client.append("s", frame[::-1])
    page_that_lacks(result, "session")
    server.kill()
    page_that_lacks(result, "unavailable")


def test_changed_data_is_never_mixed_in(client, frame):
    values = frame.to_numpy(copy=True)
    view = pd.DataFrame(values, frame.index, frame.columns, copy=False)
    of_array, of_frame = client.groups(values), client.groups(view)
    whole = of_frame.to_html()
    view["new"] = 1.0
    view.index = view.index[::-1]
    assert of_frame.to_html() == whole
    values[500, 2] += 1e-9
    for result in of_array, of_frame:
        assert figures(page_that_lacks(result, "has changed"))["groups"] == figures(whole)["groups"]


def test_a_result_does_not_keep_a_large_table_alive(client, frame, monkeypatch):
    whole = client.groups(frame).to_html()
    monkeypatch.setattr("cotail._table_rows._MOST_KEPT_CELLS", frame.size - 1)
    table = frame.copy()
    result = client.groups(table)
    assert result.to_html() == whole
    del table
    gc.collect()
    page_that_lacks(result, "too large")


def test_a_list_of_chunks_can_be_read_again_and_an_iterator_cannot(client, frame):
    chunks = [frame[:300], frame[300:]]
    whole = client.cluster(frame, 3, **QUICK).to_html()
    assert client.cluster(chunks, 3, **QUICK).to_html() == whole
    page = page_that_lacks(client.cluster(iter(chunks), 3, **QUICK), "came in chunks")
    assert figures(page)["timeline"] == figures(whole)["timeline"]
    page_that_lacks(client.sweep(iter(chunks), max_k=3, **QUICK), "came in chunks")


def test_a_pickle_leaves_the_rows_behind_and_a_copy_does_not(client, frame):
    result = client.cluster(frame, 3, **QUICK)
    pickled = pickle.dumps(result)
    assert len(pickled) - result.fit().size_bytes < frame.to_numpy().nbytes / 2
    page_that_lacks(pickle.loads(pickled), "pickled")
    assert copy.deepcopy(result).to_html() == result.to_html()
    with pytest.raises(cotail.CotailError, match="run the analysis again"):
        dataclasses.replace(result, faces=[]).to_json()


def test_locations_from_a_frame(client, frame):
    result = client.groups(frame)
    places = pd.DataFrame({"longitude": np.arange(7.0), "latitude": 46.5}, frame.columns)
    with warnings.catch_warnings():
        warnings.simplefilter("error", cotail.CotailWarning)
        drawn = figures(result.to_html(locations=places))["places"]
    assert [(each["column"], each["longitude"]) for each in drawn] == [(j, j) for j in range(7)]
    with pytest.warns(cotail.CotailWarning, match='no place in locations: "c2"'):
        result.to_html(locations=places[:6].reset_index(names="station"))
    for wrong, fault in [
        (places.assign(latitude=146), 'line 2: the latitude is "146"'),
        (places.rename(index=str.upper), "places none of the columns"),
        ("absent.csv", "absent.csv"),
        ([1, 2], "must be a DataFrame"),
    ]:
        with pytest.raises(cotail.InvalidArgumentError, match=fault):
            result.to_html(locations=wrong)


def test_the_readers_warnings_are_among_the_others(client, frame):
    result = client.groups(frame.assign(spare=np.nan))
    assert "set aside: 'spare'" in json.loads(result.to_json())["warnings"][0]
    assert "set aside: 'spare'" in html.unescape(result.to_html())


def test_the_programs_are_found_beside_the_server_that_local_started(frame, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with cotail.local(program=BIN / "cotail-server") as client:
        result = client.groups(frame)
    assert "chi" in figures(result.to_html())


def test_a_missing_or_old_program_is_named(client, frame, tmp_path, monkeypatch):
    result = client.groups(frame)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(FileNotFoundError, match="cotail is not on the PATH"):
        result.to_json()
    (tmp_path / "cotail").write_text(
        "#!/bin/sh\necho \"error: unknown command 'render'\" >&2; exit 2"
    )
    (tmp_path / "cotail").chmod(0o700)
    for make in result.to_json, result.to_html:
        with pytest.raises(cotail.CotailError, match="older than this package"):
            make()
