"""Bad tables and bad command lines get a message that names the cause."""

import time

import pytest

from tests.e2e.tables import as_csv, grouped_rows, run_json, write_csv
from tests.harness.loopback import free_port
from tests.harness.programs import run_cotail


def with_cell(text):
    """The cell of column b1 on line 52 is `text`."""
    rows = grouped_rows(100)
    rows[50][4] = text
    return as_csv(rows)


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("", [], ["empty"]),
        ("a,b\n", [], ["no rows"]),
        ("a\n1\n2\n3\n", [], ["column"]),
        (with_cell("1,2"), [], ["line 52"]),
        (with_cell("high"), [], ["line 52", "b1", "high"]),
        (with_cell("inf"), [], ["line 52", "b1", "inf"]),
        ("a,b,c,d\n1,2\n3,4\n5,6\n", [], ["line 1", "--pad-rows"]),
        (with_cell(-3), ["--margins", "given"], ["bad.csv, line 52", "b1", "-3", "--margins"]),
        (with_cell("NA"), ["--missing", "refuse"], ["bad.csv, line 52", "b1", "--missing"]),
        (as_csv(grouped_rows(5)), [], ["too few rows", "--fraction"]),
        (as_csv(grouped_rows(50)), ["--count", 60], ["--count is 60", "50"]),
        (
            "a,b\n" + "".join(f"{i},{i}\n" for i in range(99)),
            [],
            ["-k is 2", "1 distinct direction"],
        ),
        (with_cell(1), ["--columns", "a1,zz"], ["zz"]),
    ],
    ids=lambda value: value[0] if isinstance(value, list) and value else "",
)
def test_a_bad_table_exits_with_1(tmp_path, text, flags, words):
    (tmp_path / "bad.csv").write_text(text)
    done = run_cotail("cluster", "bad.csv", "-k", 2, *flags, status=1, cwd=tmp_path)
    assert done.stdout == ""
    error = done.stderr.splitlines()[-1]
    assert error.startswith("error: ")
    for word in words:
        assert word in error


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("clustre x.csv", "did you mean cluster?"),
        ("cluster", "FILE"),
        ("cluster x.csv -k 0", "-k must be at least 1, not '0'"),
        ("cluster x.csv -k 2.5", "-k must be a whole number"),
        ("cluster x.csv -k 99999999999", "-k must be at most"),
        ("cluster x.csv -k --seed 1", "-k needs a value"),
        ("cluster x.csv --fraction 1.5", "--fraction must be above 0 and at most 1"),
        ("cluster x.csv --fraction nan", "--fraction must be a number"),
        ("cluster x.csv --face-angle 1", "--face-angle must be above 0 and below 1"),
        ("cluster x.csv --seed -1", "--seed must be a whole number from 0"),
        ("cluster x.csv --tail left", "--tail must be upper, lower, both or either"),
        ("cluster x.csv --fraction 0.1 --count 5", "excludes"),
        ("cluster x.csv --face-level 0.1 --face-share 0.2", "excludes"),
        ("cluster x.csv --fracton 0.1", "did you mean --fraction?"),
        ("cluster x.csv --block-rows 5", "--bootstrap"),
        ("cluster x.csv --locations y.csv", "--report"),
        ("cluster x.csv --save-fit mine", "--session"),
        ("cluster x.csv --session s --server localhost:1", "not both"),
        ("cluster --session s", "--server"),
        ("cluster x.csv --server localhost", "HOST:PORT"),
        ("cluster - -", "once"),
        ("sweep x.csv --min-k 5 --max-k 3", "--max-k"),
        ("append x.csv --session s", "--server"),
        ("append x.csv --session a/b", "--session must be letters"),
        ("score x.csv", "--history"),
        ("score x.csv --session s --fit f -k 3 --server localhost:1", "--fit"),
        ("sessions show --server localhost:1", "name"),
        ("sessions burn", "list, show, trim, update or delete"),
    ],
)
def test_bad_usage_exits_with_2_before_any_file_is_read(line, message):
    done = run_cotail(*line.split(), status=2)
    assert done.stdout == ""
    assert message in done.stderr


def test_a_file_that_is_not_there_is_named():
    assert "nowhere.csv" in run_cotail("cluster", "nowhere.csv", status=1).stderr


def test_a_server_that_is_not_there_is_not_retried(table):
    address = f"127.0.0.1:{free_port()}"
    start = time.monotonic()
    done = run_cotail("cluster", table, "--server", address, status=1)
    assert f"cannot reach the server at {address}: connection refused" in done.stderr
    assert time.monotonic() - start < 30  # Retries would take 60 s.


@pytest.mark.parametrize("flag", ["--assignments", "--report"])
def test_an_output_path_is_checked_before_the_input(tmp_path, flag):
    done = run_cotail("cluster", "nowhere.csv", flag, tmp_path / "no" / "out", status=1)
    assert "no/out" in done.stderr


def test_an_output_never_replaces_the_input(table):
    before = table.read_text()
    assert "input" in run_cotail("cluster", table, "--assignments", table, status=2).stderr
    assert table.read_text() == before


def test_a_constant_column_and_small_clusters_get_warnings(tmp_path):
    rows = [[*row[:-1], 7] for row in grouped_rows(100)]
    warnings = run_json("cluster", write_csv(tmp_path / "t.csv", rows), "-k", 2)["warnings"]
    assert any("c1" in warning for warning in warnings)
    assert any("fewer than ten" in warning for warning in warnings)


@pytest.mark.parametrize("scale", [1e300, 1e-300])
@pytest.mark.parametrize("margins", ["ranks", "given"])
def test_the_scale_does_not_matter(tmp_path, table, scale, margins):
    rows = [[row[0], *(cell * scale for cell in row[1:])] for row in grouped_rows()]
    plain, scaled = (
        run_json("cluster", path, "-k", 3, "--margins", margins)
        for path in (table, write_csv(tmp_path / "scaled.csv", rows))
    )
    assert [c["face"] for c in scaled["clusters"]] == [c["face"] for c in plain["clusters"]]
    assert scaled["cost"] == pytest.approx(plain["cost"], abs=1e-9)
